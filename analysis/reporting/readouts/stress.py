"""What a stress test found, as sentences and tables of text."""

from collections.abc import Callable
from math import floor, log10

import numpy as np
import pandas as pd

from ....runs.store.tables import Tables
from ...measures.definitions import Measure
from ...measures.intervals import interval
from ..findings import listed, simulation_subtitle
from ..warnings import extreme_pds
from .verdict import trust

STRESS_TERMS = (
    "The capital ratio is capital over risk-weighted assets. The shortfall is the most capital "
    "that a bank lacks for the minimum ratio, without buffers. Bad loans have defaulted and are "
    "not yet resolved, and are a share of all loans. The scale that breaks a bank is the mildest "
    "multiple of the scenario's distance from the baseline that takes it below the minimum. The "
    "supply part of a change in lending is the bank's own doing, and the rest is demand. Where "
    "capital has tiers, the minimum includes Pillar 2, and the shortfall and that scale are on the "
    "tier that has least. The trigger of the maximum distributable amount (MDA) is the Common "
    "Equity Tier 1 (CET1) ratio that meets all minimums and buffers. Below it, payouts are limited."
)
_PERCENT = Measure("", "%", "", decimals=1)
_FINE = Measure("", "%", "")
_THIN = 0.0025  # of risk-weighted assets: a bank with less above the minimum only just passes
_HARSH = 10  # times the baseline's losses
_MOST_NAMED = 6
_NEWER_COLUMNS = {
    "_fixed": {"bad_loans_fixed": "Peak bad loans, %"},
    "": {"supply_change": "Of which supply, %"},
}
_CET1_COLUMNS = {
    "cet1_ratio_start": "CET1 at start, %",
    "cet1_ratio_lowest_fixed": "Lowest CET1, %",
    "mda_distance_start": "To the MDA at start, points",
    "mda_distance_lowest_fixed": "Lowest to the MDA, points",
}
_SHEETS = {
    "Banks": "stress",
    "Losses by class": "classes",
    "Fall in the ratio": "split",
    "By quarter": "paths",
    "Scenario": "scenario",
    "Inputs of banks": "bank_inputs",
    "Inputs of loans": "loan_inputs",
}


def is_simulated(results: Tables) -> bool:
    """Version 0.2 drew each default at random, and stored means over paths and fewer tables."""
    return "classes" not in results.answers


def has_tiers(results: Tables) -> bool:
    return "cet1_ratio_start" in results.answers["stress"]


def stress_subtitle(results: Tables) -> str:
    if is_simulated(results):
        return simulation_subtitle(results)
    dates, banks = results.answers["scenario"]["date"], len(results.answers["stress"])
    system = results.manifest.get("system")
    where, unit = (f" of {system['country']}", "€ million") if system else ("", "the files' unit")
    return (
        f"{banks:,} bank{'s' * (banks > 1)}{where} under {results.regimes[0]}, from "
        f"{dates.iloc[0]} to {dates.iloc[-1]}; economy {results.economy['name']}. Amounts are in "
        f"{unit}."
    )


def stress_warnings(results: Tables) -> list[str]:
    """With losses by class, only a part of the stress reaches the PDs in risk weights."""
    s = results.settings
    damped = not is_simulated(results) and s["losses.by_class"] and s["stress.point_in_time"] < 1
    notes = [] if damped else extreme_pds(results)
    if "system" in results.manifest and s["losses.by_class"]:
        homes = results.answers["classes"].query("`class` == 'mortgage'").sum(numeric_only=True)
        if homes["losses_fixed"] > _HARSH * homes["losses_baseline"]:
            notes.append(
                f"Mortgages lose {homes['losses_fixed'] / homes['exposure']:.1%} of their value, "
                "on a curve that adds the same loss to a safe book as to a risky one. The shipped "
                "curve comes from the US bust, and may be far too harsh here. To make losses "
                "follow each pool's own PD, add `--set losses.by_class=false`."
            )
    rate = results.manifest.get("system", {}).get("ccyb")
    if rate and has_tiers(results) and "+ccyb" not in results.manifest["regimes"][0]["spec"]:
        notes.append(
            f"The MDA trigger leaves out the countercyclical buffer of {rate:.2%} that is in "
            "force, as if it were released at the start. Add `+ccyb` to count it."
        )
    return notes


