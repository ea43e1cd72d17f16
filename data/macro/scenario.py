"""A stress scenario: a path of real GDP, and of property prices where the file has them."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..parsing.grid import Grid, Source
from ..parsing.hints import Hints, column_flag
from ..parsing.layouts import Candidate, find_series
from ..parsing.numbers import is_missing
from ..parsing.periods import parse_periods
from ..parsing.tables import Table, read_grid
from ..parsing.words import name_key, says
from .gdp import as_levels, selected
from .quarters import flow_by_quarter
from .series import choose, frequency, in_role, narrowed, parse_series
from .units import NOMINAL, REAL, gap_from, growth_period, says_growth

MOST_QUARTERS = 80
GDP_WORDS = "r?gdp\\w*|realgdp\\w*|output|gross domestic product"
_NOT_REAL_GDP = f"{NOMINAL}|deflator|potential|output gap|(of|to) gdp"
_PROPERTY = "houses?|housing|homes?|property|real estate|residential|dwellings?|cre|rre"
_PRICE = "hpi|(house|home|property)prices?|^prices?$"
_NOT_A_PRICE = (
    "income|sales|starts|permits|investment|construction|lending|loans?|credit|debt|mortgages?"
    "|rents?|yields?|ownership|transactions|supply|vacancy|interest"
)
_CPI = "cpi|hicp|consumer prices?"
_COMMERCIAL = "commercial|cre"
_PROJECTIONS = "projections?|projected|forecasts?|scenario|stress"
_PRICE_ROLES = ("price", "price_growth", "commercial_price")


@dataclass(frozen=True)
class Scenario:
    """A scenario by quarter, in logarithms.

    `from_baseline` holds 'gdp' or 'price' where that path is a difference from the baseline's.
    """

    growth: pd.Series  # of real GDP
    prices: pd.Series | None  # levels, from the quarter before the start where that is known
    inflation: pd.Series | None  # which makes nominal prices real
    source: Source
    notes: list[str]
    from_baseline: frozenset[str] = frozenset()


@dataclass(frozen=True)
class ScenarioRoles:
    """The series of a file that take each role in a scenario."""

    gdp: Candidate
    prices: list[Candidate]
    cpi: Candidate | None


def read_scenario(
    file: Table, select: list[str], hints: Hints, file_flag: str = "scenario"
) -> Scenario:
    """Read a scenario. If the file marks its projections, the history before them is left out."""
    grid = read_grid(file, hints, file_flag, topic=GDP_WORDS)
    roles = scenario_roles(find_series(grid), select)
    gdp = roles.gdp
    # The Federal Reserve's files give growth at an annual rate, and do not say so.
    federal = name_key(_variable(gdp)) == "real gdp growth" and bool(
        roles.cpi and says(roles.cpi.name, "cpi inflation") and not growth_period(gdp.name)
    )
    if federal:
        grid.note("growth is read as an annual rate, as the Federal Reserve gives it.")
    growth = _quarterly_growth(gdp, "annualised" if federal else None)[_first_projection(gdp) :]
    if not 1 <= len(growth) <= MOST_QUARTERS:
        raise InputError(
            f"{grid.name} has {len(growth)} quarters of growth, and a scenario takes 1 to "
            f"{MOST_QUARTERS}. Choose its dates with --select FIRST:LAST, such as 2024Q4:2029Q4."
        )
    if blank := list(gdp.dates[is_missing(gdp.values)]):
        grid.note(
            f"'{gdp.heading}' has no value for {blank[0]}, so the scenario runs only from "
            f"{growth.index[0]} to {growth.index[-1]}."
        )
    prices = _mean_log_prices(grid, roles.prices, growth.index)
    paths = {"gdp": [gdp], "price": roles.prices}
    gaps = {name: {gap_from(c.name) == "baseline" for c in path} for name, path in paths.items()}
    if len(gaps["price"]) > 1:
        raise InputError(
            f"{grid.name} gives only some property prices as a difference from the baseline. "
            f"Name the one to use with {column_flag('price')}"
        )
    return Scenario(
        growth,
        prices,
        _inflation(roles, federal, growth.index),
        selected(grid.source, select),
        grid.notes,
        frozenset(name for name, gap in gaps.items() if True in gap),
    )


def scenario_roles(candidates: list[Candidate], select: list[str]) -> ScenarioRoles:
    """Find GDP, property prices and consumer prices among the series that `select` leaves."""
    grid = candidates[0].grid
    chosen = narrowed(candidates, select)
    # A long table names its variables in a key column, and others in their headings.
    by_heading = any(says(_variable(c), GDP_WORDS) for c in candidates)

    def title(candidate: Candidate) -> str:
        return _variable(candidate) if by_heading else candidate.name

    def named(role: str) -> list[Candidate]:
        """The series that --column names, narrowed by each text that tells them apart."""
        series = in_role(candidates, role)
        return [c for c in series if any(c.values is s.values for s in chosen)] or [
            replace(c, span=chosen[0].span) for c in series
        ]

    prices = [c for c in chosen if _is_property_price(title(c))]
    others = [c for c in chosen if not _is_property_price(title(c))]
    outputs = [c for c in others if says(title(c), GDP_WORDS) and not says(title(c), _NOT_REAL_GDP)]
    gdp = choose(named("gdp") or outputs or others or chosen, ())

    if any(grid.hints.heading(role) is not None for role in _PRICE_ROLES):
        prices = [choose(series, ()) for role in _PRICE_ROLES if (series := named(role))]
    else:
        prices = _without_parts(prices)
        ambiguous = len(outputs) > 1 or len(set(map(title, prices))) < len(prices)
        if ambiguous and len(prices) > 1:
            choose(prices, ())
        doubtful = [c for c in candidates if _is_property_price(title(c))] or [
            c for c in chosen if says(title(c), _PROPERTY)
        ]
        if doubtful and not prices:
            grid.note(
                f"'{doubtful[0].heading}' is not used. If it holds this scenario's property "
                f"prices, add {column_flag('price', doubtful[0].heading)}"
            )
    consumer = [c for c in others if says(title(c), _CPI)]
    if grid.hints.heading("cpi") is not None:
        consumer = named("cpi") if grid.hints.heading("cpi") else []
    return ScenarioRoles(gdp, prices, consumer[0] if len(consumer) == 1 else None)


def _variable(candidate: Candidate) -> str:
    """The heading that names a series' variable. Units or codes may stand under it."""
    known = f"{GDP_WORDS}|{_PROPERTY}|{_PRICE}|{_CPI}"
    texts = (candidate.heading, *reversed(candidate.headings))
    return next((text for text in texts if says(text, known)), candidate.heading)


