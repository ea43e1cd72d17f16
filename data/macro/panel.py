"""Panels: GDP, credit and property prices by country and period, in real terms."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...core.errors import InputError, nearest
from ..parsing.columns import Columns, find_columns
from ..parsing.grid import Grid, Source
from ..parsing.hints import NO_HINTS, Hints, column_flag
from ..parsing.numbers import parse_numbers
from ..parsing.periods import parse_periods
from ..parsing.tables import Table, read_grid
from ..parsing.words import name_key, says
from .bad_loans import bad_loan_column
from .levels import check_real_levels
from .series import Select, texts
from .units import NOMINAL, REAL, growth_period, is_share_of_gdp

LEVELS = ("gdp", "credit", "price")
LEAST_YEARS = 15
_HEADINGS = {
    "country": ("country_name", "iso", "iso3", "economy", "geo"),
    "year": ("date", "quarter", "period", "time"),
    "gdp": ("real_gdp", "rgdp"),
    "credit": ("real_credit", "loans", "real_loans"),
    "price": ("prices", "real_price", "house_price", "house_prices", "property_price"),
    "crisis": ("crises", "banking_crisis"),
    "credit_to_gdp": ("credit_gdp",),
    "bad_loans": ("npl", "npls", "npl_ratio", "nonperforming_loans", "non_performing_loans"),
    "cpi": ("consumer_prices", "consumer_price_index"),
    "gdp_per_head": ("rgdpbarro",),
    "population": ("pop",),
}
# Nominal series, and the Macrohistory Database's, are taken only where there is no other.
_LAST_RESORTS = {
    "gdp": ("nominal_gdp", "ngdp"),
    "credit": ("nominal_credit", "tloans"),
    "price": ("nominal_price", "hpnom"),
    "crisis": ("crisisjst", "crisis_jst"),
}
_NOMINAL = f"{NOMINAL}|ngdp|tloans|hpnom"
_CRISIS_WORDS = {"true": "1", "yes": "1", "false": "0", "no": "0"}


@dataclass(frozen=True)
class Panel:
    """For each country, its columns by year or quarter. A series may start late or end early."""

    countries: dict[str, pd.DataFrame]
    source: Source
    notes: list[str]
    earlier: dict[str, pd.DataFrame] = field(default_factory=dict)  # the rows before `years`


def read_panel(
    file: Table,
    select: Select = (),
    years: str | None = None,
    hints: Hints = NO_HINTS,
    needs_prices: bool = True,
) -> Panel:
    """Read a panel's countries, or those in `select`.

    `years` is 'FIRST:LAST'. The year before FIRST is read too, since growth starts from it.
    """
    columns = find_panel(grid := read_grid(file, hints, "panel"))
    needed = LEVELS if needs_prices else LEVELS[:2]
    for role in ("country", "year", *needed):
        columns.require(role)
    columns.note_doubtful(
        {"cpi": "cpi|hicp|deflator", "crisis": "cris[ie]s", "price": "prices?|hpi"}
    )
    names = _country_names(columns)
    values = _in_real_terms(columns, _values(columns))
    first, last = year_range(years)
    countries, earlier = {}, {}
    for name in _chosen(sorted(names.unique()), select, grid.name):
        table = _by_period(columns, values[names == name], name)
        if is_share_of_gdp(columns.heading("credit")):
            table = _credit_from_share(columns, table)
        inside = table[(table.index.year >= first - 1) & (table.index.year <= last)]
        if len(inside) < len(table):
            grid.note(f"only growth from {first} to {last} is used. --years chooses others.")
        for series in needed:
            _check_series(inside[series], f"{grid.name}, {name}", series, LEAST_YEARS)
        if not needs_prices and "price" in inside:
            if inside["price"].count() > 1:
                _check_series(inside["price"], f"{grid.name}, {name}", "price", 1)
            else:
                inside = inside.drop(columns="price")
        check_real_levels(inside, f"{grid.name}, {name}", hints)
        countries[name] = inside
        if len(before := table[table.index.year < first - 1]):
            earlier[name] = before
    chosen = [word for text in texts(select) for word in ("--select", text)]
    arguments = (*grid.source.arguments, *chosen, *(["--years", years] if years else []))
    source = Source(grid.source.name, grid.source.sha256, arguments)
    return Panel(countries, source, grid.notes, earlier)


def find_panel(grid: Grid) -> Columns:
    """The columns of a panel, by role."""
    return find_columns(grid, _HEADINGS, "gdp", _LAST_RESORTS).checked()


def year_range(years: str | None) -> tuple[int, int]:
    if years is None:
        return 0, 9999
    match = re.fullmatch(r"\s*(\d{4})\s*[:\-–]\s*(\d{4})\s*", years)
    if not match or match[1] >= match[2]:
        raise InputError(f"--years {years} needs a first and a later last year, such as 1970:2019.")
    return int(match[1]), int(match[2])


def _country_names(columns: Columns) -> pd.Series:
    """Names that differ only in case or spacing are one country, under its first spelling."""
    names = columns.text("country").astype(object)
    columns.refuse("country", names == "", "is empty.")
    return names.groupby(names.map(name_key)).transform("first")


def _values(columns: Columns) -> pd.DataFrame:
    roles = [role for role in _HEADINGS if role in columns and role not in ("country", "year")]
    cells = {role: columns.text(role) for role in roles}
    if "crisis" in columns:
        cells["crisis"] = columns.text("crisis").str.lower().replace(_CRISIS_WORDS)
    values = pd.DataFrame(
        {name: parse_numbers(columns.grid, c, columns.heading(name)) for name, c in cells.items()}
    )
    for heading in (columns.heading(role) for role in (*LEVELS, "cpi") if role in columns):
        not_level = growth_period(heading) or says(heading, "growth|changes?|log|ln|log10")
        if not_level and columns.grid.hints.gdp_is != "levels":
            raise InputError(
                f"{columns.grid.name}: by its heading, '{heading}' is not a level, which a panel "
                "needs. Name another column with --column. If it is one, add --gdp-is levels."
            )
    if "bad_loans" in values:
        values["bad_loans"] = bad_loan_column(
            columns.grid, cells["bad_loans"], columns.heading("bad_loans")
        )
    if "crisis" in values:
        odd = values["crisis"].notna() & ~values["crisis"].isin([0, 1])
        columns.refuse("crisis", odd, "is not 1 or 0, where 1 marks a banking crisis's start.")
        if values["crisis"].isna().any():
            columns.grid.note("an empty cell under 'crisis' is read as no crisis.")
        values["crisis"] = values["crisis"].fillna(0)
    return values


def _in_real_terms(columns: Columns, values: pd.DataFrame) -> pd.DataFrame:
    """Deflate by the CPI each level whose heading does not say that it is real.

    Real GDP per head times population, where both are given, is a better measure of real GDP.
    """
    grid = columns.grid
    real = values.drop(columns=["cpi", "gdp_per_head", "population"], errors="ignore")
    headings = {role: columns.heading(role) for role in LEVELS if role in columns}
    if (name_key(headings["gdp"]), name_key(headings["credit"])) == (
        "gdp",
        "tloans",
    ) and "credit_to_gdp" not in real:
        # The Macrohistory Database gives both in one unit. Other panels may hold indices.
        real["credit_to_gdp"] = values["credit"] / values["gdp"]
    if {"gdp_per_head", "population"} <= set(values) and not grid.hints.heading("gdp"):
        real["gdp"] = values["gdp_per_head"] * values["population"]
        grid.note(
            f"real GDP is '{columns.heading('gdp_per_head')}' times "
            f"'{columns.heading('population')}'."
        )
        del headings["gdp"]
    if is_share_of_gdp(headings["credit"]):
        del headings["credit"]
    nominal = {role: h for role, h in headings.items() if not says(h, f"{REAL}|rgdp\\w*")}
    if "cpi" in values and nominal:
        columns.refuse("cpi", values["cpi"] <= 0, "is not a price index, which is above 0.")
        real[list(nominal)] = real[list(nominal)].div(values["cpi"] / 100, axis=0)
        grid.note(
            f"{', '.join(map(repr, nominal.values()))}: divided by '{columns.heading('cpi')}'. "
            f"If the levels are already real, add {column_flag('cpi', '')}"
        )
    elif grid.hints.heading("cpi") is None:
        for heading in nominal.values():
            if says(heading, _NOMINAL):
                raise InputError(
                    f"{grid.name}: '{heading}' is nominal. Name a price index with "
                    f"{column_flag('cpi')}"
                )
    return real


def _credit_from_share(columns: Columns, table: pd.DataFrame) -> pd.DataFrame:
    """Real credit = its share of GDP · a year's real GDP."""
    columns.grid.note(f"'{columns.heading('credit')}' is multiplied by a year's real GDP.")
    share = table["credit"] / (100 if table["credit"].mean() > 10 else 1)
    year = table["gdp"].rolling(4 if table.index.freqstr.startswith("Q") else 1).sum()
    return table.assign(credit=share * year, credit_to_gdp=table.get("credit_to_gdp", share))


