"""The papers' charts, redrawn."""

from matplotlib.axes import Axes

from ...papers.evidence import Chart
from ..canvas import legend, start, styles
from ..marks import lines


def paper_chart(chart: Chart, ax: Axes) -> Axes:
    long = chart.table.reset_index(names="x").melt("x", var_name="series", value_name="mean")
    start(ax, long, chart.title, chart.x, chart.y, chart.caption)
    legend(ax, lines(ax, long, "x", styles(chart.table), by="series"))
    ax.locator_params(axis="x", steps=[1, 2, 5, 10])
    return ax
