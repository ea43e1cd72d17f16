"""A stress scenario: a path of real GDP, with unemployment and property prices if it has them."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..parsing.grid import Grid, Source
from ..parsing.headings import Heading
from ..parsing.hints import Hints, column_flag
from ..parsing.layouts import Candidate, find_series
from ..parsing.numbers import is_missing, marked_whole
from ..parsing.periods import parse_period, parse_periods
from ..parsing.tables import Table, read_grid
from ..parsing.words import name_key, says
from .gdp import as_levels, selected
from .quarters import flow_by_quarter, rate_by_period
from .series import choose, frequency, in_role, narrowed, parse_series
from .units import NOMINAL, REAL, gap_from, growth_period, says_growth

MOST_QUARTERS = 80
GDP_WORDS = "r?gdp\\w*|realgdp\\w*|output|gross domestic product"
_NOT_REAL_GDP = f"{NOMINAL}|deflator|potential|output gap|(of|to) gdp|per (capita|head)"
_PROPERTY = "houses?|housing|homes?|property|real estate|residential|dwellings?|cre|rre"
_PRICE = "hpi|(house|home|property)prices?|^prices?$"
_NOT_A_PRICE = (
    "income|sales|starts|permits|investment|construction|lending|loans?|credit|debt|mortgages?"
    "|rents?|yields?|ownership|transactions|supply|vacancy|interest|ratios?|earnings|affordability"
)
_CPI = "cpi|hicp|consumer prices?"
_COMMERCIAL = "commercial|cre|nonresidential"
_UNEMPLOYMENT = "unemployment|unemp|unrate|jobless(ness)?"
_PROJECTIONS = "projections?|projected|forecasts?|scenario|stress"
_PRICE_ROLES = ("price", "price_growth", "commercial_price")


@dataclass(frozen=True)
class Scenario:
    """A scenario by quarter, in logarithms.

    `from_baseline` holds 'gdp', 'price' or 'unemployment' where that path is a difference from the
    baseline's. Levels start in the quarter before the scenario, where that is known.
    """

    growth: pd.Series  # of real GDP
    indices: dict[str, pd.Series]  # levels of 'house' and 'commercial' prices, if they are given
    inflation: pd.Series | None  # which makes nominal prices real
    source: Source
    notes: list[str]
    from_baseline: frozenset[str] = frozenset()
    unemployment: pd.Series | None = None  # in points, and not in logarithms
    real_prices: bool = False  # whether the file says that its property prices are real

    @property
    def prices(self) -> pd.Series | None:
        """The mean of the property indices."""
        if not self.indices:
            return None
        return pd.concat(self.indices, axis=1).mean(axis=1, skipna=False).dropna().sort_index()


@dataclass(frozen=True)
class ScenarioRoles:
    """The series of a file that take each role in a scenario."""

    gdp: Candidate
    prices: list[Candidate]
    cpi: Candidate | None
    unemployment: Candidate | None


def read_scenario(
    file: Table,
    select: list[str],
    hints: Hints,
    file_flag: str = "scenario",
    most: int = MOST_QUARTERS,
) -> Scenario:
    """Read a scenario. If the file marks its projections, the history before them is left out."""
    grid = read_grid(file, hints, file_flag, topic=GDP_WORDS)
    roles = scenario_roles(candidates := find_series(grid), select)
    gdp = roles.gdp
    # The Federal Reserve's files give growth at an annual rate, and do not say so.
    variable = name_key(_variable(gdp))
    domestic = variable == "real gdp growth" and roles.cpi and says(roles.cpi.name, "cpi inflation")
    international = variable.endswith("real gdp growth") and any(
        says(c.heading, "bilateral dollar exchange rate") for c in candidates
    )
    federal = bool(domestic or international) and not growth_period(gdp.name)
    if federal:
        grid.note("growth is read as an annual rate, as the Federal Reserve gives it.")
    growth = _quarterly_growth(gdp, "annualised" if federal else None)[_first_projection(gdp) :]
    if not 1 <= len(growth) <= most:
        raise InputError(
            f"{grid.name} has {len(growth)} quarters of growth, and a scenario takes 1 to "
            f"{most}. Choose its dates with --select FIRST:LAST, such as 2024Q4:2029Q4."
        )
    if blank := list(gdp.dates[is_missing(gdp.values)]):
        grid.note(
            f"'{gdp.heading}' has no value for {blank[0]}, so the scenario runs only from "
            f"{growth.index[0]} to {growth.index[-1]}."
        )
    indices = _price_indices(grid, [_with_start(c) for c in roles.prices], growth.index)
    jobless = roles.unemployment and _with_start(roles.unemployment)
    unemployment = _unemployment(jobless, growth.index) if jobless else None
    paths = {"gdp": [gdp], "price": roles.prices, "unemployment": [jobless] if jobless else []}
    gaps = {name: {gap_from(c.name) == "baseline" for c in path} for name, path in paths.items()}
    real = {says(c.heading, REAL) for c in roles.prices}
    if len(gaps["price"]) > 1 or len(real) > 1:
        unit = "in real terms" if len(real) > 1 else "as a difference from the baseline"
        raise InputError(
            f"{grid.name} gives only some property prices {unit}. "
            f"Name the one to use with {column_flag('price')}"
        )
    return Scenario(
        growth,
        indices,
        _inflation(roles, federal, growth.index),
        selected(grid.source, select),
        grid.notes,
        frozenset(name for name, gap in gaps.items() if True in gap),
        unemployment,
        any(real),
    )


def scenario_roles(candidates: list[Candidate], select: list[str]) -> ScenarioRoles:
    """Find GDP, unemployment, and property and consumer prices in what `select` leaves."""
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
    jobless = [c for c in chosen if says(title(c), _UNEMPLOYMENT)]
    others = [
        c for c in chosen if not (_is_property_price(title(c)) or says(title(c), _UNEMPLOYMENT))
    ]
    outputs = [c for c in others if says(title(c), GDP_WORDS) and not says(title(c), _NOT_REAL_GDP)]
    gdp = choose(named("gdp") or outputs or others or chosen, ())
    if says(_variable(gdp), _NOT_REAL_GDP):
        grid.note(f"'{_variable(gdp)}' is taken as real GDP, though its heading says otherwise.")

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
    if grid.hints.heading("unemployment") is not None:
        jobless = [choose(series, ())] if (series := named("unemployment")) else []
    elif len(jobless) != 1 and (unused := [c for c in candidates if says(title(c), _UNEMPLOYMENT)]):
        heading = (jobless or unused)[0].heading
        grid.note(
            f"'{heading}' is not used. If it holds this scenario's unemployment, add "
            f"{column_flag('unemployment', heading)}"
        )
    cpi, unemployment = (series[0] if len(series) == 1 else None for series in (consumer, jobless))
    return ScenarioRoles(gdp, prices, cpi, unemployment)


def _variable(candidate: Candidate) -> str:
    """The heading that names a series' variable. Units or codes may stand under it."""
    known = f"{GDP_WORDS}|{_PROPERTY}|{_PRICE}|{_CPI}|{_UNEMPLOYMENT}"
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
    levels = as_levels(candidate, _with_base(candidate), kind)
    if len(levels) < 2:
        raise InputError(
            f"{grid.name}: '{candidate.heading}' has one level, and so no growth. Add more dates."
        )
    if frequency(levels) != "annual":
        return np.log(flow_by_quarter(levels, grid.note)).diff()[1:]
    growth = np.log(levels).diff()[1:]
    quarters = pd.period_range(f"{growth.index[0].year}Q1", periods=4 * len(growth), freq="Q")
    return pd.Series(growth.to_numpy().repeat(4) / 4, quarters)