def stress_closing(results: Tables) -> str:
    if is_simulated(results):
        return trust(results)
    own = any(key.startswith("classes.") for key in results.economy["settings"])
    basis = (
        "Losses by class follow the curves in your economy file"
        if own
        else "Losses by class are estimated on US banks in 1991-2019, which is one property bust"
    )
    if not results.settings["losses.by_class"]:
        basis = "In this economy every class of loan follows the corporate rating matrix"
    return (
        f"{basis}. They are expected values, with no failure of a single large borrower. Market "
        "and operational losses, tax, runs and contagion are left out."
    )


def stress_sentences(results: Tables) -> list[str]:
    table = results.answers["stress"]
    reacting, fixed, _ = results.regimes
    system = results.system
    losses = interval(system[system["regime"] == fixed].groupby("path")["losses"].sum())
    last = system[(system["regime"] == reacting) & (system["quarter"] == system["quarter"].max())]
    credit = interval(last["credit"] / table["exposure"].sum() - 1)
    supply = interval(last["credit"] / last["credit_unconstrained"] - 1)
    output = interval(system[system["regime"] == reacting].groupby("path")["output_lost"].max())
    fall = _weighted(table, table["capital_ratio_start"] - table["capital_ratio_lowest_fixed"])
    simulated = is_simulated(results)
    failed = table["bank"][_outcomes(table, "") == "Fails"].astype(str)
    return [
        _cet1_sentence(table)
        if has_tiers(results)
        else f"With balance sheets fixed, capital ratios fall by {100 * fall:.1f} points on "
        f"average, and {_banks_below(table)}. That minimum is {100 * table['minimum'].max():g}%."
        + _banks_by_name(table),
        f"Banks lose {_amount(losses[0], losses[2] - losses[0])}, or "
        f"{losses[0] / table['exposure'].sum():.1%} of their exposure, against "
        f"{_amount(table['losses_baseline'].sum())} in the baseline. The "
        f"{'mean ' * simulated}shortfall is {_amount(table['shortfall_fixed'].sum())}.",
        *([] if simulated else [_income(results)]),
        f"When banks react, lending changes by {_PERCENT.show(credit[0], credit[2], '+')}%. Their "
        f"own cut in supply is {_PERCENT.show(-supply[0], -supply[1])}%, and the rest is demand. "
        f"If they are the whole banking system, that cut takes up to "
        f"{_FINE.show(output[0], output[2])}% more off GDP.",
        f"With that reaction, losses are {_amount(table['losses'].sum())} and the "
        f"{'mean ' * simulated}shortfall is {_amount(table['shortfall'].sum())}, with "
        f"{(table['shortfall'] > 0).sum()} of {len(table)} banks short"
        f"{' on some path' * simulated}." + _sentence("Failing and closed", failed),
        *([] if simulated else [_severity(results), *_limits(results)]),
    ]


def _cet1_sentence(table: pd.DataFrame) -> str:
    start, lowest, before, least = (
        _PERCENT.show(_weighted(table, table[f"{name}_{when}"]))
        for name in ("cet1_ratio", "mda_distance")
        for when in ("start", "lowest_fixed")
    )
    table = table.sort_values("mda_distance_lowest_fixed")
    short, limited = table["shortfall_fixed"] > 0, table["mda_distance_lowest_fixed"] < 0
    named = table["bank"].astype(str) + table["cet1_ratio_lowest_fixed"].map(" at {:.1%}".format)
    return (
        f"With balance sheets fixed, the mean CET1 ratio falls from {start}% to a low of "
        f"{lowest}%, and its distance to the MDA trigger from {before} to {least} "
        f"points. That leaves {limited.sum()} of {len(table)} below the trigger, and {short.sum()} "
        "below the minimum with Pillar 2."
        + _sentence("Below the minimum", named[short])
        + _sentence("Below the trigger but above the minimum", named[limited & ~short])
    )


