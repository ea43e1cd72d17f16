"""Dates as people write them, turned into months, quarters or years."""

import re
from itertools import pairwise

import pandas as pd

from .grid import Grid

_MONTH_NAMES = (  # by their first letters, in English, German, French, Spanish and Italian
    "jan|ene|gen", "feb|f[eé]v", "m[aä]r|mrz", "a[pvb]r", "ma[yig]", "jun|juin|giu",
    "jul|juil|lug", "aug|ao[uû]|ago", "se[pt]", "o[ckt]t", "nov", "de[cz]|déc|dic",
)  # fmt: skip
_YEAR = r"(?P<year>1[789]\d\d|2[01]\d\d)"
_NAME = r"(?P<name>[^\W\d_]{3,10})\.?"
_DAY = r"\d{1,2}(?:st|nd|rd|th|\.)?"
_GAP = r"[-/.:, ]*"
_Q = "(?:[QTK]|KW|quart(?:er|al) ?|trimestre ?)"
_NTH = r"(?P<quarter>[1-4])(?:(?:st|nd|rd|th|er|e|\.) ?)?"
_SPELLINGS = [
    re.compile(spelling + r"(?:[T ]+\d{1,2}:\d\d.*)?", re.IGNORECASE)
    for spelling in (
        _YEAR + r"(?: \[YR\d{4}\]|[.,]0+)?",
        _YEAR + _GAP + _Q + r"0?(?P<quarter>[1-4])(?: \[.*\])?",
        _Q + "(?P<quarter>[1-4])" + _GAP + _YEAR,
        _NTH + _Q + _GAP + _YEAR,
        _YEAR + "[-/. ]+" + _NTH + _Q,
        _YEAR + r"(?:-?M|[-/])(?P<month>\d\d?)",
        r"(?P<month>\d\d?)/" + _YEAR,
        _YEAR + r"[-/.](?P<month>\d\d?)[-/.]\d\d?",
        _YEAR + r"(?P<month>[01]\d)[0-3]\d",
        r"(?P<first>\d\d?)[-/.] ?(?P<second>\d\d?)[-/.] ?" + _YEAR,
        f"(?:{_DAY}{_GAP})?{_NAME}{_GAP}{_YEAR}",
        f"{_NAME} {_DAY},? {_YEAR}",
        f"{_YEAR}{_GAP}{_NAME}(?:{_GAP}{_DAY})?",
    )
]
_NUMERALS = ("", "I", "II", "III", "IV")
_ROMAN = re.compile(rf"(?:(?<=^\d{{4}}){_GAP}|^){_Q}?(IV|I{{1,3}})(?: {_Q})?(?![^\W\d])", re.I)
_SHORT_YEAR = re.compile(
    r"(\d\d?[-/.]\d\d?[-/.]|(?:\d\d?[-. ]+)?[^\W\d_]{3,5}\.?[- ]|Q[1-4][- ]|[1-4]Q)"
    r"(\d\d)(?: \d+:.*)?"
)
# Marks for provisional, revised or estimated figures, and for footnotes.
_FLAG = re.compile(
    r"(?<=[^\s(])(\s*(\*+|[†‡¹²³ᵖʳᵉ]+|[(\[][a-z\d ,.]{1,12}[)\]])|\s+[preft]\.?|(?<=\d)[pref])+$",
    re.I,
)
FIRST_SHORT_YEAR = 47  # quarterly national accounts begin in 1947


def is_period(text: str) -> bool:
    return bool(_parts(_with_century(text)))


def parse_period(text: str) -> pd.Period | None:
    """One date as a year, a quarter or a month, or None if it is no date or an ambiguous one."""
    parts = _parts(text)
    month = _month_number(parts, "month") if parts and "first" not in parts else None
    if month is None:
        return None
    frequency = {"annual": "Y", "quarterly": "Q"}.get(frequency_word(text), "M")
    return pd.Period(ordinal=month, freq="M").asfreq(frequency)


