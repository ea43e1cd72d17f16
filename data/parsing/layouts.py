"""Finding the time series in a table.

Every layout is reduced to one. The table is turned so that dates run down. Rows with a date are the
body, and the cells above a column are its headings. Each column of numbers is a series, or several
if dates repeat: then the key columns, such as a country, say which rows belong together.
"""

import re
from dataclasses import dataclass, replace
from itertools import compress

import pandas as pd

from ...core.errors import InputError
from .columns import named_column
from .grid import Grid
from .numbers import is_missing, is_number, which
from .periods import frequency_word, is_period
from .sheets import DATE_HEADING, dated, tables_in

_SUMMARY = r"mean|average|total|sum|change|growth|source|note|updat|\d{4}\D{1,4}\d{4}|=|(\S+ ){5}"
_VALUE_HEADING = re.compile(r"(obs[_ ]?|observation )?value(:.*)?", re.I)
_UNIT = re.compile(r"[(\[]?(in )?(%|per ?cent|index|-)[)\]]?", re.I)
_NEARLY_A_NUMBER = r"[-+(]?[0-9][0-9.,]* ?[^0-9\s]{1,3}"
# Columns that describe one observation, and so do not tell series apart.
_ATTRIBUTE = re.compile(
    r"status|flag|^obs|conf|note|comment|update|break|time.?period|^time$", re.I
)
BLANK_KEY = "(no {})"


class NoSeriesError(InputError):
    """This table has no dates, or no numbers. Another on the sheet may."""


@dataclass(frozen=True)
class Candidate:
    """One series, still as text. `dates`, `values` and `sections` share the file's line numbers."""

    grid: Grid
    keys: tuple[str, ...]  # what its rows have in the key columns
    headings: tuple[str, ...]  # all that stands above its column
    titles: tuple[str, ...]  # of its table, and of any group of columns that it is in
    heading: str  # the nearest heading, for messages
    date_heading: str
    dates: pd.Series
    values: pd.Series
    sections: pd.Series  # the title above each row, such as 'Projections'
    span: tuple[pd.Period, pd.Period] | None = None  # the months to keep

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*self.keys, *self.headings])) or (self.heading,)

    @property
    def name(self) -> str:
        return ", ".join(self.labels)


def find_series(grid: Grid) -> list[Candidate]:
    """The series in all the tables of a sheet."""
    candidates: list[Candidate] = []
    problems = []
    for table in tables_in(grid):
        try:
            candidates += _series_in(table)
        except NoSeriesError as problem:
            problems.append((table.cells.index[0], problem))
    if not candidates:
        nothing = InputError(f"{grid.name} has no values beside its dates.")
        raise problems[0][1] if problems else nothing
    for row, _ in problems:
        grid.note(f"the table that starts in row {row} holds no series, and is not used.")
    return candidates


def _series_in(grid: Grid) -> list[Candidate]:
    grid, dates, titles = _with_dates_down(grid)
    above, body, sections = _headings_and_body(grid, dates)
    is_heading = (above.drop(columns=dates) != "").any(axis=1)
    titles += tuple(above[dates][~is_heading])
    above = above[is_heading]
    labels = {column: tuple(filter(None, above[column])) for column in body}
    headings = {
        column: (", ".join(labels[column]) if grid.transposed else _heading(above[column]))
        or f"{'row' if grid.transposed else 'column'} {column}"
        for column in body
    }
    values = _value_columns(grid, body.drop(columns=dates), headings)
    keys = _key_columns(grid, body, dates, values, headings, sections)
    values = [column for column in values if column not in keys]
    filled = ~which(is_missing, body)
    for column in body.columns[filled.any()].difference([dates, *values, *keys]):
        grid.note(f"'{headings[column]}' holds no series, and is not used.")

    # Where headings repeat, the merged cells over or beside them tell the columns apart.
    names = {labels[column] if grid.transposed else headings[column] for column in values}
    spanning = above[values]
    if len(names) < len(values):
        spanning = spanning.mask(spanning == "").ffill(axis=1).fillna("")
    groups = body.groupby(list(keys.values()), sort=False) if keys else [((), body)]
    has_value = filled[values]
    over = {c: [t for t in spanning[c] if t and t not in labels[c]] for c in values}
    return [
        Candidate(
            grid,
            tuple(filter(None, key)),
            () if keys and _VALUE_HEADING.fullmatch(headings[column]) else labels[column],
            (*titles, *over[column]),
            headings[column],
            headings[dates],
            rows[dates],
            rows[column],
            sections,
        )
        for key, rows in groups
        for column in compress(values, has_value.loc[rows.index].to_numpy().any(axis=0))
    ]


