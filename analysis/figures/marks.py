"""The ways of drawing a table that has the columns mean, low and high."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .canvas import GREY, fitted_rows, make_room

Styles = dict[str, dict[str, Any]]
TWIN = "unconstrained twin"
_MOST_BANDS = 2
_BARS = 5  # on each line


def lines(
    ax: Axes, table: pd.DataFrame, x: str, looks: Styles, by: str = "regime", scale: float = 100
) -> dict[str, Any]:
    """A line for each group, with its interval if the table has one. Returns them for a legend.

    More than two bands would hide the lines, so their intervals are then bars at a few points.
    """
    handles = {}
    groups = table.groupby(by, sort=False)
    for n, (name, rows) in enumerate(groups):
        look = looks.get(name, {"color": GREY, "linestyle": ":"})
        (handles[name],) = ax.plot(rows[x], scale * rows["mean"], linewidth=1.8, **look)
        if len(rows) == 1:
            handles[name].set_marker("o")
        if "low" in rows and len(groups) > _MOST_BANDS:
            stride = max(len(rows) // _BARS, 1)
            some = rows.iloc[(stride // 2 + n) % stride :: stride]  # each group at its own points
            ends = scale * some["low"], scale * some["high"]
            ax.vlines(some[x], *ends, color=look["color"], alpha=0.55, linewidth=1, zorder=1.5)
        elif "low" in rows:
            band = scale * rows["low"], scale * rows["high"]
            ax.fill_between(rows[x], *band, color=look["color"], alpha=0.13, linewidth=0)
    ax.margins(x=0.01)
    return handles


def dots(
    ax: Axes, table: pd.DataFrame, labels: list[str], colours: list[str], scale: float
) -> None:
    """A row for each label: its mean, on a bar that spans its interval."""
    rows = np.arange(len(table))
    ax.hlines(rows, scale * table["low"], scale * table["high"], colors=colours, linewidth=2)
    ax.scatter(scale * table["mean"], rows, c=colours, zorder=3)
    label_rows(ax, labels)


def grouped_dots(
    ax: Axes, table: pd.DataFrame, row: str, by: str, looks: Styles, scale: float
) -> dict[str, Any]:
    """The same, with a dot for each group in every row. Returns them for a legend."""
    labels = pd.Index(table[row].unique())
    groups = table.groupby(by, sort=False)
    handles = {}
    for n, (name, rows) in enumerate(groups):
        y = labels.get_indexer(rows[row]) + 0.7 * ((n + 0.5) / len(groups) - 0.5)
        colour = looks[name]["color"]
        ax.hlines(y, scale * rows["low"], scale * rows["high"], colors=colour, linewidth=1.5)
        marker = "os^DvP*"[n % 7]
        handles[name] = ax.scatter(scale * rows["mean"], y, 16, colour, marker=marker, zorder=3)
    label_rows(ax, list(labels), 0.07 * len(groups), 0.3 + 0.19 * ((len(groups) + 1) // 2))
    return handles


def label_rows(ax: Axes, labels: list[str], height: float = 0.0, below: float = 0.0) -> None:
    texts, size = fitted_rows(ax, labels)
    ax.set_yticks(range(len(texts)), texts, fontsize=size)
    ax.set_ylim(len(texts) - 0.4, -0.6)
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.grid(axis="y", visible=False)
    tallest = max(text.count("\n") for text in texts)
    make_room(ax, max(0.28 + 0.13 * tallest, height) * len(texts) + below - 2.6)


def shade(ax: Axes, x: pd.Series, marked: pd.Series) -> Any:
    """Grey bands over the marked quarters. Returns one for a legend, or None."""
    half = (x.iloc[1] - x.iloc[0]) / 2 if len(x) > 1 else 0.1
    spans = x[marked].groupby((marked != marked.shift()).cumsum())
    bands = [
        ax.axvspan(
            span.iloc[0] - half, span.iloc[-1] + half, color="#DDDDDD", linewidth=0, zorder=0
        )
        for _, span in spans
    ]
    return bands[0] if bands else None
