"""The answers of `explain`, `sensitivity` and `optimise`."""

import pandas as pd
from matplotlib.axes import Axes

from ....runs.store.tables import Tables
from ...measures.definitions import MEASURES
from ...measures.summary import measure_table
from ..canvas import COLOURS, GREY, answer_of, legend, start, styles
from ..labels import setting_label
from ..marks import label_rows, lines
from ..public import figure


@figure("explain")
def attribution(results: Tables, ax: Axes | None = None) -> Axes:
    """Each channel's contribution to credit growth, as its Shapley value.

    That is its mean effect over all orders of switching the channels on. The parts sum to the
    total, and the thin lines are 95% intervals.
    """
    table = answer_of(results, "attribution")
    when = "the episode" if results.settings["run.episode"] else "downturns"
    ax = start(ax, table, f"What moves credit in {when}", "Credit growth against trend, % a year")
    _bars(ax, table, "channel", 100, [COLOURS[0]] * (len(table) - 1) + ["#999999"])
    for row in table.index[table["mean"] == 0]:
        ax.annotate("no effect ", (0, row), ha="right", va="center", size=8, color=GREY)
    return ax


@figure("sensitivity")
def index_bars(results: Tables, ax: Axes | None = None, of: str | None = None) -> Axes:
    """The sensitivity index of each setting.

    A longer bar is an assumption that matters more. The thin lines are 95% intervals.

    Parameters
    ----------
    of : str, optional
        A value of the column `of` in the answer `indices`. By default it is the first.
    """
    table = answer_of(results, "indices")
    m = MEASURES[results.study["outcome"]]
    of = of or table["of"].iloc[0]
    morris = table["index"].iloc[0] != "total"
    table = table[table["of"] == of]
    main = table[table["index"] != "alone"].sort_values("mean", ascending=False)
    x = (
        f"Mean absolute change across the setting's range, {m.unit}"
        if morris
        else "Share of variance, %"
    )
    ax = start(ax, table, f"{m.label}: {of}", x)
    bars = _bars(
        ax,
        main,
        "setting",
        m.scale if morris else 100,
        [COLOURS[5]] * len(main),
        0.0 if morris else 0.3,
    )
    if not morris:
        alone = table[table["index"] == "alone"].set_index("setting").loc[main["setting"], "mean"]
        dots = ax.scatter(100 * alone, range(len(alone)), 18, COLOURS[1], marker="D", zorder=4)
        legend(ax, {"with its interactions": bars, "alone": dots})
    return ax


@figure("optimise")
def frontier(results: Tables, ax: Axes | None = None, cost: str = "failure_rate") -> Axes:
    """The efficient frontier between the outcome and a cost, among the settings tried.

    Each dot is a setting. The line joins those that no other beats on both counts. The bars on the
    best one are 95% intervals.

    Parameters
    ----------
    cost : str
        The measure on the horizontal axis, which is a column of `creditcycle.summarise`.
    """
    tried = answer_of(results, "search")
    outcome = results.study["outcome"]
    x = MEASURES[cost]
    y = MEASURES[outcome]
    ordered = tried.sort_values([cost, outcome])
    unbeaten = ordered[outcome] < ordered[outcome].cummin().shift(fill_value=float("inf"))
    ax = start(ax, tried.assign(frontier=unbeaten), "The trade-off", x.heading, y.heading)
    edge = ordered[unbeaten]
    handles: dict[str, object] = {
        "frontier": ax.plot(x.scale * edge[cost], y.scale * edge[outcome], color=GREY)[0]
    }
    handles |= _tried(ax, tried, x.scale * tried[cost], outcome)
    best = tried.iloc[0]
    across = x.scale * (best[f"{cost}_high"] - best[cost])
    ax.errorbar(x.scale * best[cost], y.scale * best[outcome], xerr=across, color=COLOURS[1])
    if (limit := results.study["limits"].get(cost)) is not None:
        handles["limit"] = ax.axvline(x.scale * limit, color=GREY, linestyle="--", linewidth=0.9)
    legend(ax, handles)
    return ax


@figure("optimise")
def search_curve(results: Tables, ax: Axes | None = None, setting: str | None = None) -> Axes:
    """The outcome at each value of a setting that the search tried.

    All were run on the same paths, so their differences are surer than the best one's 95% interval
    suggests.

    Parameters
    ----------
    setting : str, optional
        The setting on the horizontal axis. By default it is the first that was searched.
    """
    tried = answer_of(results, "search")
    outcome = results.study["outcome"]
    key = setting or results.study["searched"][0]
    m = MEASURES[outcome]
    table = measure_table(tried, outcome, [key, "feasible"])
    ax = start(ax, table, f"The search over {key}", setting_label(results, key), m.heading)
    legend(ax, _tried(ax, tried, tried[key], outcome))
    return ax


@figure("tradeoff")
def net_benefit(results: Tables, ax: Axes | None = None) -> Axes:
    """The net benefit of capital, against the lowest minimum ratio.

    One line is the change in simulated output. The others add a value for the bank failures that
    are avoided, each at a different cost of a crisis. Bars are 95% intervals.
    """
    table = answer_of(results, "tradeoff")
    table = table.assign(ratio=100 * table["capital_ratio"])
    ax = start(ax, table, "The net benefit of capital", "Capital held, % of RWA", "% of GDP a year")
    ax.axhline(0, color=GREY, linewidth=0.8)
    legend(ax, lines(ax, table, "ratio", styles(table["crisis_cost"].unique()), "crisis_cost"))
    return ax


@figure("tradeoff")
def minimum_effect(results: Tables, ax: Axes | None = None, measure: str = "spread") -> Axes:
    """The change in one measure as the minimum ratio rises from its lowest value.

    All minimums meet the same shocks, and the band is the 95% interval.

    Parameters
    ----------
    measure : str
        A value of the column `measure` in the answer `costs`.
    """
    costs = answer_of(results, "costs")
    table = costs[costs["measure"] == measure].assign(minimum=100 * costs["regulator.minimum"])
    m = MEASURES[measure]
    ax = start(ax, table, f"{m.label} as the minimum rises", "Minimum, % of RWA", "Change, points")
    lines(ax, table, "minimum", styles([measure]), "measure")
    return ax


def _tried(ax: Axes, tried: pd.DataFrame, x: pd.Series, outcome: str) -> dict[str, object]:
    y, high = (MEASURES[outcome].scale * tried[name] for name in (outcome, f"{outcome}_high"))
    inside = tried["feasible"]
    handles: dict[str, object] = {
        "tried": ax.scatter(x[inside], y[inside], 18, COLOURS[0], zorder=3)
    }
    if not inside.all():
        handles["past a limit"] = ax.scatter(x[~inside], y[~inside], 18, GREY, marker="x")
    handles["best"] = ax.errorbar(
        x[0], y[0], high[0] - y[0], fmt="*", ms=13, color=COLOURS[1], zorder=4
    )[0]
    return handles


def _bars(
    ax: Axes, table: pd.DataFrame, label: str, scale: float, colours: list[str], below: float = 0.0
) -> object:
    rows = range(len(table))
    bars = ax.barh(rows, scale * table["mean"], 0.65, color=colours)
    ax.hlines(rows, scale * table["low"], scale * table["high"], colors="black", linewidth=1)
    label_rows(ax, list(table[label]), below=below)
    ax.use_sticky_edges = False
    return bars
