"""Preparing a sheet of time series: each date in one cell, and each table apart from the others."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from .grid import Grid
from .numbers import is_missing, is_number, which
from .periods import frequency_word, is_period

DATE_HEADING = re.compile(r"time|date|datum|fecha|p[eé]riod|year|jahr|ann[eé]e|quart|month", re.I)
_YEAR = re.compile(r"(1[789]\d\d|2[01]\d\d)\b.{0,5}")
_QUARTERS = {
    spelling: number
    for number, roman in enumerate(("i", "ii", "iii", "iv"), 1)
    for spelling in (f"q{number}", f"{number}q", f"t{number}", f"{number}t", roman, f"q{roman}")
}
# Headings under which plain numbers are parts of a year, with their letter and their count.
_NUMBERED = {"quart.*|qtr.*|trim.*": ("Q", 4), "months?|monat|mois|mes|mese": ("M", 12)}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_SERIAL_STEPS = ((28, 31), (89, 92), (365, 366))  # days from one month, quarter or year to the next
_LOOKED_AT = 50  # lines, for those that hold dates


def tables_in(grid: Grid) -> list[Grid]:
    """The tables of a sheet, which may stand side by side or one under another."""
    cells = _with_whole_dates(grid, grid.cells)
    tables = [part for block in _side_by_side(cells) for part in _stacked(block)]
    return [replace(grid, cells=_trimmed(table)) for table in tables]


def dated(cells: pd.Series) -> pd.Series:
    """Which cells hold a date."""
    return cells.isin([text for text in cells.unique() if is_period(text)])


def _with_whole_dates(grid: Grid, cells: pd.DataFrame) -> pd.DataFrame:
    """Join years to their quarters or months, and spell out a spreadsheet's day numbers."""
    for across in (False, True):
        lines = (
            {n: cells.loc[n] for n in cells.index[:_LOOKED_AT]}
            if across
            else dict(cells.iloc[:, :_LOOKED_AT].items())
        )
        changed: Mapping[int, pd.Series | str] = _years_joined(lines)
        if not changed and not any(dated(line.head(300)).sum() > 1 for line in lines.values()):
            first = {n: _from_serials(line, grid.day_zero) for n, line in list(lines.items())[:3]}
            if changed := {n: line for n, line in first.items() if line is not None}:
                grid.note(
                    "day numbers, such as 36526, are read as a spreadsheet's dates, counted from "
                    f"{grid.day_zero}."
                )
        if changed:
            whole = (cells.T if across else cells).astype(object)
            for number, line in changed.items():
                whole[number] = line
            return _trimmed((whole.T if across else whole).astype("string[pyarrow]"))
    return cells


def _years_joined(lines: dict[int, pd.Series]) -> dict[int, pd.Series | str]:
    """The lines that change when quarters or months take the year beside them, or headed 'year'."""
    changed: dict[int, pd.Series | str] = {}
    headed = [n for n, line in lines.items() if line.head(20).str.lower().eq("year").any()]
    before = {number: [previous] for previous, number in pairwise(lines)}
    for number, line in lines.items():
        if (parts := _parts_of_year(line)).empty:
            continue
        for years in [*before.get(number, []), *headed]:
            if years != number and (joined := _joined(lines[years], line, parts)) is not None:
                changed |= {number: joined, years: ""}
                break
    return changed


def _parts_of_year(line: pd.Series) -> pd.Series:
    """A line's quarters or months, as 'Q1' or 'M01'. It is empty if the line is not of those."""
    texts = line.head(2000).unique()
    if len(texts) > 200:  # values, not a calendar
        return line[:0]
    names = {text: _part_of_year(text) for text in line.unique()}
    enough = 3 if len(set(names.values()) - {None}) > 1 else np.inf
    for heading, (letter, count) in _NUMBERED.items():
        if any(re.fullmatch(heading, text, re.I) for text in texts[:10]):
            numbers = {t: int(float(t)) for t in names if re.fullmatch(r"[0-9]{1,4}(\.0+)?", t)}
            if all(1 <= number <= count for number in numbers.values()):
                names |= {text: f"{letter}{number}" for text, number in numbers.items()}
                enough = 1
    parts = line.astype(object).map(names).dropna() if enough < np.inf else line[:0]
    return parts if len(parts) >= enough else parts[:0]


def _joined(years: pd.Series, parts: pd.Series, labels: pd.Series) -> pd.Series | None:
    """Whole dates from two lines. A year may be written once, beside any one of its parts."""
    stated = years[labels.index]
    written = stated[stated != ""]
    if written.empty or not all(map(_YEAR.fullmatch, written)):
        return None
    stated_years = stated.astype(object).str[:4].where(stated != "")
    if stated_years.isna().any():
        order = labels.str[1:].astype(int)
        rising = (order.diff() > 0).mean() >= 0.5
        run = (order.diff() <= 0 if rising else order.diff() >= 0).cumsum()
        # A year's own column may come before or after its quarters.
        nearby = years.astype(object).where(years.map(_YEAR.fullmatch).notna()).str[:4].ffill()
        stated_years = (
            stated_years.groupby(run)
            .transform("first")
            .fillna(nearby[labels.index].groupby(run).transform("first"))
        )
    whole = years.where((years != "") & (parts.str.contains("(?i)^$|year|annual|total")), parts)
    return whole.astype(object).mask(
        parts.index.isin(labels.index), stated_years.fillna("?") + labels
    )


