"""The largest boom and bust, and the worst year of defaults."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...runs.store.tables import Tables
from ..measures.baselines import baselines
from ..measures.intervals import mean_interval
from .canvas import GREY, NothingToDrawError, beside, legend, start, styles
from .marks import lines
from .public import figure

_EACH_SIDE = 24  # quarters
_AROUND_THE_WORST = 16
_YEAR = 4


@figure("compare")
def boom_and_bust(results: Tables, ax: Axes | None = None) -> Axes:
    """Credit in each path's largest boom and bust, averaged over paths.

    The dates are those of an economy with unlimited capital, so every regime is seen in the same
    episodes. Each line starts at zero, which hides any lasting gap between regimes' levels. Bands
    or bars are 95% intervals. A second panel, where there is one, shows each regime less the first.
    """
    system = results.system
    if (side := min(_EACH_SIDE, (system["quarter"].max() - 1) // 3)) < 2:
        raise NothingToDrawError("The runs are too short to hold a boom and a bust.")
    trend = np.log1p(results.settings["firms.trend_growth"]) * system["quarter"]

    def against_trend(column: str) -> pd.Series:
        return np.log(system[column].where(system[column] > 0)) - trend

    twin = against_trend("credit_unconstrained").groupby([system["quarter"], system["path"]])
    twin = twin.first().unstack()
    peaks = (2 * twin - twin.shift(side) - twin.shift(-side)).fillna(-np.inf).idxmax()
    from_peak = system["quarter"] - system["path"].map(peaks)
    credit = against_trend("credit")[from_peak.abs() <= side]
    regime, path = (system[key][credit.index] for key in ("regime", "path"))
    values = credit - credit.groupby([regime, path]).transform("first", skipna=False)
    years = (from_peak[credit.index] / 4).rename("years")
    table = mean_interval(values.groupby([regime, years], sort=False)).reset_index()
    first = results.regimes[0]
    under_first = values.where(regime == first).groupby([path, years]).transform("first")
    changes = mean_interval((values - under_first).groupby([regime, years], sort=False))
    table = table.join(changes.add_prefix("change_"), on=["regime", "years"])
    title = "Credit in the largest boom and bust"
    ax = start(ax, table, title, "Years from the peak", "Change against trend, %")
    ax.axhline(0, color=GREY, linewidth=0.8)
    looks = styles(results.regimes)
    if len(looks) > 1 and (right := beside(ax)):
        start(right, table, f"Against {first}", "Years from the peak", "Difference, points")
        lines(right, changes.reset_index(), "years", looks)
        table = table.drop(columns=["low", "high"])
    legend(ax, lines(ax, table, "years", looks))
    return ax


@figure("compare")
def worst_year(results: Tables, ax: Axes | None = None) -> Axes:
    """Required capital around each path's worst year of defaults, averaged over paths.

    That year is shaded, and is the same under every regime. A rule is procyclical if it asks for
    more capital then. A second panel, where there is one, shows the change in credit less that
    under the first regime. Bands are 95% intervals, and are left off the thin lines of remedies.
    """
    system, first = results.system, results.regimes[0]
    if (side := min(_AROUND_THE_WORST, (system["quarter"].max() - 1) // 3)) < _YEAR:
        raise NothingToDrawError("The runs are too short to hold a bad year and those around it.")
    defaults = system.groupby(["quarter", "path"])["default_rate"].mean().unstack()
    starts = defaults.rolling(_YEAR).mean().iloc[side + _YEAR : -side].idxmax() - _YEAR
    quarters = system["quarter"] - system["path"].map(starts)
    rows = system.assign(years=quarters / _YEAR)[quarters.between(-side, side + _YEAR)]
    rows = rows[rows["credit"] > 0].set_index(["regime", "years", "path"])
    credit = np.log(rows["credit"])
    credit -= credit.groupby(["regime", "path"]).transform("first")
    credit -= credit.loc[first].reindex(credit.index.droplevel("regime")).to_numpy()
    needed, lent = (
        mean_interval(values.groupby(["regime", "years"], sort=False))
        for values in (rows["requirement"], credit)
    )
    table = needed.join(lent.add_prefix("credit_")).reset_index()
    x = "Years from the start of the worst year"
    ax = start(ax, table, "Required capital", x, "% of loans")
    drawn = {ax: needed}
    if len(results.regimes) > 1 and (right := beside(ax)):
        drawn[start(right, table, f"Credit, against {first}", x, "Difference, %")] = lent
    remedies = [regime for regime, other in baselines(results).items() if other != first]
    handles: dict[str, Any] = {}
    for panel, values in drawn.items():
        panel.axvspan(0, 1, color="#E4E4E4", linewidth=0, zorder=0)
        for regime, look in styles(results.regimes).items():
            own = values.loc[[regime], ["mean"] if regime in remedies else slice(None)]
            handles |= lines(panel, own.reset_index(), "years", {regime: look})
            handles[regime].set(**{"lw": 1.3} if regime in remedies else {"lw": 2.6, "ls": "-"})
    legend(ax, handles)
    return ax
