"""What capital costs and buys, as sentences and tables of text."""

from collections.abc import Container

import pandas as pd

from ....runs.store.tables import Tables
from ...measures.definitions import CALM_AND_CRISIS, COSTS_AND_GAINS, MEASURES, available, percent
from ...studies.tradeoff import MINIMUM, SIMULATED

_COUNTED_RESCUES = (
    "These results are from an earlier release, which counted every rescue of a bank as a new "
    "failure, and so overstated what capital buys. Run them again."
)


def tradeoff_sentences(results: Tables) -> list[str]:
    peaks = results.answers["peak"].set_index("crisis_cost")
    moderate = peaks.loc["moderate"]
    valued = f"a crisis costs {moderate['cost']:.0%} of a year's GDP"
    if SIMULATED in peaks.index:
        sentences = [
            f"On simulated output alone, {_peak(peaks.loc[SIMULATED])}",
            f"If the failure of every bank also counts as a crisis, and {valued}, "
            + _peak(moderate),
            _on_firms(results),
        ]
    else:  # results from an earlier release
        sentences = [f"If {valued}, {_peak(moderate)}"]
    return [
        *sentences,
        "The Basel Committee's long-term assessment (2010) put the peak at about 13%, for the same "
        "cost. Runs on banks, which this model lacks, would move our peak up. A higher cost of "
        "capital, which most published estimates give, would move it down.",
        *([] if "failure_episode_rate" in results.runs else [_COUNTED_RESCUES]),
    ]


def tradeoff_tables(results: Tables) -> dict[str, pd.DataFrame]:
    costs = results.answers["costs"].dropna(subset="mean")
    peaks = results.answers["peak"].sort_values("cost")
    card = pd.DataFrame(
        {
            "Cost of a crisis": list(map(_valuation, peaks["crisis_cost"], peaks["cost"])),
            "Best minimum": peaks["minimum"].map(percent),
            "Capital ratio there": peaks["capital_ratio"].map("{:.1%}".format),
            "Range": list(map(_range, peaks["low"], peaks["high"])),
        }
    )
    stored = set(costs["measure"])
    tables = {
        "Changes from the lowest minimum, in points": _changes(
            costs, available(COSTS_AND_GAINS, stored)
        ),
        "Where net benefit peaks": card.set_index("Cost of a crisis"),
    }
    if stored & set(CALM_AND_CRISIS):
        tables["The changes in calm times and in crises"] = _changes(costs, CALM_AND_CRISIS)
    return tables


def _valuation(name: str, cost: float) -> str:
    """The name of a cost of a crisis, with its size if it is one from outside the model."""
    return f"{name}: {cost:.0%} of GDP" if cost else name


def _changes(costs: pd.DataFrame, shown: Container[str]) -> pd.DataFrame:
    columns = {
        MEASURES[name].heading: pd.Series(
            MEASURES[name].show_all(rows["mean"], rows["high"], "+"), rows[MINIMUM]
        )
        for name, rows in costs.groupby("measure", sort=False)
        if name in shown
    }
    return pd.DataFrame(columns).rename(lambda value: f"{100 * value:g}").rename_axis("Minimum, %")


def _range(low: float, high: float) -> str:
    if pd.isna(low):
        return "no range from one path"
    return f"{low:.1%} to {high:.1%}" if low < high else "the same in nine resamples of ten"


def _peak(peak: pd.Series) -> str:
    edge = ", which is the end of those tried" if peak["at_end"] else ""
    return (
        f"net benefit peaks where banks hold {peak['capital_ratio']:.1%} of risk-weighted assets "
        f"({_range(peak['low'], peak['high'])}), at a minimum of "
        f"{percent(peak['minimum'])}{edge}."
    )


def _on_firms(results: Tables) -> str:
    """Say whether the two answers above hinge on the number of firms."""
    if "firms" not in results.answers:
        return "The answer may hinge on the number of firms, which was not varied."
    table = results.answers["firms"].set_index("crisis_cost").loc[[SIMULATED, "moderate"]]
    before, after = (
        " and ".join(map(percent, table[column])) for column in ("minimum", "with_fewer_firms")
    )
    fewer = f"{table['firms'].iloc[0]:,} firms in place of {results.settings['firms.count']:,}"
    if before == after:
        return f"With {fewer}, the best minimums stay at {after}."
    moved = f"with {fewer}, the best minimums move from {before} to {after}"
    if (table["low"] > 0).any():
        return f"The answer hinges on the number of firms: {moved}."
    return f"The answer may hinge on the number of firms: {moved}, though chance could do that."
