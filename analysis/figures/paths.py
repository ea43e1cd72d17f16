"""Through time: the mean of a replay's paths, or a typical simulated one."""

import pandas as pd
from matplotlib.axes import Axes

from ...runs.store.tables import Tables, history_name
from ..measures.intervals import mean_interval
from .canvas import GREY, legend, quarters_of, start, styles
from .marks import lines, shade


def credit_path(results: Tables, ax: Axes | None = None) -> Axes:
    """Credit against the same economy with unlimited bank capital, so that what moves is supply.
    Above zero, loans are cheaper than under a flat capital charge."""
    system = quarters_of(results)
    supply = system["credit"] / system["credit_unconstrained"] - 1
    return through_time(results, ax, supply, "Credit supply", "Against unlimited capital, %")


def requirement_path(results: Tables, ax: Axes | None = None) -> Axes:
    """The capital that the rules require for each unit lent."""
    values = quarters_of(results)["requirement"]
    return through_time(results, ax, values, "Required capital", "% of loans")


def rationing_path(results: Tables, ax: Axes | None = None) -> Axes:
    """The share of the credit that firms asked for which banks refused."""
    values = quarters_of(results)["rationing"]
    return through_time(results, ax, values, "Credit refused", "% of credit asked for")


def credit_growth_path(results: Tables, ax: Axes | None = None) -> Axes:
    """Credit against a year before."""
    values = quarters_of(results)["credit_growth"]
    return through_time(results, ax, values, "Credit growth", "% a year")


def through_time(results: Tables, ax: Axes | None, values: pd.Series, title: str, y: str) -> Axes:
    system = quarters_of(results).assign(value=values, year=years(quarters_of(results)))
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
    """The one in the middle, by how much credit swings."""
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
