"""Banks in a stress test."""

import pandas as pd
from matplotlib.axes import Axes

from ....runs.store.tables import Tables
from ..canvas import COLOURS, GREY, answer_of, legend, panels, start, styles
from ..marks import label_rows, lines
from ..public import figure

_MOST_BANKS = 12


@figure("stress")
def lowest_ratios(results: Tables, ax: Axes | None = None) -> Axes:
    """Each bank's capital ratio at the start, and at its lowest.

    Of more than 60 banks, it shows those that fall lowest.
    """
    table = answer_of(results, "stress").sort_values("capital_ratio_lowest_fixed").head(60)
    ax = start(
        ax,
        table,
        "How far each bank's capital falls",
        f"{_capital(table).capitalize()}, % of risk-weighted assets",
    )
    rows = range(len(table))
    ends = 100 * table["capital_ratio_lowest_fixed"], 100 * table["capital_ratio_start"]
    ax.hlines(rows, *ends, color="#CCCCCC", linewidth=2)
    marks = {
        "at the start": ("capital_ratio_start", GREY, "|"),
        "lowest, fixed": ("capital_ratio_lowest_fixed", COLOURS[1], "o"),
        "lowest, reacting": ("capital_ratio_lowest", COLOURS[0], "^"),
    }
    handles: dict[str, object] = {
        label: ax.scatter(100 * table[column], rows, 26, colour, marker=marker, zorder=3)
        for label, (column, colour, marker) in marks.items()
    }
    handles["minimum"] = ax.axvline(100 * table["minimum"].max(), color="black", ls="--", lw=0.9)
    label_rows(
        ax, [name if len(name) <= 32 else f"{name[:30]}…" for name in table["bank"]], below=0.5
    )
    legend(ax, handles)
    return ax


@figure("stress")
def capital_paths(results: Tables, ax: Axes | None = None) -> Axes:
    """The capital ratios of up to twelve banks: those that fall lowest.

    The dashed grey line is the minimum. With tiers of capital, it is the MDA trigger, and the
    others show CET1's distance from it.
    """
    table = answer_of(results, "paths")
    shown, floor = "capital_ratio", results.answers["stress"]["minimum"].max()
    title = "Capital through the scenario"
    if "mda_distance" in table:
        shown, floor, title = "mda_distance", 0.0, "Distance to the MDA through the scenario"
    banks = table.groupby("bank")[shown].min().nsmallest(_MOST_BANKS).index
    ax = start(ax, table, title, "Quarter", "% of risk-weighted assets")
    handles = {}
    for bank, panel in panels(ax, list(banks)).items():
        own = table[table["bank"] == bank].rename(columns={shown: "mean"})
        handles = lines(panel, own, "quarter", styles(["reacting", "fixed", "baseline"]), "variant")
        panel.axhline(100 * floor, color=GREY, ls="--", lw=0.7)
    legend(ax, handles)
    return ax


@figure("stress")
def class_losses(results: Tables, ax: Axes | None = None) -> Axes:
    """All banks' losses over the whole scenario by class of loan, with balance sheets fixed."""
    sums = answer_of(results, "classes").groupby("class").sum(numeric_only=True)
    shares = sums[["losses_baseline", "losses_fixed"]].div(sums["exposure"], axis=0)
    table = shares.sort_values("losses_fixed", ascending=False).reset_index()
    ax = start(ax, table, "Losses by class of loan", "% of exposure, over the whole scenario")
    bars = {
        "scenario": ("losses_fixed", -0.19, COLOURS[1]),
        "baseline": ("losses_baseline", 0.19, GREY),
    }
    handles = {
        label: ax.barh(table.index + offset, 100 * table[column], 0.36, color=colour)
        for label, (column, offset, colour) in bars.items()
    }
    label_rows(ax, [name.replace("_", " ").capitalize() for name in table["class"]], below=0.5)
    legend(ax, handles)
    return ax


@figure("stress")
def ratio_split(results: Tables, ax: Axes | None = None) -> Axes:
    """The change in capital ratios to each bank's low point, with balance sheets fixed.

    Banks are weighted by their risk-weighted assets. Losses include provisions, and income is after
    dividends.
    """
    split = answer_of(results, "split").query("variant == 'fixed'").set_index("bank")
    weights = results.answers["stress"].set_index("bank")["rwa_start"]
    parts = (
        split[["losses", "income", "risk_weights", "change"]].mul(weights, axis=0).sum()
        / weights.sum()
    )
    table = parts.rename_axis("part").reset_index(name="mean")
    capital = _capital(results.answers["stress"])
    ax = start(ax, table, f"Why {capital} ratios fall", f"Points of the {capital} ratio")
    ax.barh(range(4), 100 * parts, 0.6, color=[COLOURS[0]] * 3 + ["#999999"])
    label_rows(ax, ["Losses", "Income", "Risk weights", "All together"])
    return ax


def _capital(table: pd.DataFrame) -> str:
    return "total capital" if "cet1_ratio_start" in table else "capital"
