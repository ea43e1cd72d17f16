"""The stress test against US banks' losses of 2008-10, and the Federal Reserve's tests of 2013-26.

    python benchmarks/fed_tests.py CHARGE_OFFS.csv HISTORY.csv SCENARIOS.csv RESULTS.csv

The first two are the files that the classes are estimated on. SCENARIOS.csv has each `test`'s
`baseline` and `severely_adverse` scenario, and RESULTS.csv is the Federal Reserve's file of results
by bank. Nothing is fitted to those two.

Every bank gets its classes' mean charge-offs of 1994-2007 as its baseline, and no loan-to-value
ratio. The simple benchmark says that each class loses what it lost in 2008-10, at the same pace.
"""

import sys

import numpy as np
import pandas as pd

import creditcycle as cc
from creditcycle.abm.losses.collateral import SecuredBook
from creditcycle.abm.settings import Settings

QUARTERS = 9
USUAL = {"economy": "estimated-0.3", "progress": False}
# Each class's series of charge-offs, and its portfolios in the Federal Reserve's results.
CLASSES = {
    "corporate": ("CORBLACBS", ["comml_ind_loan"]),
    "mortgage": ("CORSFRMACBS", ["dom_first_mtg", "dom_jr_lien_heloc"]),
    "commercial_property": ("CORCREXFACBS", ["dom_cre_loan"]),
    "revolving": ("CORCCACBS", ["credit_card_loan"]),
}
# These count only for capital. They have no series, so they take that of business loans.
OTHERS = {"retail": ["other_consumer_loan"], "corporate, other": ["other_loan"]}


def charge_off_rates(file):
    rates = pd.read_csv(file, index_col=0, parse_dates=True) / 100
    return pd.DataFrame({name: rates[code] for name, (code, _) in CLASSES.items()})


def supervisory_tests(scenarios, results):
    """Each test's year, its scenario and baseline, its banks' results, and their total."""
    results = pd.read_csv(results).query("scenario_name == 'Supervisory Severely Adverse'")
    results = results[~results["exercise_name"].str.startswith("December")]
    for year, test in pd.read_csv(scenarios).drop(columns="origin").groupby("test"):
        paths = {
            name: test[test["scenario"] == label].iloc[:QUARTERS, 2:]
            for name, label in (("scenario", "severely_adverse"), ("baseline", "baseline"))
        }
        rows = results[results["exercise_name"].str.contains(str(year))]
        rows = rows.set_index("disclosure_legal_name")
        yield year, paths, rows[rows["id_rssd"].notna()], rows[rows["id_rssd"].isna()]


def mortgage_ltv(history, start):
    """The mean loan-to-value ratio of the model's mortgages, after actual prices up to `start`."""
    settings = Settings()
    book = SecuredBook(settings.classes["mortgage"], settings.collateral, np.array([]))
    prices = cc.read_series(history, "House Price Index")[
        : pd.Period(start.replace(" ", ""), "Q") - 1
    ]
    for growth in np.diff(np.log(prices)):
        book.advance(growth)
    return book.usual_ltv


def by_class(scenario, calm, ltv=np.nan, **more):
    """Each class's losses, as a share of its loans."""
    pools = calm.rename("loss_rate").rename_axis("class").reset_index().assign(bank="A", exposure=1)
    pools["ltv"] = np.where(pools["class"] == "mortgage", ltv, np.nan)
    capital = pd.DataFrame({"bank": ["A"], "capital_ratio": [0.2]})
    results = cc.stress(loans=pools, capital=capital, scenario=scenario, **USUAL | more)
    return results.answers["classes"].set_index("class")["loss_share_fixed"]


def portfolios(banks):
    """Each bank's losses and loans by class. Loans are losses over their rate, and so rough."""
    rows = []
    for name, parts in ({name: parts for name, (_, parts) in CLASSES.items()} | OTHERS).items():
        losses = banks[[f"loss_{part}_amt" for part in parts]].to_numpy()
        rates = banks[[f"loss_{part}_rate" for part in parts]].to_numpy() / 100
        known = (losses > 0) & (rates > 0)
        loans = np.divide(losses, rates, out=np.zeros_like(losses), where=known).sum(axis=1)
        fed = np.where(known, losses, 0).sum(axis=1)
        rows.append(
            pd.DataFrame({"bank": banks.index, "class": name, "exposure": loans, "fed": fed})
        )
    return pd.concat(rows).query("exposure > 0")


