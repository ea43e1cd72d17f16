"""The stress test against the EBA's of 2016. Nothing in the model is fitted to it.

    python benchmarks/eba_2016.py EXPOSURES.csv CAPITAL.csv

The files are those of M. Summer's R package syslosseval, with a row for each bank and class.
"""

import sys

import numpy as np
import pandas as pd

import creditcycle as cc

YEARS = [2016, 2017, 2018]
# The EU's growth in each scenario, in percent. These have not been checked against the EBA's text.
BASELINE, ADVERSE = [2.0, 2.1, 1.7], [-1.2, -1.3, 0.7]
# Its results, as Management Solutions' note on them gives them: CET1 in € million, and RWA.
RATIO_START, RATIO_END, CAPITAL_CHANGE, RWA_GROWTH = 0.132, 0.094, -269_000, 0.10


def stress(exposures, capital):
    scenario, baseline = (
        pd.DataFrame({"year": YEARS, "GDP growth, %": g}) for g in (ADVERSE, BASELINE)
    )
    return cc.stress(
        loans=exposures,
        capital=capital,
        scenario=scenario,
        baseline=baseline,
        settings={"regulator.minimum": 0.045},
        economy="estimated-0.3",
        progress=False,
    )


def capital_figures(results):
    """All banks' growth of capital and of RWA, and their ratio at the start and at the end."""
    columns = ["capital_start", "capital_end_fixed", "rwa_start", "rwa_end_fixed"]
    start, end, rwa, rwa_end = results.answers["stress"][columns].sum()
    return [end / start - 1, rwa_end / rwa - 1, start / rwa, end / rwa_end]


if __name__ == "__main__":
    exposures, capital = sys.argv[1:]
    results = stress(exposures, capital)
    without_income = stress(exposures, pd.read_csv(capital).assign(income=0))
    ours = results.answers["stress"].set_index("bank")

    pools = pd.read_csv(exposures)
    published = pd.DataFrame(
        {n: pools.filter(like=n).sum(axis=1) * pools["exposure"] for n in ("baseline", "adverse")}
    )
    classes = published.groupby(cc.read_loans(exposures)["class"]).sum()
    classes["model"] = results.answers["classes"].groupby("class")["losses_fixed"].sum()
    classes.loc["all"] = classes.sum()
    print("Losses, € billion", (classes / 1000).round(), sep="\n")

    by_bank = published.groupby(pools["bank"]).sum()
    truth, losses = by_bank["adverse"], ours["losses_fixed"]
    scale = truth.sum() / by_bank["baseline"].sum()
    for name, guess in {
        "The model, with balance sheets fixed": losses,
        "The same, scaled to the right total": losses * truth.sum() / losses.sum(),
        f"Each bank's baseline times {scale:.2f}, which knows the total": scale
        * by_bank["baseline"],
    }.items():
        miss = (guess - truth) / ours["exposure"]
        print(f"{name}: typical miss {np.sqrt((miss**2).mean()):.2%} of exposure")

    start = ours["capital_start"].sum()
    comparison = {
        "EBA": [CAPITAL_CHANGE / start, RWA_GROWTH, RATIO_START, RATIO_END],
        "model": capital_figures(results),
        "model, with no income": capital_figures(without_income),
    }
    rows = ["change in capital", "change in RWA", "ratio at the start", "ratio at the end"]
    print("Capital, %", (100 * pd.DataFrame(comparison, rows)).round(1), sep="\n")