def _income(results: Tables) -> str:
    """Income can decide the verdict, so the first page says where it comes from."""
    table, inputs = results.answers["stress"], results.answers["bank_inputs"]
    assumed = list(inputs["bank"][inputs["income_given"].isna()])
    margin = results.settings["stress.return_on_loans"] + results.settings["banks.margin"]
    said = results.manifest.get("system", {}).get("assumptions", [])
    own = "Income before provisions is each bank's own figure."
    source = next((sentence for sentence in said if sentence.startswith("Income")), own)
    if assumed:
        whose = listed(assumed) if len(assumed) <= 3 else f"{len(assumed)} banks"
        source = (
            f"No income is given{'' if len(assumed) == len(table) else f' for {whose}'}, so it is "
            f"assumed to cover baseline losses and {100 * margin:g}% of exposure a year besides."
        )
    name, ratios = ("cet1", "CET1 ratios") if has_tiers(results) else ("capital", "ratios")
    lowest = table[f"{name}_ratio_lowest_no_income"]
    fall = _weighted(table, table[f"{name}_ratio_start"] - lowest)
    short = table.get("shortfall_no_income", table["minimum"] - lowest) > 0
    return (
        f"{source} With no income, {ratios} would fall by {100 * fall:.1f} points, and "
        f"{short.sum()} would go below the minimum."
    )


def _severity(results: Tables) -> str:
    path = 100 * results.answers["scenario"].drop(columns="date")
    low = path.min().clip(upper=0).abs()
    return (
        f"At their worst against the baseline, GDP is {low['gdp']:.1f}% lower, unemployment "
        f"{max(path['unemployment'].max(), 0):.1f} points higher, house prices "
        f"{low['house_prices']:.0f}% lower and commercial prices {low['commercial_prices']:.0f}% "
        "lower."
    )


def _limits(results: Tables) -> list[str]:
    """Assumptions that stand in for something the files could have given."""
    loans, banks = results.answers["loan_inputs"], results.answers["bank_inputs"]
    notes = []
    classes = results.answers["classes"]
    if (worst := classes.loc[classes["loss_share_fixed"].idxmax()])["loss_share_fixed"] > 0.5:
        notes.append(
            f"{worst['bank']} loses {worst['loss_share_fixed']:.0%} of its "
            f"{worst['class'].replace('_', ' ')} exposure, far beyond the data behind the model. "
            "Each default is replaced by a loan that is as risky, until the stress has cost the "
            "whole exposure."
        )
    if len(unknown := loans[loans["ltv_used"].notna() & loans["ltv_given"].isna()]):
        usual = unknown.groupby("class")["ltv_used"].first()
        values = [
            f"{ltv:.0%} for {str(name).replace('_', ' ')} loans" for name, ltv in usual.items()
        ]
        notes.append(
            f"Where no ltv is given, the mean loan-to-value ratio is taken as {listed(values)}. "
            "It sets the size of their losses."
        )
    derived = any("property prices, so they follow GDP" in n for n in results.manifest["notes"])
    if derived and loans["ltv_used"].notna().any():
        notes.append(
            "Prices that follow GDP fall far less than in a property bust. From GDP alone, the "
            "model gives a third of US banks' property losses of 2008-10, so add prices if you can."
        )
    if not results.settings["bad_loans.workout"]:
        notes.append("In this economy a default is written off at once, and leaves no bad loan.")
    if (banks["rwa_given"].isna() & np.isclose(banks["rwa_used"], banks["rwa_of_loans"])).any():
        notes.append(
            "Where no rwa is given, risk-weighted assets are those of the loans alone, so the "
            "ratios may differ from the published ones."
        )
    return notes


def workbook_sheets(results: Tables) -> dict[str, pd.DataFrame]:
    """The answer in words, and then every table. Rates are fractions."""
    lines = [stress_subtitle(results), *stress_sentences(results), stress_closing(results)]
    lines += [
        "In the other sheets, ratios and rates are fractions. Columns that end in _fixed have "
        "balance sheets fixed, and those in _baseline are for the baseline. The others have banks' "
        "reaction." + " Capital is the total, but CET1 among the inputs." * has_tiers(results),
        STRESS_TERMS,
        *results.manifest["notes"],
    ]
    tables = {title: results.answers[name] for title, name in _SHEETS.items()}
    banks = tables["Banks"]
    lead = banks.filter([*_CET1_COLUMNS, "shortfall_fixed"] * has_tiers(results))
    rest = banks.drop(columns=["bank", *lead, *banks.filter(like="_margin")])
    tables["Banks"] = banks[["bank"]].join([lead, rest])
    return {"Summary": pd.DataFrame({"Stress test": lines})} | tables