def capital_falls(banks, loans, paths, calm, simple):
    """Each bank's fall in its CET1 ratio, with the income that the Federal Reserve projects."""
    banks = banks.loc[loans["bank"].unique()]
    rwa, income = banks["rwa_standardized_appr_actual_amt"], banks["revenue_preprovision_net_amt"]
    start = banks["common_equity_tier1_actual_rat"] / 100
    capital = pd.DataFrame({"capital_ratio": start, "rwa": rwa, "income": income * 4 / QUARTERS})
    pools = loans[["bank", "class", "exposure"]].assign(
        loss_rate=loans["class"].map(calm).fillna(calm["corporate"])
    )
    falls = {"Fed": start - banks["common_equity_tier1_min_rat"] / 100}
    for regime in ("basel3-sa", "basel3"):
        results = cc.stress(
            regime, loans=pools, capital=capital.reset_index(names="bank"), **USUAL | paths
        )
        table = results.answers["stress"].set_index("bank")
        falls[regime] = table["capital_ratio_start"] - table["capital_ratio_lowest_fixed"]
    repeat = loans["exposure"] * loans["class"].map(simple).fillna(simple["corporate"])
    falls["simple"] = ((repeat.groupby(loans["bank"]).sum() - income) / rwa).clip(lower=0)
    return pd.DataFrame(falls)


def scores(table, truth="Fed"):
    """In points: each column's mean and typical miss, and its correlation with the truth."""
    misses = table.sub(table[truth], axis=0)
    return pd.DataFrame(
        {
            "mean": 100 * table.mean(),
            "typical miss": 100 * np.sqrt((misses**2).mean()),
            "correlation": table.loc[:, table.std() > 1e-12].corr()[truth],
        }
    ).round(2)


if __name__ == "__main__":
    charge_offs, history, scenarios, results = sys.argv[1:]
    rates = charge_off_rates(charge_offs)
    calm, crisis = rates.loc["1994":"2007"].mean(), rates.loc["2008":"2010"].sum() / 4
    simple = crisis * QUARTERS / 12

    in_sample = {"actual": crisis}
    for economy in ("estimated-0.3", "estimated-0.2"):
        in_sample[economy] = by_class(history, calm, select="2008Q1:2010Q4", economy=economy)
    blind = {"columns": {"unemployment": "", "price": ""}}
    in_sample["GDP alone"] = by_class(history, calm, select="2008Q1:2010Q4", hints=blind)
    early = cc.calibrate(losses=charge_offs, gdp=history, years="1991:2006").settings
    in_sample["fitted to 2006"] = by_class(history, calm, select="2008Q1:2010Q4", settings=early)
    print(
        "2008-10, % of loans",
        (100 * pd.DataFrame(in_sample)).round(1).to_string(),
        sep="\n",
    )

    totals, bank_losses, falls = {}, {}, {}
    for year, paths, banks, whole in supervisory_tests(scenarios, results):
        ours = by_class(calm=calm, **paths)
        total = portfolios(whole).set_index("class").loc[list(CLASSES)]
        fed = total["fed"] / total["exposure"]
        totals[year] = pd.DataFrame({"Fed": fed, "model": ours, "simple": simple})
        ltv = mortgage_ltv(history, paths["scenario"]["Date"].iloc[0])
        informed = by_class(paths["scenario"], calm, ltv, baseline=paths["baseline"])
        mortgages = totals[year].loc["mortgage"].to_dict()
        first_liens = whole["loss_dom_first_mtg_rate"].item() / 100
        totals[year].loc["mortgage, against first liens alone"] = mortgages | {"Fed": first_liens}
        totals[year].loc["mortgage, given an ltv"] = mortgages | {"model": informed["mortgage"]}

        loans = portfolios(banks)
        scored = loans[loans["class"].isin(CLASSES)].set_index("bank")
        amounts = {"Fed": scored["fed"]} | {
            name: scored["exposure"] * scored["class"].map(shares)
            for name, shares in (("model", ours), ("simple", simple))
        }
        sizes = scored["exposure"].groupby("bank").sum()
        bank_losses[year] = pd.DataFrame(amounts).groupby("bank").sum().div(sizes, axis=0)
        if banks["rwa_standardized_appr_actual_amt"].notna().all():
            falls[year] = capital_falls(banks, loans, paths, calm, simple)

    for name, table in pd.concat(totals).groupby(level=1, sort=False):
        print(f"\n{name}, {len(table)} tests, % of loans", scores(table), sep="\n")
        print(f"model over Fed: {table['model'].mean() / table['Fed'].mean():.2f}, from", end=" ")
        print("{:.2f} to {:.2f}".format(*(table["model"] / table["Fed"]).agg(["min", "max"])))
    table = pd.concat(bank_losses)
    print(f"\nLosses on the four classes, {len(table)} bank-years", scores(table), sep="\n")
    # Until 2019 the Federal Reserve had banks go on paying dividends.
    for label, table in {
        "2016-26": pd.concat(falls),
        "2020-26": pd.concat(falls).loc[2020:],
    }.items():
        print(
            f"\nFall in the CET1 ratio, {label}, {len(table)} bank-years", scores(table), sep="\n"
        )
