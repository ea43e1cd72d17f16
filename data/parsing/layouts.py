"""Finding the series in a table, whether dates run down or across, or repeat for each series."""

import re
from dataclasses import dataclass, replace

import pandas as pd

from ...core.errors import InputError
from .grid import Grid
from .numbers import is_missing, is_number, which
from .periods import frequency_word, is_period
from .sheets import DATE_HEADING, tables_in

_SUMMARY = r"mean|average|total|sum|change|growth|source|note|updat|\d{4}\D{1,4}\d{4}|="
_VALUE_HEADING = re.compile(r"(obs[_ ]?|observation )?value(:.*)?", re.I)
_UNIT = re.compile(r"[(\[]?(in )?(%|per ?cent|index|-)[)\]]?", re.I)
# Columns that describe one observation, and so do not tell series apart.
_ATTRIBUTE = re.compile(
    r"status|flag|^obs|conf|note|comment|update|break|time.?period|^time$", re.I
)


class NoSeriesError(InputError):
    """This table has no dates, or no numbers. Another on the sheet may."""


@dataclass(frozen=True)
class Candidate:
    """One series, still as text."""

    grid: Grid
    labels: tuple[str, ...]
    dates: pd.Series
    values: pd.Series
    date_heading: str
    heading: str


def find_series(grid: Grid) -> list[Candidate]:
    """In all the tables of a sheet."""
    found: list[Candidate] = []
    problems = []
    tables = tables_in(grid)
    for table in tables:
        try:
            found += _series_in(table)
        except NoSeriesError as problem:
            problems.append((table.cells.index[0], problem))
    if not found:
        raise (
            problems[0][1]
            if problems
            else InputError(f"{grid.name} has no values beside its dates.")
        )
    for row, _ in problems:
        grid.note(f"the table that starts in row {row} holds no series, and is not used.")
    return found


def _series_in(grid: Grid) -> list[Candidate]:
    if (row := _row_of_dates(grid)) is not None:
        grid = replace(grid, cells=grid.cells.loc[row:].T, transposed=True)
    dates = _date_column(grid) if row is None else row
    above, body = _headings_and_body(grid, dates)
    labels = {column: _labels(above[column]) for column in body}
    if grid.transposed:
        headings = {column: ", ".join(labels[column]) or str(column) for column in body}
    else:
        headings = {column: _heading(above[column]) or f"column {column}" for column in body}
        body = _with_quarters(body, dates, headings)

    others = body.drop(columns=dates)
    if others.empty:
        raise NoSeriesError(f"{grid.name} has no column of numbers beside its dates.")
    given = ~which(is_missing, others)
    numeric = list(others.columns[which(is_number, others).sum() > given.sum() / 2])
    values = [c for c in numeric if _VALUE_HEADING.fullmatch(headings[c])] or numeric
    if not values:
        raise NoSeriesError(f"{grid.name} has no column of numbers beside its dates.")
    keys = [
        c
        for c in others
        if not grid.transposed
        and c not in numeric
        and given[c].all()
        and not _ATTRIBUTE.search(headings[c])
        and not is_period(others[c].iloc[0])
        # Text that varies while no date repeats, and comes and goes, is a remark.
        and (
            body[dates].duplicated().any()
            or (others[c] != others[c].shift()).sum() < others[c].nunique() < 9
        )
    ]
    keys += (
        []
        if grid.transposed
        else [c for c in others if c not in (*keys, *numeric) and others[c].nunique() == 1]
    )

    found = []
    frequency = body[dates].map({text: frequency_word(text) for text in body[dates].unique()})
    mixed = [frequency] if frequency.nunique() > 1 and frequency.value_counts().min() > 3 else []
    groups = body.groupby([*keys, *mixed], sort=False) if keys or mixed else [((), body)]
    for key, rows in groups:
        for column in values:
            if given.loc[rows.index, column].any():
                own = () if keys and _VALUE_HEADING.fullmatch(headings[column]) else labels[column]
                names = tuple(filter(None, dict.fromkeys([*key, *own]))) or (headings[column],)
                found.append(
                    Candidate(
                        grid, names, rows[dates], rows[column], headings[dates], headings[column]
                    )
                )
    return found