def _label(candidate: Candidate) -> str:
    """A series' name in a note."""
    return _variable(candidate) if candidate.headings else candidate.name


def _is_property_price(title: str) -> bool:
    return says(title, f"{_PRICE}|{_PROPERTY}") and not says(title, _NOT_A_PRICE)


def _without_parts(prices: list[Candidate]) -> list[Candidate]:
    """Drop the parts of a market, such as 'prime' and 'secondary', whose aggregate is given."""
    wholes = [c for c in prices if says(c.heading, "aggregate|total|overall")]
    covered = {says(c.heading, _COMMERCIAL) for c in wholes}
    return [c for c in prices if says(c.heading, _COMMERCIAL) not in covered] + wholes


def _first_projection(gdp: Candidate) -> pd.Period | None:
    """The first quarter under a section title such as 'Projections', if history precedes it."""
    sections = gdp.sections[gdp.dates.index]
    projected = sections.map({title: says(title, _PROJECTIONS) for title in sections.unique()})
    later = projected.astype(bool) & (sections != sections.iloc[0])
    if not later.any():
        return None
    periods = parse_periods(gdp.grid, gdp.dates, gdp.date_heading)
    start = periods[later.to_numpy()].min().asfreq("Q", "start")
    gdp.grid.note(f"the scenario is the rows under '{sections[later].iloc[0]}', from {start}.")
    return start


