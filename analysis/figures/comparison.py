"""Regimes side by side."""

import pandas as pd
from matplotlib.axes import Axes

from ...runs.store.tables import Tables
from ..measures.definitions import MEASURES
from ..measures.summary import differences, measure_table, summarise
from .canvas import legend, start, styles
from .marks import dots, grouped_dots
from .public import figure


@figure("compare")
def volatility(results: Tables, ax: Axes | None = None) -> Axes:
    """The standard deviation of year-on-year credit growth under each regime.

    Bars are 95% intervals.
    """
    table = measure_table(summarise(results), "credit_growth_sd", ["regime"])
    ax = start(
        ax, table, "Volatility of credit growth", "Standard deviation of annual credit growth, %"
    )
    dots(ax, table, list(table["regime"]), _colours(results, table), 100)
    return ax


@figure("compare")
def volatility_change(results: Tables, ax: Axes | None = None) -> Axes:
    """The change in the volatility of credit growth from each regime's baseline.

    Both meet the same shocks, which is why these 95% intervals are narrower. A bar that crosses
    zero is within Monte Carlo error.
    """
    table = measure_table(differences(results), "credit_growth_sd", ["regime", "baseline"])
    ax = start(
        ax, table, "What each rule changes", "Change in credit volatility, percentage points"
    )
    labels = table["regime"] + "\nagainst " + table["baseline"]
    dots(ax, table, list(labels), _colours(results, table), 100)
    return ax


@figure("compare")
def calm_and_crisis(results: Tables, ax: Axes | None = None) -> Axes:
    """The change in the level of credit from each regime's baseline, in calm years and in crises.

    The dates are those of an economy with unlimited capital, so they are the same under every
    regime. Bars are 95% intervals.
    """
    changes = differences(results)
    states = {"calm times": "calm_credit", "crises": "crisis_credit"}
    parts = {s: measure_table(changes, name, ["regime", "baseline"]) for s, name in states.items()}
    table = pd.concat(parts, names=["state"]).reset_index(level="state").reset_index(drop=True)
    ax = start(ax, table, "Credit in calm times and in crises", "Change in the level of credit, %")
    rows = table.assign(pair=table["regime"] + "\nagainst " + table["baseline"])
    legend(ax, grouped_dots(ax, rows, "pair", "state", styles(states), 100))
    return ax


@figure("compare")
def trade_off(results: Tables, ax: Axes | None = None) -> Axes:
    """The volatility of credit growth against the capital that banks hold, by regime.

    Lower and further left is better, and bars are 95% intervals.
    """
    names = ["capital_held", "credit_growth_sd"]
    table = (
        summarise(results).filter(regex="^(regime$|" + "|".join(names) + ")").dropna(subset=names)
    )
    ax = start(
        ax,
        table,
        "Credit volatility against capital held",
        x=MEASURES["capital_held"].heading,
        y=MEASURES["credit_growth_sd"].heading,
    )
    handles = {}
    for n, (row, colour) in enumerate(
        zip(table.to_dict("records"), _colours(results, table), strict=True)
    ):
        x, y = (100 * row[name] for name in names)
        across, up = (100 * (row[f"{name}_high"] - row[name]) for name in names)
        handles[row["regime"]] = ax.errorbar(x, y, up, across, "os^DvP*"[n % 7], color=colour)[0]
    legend(ax, handles)
    return ax


def _colours(results: Tables, table: pd.DataFrame) -> list[str]:
    looks = styles(results.regimes)
    return [looks[regime]["color"] for regime in table["regime"]]