def _with_dates_down(grid: Grid) -> tuple[Grid, int, tuple[str, ...]]:
    """The table turned so that dates run down, their column, and the titles that were cut off."""
    cells = grid.cells
    if heading := grid.hints.heading("date"):
        for _, line in cells.head(50).iterrows():
            if (column := named_column(line, heading)) is not None:
                return grid, column, ()
        raise NoSeriesError(f"{grid.name} has no column '{heading}' for --column date.")
    if (row := _row_of_dates(cells)) is None:
        return grid, _date_column(grid), ()
    before, table = cells.loc[: row - 1], cells.loc[row:]
    has_date = dated(cells.loc[row])
    if len(before) and not cells.loc[row][has_date].is_unique:
        # Dates repeat under merged cells, such as 'Baseline' and 'Adverse', which are then keys.
        groups = before.iloc[-1]
        table = cells.loc[before.index[-1] :].copy()
        table.iloc[0] = groups.mask(groups == "").ffill().where(has_date).fillna("")
    titles = tuple(filter(None, before.to_numpy().ravel()[:100]))
    return replace(grid, cells=table.T, transposed=True), row, titles


def _row_of_dates(cells: pd.DataFrame) -> int | None:
    """The heading row of a table whose dates run across."""
    first = cells.iloc[:300, 0]
    dates_down = first[dated(first) & ~is_number(first)].nunique()
    for row, line in cells.head(50).iterrows():
        is_date = dated(line)
        if is_date.any() and is_number(line[~is_date]).any():
            break
        counts = line[is_date].value_counts()
        enough = len(counts) >= 2 + is_date.iloc[0] and (
            is_date.iloc[0] or len(counts) > dates_down
        )
        if enough and (counts.max() == 1 or (not dates_down and (counts > 1).mean() > 0.5)):
            return row
    return None


def _date_column(grid: Grid) -> int:
    top = grid.cells.head(300)
    is_date = which(dated, top)
    if not (counts := is_date.sum()).any():
        raise NoSeriesError(
            f"{grid.name} has no dates, such as 2008-01-01 or 2008Q1, down a column or along a row."
        )
    # Values can look like years, and a column may hold the date of the download.
    columns = list(counts.index[counts > counts.max() / 2])
    named = [c for c in columns if any(DATE_HEADING.search(t) for t in top[c][~is_date[c]])]
    return max(named, key=lambda c: grid.cells[c].nunique()) if named else columns[0]


def _headings_and_body(grid: Grid, dates: int) -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
    """The rows above the first date, the rows of data, and the section title above each of those.

    A row with a number is never dropped in silence, even if its date is spoilt or absent.
    """
    cells = grid.cells.copy()
    texts = grid.cells[dates]
    if not (is_data := dated(texts)).any():
        raise NoSeriesError(f"{grid.name} has no dates in the column that --column date names.")
    has_number = which(is_number, cells[~is_data].drop(columns=dates)).any(axis=1)
    undated = has_number.reindex(cells.index, fill_value=False).astype(bool)
    merged = undated & (texts == "") & is_data.cummax()
    if merged.sum() >= is_data.sum() / 2:  # each date is written once for several lines
        cells[dates] = texts.mask(merged).ffill()
        is_data = is_data | merged
    elif not grid.transposed:  # parsing will name these as spoilt dates
        near = cells.index > is_data.idxmax() - 2
        is_data = is_data | (undated & near & texts.str.contains(r"^\W*\d|^$"))
    first, last = cells.index[is_data][[0, -1]]
    above = cells.loc[: first - 1]
    for line in cells.index[undated & ~is_data].difference(above.index[:-3]):
        label = texts[line]
        looks_dated = re.search(r"(?<!\d)(19|20)\d\d(?!\d)", label)
        if looks_dated and not re.search(_SUMMARY, label, re.I):
            raise grid.error(line, "dates", f"'{label}' is not a date, such as 2008Q1.")
        if line > first:
            place = "column" if grid.transposed else "row"
            grid.note(f"{place} {line} ('{label[:30]}') has no date, and is left out.")

    wordy = cells[~is_data & ~undated]
    if grid.transposed and above.empty:  # the labels may follow the dates
        above = wordy.loc[last:]
    # A section title stands alone in its row, or in the dates' column where no heading is repeated.
    alone = (wordy != "").sum(axis=1) == 1
    inside, has_text = wordy.index > first, wordy[dates] != ""
    titles = wordy[
        (alone & (inside | has_text)) | (inside & has_text & ~wordy[dates].isin(above[dates]))
    ]
    first_texts = pd.Series(
        [next(filter(None, row)) for row in titles.to_numpy()], titles.index, object
    )
    sections = first_texts.reindex(cells.index, method="ffill", fill_value="")[is_data]
    body = cells[is_data]
    if not grid.transposed and (above.drop(columns=dates) != "").any(axis=None):
        for column in body.columns[(above == "").all() & (body.columns > dates)]:
            if (numbers := is_number(body[column])).any():
                problem = "a value has no heading. If a comma has split a number, put it in quotes."
                raise grid.error(numbers.idxmax(), str(column), problem)
    return above, body, sections