def _quarterly_growth(candidate: Candidate, kind: str | None) -> pd.Series:
    """Log growth by quarter. A year's growth is spread evenly over its quarters.

    A scenario starts from the end of its base year. The smooth curve of `flow_by_quarter` would
    put part of the first year's fall into the base year, where the stress test would never see it.
    """
    grid = candidate.grid
    if reference := gap_from(candidate.name):
        grid.note(f"'{candidate.heading}' is read as a difference from the {reference}.")
        of_growth = says(candidate.name, "growth") and reference == "baseline"
        kind = None if of_growth and kind == "levels" else kind if of_growth else "gap"
    levels = as_levels(candidate, parse_series(candidate), kind)
    if len(levels) < 2:
        raise InputError(
            f"{grid.name}: '{candidate.heading}' has one level, and so no growth. Add more dates."
        )
    if frequency(levels) != "annual":
        return np.log(flow_by_quarter(levels, grid.note)).diff()[1:]
    growth = np.log(levels).diff()[1:]
    quarters = pd.period_range(f"{growth.index[0].year}Q1", periods=4 * len(growth), freq="Q")
    return pd.Series(growth.to_numpy().repeat(4) / 4, quarters)


def _mean_log_prices(
    grid: Grid, prices: list[Candidate], quarters: pd.PeriodIndex
) -> pd.Series | None:
    """The mean of several indices' logarithms, from the quarter before the scenario."""
    if not prices:
        return None
    grid.note(f"property prices are from {' and '.join(map(_label, prices))}.")
    logs = pd.concat(map(_log_levels, prices), axis=1).mean(axis=1, skipna=False)
    if (missing := logs.reindex(quarters).isna()).any():
        raise InputError(
            f"{grid.name} has no property price for {missing.idxmax()}. Choose other dates with "
            f"--select FIRST:LAST, or do without prices with {column_flag('price', '')}"
        )
    return logs[quarters[0] - 1 :]


def _log_levels(candidate: Candidate) -> pd.Series:
    """A price index by quarter, in logarithms, from levels or from any kind of growth."""
    grid = replace(candidate.grid, hints=replace(candidate.grid.hints, gdp_is=None))
    candidate = replace(candidate, grid=grid)
    series = parse_series(candidate)
    own = " ".join(candidate.headings) if says(_variable(candidate), _PROPERTY) else candidate.name
    told = grid.hints.heading("price_growth") in (candidate.heading, *candidate.labels)
    if told or says_growth(own) or candidate.values.str.endswith("%").any() or gap_from(own):
        kind = growth_period(own) or "growth"
        if growth_period(own) is None and frequency(series) != "annual" and not gap_from(own):
            grid.note(f"'{candidate.heading}' is read as growth on the period before.")
    elif (series <= 0).any():
        raise InputError(
            f"{grid.name}: '{candidate.heading}' is not above 0 in {(series <= 0).idxmax()}. "
            f"If it holds growth rates, add {column_flag('price_growth', candidate.heading)}"
        )
    else:
        kind = "levels"
    if kind == "year-on-year" and frequency(series) != "annual":
        raise InputError(
            f"{grid.name}: '{candidate.heading}' is growth on the year before, which does not give "
            f"each quarter's level. Name an index with {column_flag('price')}, or do without "
            f"prices with {column_flag('price', '')}"
        )
    growth = _quarterly_growth(candidate, kind)
    logs = pd.concat([pd.Series(0.0, growth.index[:1] - 1), growth]).cumsum()
    return logs + (np.log(series.iloc[0]) if kind == "levels" else 0)


def _inflation(roles: ScenarioRoles, federal: bool, quarters: pd.PeriodIndex) -> pd.Series | None:
    """Quarterly log inflation, where the file gives it in a unit that is sure."""
    cpi = roles.cpi
    if cpi is None:
        return None
    if federal:
        return np.log1p(parse_series(cpi) / 100) / 4
    if not roles.prices or any(says(c.heading, REAL) for c in roles.prices):
        return None
    is_index = not says_growth(cpi.name) and parse_series(cpi).median() > 30
    if is_index or cpi.grid.hints.heading("cpi"):
        inflation = _log_levels(cpi).diff().reindex(quarters)
        if inflation.notna().all():
            cpi.grid.note(f"with no --baseline, property prices are deflated by '{cpi.heading}'.")
            return inflation
    cpi.grid.note(f"'{cpi.heading}' is not used to deflate property prices.")
    return None