def _chosen(names: list[str], select: Select, file: str) -> list[str]:
    by_lower = {name.casefold(): name for name in names}
    for text in texts(select):
        if text.strip().casefold() not in by_lower:
            raise InputError(
                f"{file} has no country '{text}'. Did you mean '{nearest(text, names)}'?"
            )
    wanted = {text.strip().casefold() for text in texts(select)}
    return [name for name in names if not wanted or name.casefold() in wanted]


def _by_period(columns: Columns, rows: pd.DataFrame, country: str) -> pd.DataFrame:
    """One country's rows in order, with an empty one for each period that is left out."""
    try:
        dates = columns.text("year")[rows.index]
        periods = parse_periods(columns.grid, dates, columns.heading("year"))
    except InputError as error:
        raise InputError(f"{error} The country is {country}.") from None
    if periods.freqstr.startswith("M"):
        raise InputError(
            f"{columns.grid.name}, {country}: {periods[0]} is a month. Give years or quarters."
        )
    return rows.set_axis(periods).reindex(pd.period_range(periods.min(), periods.max()))


def _check_series(levels: pd.Series, place: str, name: str, least_years: int) -> None:
    """Refuse a series that is absent, has a hole, or is too short."""
    known = levels.dropna()
    if known.empty:
        raise InputError(
            f"{place}: there is no {name} in the years used. Change --years, or choose other "
            "countries with --select."
        )
    start, end = known.index[[0, -1]]
    if (missing := levels[start:end].isna()).any():
        after = missing.index[missing][-1].year + 2  # growth starts from the year before
        span = f"{after}:{end.year}" if after < end.year else "FIRST:LAST"
        raise InputError(
            f"{place}, {missing.idxmax()}: {name} is missing. Choose years on one side of the "
            f"hole, such as --years {span}."
        )
    if len(np.unique(known.index.year)) < least_years:
        raise InputError(
            f"{place}: {name} covers only {start} to {end}, and {least_years} years are needed. "
            "Widen --years, or choose other countries with --select."
        )
