"""Tiers of capital, and classes of loan."""

import pandas as pd
from matplotlib.axes import Axes

from ...core.errors import InputError
from ...runs.store.tables import Tables
from ..measures.episodes import around_recessions
from .canvas import COLOURS, GREY, NothingToDrawError, legend, panels, start, styles
from .marks import label_rows, lines
from .paths import through_time
from .public import figure

_EXAMPLE = '["crr3", "crr3+ccyb"], system="FI", paths=2, quarters=80, firms=100'
_LAYERS = {
    "cet1_requirement": ("Pillars 1 and 2", "#999999"),
    "buffer": ("buffers, up to the MDA trigger", COLOURS[5]),
    "guidance": ("guidance", "#DDDDDD"),
}
_MOST_BANKS = 30


@figure("compare", _EXAMPLE)
def capital_stack(results: Tables, ax: Axes | None = None, regime: str | None = None) -> Axes:
    """The CET1 that each bank must hold, and what it holds, on average over paths and quarters.

    Pillars 1 and 2 include the CET1 that stands in for missing AT1 and Tier 2.

    Parameters
    ----------
    regime : str, optional
        By default it is the last one with tiers of capital.
    """
    banks, stress = _with_tiers(results.banks), results.command == "stress"
    results.check_regime(regime := regime or banks["regime"].unique()[-1 - stress])
    banks = banks[banks["regime"] == regime]
    marks, caption = {"cet1_ratio": ("CET1 held", "black", "D")}, ""
    if stress:
        banks = banks.loc[banks.groupby("bank")["mda_distance"].idxmin()]
        banks["start"] = results.answers["stress"]["cet1_ratio_start"].to_numpy()
        marks = {"start": ("CET1 at the start", "black", "|")}
        marks["cet1_ratio"] = "CET1 at the worst", COLOURS[1], "o"
        caption = f"Each bank in its worst quarter against the MDA trigger, under {regime}."
    names = banks.get("bank_name", "Bank " + banks["bank"].astype(str)).rename("bank")
    table = banks.groupby(names, sort=False)[[*_LAYERS, *marks, "mda_distance"]].mean()
    shown = table["mda_distance"].rank(method="first") <= _MOST_BANKS
    table = table[shown].reset_index()
    title = "CET1 against its requirements" if stress else f"CET1 under {regime}"
    ax = start(ax, table, title, "% of risk-weighted assets", caption=caption)
    handles: dict[str, object] = {}
    ends = 100 * table[list(_LAYERS)].cumsum(axis=1)
    for name, (label, colour) in _LAYERS.items():
        handles[label] = ax.barh(table.index, -100 * table[name], 0.6, ends[name], color=colour)
    for name, (label, colour, mark) in marks.items():
        handles[label] = ax.scatter(
            100 * table[name], table.index, 30, colour, marker=mark, zorder=3
        )
    label_rows(ax, list(table["bank"]), below=1.0)
    legend(ax, handles)
    return ax


@figure("compare", _EXAMPLE)
def mda_distance_path(results: Tables, ax: Axes | None = None) -> Axes:
    """The CET1 ratio less the trigger of the maximum distributable amount (MDA), for all banks.

    Below zero, payouts are limited. Releasing a buffer lowers the trigger.
    """
    values = _with_tiers(results.system)["mda_distance"]
    ax = through_time(results, ax, values, "Distance to the MDA", "Points of the CET1 ratio")
    ax.axhline(0, color=GREY, linewidth=0.8)
    return ax


@figure("compare", _EXAMPLE)
def class_credit(results: Tables, ax: Axes | None = None) -> Axes:
    """Credit to each class of loan in the average recession, against the quarter before.

    Bands or bars are 95% intervals.
    """
    try:
        classes = results.classes.merge(results.system[["regime", "path", "quarter", "recession"]])
    except InputError as error:
        raise NothingToDrawError(error) from None
    lent = classes[classes["credit"] > 0].groupby("class")
    parts = {name: around_recessions(own, "credit") for name, own in lent}
    table = pd.concat(parts, names=["class", None]).reset_index("class")
    ax = start(ax, table, "Credit by class", "Quarters since the recession began", "Change, %")
    handles: dict[str, object] = {}
    titles = [str(name).replace("_", " ").capitalize() for name in parts]
    for own, panel in zip(parts.values(), panels(ax, titles).values(), strict=True):
        handles |= lines(panel, own, "quarter", styles(results.regimes))
    legend(ax, handles)
    return ax


def _with_tiers(table: pd.DataFrame) -> pd.DataFrame:
    if "mda_distance" not in table:
        raise NothingToDrawError("No regime here has tiers of capital. Use crr3, or add +tiers.")
    return table.dropna(subset="mda_distance")
