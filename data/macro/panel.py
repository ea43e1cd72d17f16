"""A panel: real GDP, credit and property prices, for one country or many."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.errors import InputError, nearest
from ..parsing.columns import Columns, find_columns, name_key
from ..parsing.grid import Source
from ..parsing.hints import NO_HINTS, Hints
from ..parsing.numbers import parse_numbers
from ..parsing.periods import parse_periods
from ..parsing.tables import Table, read_grid
from .levels import check_real_levels
from .series import Select, texts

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
}
_CRISIS_WORDS = {"true": "1", "yes": "1", "false": "0", "no": "0"}


@dataclass(frozen=True)
class Panel:
    """For each country, its columns by year or quarter. A series may start late or end early."""

    countries: dict[str, pd.DataFrame]
    source: Source
    notes: list[str]


def read_panel(
    file: Table,
    select: Select = (),
    years: str | None = None,
    hints: Hints = NO_HINTS,
    needs_prices: bool = True,
) -> Panel:
    """`years` is 'FIRST:LAST'. The year before FIRST is read too, since growth starts from it."""
    grid = read_grid(file, hints)
    columns = find_columns(grid, _HEADINGS, "gdp")
    needed = LEVELS if needs_prices else LEVELS[:2]
    if lacking := [name for name in ("country", "year", *needed) if name not in columns]:
        raise InputError(
            f"{grid.name} has no column headed '{lacking[0]}'. A panel needs country, year or "
            "date, gdp, credit and price."
        )
    names = _country_names(columns)
    values = _values(columns)
    first, last = year_range(years)
    countries = {}
    for name in _chosen(sorted(names.unique()), select, grid.name):
        table = _by_period(columns, values[names == name], name)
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
    chosen = [word for text in texts(select) for word in ("--select", text)]
    arguments = (*grid.source.arguments, *chosen, *(["--years", years] if years else []))
    return Panel(countries, Source(grid.source.name, grid.source.sha256, arguments), grid.notes)


def year_range(years: str | None) -> tuple[int, int]:
    if years is None:
        return 0, 9999
    found = re.fullmatch(r"\s*(\d{4})\s*[:\-–]\s*(\d{4})\s*", years)
    if not found or found[1] >= found[2]:
        raise InputError(f"--years {years} needs a first and a later last year, such as 1970:2019.")
    return int(found[1]), int(found[2])


def _country_names(columns: Columns) -> pd.Series:
    """Names that differ only in case or spacing are one country, under its first spelling."""
    names = columns.text("country").astype(object)
    columns.refuse("country", names == "", "is empty. Give the country on every row.")
    return names.groupby(names.map(name_key)).transform("first")


def _values(columns: Columns) -> pd.DataFrame:
    cells = {name: columns.text(name) for name in (*LEVELS, "credit_to_gdp") if name in columns}
    if "crisis" in columns:
        cells["crisis"] = columns.text("crisis").str.lower().replace(_CRISIS_WORDS)
    values = pd.DataFrame(
        {name: parse_numbers(columns.grid, c, columns.heading(name)) for name, c in cells.items()}
    )
    if "crisis" in values:
        odd = values["crisis"].notna() & ~values["crisis"].isin([0, 1])
        columns.refuse("crisis", odd, "is not 1 or 0. Put 1 where a banking crisis starts.")
        if values["crisis"].isna().any():
            columns.grid.note("an empty cell under 'crisis' is read as no crisis.")
        values["crisis"] = values["crisis"].fillna(0)
    return values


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
    given = levels.dropna()
    if given.empty:
        raise InputError(
            f"{place}: there is no {name} in the years used. Fill it in, change --years, "
            "or leave the country out."
        )
    start, end = given.index[[0, -1]]
    if (missing := levels[start:end].isna()).any():
        raise InputError(
            f"{place}, {missing.idxmax()}: {name} is missing. Fill the gap, or keep only the "
            "years on one side of it."
        )
    if len(np.unique(given.index.year)) < least_years:
        raise InputError(
            f"{place}: {name} covers only {start} to {end}, and {least_years} years are needed. "
            "Add years, widen --years, or leave the country out."
        )
