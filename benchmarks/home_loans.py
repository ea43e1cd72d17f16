"""Why mortgage losses are above the Federal Reserve's projections, and below those of 2008-10.

    python benchmarks/home_loans.py CHARGE_OFFS.csv HISTORY.csv SCENARIOS.csv RESULTS.csv

The files are those of fed_tests.py. Each experiment changes one input, and nothing is fitted.
"""

import sys

import numpy as np
import pandas as pd
from fed_tests import (
    QUARTERS,
    by_class,
    charge_off_rates,
    mortgage_ltv,
    portfolios,
    supervisory_tests,
)

import creditcycle as cc

# With next to nothing from the sale, a loan loses as a junior lien does behind a first one.
JUNIOR = {"collateral.recovery": 0.1}
HOUSES = "House Price Index (Level)"


def losses(scenario, loss_rate, ltv=np.nan, **more):
    return by_class(scenario, pd.Series({"mortgage": loss_rate}), ltv, **more).item()


def in_the_bust(history, rates, calm):
    def lost(loss_rate=calm, ltv=np.nan, select="2008Q1:2010Q4", **more):
        return losses(history, loss_rate, ltv, select=select, **more)

    ltv = mortgage_ltv(history, "2008Q1")
    before = lost(select="2000Q1:2007Q4")
    prices = cc.read_series(history, "House Price Index")["2007Q4":"2010Q4"]
    return pd.Series(
        {
            "fall in prices": 1 - prices.min() / prices.iloc[0],
            "actual": rates["2008":"2010"].sum() / 4,
            "the model": lost(),
            f"with the ltv that past prices imply, {ltv:.0%}": lost(ltv=ltv),
            "with the vintages of 2000-07": lost(select="2000Q1:2010Q4") - before,
            "with an ltv of 80%": lost(ltv=0.8),
            "with the loss rate of 2007Q4 as the baseline": lost(rates["2007"].iloc[-1]),
            "as junior liens": lost(settings=JUNIOR),
            "over nine quarters": lost(select="2008Q1:2010Q1"),
        }
    )


def in_one_test(history, rates, calm, paths, whole):
    start = paths["scenario"]["Date"].iloc[0]
    ltv = mortgage_ltv(history, start)
    recent = max(rates[: str(int(start[:4]) - 1)].dropna().iloc[-4:].mean(), 0)
    book = portfolios(whole).set_index("class").loc["mortgage"]
    first = whole[["loss_dom_first_mtg_amt", "loss_dom_first_mtg_rate"]].iloc[0]
    prices = paths["scenario"][HOUSES].to_numpy() / paths["baseline"][HOUSES].to_numpy()
    return {
        "Fed": book["fed"] / book["exposure"],
        "first liens": first.iloc[1] / 100,
        "junior share": 1 - 100 * first.iloc[0] / first.iloc[1] / book["exposure"],
        "fall in prices": 1 - prices.min(),
        "implied ltv": ltv,
        "model": losses(loss_rate=calm, **paths),
        "with that ltv": losses(loss_rate=calm, ltv=ltv, **paths),
        "with recent losses": losses(loss_rate=recent, **paths),
        "its baseline": calm * QUARTERS / 4,
    }


if __name__ == "__main__":
    charge_offs, history, scenarios, results = sys.argv[1:]
    rates = charge_off_rates(charge_offs)["mortgage"]
    calm = rates["1994":"2007"].mean()
    print("2008-10, %", (100 * in_the_bust(history, rates, calm)).round(1), sep="\n")

    tests = {
        year: in_one_test(history, rates, calm, paths, whole)
        for year, paths, _, whole in supervisory_tests(scenarios, results)
    }
    table = pd.DataFrame(tests).T
    print("\nCorrelation with the Fed's", table.iloc[:, :-1].corr()["Fed"].round(2), sep="\n")
    table.loc["mean"] = table.mean()
    print("\nThe Fed's tests, %", (100 * table).round(1).to_string(), sep="\n")

    paths = next(p for year, p, *_ in supervisory_tests(scenarios, results) if year == 2025)
    by_ltv = {ltv: losses(loss_rate=calm, ltv=ltv, **paths) for ltv in (0.5, 0.6, np.nan, 0.8)}
    print("\n2025, by ltv", (100 * pd.Series(by_ltv)).round(1).to_string(), sep="\n")
