"""The average recession."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...runs.store.tables import Tables
from ..measures.episodes import AFTER, BEFORE, around_recessions
from .canvas import GREY, legend, start, styles
from .marks import TWIN, lines
from .public import figure

_KEYS = ["regime", "path", "quarter", "recession"]


@figure("compare")
def recession_credit(results: Tables, ax: Axes | None = None) -> Axes:
    """Credit in the average recession, against its level in the quarter before.

    The twin has unlimited bank capital, so it shows demand alone. Bands or bars are 95% intervals.
    """
    system = results.system[[*_KEYS, "credit", "credit_unconstrained"]]
    twin = system[system["regime"] == results.regimes[0]]
    both = pd.concat([system, twin.assign(regime=TWIN, credit=twin["credit_unconstrained"])])
    table = around_recessions(both[both["credit"] > 0], "credit")
    return _draw(results, ax, table, "Credit in the average recession")


@figure("compare")
def recession_requirement(results: Tables, ax: Axes | None = None) -> Axes:
    """Required capital per unit lent in the average recession, against the quarter before.

    Bands or bars are 95% intervals.
    """
    system = results.system[[*_KEYS, "requirement"]]
    table = around_recessions(system[system["requirement"] > 0], "requirement")
    return _draw(results, ax, table, "Required capital in the average recession")


@figure("compare")
def recession_cushion(results: Tables, ax: Axes | None = None) -> Axes:
    """Headroom, which is capital above the requirement, in the average recession.

    Below zero, banks fall short. Bands or bars are 95% intervals.
    """
    system = results.system
    headroom = system["capital"] / system["credit"] - system["requirement"]
    return _level(results, ax, headroom, "Headroom in the average recession", "% of loans")


@figure("compare")
def recession_buffer(results: Tables, ax: Axes | None = None) -> Axes:
    """The conservation and countercyclical buffers together, in the average recession.

    Bands or bars are 95% intervals.
    """
    title = "Regulatory buffers in the average recession"
    return _level(results, ax, results.system["buffer"], title, "% of risk-weighted assets")


@figure("compare")
def recession_allowance(results: Tables, ax: Axes | None = None) -> Axes:
    """The allowance for losses on performing loans, in the average recession.

    A fund that drains takes losses off capital, and one that fills adds to them. Bands or bars are
    95% intervals.
    """
    held = results.system["allowance"] / results.system["credit"]
    return _level(results, ax, held, "Provisions in the average recession", "% of loans")


def _level(results: Tables, ax: Axes | None, values: pd.Series, title: str, y: str) -> Axes:
    """Regimes that have none of it are left out."""
    system = results.system[_KEYS].assign(level=values)
    shown = (values != 0).groupby(system["regime"]).transform("any") & np.isfinite(values)
    return _draw(results, ax, around_recessions(system[shown], "level", relative=False), title, y)


def _draw(
    results: Tables, ax: Axes | None, table: pd.DataFrame, title: str, y: str = "Change, %"
) -> Axes:
    ax = start(ax, table, title, "Quarters since the recession began", y)
    ax.axvline(0, color=GREY, linewidth=0.8)
    ax.set_xticks(range(-BEFORE, AFTER + 1, 4))
    legend(ax, lines(ax, table, "quarter", styles(results.regimes)))
    return ax
