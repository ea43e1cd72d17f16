"""Series through time: the mean of a replay, a typical simulated path, or an impulse response."""

import pandas as pd
from matplotlib.axes import Axes

from ...runs.store.tables import Tables, history_name
from ..measures.intervals import mean_interval
from ..measures.response import response
from .canvas import GREY, legend, start, styles
from .marks import lines, shade
from .public import figure

_EVENT = {"events.rise": {"action": "requirement", "size": 0.01, "at": 9}}


@figure("compare")
def credit_path(results: Tables, ax: Axes | None = None) -> Axes:
    """Credit against the same economy with unlimited bank capital, which isolates supply.

    Above zero, loans are cheaper than under a flat capital charge.
    """
    system = results.system
    supply = system["credit"] / system["credit_unconstrained"] - 1
    return through_time(results, ax, supply, "Credit supply", "Against unlimited capital, %")


@figure("compare")
def requirement_path(results: Tables, ax: Axes | None = None) -> Axes:
    """The capital that the rules require for each unit lent, through time."""
    values = results.system["requirement"]
    return through_time(results, ax, values, "Required capital", "% of loans")


@figure("compare")
def rationing_path(results: Tables, ax: Axes | None = None) -> Axes:
    """The share of firms' requests for credit that banks refused, through time."""
    values = results.system["rationing"]
    return through_time(results, ax, values, "Credit refused", "% of credit asked for")


@figure("compare")
def credit_growth_path(results: Tables, ax: Axes | None = None) -> Axes:
    """Year-on-year credit growth, through time."""
    values = results.system["credit_growth"]
    return through_time(results, ax, values, "Credit growth", "% a year")


@figure("compare", f'"basel3", settings={_EVENT}, paths=2, quarters=12, firms=100')
def event_response(results: Tables, ax: Axes | None = None) -> Axes:
    """The response of credit to policy events, against the same paths without them.

    Bands or bars are 95% intervals.
    """
    table = response(results).query("outcome == 'credit' and quarters <= 40")
    ax = start(ax, table, "Response of credit", "Quarters since the first event", "Change, %")
    ax.axhline(0, color=GREY, linewidth=0.8)
    legend(ax, lines(ax, table, "quarters", styles(results.regimes)))
    return ax


def through_time(results: Tables, ax: Axes | None, values: pd.Series, title: str, y: str) -> Axes:
    system = results.system.assign(value=values, year=years(results.system))
    system = system.loc[values.index]
    replay = "date" in system
    if replay:
        title += f": replay of {history_name(results)}"
    else:
        title += ": a typical path"
        system = system[system["path"] == typical_path(results)]
    table = mean_interval(system.groupby(["regime", "year"], sort=False)["value"]).reset_index()
    table = table.dropna(axis=1, how="all")
    ax = start(ax, table, title, "Year", y)
    handles = lines(ax, table, "year", styles(results.regimes))
    legend(ax, handles | mark_time(ax, system, bool(results.settings["run.episode"])))
    return ax


def typical_path(results: Tables) -> int:
    """The path with the median volatility of credit growth."""
    paths = results.runs.groupby("path")["credit_growth_sd"].mean().sort_values()
    return paths.index[len(paths) // 2]


def years(table: pd.DataFrame) -> pd.Series:
    if "date" in table:
        return table["date"].dt.year + (table["date"].dt.month - 1) / 12
    return table["quarter"] / 4


def mark_time(ax: Axes, system: pd.DataFrame, episode: bool) -> dict[str, object]:
    """Shade recessions or the episode, and mark where history ends. Returns marks for a legend."""
    marked = (
        system.groupby("year")["downturn" if episode else "recession"].mean() > 0.5
    ).reset_index()
    label = (
        "episode" if episode else "recession, judged from GDP" if "date" in system else "recession"
    )
    marks = {label: shade(ax, marked["year"], marked.iloc[:, 1])}
    if "observed" in system and not system["observed"].all():
        end = system["year"][system["observed"]].max()
        marks["simulated from here"] = ax.axvline(end, color=GREY, linewidth=0.9, linestyle="--")
    ax.ticklabel_format(axis="x", useOffset=False)
    ax.locator_params(axis="x", integer=True, steps=[1, 2, 5, 10])
    return {label: mark for label, mark in marks.items() if mark}
