"""The distribution of outcomes: over paths, over the cycle, and over banks."""

import pandas as pd
from matplotlib.axes import Axes

from ...runs.store.tables import Tables
from ..measures.intervals import pooled_interval
from .canvas import GREY, legend, panels, start, styles
from .marks import lines
from .paths import typical_path, years
from .public import figure

_PERCENTILES = {0.05: "p5", 0.25: "p25", 0.5: "median", 0.75: "p75", 0.95: "p95"}


@figure("compare")
def fan(results: Tables, ax: Axes | None = None) -> Axes:
    """The distribution of annual credit growth across paths.

    The line is the median, the dark band holds half of the paths, and the light one nine in ten.
    """
    system = results.system
    looks = styles(results.regimes)
    growth = system["credit_growth"].groupby(
        [system["regime"], years(system).rename("year")], sort=False
    )
    table = growth.quantile(list(_PERCENTILES)).unstack().rename(columns=_PERCENTILES).reset_index()
    ax = start(ax, table, "The range of credit growth", "Year", "Credit growth, % a year")
    for regime, panel in panels(ax, results.regimes).items():
        rows = table[table["regime"] == regime]
        colour = looks[regime]["color"]
        for low, high in (("p5", "p95"), ("p25", "p75")):
            band = 100 * rows[low], 100 * rows[high]
            panel.fill_between(rows["year"], *band, color=colour, alpha=0.25, linewidth=0)
        panel.plot(rows["year"], 100 * rows["median"], color=colour, linewidth=1)
    return ax


@figure("compare")
def requirement_against_growth(results: Tables, ax: Axes | None = None) -> Axes:
    """Required capital against GDP growth, with quarters sorted into eight equal groups.

    A line that falls to the right asks for most capital when times are worst. Bands or bars are 95%
    intervals.
    """
    system = results.system
    growth = system["annual_gdp_growth"]
    groups = growth.groupby(pd.qcut(growth, 8, labels=False, duplicates="drop"))
    keys = [system["regime"], groups.transform("mean").rename("gdp_growth")]
    table = pooled_interval(system["requirement"], keys, system["path"])
    table = results.in_order(table.sort_values("gdp_growth"))
    ax = start(
        ax,
        table,
        "Required capital against growth",
        "GDP growth, % a year",
        "Required capital, % of loans",
    )
    legend(ax, lines(ax, table.assign(x=100 * table["gdp_growth"]), "x", styles(results.regimes)))
    return ax


@figure("compare")
def banks_over_time(results: Tables, ax: Axes | None = None) -> Axes:
    """Each bank's capital ratio on a typical path, for up to 30 banks.

    The dashed line is the minimum ratio that the run started with.
    """
    banks = results.banks
    looks = styles(results.regimes)
    banks = banks[(banks["path"] == typical_path(results)) & (banks["bank"] < 30)]
    table = banks[["regime", "bank"]].assign(
        year=years(banks), capital_ratio=banks["capital_ratio"]
    )
    ax = start(ax, table, "Banks over time", "Year", "Capital, % of risk-weighted assets")
    for regime, panel in panels(ax, results.regimes).items():
        wide = table[table["regime"] == regime].pivot(
            index="year", columns="bank", values="capital_ratio"
        )
        panel.plot(wide.index, 100 * wide, color=looks[regime]["color"], linewidth=0.6, alpha=0.7)
        minimum = results.regime_settings(regime)["regulator.minimum"]
        panel.axhline(100 * minimum, color=GREY, linestyle="--", linewidth=0.8)
    return ax
