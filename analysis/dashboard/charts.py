"""A frame as charts, which the browser draws with ECharts, and as words."""

from typing import Any

import pandas as pd

from ..figures.canvas import COLOURS
from .player import Frame

Option = dict[str, Any]
BLACK, RECESSION = "#222222", "#e6e6e6"

# Each column's title and unit. The chain runs from a downturn to the supply of credit.
CHAIN = {
    "loss_rate": ("1. Losses eat into capital", "% of loans, a year"),
    "requirement": ("2. Rules set required capital", "% of loans"),
    "headroom": ("3. Headroom is what is left", "% of risk-weighted assets"),
    "standards": ("4. With less, banks tighten", "Lending standards, % looser than usual"),
}
OTHERS = {
    "annual_gdp_growth": ("GDP growth", "% a year"),
    "bad_loans": ("Bad loans", "% of all loans"),
    "rationing": ("Credit refused", "% of credit asked for"),
    "buffer": ("The regulator's buffers", "% of risk-weighted assets"),
    "property_price": ("Property prices", "Trend = 100"),
    "credit_gap": ("Credit-to-GDP gap", "Points of GDP. It can rise because GDP falls"),
}


def credit_chart(frame: Frame) -> Option:
    """The level of credit, with each regime's shortfall from its twin shaded."""
    start = frame.lines["unconstrained", frame.setup.regimes[0]]["credit"].iloc[0]
    series, twins = _lines(frame, "credit", start), {}
    for name, colour in zip(frame.setup.regimes, COLOURS, strict=False):
        actual, free = (frame.lines[k, name]["credit"] / start for k in ("actual", "unconstrained"))
        series.append(_area(actual, "transparent", stack=name))
        series.append(_area((free - actual).clip(lower=0), f"{colour}30", stack=name))
        twins[free.iloc[-1]] = _line("unconstrained", free, BLACK)  # only a cap gives a second
    return _chart(frame, [*series, *twins.values()])


def chart_of(frame: Frame, column: str) -> Option | None:
    """None if there is nothing to show, because every line is the same constant."""
    values = pd.concat(t[column] for (k, _), t in frame.lines.items() if k != "unconstrained")
    return _chart(frame, _lines(frame, column)) if values.max() - values.min() > 1e-9 else None


def bank_chart(frame: Frame, number: int) -> Option:
    ratios = {name: t["capital_ratio"][t["bank"] == number] for name, t in frame.banks.items()}
    return _chart(frame, list(map(_line, ratios, ratios.values(), COLOURS)))


def reading(frame: Frame, regime: str) -> str:
    """Where a regime stands in this quarter, and what the latest event has done to it."""
    now, free = (frame.lines[kind, regime].iloc[-1] for kind in ("actual", "unconstrained"))
    gap = now["credit"] / free["credit"] - 1
    words = f"credit is {abs(gap):.1%} {'below' if gap < 0 else 'above'} the unconstrained level."
    for event, _ in frame.setup.events[-1:]:
        without = frame.lines["without", regime].iloc[-1]
        words += f" The {event} has moved it by {now['credit'] / without['credit'] - 1:+.1%}, and"
        words += (
            f" required capital by {now['requirement'] - without['requirement']:+.1%} of loans."
        )
    return words


def _lines(frame: Frame, column: str, unit: float = 1.0) -> list[Option]:
    """Each regime's line, and a dashed one for what it would have been without the latest event."""
    series = []
    for name, colour in zip(frame.setup.regimes, COLOURS, strict=False):
        series.append(_line(name, frame.lines["actual", name][column] / unit, colour))
        for event, _ in frame.setup.events[-1:]:
            without = frame.lines["without", name][column] / unit
            dashed = {"width": 1.3, "type": "dashed"}
            series.append(_line(f"{name} without the {event}", without, colour, lineStyle=dashed))
    return series


def _line(name: str, values: pd.Series, colour: str, **more: Any) -> Option:
    percent = (100 * values).round(2).tolist()
    return {"type": "line", "name": name, "data": percent, "color": colour, "symbol": "none"} | more


def _area(values: pd.Series, colour: str, **more: Any) -> Option:
    plain = {"lineStyle": {"width": 0}, "areaStyle": {"opacity": 1}, "tooltip": {"show": False}}
    return _line("", values, colour, z=1, **plain, **more)


def _chart(frame: Frame, series: list[Option]) -> Option:
    recession = frame.lines["actual", frame.setup.regimes[0]]["recession"]
    quarters = list(range(1, 24 * (frame.quarter // 24 + 1) + 1))  # so the axis seldom moves
    return {
        "animation": False,
        "grid": {"left": 34, "right": 12, "top": 8, "bottom": 22},
        "tooltip": {"trigger": "axis", "confine": True},
        "xAxis": {"data": quarters, "boundaryGap": False, "axisLine": {"onZero": False}},
        "yAxis": [{"scale": True, "splitNumber": 4}, {"show": False, "max": 100}],
        "series": [_area(recession, RECESSION, yAxisIndex=1, step="middle") | {"z": -1}, *series],
    }