def _with_base(candidate: Candidate) -> pd.Series:
    """A series, with the 100 of a heading such as '2024 = 100' if it starts just after that."""
    series = parse_series(candidate)
    base = re.search(r"((?:Q[1-4] ?)?\d{4}(?:[ -]?Q[1-4])?) ?= ?100", candidate.name)
    if base and parse_period(base[1]) == series.index[0] - 1 and series.median() > 30:
        return pd.concat([pd.Series(100.0, series.index[:1] - 1, name=series.name), series])
    return series


def _with_start(candidate: Candidate) -> Candidate:
    """A series with the period before the dates that `--select` chose, where its levels start."""
    span = candidate.span
    return replace(candidate, span=(span[0] - 3, span[1])) if span else candidate


def _price_indices(
    grid: Grid, prices: list[Candidate], quarters: pd.PeriodIndex
) -> dict[str, pd.Series]:
    """The log prices of houses and of commercial property. Several of one kind are averaged."""
    named = name_key(grid.hints.heading("commercial_price") or "")
    kinds: dict[str, list[Candidate]] = {}
    for c in prices:
        told = named in map(name_key, (c.heading, f"#{c.values.name}", *c.labels))
        commercial = (named and told) or says(_label(c), _COMMERCIAL)
        kinds.setdefault("commercial" if commercial else "house", []).append(c)
    indices = {}
    for kind, series in kinds.items():
        market = kind if len(kinds) > 1 else "property"
        grid.note(f"{market} prices are from {' and '.join(map(_label, series))}.")
        logs = pd.concat(map(_log_levels, series), axis=1).sort_index().mean(axis=1, skipna=False)
        if (missing := logs.reindex(quarters).isna()).any():
            raise InputError(
                f"{grid.name} has no property price for {missing.idxmax()}. Choose other dates "
                f"with --select FIRST:LAST, or do without prices with {column_flag('price', '')}"
            )
        indices[kind] = logs[quarters[0] - 1 : quarters[-1]].dropna()
    return indices


