"""The average recession."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ...runs.store.tables import Tables
from ..measures.episodes import AFTER, BEFORE, around_recessions
from .canvas import GREY, legend, quarters_of, start, styles
from .marks import TWIN, lines

_KEYS = ["regime", "path", "quarter", "recession"]


def recession_credit(results: Tables, ax: Axes | None = None) -> Axes:
    """Credit against its level in the last quarter before a recession, averaged over recessions.
    The twin has unlimited bank capital, so it shows demand alone. Bands are 95% intervals."""
    system = quarters_of(results)[[*_KEYS, "credit", "credit_unconstrained"]]
    twin = system[system["regime"] == results.regimes[0]]
    both = pd.concat([system, twin.assign(regime=TWIN, credit=twin["credit_unconstrained"])])
    table = around_recessions(both[both["credit"] > 0], "credit")
    return _draw(results, ax, table, "Credit in the average recession")


def recession_requirement(results: Tables, ax: Axes | None = None) -> Axes:
    """Required capital for each unit lent, against the last quarter before a recession.
    Bands are 95% intervals."""
    system = quarters_of(results)[[*_KEYS, "requirement"]]
    table = around_recessions(system[system["requirement"] > 0], "requirement")
    return _draw(results, ax, table, "Required capital in the average recession")


def recession_cushion(results: Tables, ax: Axes | None = None) -> Axes:
    """The capital that banks hold above what is required, buffers included. Below zero they fall
    short. Bands are 95% intervals."""
    system = quarters_of(results)
    cushion = system["capital"] / system["credit"] - system["requirement"]
    return _level(results, ax, cushion, "Spare capital in the average recession", "% of loans")


def recession_buffer(results: Tables, ax: Axes | None = None) -> Axes:
    """The conservation and countercyclical buffers together. Bands are 95% intervals."""
    title = "Regulatory buffers in the average recession"
    return _level(results, ax, quarters_of(results)["buffer"], title, "% of risk-weighted assets")


def recession_allowance(results: Tables, ax: Axes | None = None) -> Axes:
    """What is set aside for losses on performing loans. A fund that drains takes losses off
    capital, and one that fills adds to them. Bands are 95% intervals."""
    held = quarters_of(results)["allowance"] / quarters_of(results)["credit"]
    return _level(results, ax, held, "Provisions in the average recession", "% of loans")


def _level(results: Tables, ax: Axes | None, values: pd.Series, title: str, y: str) -> Axes:
    """Regimes that have none of it are left out."""
    system = quarters_of(results)[_KEYS].assign(level=values)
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
