"""Outcomes against the settings of a sweep."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ....core.errors import InputError
from ....core.schema import short
from ....runs.store.tables import Tables
from ...measures.definitions import measure
from ...measures.intervals import mean_interval
from ...measures.summary import by_path, cell_of
from ..canvas import legend, make_room, plain, start, styles
from ..labels import setting_label
from ..marks import grouped_dots, lines
from ..public import figure


@figure("sweep")
def response_curve(
    results: Tables,
    ax: Axes | None = None,
    setting: str | None = None,
    outcome: str = "credit_growth_sd",
) -> Axes:
    """An outcome against one setting of a sweep.

    It is the mean over paths, and over any other settings that vary. Sampled values are grouped.
    Bands and bars are 95% intervals over paths.

    Parameters
    ----------
    setting : str, optional
        The setting on the horizontal axis. By default it is the first that varies.
    outcome : str
        The measure to show, which is a column of `creditcycle.summarise`.
    """
    (key,) = _varied(results, [setting])
    m = measure(outcome)
    table = _means(results, _by_cell(results, [key], outcome, 10))
    looks = styles(results.regimes)
    title = f"{m.label} against {key}"
    if table[key].dtype.kind in "if":
        ax = start(ax, table, title, setting_label(results, key), m.heading)
        for line in (handles := lines(ax, table, key, looks, scale=m.scale)).values():
            line.set(marker="o", markersize=3)
        legend(ax, handles)
    else:
        ax = start(ax, table, title, m.heading)
        legend(ax, grouped_dots(ax, table.astype({key: str}), key, "regime", looks, m.scale))
    return ax


@figure("sweep")
def heat_map(
    results: Tables,
    ax: Axes | None = None,
    x: str | None = None,
    y: str | None = None,
    outcome: str = "credit_growth_sd",
    regime: str | None = None,
    baseline: Mapping[str, Any] | None = None,
) -> Axes:
    """An outcome against two settings of a sweep.

    It is the mean over paths, and over any other settings that vary. Sampled values are grouped,
    and a blank cell has none. Under each mean is its difference from the baseline cell on the same
    paths, and ± gives the 95% interval of that difference.

    Parameters
    ----------
    x, y : str, optional
        The settings on the two axes. By default they are the first two that vary.
    outcome : str
        The measure to show, which is a column of `creditcycle.summarise`.
    regime : str, optional
        The regime to show. By default it is the first.
    baseline : dict, optional
        The values of `x` and `y` in the cell to compare with. By default they are the lowest.
    """
    x, y = _varied(results, [x, y])
    m = measure(outcome)
    regime = regime or results.regimes[0]
    results.check_regime(regime)
    values = _by_cell(results, [x, y], outcome, 5).dropna()
    values = values[values.index.get_level_values("regime") == regime]
    table = _means(results, values)
    if len(table):
        cell = cell_of(results, baseline, table) if baseline else {}
        chosen = table.loc[(table[list(cell)] == pd.Series(cell)).all(axis=1), ["regime", x, y]]
        reference = tuple(chosen.iloc[0])
        changes = values.sub(values[reference], level="path").groupby(["regime", x, y])
        changes = mean_interval(changes, outcome, paired=True)
        changes.columns = ["change", "change_low", "change_high"]
        table = table.join(changes, on=["regime", x, y])
    title = f"{m.label} under {regime}"
    ax = start(ax, table, title, setting_label(results, x), setting_label(results, y))
    means = table.pivot(index=y, columns=x, values="mean")
    cells = ax.pcolormesh(m.scale * means, cmap="cividis")
    for axis, values in ((ax.xaxis, means.columns), (ax.yaxis, means.index)):
        shown = np.arange(len(values))[:: -(-len(values) // 9)]
        axis.set_ticks(shown + 0.5, [plain(short(values[n]), 12) for n in shown], fontsize=9)
    for row in table.to_dict("records") if max(means.shape) <= 9 else ():
        change = m.show(row["change"], row["change_high"], "+")
        change = "baseline" if (regime, row[x], row[y]) == reference else change
        text = f"{m.show(row['mean'])}\n" + change.replace(
            " ±", "\n±" if means.shape[1] > 4 else " ±"
        )
        colour = "white" if float(np.asarray(cells.norm(m.scale * row["mean"]))) < 0.55 else "black"
        place = means.columns.get_loc(row[x]) + 0.5, means.index.get_loc(row[y]) + 0.5
        ax.text(*place, text, ha="center", va="center", size=7, color=colour)
    make_room(ax, max(0.4 * min(len(means), 9) - 2.9, 0))
    ax.grid(visible=False)
    ax.figure.colorbar(cells, ax=ax, label=plain(m.heading, 40))
    return ax


def _varied(results: Tables, chosen: list[str | None]) -> list[str]:
    """The chosen settings, with the first of the others for each None."""
    others = [key for key in results.varied if key not in chosen]
    keys = [key or (others.pop(0) if others else "") for key in chosen]
    if not set(keys) <= set(results.varied):
        raise InputError(
            f"This figure needs {len(keys)} of the settings that a sweep varies. "
            f"These results vary {', '.join(results.varied) or 'none'}."
        )
    return keys


def _by_cell(results: Tables, keys: list[str], outcome: str, groups: int) -> pd.Series:
    """The outcome by regime, `keys` and path. Sampled values fall into so many groups."""
    values = by_path(results).copy()
    for key in keys:
        column = values[key]
        unrepeated = len(results.varied) > 1 and column.nunique() == len(results.manifest["points"])
        if column.dtype.kind in "if" and unrepeated and column.nunique() > groups:
            bins = pd.qcut(column, groups, duplicates="drop")
            centres = column.groupby(bins, observed=True).transform("mean")
            values[key] = centres.map("{:.3g}".format).astype(float)
    return values.groupby(["regime", *keys, "path"])[outcome].mean()


def _means(results: Tables, values: pd.Series) -> pd.DataFrame:
    table = mean_interval(values.groupby(values.index.names[:-1]), str(values.name)).reset_index()
    return table.dropna(subset="mean").sort_values(
        "regime", key=lambda names: names.map(results.regimes.index), kind="stable"
    )