def _heading(cells: pd.Series) -> str:
    """The last line above a column's values, with the line before if the last is only a unit."""
    last = " ".join(cells[-1:])
    return " ".join(cells[-2:]).strip() if _UNIT.fullmatch(last) else last


def _value_columns(grid: Grid, cells: pd.DataFrame, headings: dict[int, str]) -> list[int]:
    """The columns that hold mostly numbers, or only those headed 'value' if there are any.

    Numbers with an unknown mark count too, so that choosing their series names the fault.
    """
    half = (~which(is_missing, cells)).sum() / 2
    nearly = which(lambda texts: texts.str.fullmatch(_NEARLY_A_NUMBER), cells)
    numeric = [
        column
        for column, count in which(is_number, cells).sum().items()
        if count > half[column]
        or (count + nearly[column].sum() > half[column] and cells[column].nunique() > half[column])
    ]
    if not numeric:
        raise NoSeriesError(f"{grid.name} has no column of numbers beside its dates.")
    named = {*grid.hints.columns.values()}
    chosen = [c for c in numeric if _VALUE_HEADING.fullmatch(headings[c])]
    return [c for c in numeric if c in chosen or headings[c] in named] if chosen else numeric


def _key_columns(
    grid: Grid,
    body: pd.DataFrame,
    dates: int,
    values: list[int],
    headings: dict[int, str],
    sections: pd.Series,
) -> dict[int | str, pd.Series]:
    """The labels that tell one series' rows from another's, by the column that they are in."""
    repeats = body[dates].duplicated().any()
    keys: dict[int | str, pd.Series] = {}
    spare: dict[int | str, pd.Series] = {"section": sections}
    for column, cells in body.drop(columns=dates).items():
        blank = is_missing(cells)
        if column in values or blank.all() or is_number(cells).mean() > 0.5:
            if column < dates and cells.str.fullmatch("[0-9]+").all():  # perhaps a code
                spare[column] = cells
        elif cells.nunique() == 1 and not grid.transposed:
            keys[column] = cells
        elif blank.any() or _ATTRIBUTE.search(headings[column]) or is_period(cells.iloc[0]):
            spare[column] = cells.mask(cells == "", BLANK_KEY.format(headings[column]))
        elif _counts_periods(cells, body[dates], headings[column]):
            spare[column] = cells
        elif repeats or (
            # While no date repeats, text is a key if it comes in a few runs, and else a remark.
            not grid.transposed and (cells != cells.shift()).sum() < cells.nunique() < 9
        ):
            keys[column] = cells

    frequency = body[dates].map({text: frequency_word(text) for text in body[dates].unique()})
    if frequency.nunique() > 1 and frequency.value_counts().min() > 3:
        keys["frequency"] = frequency

    def duplicates(*more: pd.Series) -> int:
        return (
            pd.concat([body[dates], *keys.values(), *more], axis=1, ignore_index=True)
            .duplicated()
            .sum()
        )

    # Any other label is a key only if it parts many rows of one date. A few are a fault.
    for name, cells in spare.items() if repeats else ():
        if duplicates() - duplicates(cells) > 2:
            keys[name] = cells
    return keys


def _counts_periods(cells: pd.Series, dates: pd.Series, heading: str) -> bool:
    """Whether a column only numbers the periods, as Q1 to Q8 do in a scenario."""
    numbered = cells.str.replace("[0-9]+", "", regex=True).nunique() == 1
    return numbered and bool(
        DATE_HEADING.search(heading) or cells.groupby(dates).nunique().max() == 1
    )