def frequency_word(text: str) -> str:
    """The frequency that a date's spelling shows, if any."""
    parts = _parts(text)
    return "quarterly" if "quarter" in parts else "annual" if len(parts) == 1 else "dated"


def parse_periods(grid: Grid, cells: pd.Series, column: str) -> pd.PeriodIndex:
    """The periods of one column, at the frequency that their spacing shows."""
    dates = {row: _parts(_with_century(text)) for row, text in cells.items()}
    for row, parts in dates.items():
        if not parts:
            raise grid.error(
                row, column, f"'{cells[row]}' is not a date, such as 2008-01-01 or 2008Q1."
            )
    if any(map(_SHORT_YEAR.fullmatch, cells)):
        grid.note(f"two-digit years are read as 19{FIRST_SHORT_YEAR} to 20{FIRST_SHORT_YEAR - 1}.")
    orders = {"month-first": ["first"], "day-first": ["second"]}.get(
        grid.hints.dates or "", ["first", "second"]
    )
    readings = [
        {row: _month_number(parts, order) for row, parts in dates.items()} for order in orders
    ]
    readings.sort(key=lambda months: len(set(months.values()) - {None}), reverse=True)
    months = _checked(grid, cells, column, readings[0])
    quarterly = any("quarter" in parts for parts in dates.values())
    periods = _at_own_frequency(months, quarterly)
    other = [month for month in readings[-1].values() if month is not None]
    if len(set(other)) == len(months) and not _at_own_frequency(other, quarterly).equals(periods):
        row = next(row for row in dates if readings[0][row] != readings[-1][row])
        raise grid.error(
            row,
            column,
            f"'{cells[row]}' is ambiguous. Pass --dates day-first or --dates month-first.",
        )
    return periods


def _with_century(text: str) -> str:
    if short := _SHORT_YEAR.fullmatch(text):
        return f"{short[1]}{19 if int(short[2]) >= FIRST_SHORT_YEAR else 20}{short[2]}"
    return text


def _parts(text: str) -> dict[str, int]:
    text = _ROMAN.sub(lambda numeral: f" Q{_NUMERALS.index(numeral[1].upper())} ", text).strip()
    readings = (text, _FLAG.sub("", text)) if len(text) < 60 else ()
    match = next(filter(None, (s.fullmatch(plain) for plain in readings for s in _SPELLINGS)), None)
    parts = match.groupdict() if match else {}
    if name := parts.pop("name", "").lower():
        month = [n for n, start in enumerate(_MONTH_NAMES, 1) if re.match(start, name)]
        parts = parts | {"month": month[0]} if month else {}
    return {part: int(value) for part, value in parts.items()}


def _month_number(parts: dict[str, int], month_position: str) -> int | None:
    """Months since January 1970, or None if there is no such month."""
    month = parts.get(month_position, parts.get("month", 3 * parts.get("quarter", 1) - 2))
    return 12 * (parts["year"] - 1970) + month - 1 if 1 <= month <= 12 else None


def _checked(grid: Grid, cells: pd.Series, column: str, months: dict[int, int | None]) -> list[int]:
    rows: dict[int, int] = {}
    for row, month in months.items():
        if month is None:
            raise grid.error(row, column, f"'{cells[row]}' has no such month.")
        if month in rows:
            raise grid.error(
                row,
                column,
                f"'{cells[row]}' falls in the same period as row {rows[month]}. "
                "A series has one value for each month, quarter or year. If another column holds "
                "the dates, name it with --column date=HEADING",
            )
        rows[month] = row
    return list(rows)


def _at_own_frequency(months: list[int], quarterly: bool) -> pd.PeriodIndex:
    step = min((later - earlier for earlier, later in pairwise(sorted(months))), default=12)
    frequency = "Q" if quarterly or 3 <= step < 12 else "M" if step < 3 else "Y"
    return pd.PeriodIndex.from_ordinals(months, freq="M").asfreq(frequency)
