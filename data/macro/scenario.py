"""A stress scenario: GDP, and property prices where it has them."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..parsing.grid import Grid, Source
from ..parsing.hints import Hints
from ..parsing.layouts import Candidate, find_series
from ..parsing.numbers import is_missing
from ..parsing.tables import Table, read_grid
from .gdp import as_levels, selected
from .quarters import flow_by_quarter
from .series import choose, frequency, matching, parse_series

MOST_QUARTERS = 80
_PRICES = re.compile(r"house|home|property|real.estate|\bhpi\b|^prices?$", re.I)
_GDP = re.compile(r"gdp|output", re.I)
_NOT_REAL_GDP = re.compile(r"nominal|current|deflator", re.I)
_GROWTH = re.compile(r"growth|change|%", re.I)


@dataclass(frozen=True)
class Scenario:
    growth: pd.Series  # of real GDP by quarter, in logs
    prices: pd.Series | None  # logs, from the quarter before the start where that is known
    inflation: pd.Series | None
    source: Source
    notes: list[str]


def read_scenario(file: Table, select: list[str], hints: Hints) -> Scenario:
    found = find_series(grid := read_grid(file, hints))
    for text in select:
        found = matching(found, text) or [choose(found, text)]
    prices = [c for c in found if _PRICES.search(c.heading)]
    others = [c for c in found if not _PRICES.search(c.heading)]
    gdp = choose([c for c in others if _is_real_gdp(c)] or others or found, ())
    # The Federal Reserve's files give growth at an annual rate, and do not say so.
    federal = gdp.heading == "Real GDP growth" and any("CPI inflation" in c.heading for c in found)
    growth = _quarterly_growth(gdp, "annualised" if federal else None)
    if not 1 <= len(growth) <= MOST_QUARTERS:
        raise InputError(
            f"{grid.name} has {len(growth)} quarters of growth. A scenario takes 1 to "
            f"{MOST_QUARTERS}: keep only its own dates."
        )
    if blank := list(gdp.dates[is_missing(gdp.values)]):
        grid.note(
            f"'{gdp.heading}' has no value for {blank[0]}, so the scenario runs only from "
            f"{growth.index[0]} to {growth.index[-1]}."
        )
    if federal:
        grid.note("growth is read as an annual rate, as the Federal Reserve gives it.")
    if len({c.heading for c in prices}) < len(prices):
        choose(prices, ())
    logs = None
    if prices:
        grid.note(f"property prices are from {' and '.join(c.heading for c in prices)}.")
        logs = pd.concat([_log_prices(c) for c in prices], axis=1).mean(axis=1, skipna=False)
        if (missing := logs.reindex(growth.index).isna()).any():
            raise InputError(f"{grid.name} has no property price for {missing.idxmax()}. Add it.")
    cpi = [parse_series(c) for c in found if federal and "CPI inflation" in c.heading]
    inflation = np.log1p(cpi[0] / 100) / 4 if cpi else None
    return Scenario(growth, logs, inflation, selected(grid.source, select), grid.notes)


def _is_real_gdp(candidate: Candidate) -> bool:
    return bool(_GDP.search(candidate.heading)) and not _NOT_REAL_GDP.search(candidate.heading)


def _quarterly_growth(found: Candidate, kind: str | None) -> pd.Series:
    """Log growth by quarter. A year's growth is spread evenly over its quarters.

    A scenario starts from the end of its base year. The smooth curve of `flow_by_quarter` would
    put part of the first year's fall into the base year, where the stress test would never see it.
    """
    levels = as_levels(found, parse_series(found), kind)
    if len(levels) < 2:
        raise InputError(
            f"{found.grid.name}: '{found.heading}' has one level, and so no growth. Add more dates."
        )
    if frequency(levels) != "annual":
        return np.log(flow_by_quarter(levels, found.grid.note)).diff()[1:]
    growth = np.log(levels).diff()[1:]
    quarters = pd.period_range(f"{growth.index[0].year}Q1", periods=4 * len(growth), freq="Q")
    return pd.Series(growth.to_numpy().repeat(4) / 4, quarters)


def _log_prices(found: Candidate) -> pd.Series:
    series = parse_series(found)
    if not _GROWTH.search(found.heading) and (series <= 0).any():
        raise InputError(
            f"{found.grid.name}: '{found.heading}' is not above 0 in {(series <= 0).idxmax()}. "
            "Give levels, or put 'growth' in the heading."
        )
    kind = "growth" if _GROWTH.search(found.heading) else "levels"
    growth = _quarterly_growth(replace(found, grid=_without_gdp_hint(found.grid)), kind)
    logs = pd.concat([pd.Series(0.0, growth.index[:1] - 1), growth]).cumsum()
    return logs + (np.log(series.iloc[0]) if kind == "levels" else 0)


def _without_gdp_hint(grid: Grid) -> Grid:
    return replace(grid, hints=replace(grid.hints, gdp_is=None))
