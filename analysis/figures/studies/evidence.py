"""The model beside the moments of real credit cycles."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes

from ....runs.store.tables import Tables
from ...moments.curves import AROUND_A_CRISIS, CORRELATIONS
from ..canvas import COLOURS, GREY, NothingToDrawError, answer_of, legend, panels, start
from ..marks import dots, lines
from ..public import figure

_LOOKS = {"data": {"color": "black", "linestyle": "--"}, "model": {"color": COLOURS[0]}}


@figure("evidence")
def fact_distances(results: Tables, ax: Axes | None = None) -> Axes:
    """The distance of each simulated moment from the data's.

    A dot inside the grey band is within two of the data's standard errors. Its bar is the 95% Monte
    Carlo interval.
    """
    moments = answer_of(results, "facts").dropna(subset="distance")
    margin = 1.96 * moments["model_error"] / moments["data_error"]
    mean = moments["distance"]
    table = moments[["label"]].assign(mean=mean, low=mean - margin, high=mean + margin)
    ax = start(ax, table, "The model against each moment", "Model less data, in standard errors")
    ax.axvspan(-2, 2, color="#EEEEEE", zorder=0)
    colours = [COLOURS[0] if abs(distance) < 2 else COLOURS[1] for distance in mean]
    dots(ax, table, [label.removesuffix(", %") for label in table["label"]], colours, 1)
    return ax


@figure("evidence")
def lag_correlations(results: Tables, ax: Axes | None = None) -> Axes:
    """Cross-correlations of annual growth, in the model and in the data.

    Each panel sets the first series against the second so many years before. Bands are 95%
    intervals.
    """
    labels = "Correlations over lags", "Years before", "Correlation"
    return _curves(results, ax, list(CORRELATIONS), labels, 1)


@figure("evidence")
def crisis_paths(results: Tables, ax: Axes | None = None) -> Axes:
    """Growth around the average banking crisis, in the model and in the data.

    Growth is against each country's or path's trend, and bands are 95% intervals. The data date a
    crisis by runs and rescues, and have no losses. The model's is dated a year before its losses
    are severe.
    """
    labels = "Around a banking crisis", "Years from its start", "% a year"
    return _curves(results, ax, list(AROUND_A_CRISIS), labels, 100)


def _curves(
    results: Tables, ax: Axes | None, names: Sequence[str], labels: Sequence[str], scale: float
) -> Axes:
    curves: pd.DataFrame = answer_of(results, "curves")
    table = curves[curves["curve"].isin(names)]
    if table.empty:
        raise NothingToDrawError("Neither the data nor the model had a crisis.")
    ax = start(ax, table, *labels)
    handles: dict[str, object] = {}
    for name, panel in panels(ax, list(table["curve"].unique())).items():
        panel.axhline(0, color=GREY, linewidth=0.6)
        handles |= lines(panel, table[table["curve"] == name], "at", _LOOKS, "source", scale)
    legend(ax, handles)
    return ax
