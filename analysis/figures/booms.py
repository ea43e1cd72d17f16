"""The largest boom and bust."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...runs.store.tables import Tables
from ..measures.intervals import mean_interval
from .canvas import GREY, NothingToDrawError, beside, legend, start, styles
from .marks import lines
from .public import figure

_EACH_SIDE = 24  # quarters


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