def stress_tables(results: Tables) -> dict[str, pd.DataFrame]:
    table = results.answers["stress"].set_index("bank").rename_axis("Bank")
    tiers = has_tiers(results)  # the first page shows only the top of the table
    table = table.sort_values(f"{'mda_distance' if tiers else 'capital_ratio'}_lowest_fixed")

    change = table["credit_change"]
    lending = _PERCENT.show_all(change, change + table["credit_change_margin"], "+")

    def card(suffix: str) -> pd.DataFrame:
        def amounts(name: str) -> list[str]:
            return list(map(_amount, table[name + suffix], table[f"{name}{suffix}_margin"]))

        lead = {"Lowest ratio, %": _lowest_ratios(table, suffix)}
        second = {"Ratio at start, %": table["capital_ratio_start"].map(_PERCENT.show)}
        if tiers:
            second = {"Lowest total capital, %": lead["Lowest ratio, %"]}
            lead = {
                heading: table[name.replace("_fixed", suffix)].map(_PERCENT.show)
                for name, heading in _CET1_COLUMNS.items()
            }
        return pd.DataFrame(
            {"Result": _outcomes(table, suffix), **lead, "Shortfall": amounts("shortfall")}
            | {**second, "Losses": amounts("losses")}
            | ({} if suffix else {"Change in lending, %": lending})
            | {
                heading: table[name].map(_PERCENT.show)
                for name, heading in _NEWER_COLUMNS[suffix].items()
                if name in table
            },
            table.index,
        )

    name = "total capital ratio" if tiers else "capital ratio"
    beyond = f"over {results.study['largest_scale']:g}"
    scales = table["breaking_scale"].map("{:.2f}".format).replace("nan", beyond)
    scales = scales.mask((scales == "1.00") & (table["shortfall_fixed"] == 0), "just over 1")
    split = results.answers["split"].set_index(["variant", "bank"]).drop(columns="quarter")
    split = split.map(lambda value: _PERCENT.show(value, sign="+")).rename_axis(
        ["Balance sheet", "Bank"]
    )
    return {
        "With balance sheets fixed": card("_fixed").assign(
            **{"Scenario's scale that breaks it": scales}
        ),
        "With banks' reaction and its feedback": card(""),
        f"The change in the {name} to its low point, in points": split.rename(
            columns=lambda name: name.replace("_", " ").capitalize()
        ),
    } | ({} if is_simulated(results) else _details(results))


def _details(results: Tables) -> dict[str, pd.DataFrame]:
    classes = results.answers["classes"].set_index(["bank", "class"]).rename_axis(["Bank", "Class"])
    banks = results.answers["bank_inputs"].set_index("bank").rename_axis("Bank")
    loans = results.answers["loan_inputs"].set_index(["bank", "class"])

    def rate(value: float) -> str:
        return f"{100 * value:.3g}"

    def pair(table: pd.DataFrame, name: str, show: Callable[[float], str]) -> list[str]:
        """What was used, with what was given beside it if that differs."""
        given, used = (table[f"{name}_{kind}"].map(show, "ignore") for kind in ("given", "used"))
        return [
            "" if pd.isna(u) else u if g == u else f"{u} ({'none' if pd.isna(g) else g})"
            for g, u in zip(given, used, strict=True)
        ]

    return {
        "Losses by class over the scenario, with balance sheets fixed": pd.DataFrame(
            {
                "Exposure": classes["exposure"].map(_amount),
                "Baseline": classes["losses_baseline"].map(_amount),
                "Scenario": classes["losses_fixed"].map(_amount),
                "% of exposure": classes["loss_share_fixed"].map(_FINE.show),
            }
        ),
        "Banks' inputs as used. Brackets hold what was given, where that differs": pd.DataFrame(
            {
                "CET1" if has_tiers(results) else "Capital": pair(banks, "capital", _amount),
                "Risk-weighted assets": pair(banks, "rwa", _amount),
                "Those of its loans": banks["rwa_of_loans"].map(_amount),
                "Income a year": pair(banks, "income", _amount),
            },
            banks.index,
        ),
        "Loans' inputs in the same way, as means by exposure": pd.DataFrame(
            {
                "Exposure": pair(loans, "exposure", _amount),
                "PD, %": pair(loans, "pd", rate),
                "LGD, %": pair(loans, "lgd", rate),
                "Loss rate, %": pair(loans, "loss_rate", rate),
                "LTV, %": pair(loans, "ltv", rate),
            },
            loans.index.rename(["Bank", "Class"]),
        ),
    }


