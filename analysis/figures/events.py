"""Responses to policy events."""

from matplotlib.axes import Axes

from ...runs.store.tables import Tables
from ..measures.response import response
from .canvas import GREY, legend, refuse_sweep, start, styles
from .marks import lines


def event_response(results: Tables, ax: Axes | None = None) -> Axes:
    """Credit with the policy events, against the same paths without them.

    Bands are 95% intervals.
    """
    refuse_sweep(results)
    table = response(results).query("outcome == 'credit' and quarters <= 40")
    ax = start(ax, table, "Response of credit", "Quarters since the first event", "Change, %")
    ax.axhline(0, color=GREY, linewidth=0.8)
    legend(ax, lines(ax, table, "quarters", styles(results.regimes)))
    return ax
