"""What capital costs and buys, as sentences and tables of text."""

import pandas as pd

from ....runs.store.tables import Tables
from ...measures.definitions import COSTS_AND_GAINS, MEASURES, available, percent
from ...studies.tradeoff import MINIMUM

_COUNTED_RESCUES = (
    "These results are from an earlier release, which counted every rescue of a bank as a new "
    "failure, and so overstated what capital buys. Run them again."
)


def tradeoff_sentences(results: Tables) -> list[str]:
    peak = results.answers["peak"].set_index("crisis_cost").loc["moderate"]
    edge = (
        " That is the end of the minimums tried, so the peak may lie beyond."
        if peak["at_end"]
        else ""
    )
    return [
        f"If a crisis costs {peak['cost']:.0%} of a year's GDP, net benefit peaks where banks hold "
        f"{peak['capital_ratio']:.1%} of risk-weighted assets ({peak['low']:.1%} to "
        f"{peak['high']:.1%}), at a minimum of {percent(peak['minimum'])}.{edge}",
        "The Basel Committee's long-term assessment (2010) put the peak at about 13%, for the same "
        "cost. Its crises include runs and contagion, which this model lacks, so read our peak as "
        "a lower bound.",
        *([] if "failure_episode_rate" in results.runs else [_COUNTED_RESCUES]),
    ]


def tradeoff_tables(results: Tables) -> dict[str, pd.DataFrame]:
    costs = results.answers["costs"]
    shown = available(COSTS_AND_GAINS, set(costs["measure"]))
    columns = {
        MEASURES[name].heading: MEASURES[name].show_all(rows["mean"], rows["high"], "+")
        for name, rows in costs.groupby("measure", sort=False)
        if name in shown
    }
    minimums = pd.Index(
        [f"{100 * value:g}" for value in costs[MINIMUM].unique()], name="Minimum, %"
    )
    peaks = results.answers["peak"]
    card = pd.DataFrame(
        {
            "Cost of a crisis": peaks["crisis_cost"] + peaks["cost"].map(": {:.0%} of GDP".format),
            "Best minimum": peaks["minimum"].map(percent),
            "Capital ratio there": peaks["capital_ratio"].map("{:.1%}".format),
            "Range": peaks["low"].map("{:.1%} to ".format) + peaks["high"].map("{:.1%}".format),
        }
    )
    return {
        "Changes from the lowest minimum, in points": pd.DataFrame(columns, minimums),
        "Where net benefit peaks": card.set_index("Cost of a crisis"),
    }