def _outcomes(table: pd.DataFrame, suffix: str) -> pd.Series:
    """Each bank's result in words, with balance sheets fixed or with its reaction."""
    room = table[f"capital_ratio_lowest{suffix}"] - table["minimum"]
    cases = {
        "Fails": table.get(f"failed{suffix}", room > 1).astype(bool),
        "Falls short": (room < 0) | (table[f"shortfall{suffix}"] > 0),
        "Below the MDA": table.get(f"mda_distance_lowest{suffix}", room) < 0,
        "Only just passes": room < _THIN,
    }
    return pd.Series(np.select(list(cases.values()), list(cases), "Passes"), table.index)


def _lowest_ratios(table: pd.DataFrame, suffix: str) -> pd.Series:
    """A ratio near the minimum has the digits that tell the two apart."""
    lowest, margins = (table[f"capital_ratio_lowest{suffix}{end}"] for end in ("", "_margin"))
    distance = (100 * (lowest - table["minimum"])).abs().round(8).clip(lower=1e-4)
    digits = (-np.floor(np.log10(distance))).clip(lower=1).astype(int)
    rows = zip(digits, lowest, lowest + margins, strict=True)
    return pd.Series([_PERCENT._replace(decimals=n).show(*ends) for n, *ends in rows], table.index)


def _banks_by_name(table: pd.DataFrame) -> str:
    """Sentences that name the banks below the minimum and just above it, the lowest first."""
    table = table.sort_values("capital_ratio_lowest_fixed")
    named = table["bank"].astype(str) + " at " + _lowest_ratios(table, "_fixed") + "%"
    outcomes = _outcomes(table, "_fixed")
    below = _sentence("Below it", named[outcomes.isin(["Fails", "Falls short"])])
    return below + _sentence("Only just above it", named[outcomes == "Only just passes"])


def _sentence(start: str, banks: pd.Series) -> str:
    others = [f"{len(banks) - _MOST_NAMED} more"] * (len(banks) > _MOST_NAMED)
    names = [*banks[:_MOST_NAMED], *others]
    return f" {start} {'are' if len(names) > 1 else 'is'} {listed(names)}." if names else ""


def _banks_below(table: pd.DataFrame) -> str:
    """A bank whose lowest ratio meets the minimum on average can still fall short on some paths."""
    on_average = table["capital_ratio_lowest_fixed"] < table["minimum"]
    at_times = ~on_average & (table["shortfall_fixed"] > 0)
    if not at_times.any():
        anyway = (on_average & (table["capital_ratio_lowest_baseline"] < table["minimum"])).sum()
        return f"{on_average.sum()} of {len(table)} banks go below the minimum" + (
            f", {anyway} of them even in the baseline" if anyway else ""
        )
    return (
        f"{(on_average | at_times).sum()} of {len(table)} banks go below the minimum, "
        f"{at_times.sum()} of them only on some paths"
    )


def _weighted(table: pd.DataFrame, values: pd.Series) -> float:
    return float((values * table["rwa_start"]).sum() / table["rwa_start"].sum())


def _amount(value: float, margin: float = float("nan")) -> str:
    """An amount that is not zero never prints as zero, whatever the files' unit."""
    digits = 0 if abs(value) >= 100 or value == 0 else 2
    if 0 < abs(value) < 0.1:
        digits = 1 - floor(log10(abs(value)))
    return f"{value:,.{digits}f}" + (f" ± {margin:,.{digits}f}" if margin > 0 else "")