def _row_of_dates(grid: Grid) -> int | None:
    """The heading row of a wide table."""
    for row, cells in grid.cells.head(50).iterrows():
        dated = cells.map(is_period).astype(bool)
        enough = dated.sum() >= 2 + dated.iloc[0] and cells[dated].is_unique
        if enough and not is_number(cells[~dated]).any():
            return row
        if dated.any() and is_number(cells[~dated]).any():
            break
    return None


def _date_column(grid: Grid) -> int:
    top = grid.cells.head(300)
    dated = top.map(is_period).astype(bool)
    if not (counts := dated.sum()).any():
        raise NoSeriesError(
            f"{grid.name} has no dates, such as 2008-01-01 or 2008Q1, down a column or along a "
            "row. If they show as plain numbers, format them as dates."
        )
    # Values can look like years, and a column may hold the date of the download.
    columns = list(counts.index[counts > counts.max() / 2])
    named = [c for c in columns if any(DATE_HEADING.search(t) for t in top[c][~dated[c]])]
    return max(named, key=lambda c: grid.cells[c].nunique()) if named else columns[0]


def _headings_and_body(grid: Grid, dates: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Drop title and footer lines. A row with a number is data, even if its date is spoilt."""
    cells = grid.cells
    texts = grid.cells[dates]
    is_data = dated = texts.isin([text for text in texts.unique() if is_period(text)])
    doubtful = cells[~dated & texts.str.contains(r"^\W*\d|^$") & (cells.index > dated.idxmax() - 2)]
    if not grid.transposed and len(doubtful):
        spoilt = which(is_number, doubtful.drop(columns=dates)).any(axis=1)
        is_data = dated | spoilt.reindex(cells.index, fill_value=False)
    rows = cells.index[is_data]
    above = cells.loc[: rows[0] - 1]
    body = cells.loc[rows[0] : rows[-1]]
    _account_for(grid, dates, cells.loc[rows[-1] + 1 :], cells.loc[: rows[0] - 1])
    if grid.transposed:  # columns between the dates hold flags
        return above, body[body[dates] != ""]
    above = above[(above.drop(columns=dates) != "").any(axis=1)]
    if len(above):
        body = body[(body != above.iloc[-1]).any(axis=1)]  # headings repeated by pasting
        for column in body.columns[(above == "").all() & (body.columns > dates)]:
            if (numbers := is_number(body[column])).any():
                problem = "a value has no heading. If a comma has split a number, put it in quotes."
                raise grid.error(numbers.idxmax(), str(column), problem)
    return above, body


def _account_for(grid: Grid, dates: int, after: pd.DataFrame, before: pd.DataFrame) -> None:
    """Values beyond the first or last date are never dropped in silence."""
    for line, cells in pd.concat([before.tail(3), after.head(200)]).iterrows():
        label = cells[dates]
        if not is_number(cells.drop(dates)).any():
            continue
        if re.search(r"(?<!\d)(19|20)\d\d(?!\d)", label) and not re.search(_SUMMARY, label, re.I):
            problem = f"'{label}' is not a date. Write it as 2008Q1, or delete its values."
            raise grid.error(line, "dates", problem)
        if line in after.index:
            place = "column" if grid.transposed else "row"
            grid.note(f"{place} {line} ('{label[:30]}') has no date, and is left out.")


def _labels(cells: pd.Series) -> tuple[str, ...]:
    return tuple(text for text in cells if text)


def _heading(cells: pd.Series) -> str:
    """The last line above a column's values, with the line before if the last is only a unit."""
    last = " ".join(cells[-1:])
    return " ".join(cells[-2:]).strip() if _UNIT.fullmatch(last) else last


def _with_quarters(body: pd.DataFrame, dates: int, headings: dict[int, str]) -> pd.DataFrame:
    """Join a column of quarter numbers to the column of years."""
    for column in body.columns.drop(dates):
        if (
            re.match("quart|qtr|trim", headings[column], re.I)
            and body[column].str.fullmatch("[Qq]?[1-4]").all()
        ):
            body = body.copy()
            body[dates] = body[dates] + "Q" + body.pop(column).str[-1]
    return body