def _unemployment(candidate: Candidate, quarters: pd.PeriodIndex) -> pd.Series | None:
    """The unemployment rate in points. A year's figure is reached in its last quarter.

    A column that cannot be used is left out with a note, unless `--column` names it.
    """
    grid = candidate.grid
    try:
        rate = _in_points(candidate, rate_by_period(parse_series(candidate), grid.note))
        if (missing := ~quarters.asfreq(rate.index.freq).isin(rate.index)).any():
            raise InputError(
                f"{grid.name} has no unemployment for {quarters[missing][0]}. Choose other dates "
                "with --select FIRST:LAST."
            )
    except InputError as problem:
        if grid.hints.heading("unemployment"):
            raise
        grid.notes.append(f"{problem} Until then, '{candidate.heading}' is not used.")
        return None
    grid.note(f"unemployment is from {_label(candidate)}.")
    if gap_from(candidate.name) or says(candidate.name, "changes?"):
        rate = rate[quarters[0].asfreq(rate.index.freq) :]
        rate = pd.concat([pd.Series(0.0, rate.index[:1] - 1), rate])
        rate = rate if gap_from(candidate.name) else rate.cumsum()
    return rate.set_axis(rate.index.asfreq("Q", "end"))[quarters[0] - 1 : quarters[-1]]


def _in_points(candidate: Candidate, rate: pd.Series) -> pd.Series:
    """No country's unemployment stays under 0.5%, so its size tells a fraction from percent."""
    grid, largest, label = candidate.grid, rate.abs().max(), Heading(candidate.name)
    whole = marked_whole(grid, candidate.values, label.text)
    if whole and whole > 100:
        return 100 * rate / whole
    if largest > 60 or Heading(candidate.heading).scale:
        raise InputError(
            f"{grid.name} has unemployment of {largest:,g}, which is not a rate. Name the rate "
            f"with {column_flag('unemployment')}."
        )
    fraction = largest < 0.5
    if fraction and (gap_from(candidate.name) or says(candidate.name, "changes?")):
        fraction = whole == 1 or not (whole or label.percent or says(label.text, "pp|points?"))
    if fraction and largest:
        grid.note(f"'{candidate.heading}' is read as a fraction.")
    return 100 * rate if fraction else rate


def _log_levels(candidate: Candidate) -> pd.Series:
    """A price index by quarter, in logarithms, from levels or from any kind of growth."""
    grid = replace(candidate.grid, hints=replace(candidate.grid.hints, gdp_is=None))
    candidate = replace(candidate, grid=grid)
    series = _with_base(candidate)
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