def _part_of_year(text: str) -> str | None:
    name = re.sub(r"[\s.*]|\(.*\)", "", text.lower())
    if name in _QUARTERS:
        return f"Q{_QUARTERS[name]}"
    if re.fullmatch("m(0[1-9]|1[0-2])", name):
        return name.upper()
    whole = [n for n, month in enumerate(_MONTHS, 1) if name.startswith(month) and name.isalpha()]
    return f"M{whole[0]:02}" if whole and len(name) <= 9 else None


def _from_serials(line: pd.Series, day_zero: str) -> pd.Series | None:
    """Dates from a line of day numbers that are a month, a quarter or a year apart."""
    serial = line.str.fullmatch(r"\d{4,5}(\.0+)?").astype(bool)
    days = line[serial].astype(float)
    steps = days.diff().abs().dropna()
    regular = any(len(steps) > 1 and steps.between(*step).mean() > 0.8 for step in _SERIAL_STEPS)
    if not regular or days.max() > 80_000 or is_number(line[~serial]).any():
        return None
    dates = pd.to_datetime(days, unit="D", origin=day_zero).dt.strftime("%Y-%m-%d")
    return line.mask(serial, dates)


def _side_by_side(cells: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Split at each column of dates that has values before it and after it."""
    top = cells.head(300)
    present = ~which(is_missing, top)
    has_dates = which(dated, top).any()
    has_numbers = which(is_number, top).any()
    starts: list[int] = []
    seen_values = False
    for before, column in pairwise([cells.columns[0] - 2, *cells.columns]):
        if not has_dates[column]:
            seen_values |= bool(starts and has_numbers[column])
            continue
        filled = top[column][present[column]]
        is_date = dated(filled)
        dates = filled[is_date]
        regular = len(dates) > max(2, len(filled) / 2) and dates.nunique() > 2
        if regular and dates.str.fullmatch(r"\d{4}").all():  # values can look like years
            regular = dates.astype(int).diff().abs().median() == 1
        headed = any(DATE_HEADING.search(text) for text in filled[~is_date])
        spelt_out = regular and not is_number(dates).any()
        if regular and not starts:
            starts.append(cells.columns[0])
        elif (
            regular
            and seen_values
            and dates.is_unique
            and (column - before > 1 or headed or spelt_out)
        ):
            starts.append(column)
            seen_values = False
        elif starts and has_numbers[column]:
            seen_values = True
    if not seen_values:  # dates with nothing after them describe the last table
        starts = starts[:-1]
    for first, following in pairwise([*(starts or cells.columns[:1]), cells.columns[-1] + 1]):
        yield cells.loc[:, first : following - 1]


def _stacked(cells: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Split where values are followed by a row of dates, or by new headings or a new title."""
    if len(cells) > 20_000 or cells.shape[1] < 2:
        yield cells
        return
    is_date = which(dated, cells).to_numpy()
    number = which(is_number, cells).to_numpy()
    filled = ~which(is_missing, cells).to_numpy()
    dates_across = (is_date.sum(axis=1) >= 3) & ~(number & ~is_date).any(axis=1)
    for n in np.flatnonzero(dates_across).tolist():
        dates_across[n] = _is_a_calendar(cells.iloc[n][is_date[n]])
    values = number.any(axis=1) & ~dates_across
    wordy = ~(number | is_date).any(axis=1) & (filled.sum(axis=1) >= 2)
    wordy &= (filled & (number & ~is_date).any(axis=0)).any(axis=1)  # else it titles a section
    wide = dates_across[: values.argmax()].any()
    if not wide:  # a number with no date, such as a count of observations, is part of a heading
        values = (values | dates_across) & is_date.any(axis=1)
    heads = dates_across if wide else wordy
    starts = [0]
    heading: list[str] = []
    last_values = -1
    for n in np.flatnonzero(values | heads).tolist():
        if values[n]:
            last_values = n
            continue
        row = cells.iloc[n].tolist()
        if (
            last_values >= starts[-1]
            and (wide or row != heading or n > last_values + 1)
            and values[n:].sum() >= (1 if dates_across[n] else 3)
        ):
            starts.append(last_values + 1)
        heading = row
    for first, following in pairwise([*starts, len(cells)]):
        yield cells.iloc[first:following]


def _is_a_calendar(dates: pd.Series) -> bool:
    """Whether a row's dates head its columns, and are not one date repeated or year-like values."""
    bare = is_number(dates) & (dates.map(frequency_word) == "annual")
    if bare.all():
        return bool(dates.str[:4].astype(int).diff().abs().median() == 1)
    return bool((~bare).sum() >= 3 and dates.is_unique)


def _trimmed(cells: pd.DataFrame) -> pd.DataFrame:
    filled = (cells != "").astype(bool)
    return cells.loc[filled.any(axis=1), filled.any(axis=0)]
