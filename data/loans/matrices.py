"""Rating transition matrices."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import scipy

from ...core.errors import InputError
from ..parsing.columns import Columns, find_columns
from ..parsing.grid import Grid
from ..parsing.headings import Heading
from ..parsing.hints import Hints, column_flag
from ..parsing.numbers import is_missing, is_number, parse_numbers, which
from ..parsing.tables import Table, read_grid
from ..parsing.words import name_key
from ..shipped.published import GRADES
from .ratings import DEFAULTED, UNRATED, by_quality, letter_grade

_PAIRS = {
    "from": ("from_rating", "rating_from", "start", "start_rating", "from_state", "rating"),
    "to": (
        "to_rating",
        "rating_to",
        "end",
        "end_rating",
        "to_state",
        "ratingnext",
        "rating_next",
        "next_rating",
    ),
    "count": ("counts", "n", "number", "frequency", "probability", "share", "value"),
}
_TOTAL = ("total", "sum", "summe", "grand total")
_ROUNDING = 0.01  # how far a printed row may be from 100%


def read_matrix(file: Table, **hints: Any) -> pd.DataFrame:
    """Read a rating transition matrix.

    A not-rated column is shared out among the others pro rata.

    Parameters
    ----------
    file : path or DataFrame
        A square table, or one with a row for each pair of ratings.
    **hints
        What the data leave in doubt, such as rates="percent", decimal="comma" or sheet="Europe".

    Returns
    -------
    DataFrame
        Transition probabilities over the file's own period. Rows sum to 1, and default is last.

    Examples
    --------
    >>> import creditcycle as cc, pandas as pd
    >>> percent = pd.DataFrame({"from": ["A", "B"], "A": [90, 10], "B": [9, 85], "D": [1, 5]})
    >>> cc.read_matrix(percent)["D"].round(2).tolist()
    [0.01, 0.05, 1.0]
    """
    return parse_matrix(read_grid(file, Hints.of(hints), "matrix"))


def parse_matrix(grid: Grid) -> pd.DataFrame:
    """A transition matrix from a square table, or from rows of from, to and count."""
    try:
        pairs = find_pairs(grid)
        return _square(grid, _from_block(grid) if pairs is None else _from_pairs(pairs))
    except InputError:
        if not (parts := _matrices_side_by_side(grid)):
            raise
    part = _picked(grid, {f"column {part.columns[0]}": part for part in parts})
    grid.note(f"the matrix is in columns {part.columns[0]} to {part.columns[-1]}.")
    return parse_matrix(replace(grid, cells=part))


def _matrices_side_by_side(grid: Grid) -> list[pd.DataFrame]:
    """The parts of a sheet that stand between empty columns, and can each be read as a matrix."""
    cells, found = grid.cells, []
    groups = (cells.columns.to_series().diff() > 1).cumsum()
    for group in groups.unique() if groups.any() else ():
        part = cells.loc[:, groups == group]
        with suppress(InputError):
            parse_matrix(replace(grid, cells=(part := part[(part != "").any(axis=1)]), notes=[]))
            found.append(part)
    return found


def find_pairs(grid: Grid) -> Columns | None:
    """The columns of a table that has a row for each pair of ratings, if this is one.

    It is known by its headings, or as three columns whose first two hold the same ratings.
    """
    cells = grid.cells
    lines = [{Heading(text).name for text in line} for line in cells.head(5).to_numpy()]
    headed = any(all(line & {role, *names} for role, names in _PAIRS.items()) for line in lines)
    if not headed and not any(map(grid.hints.heading, _PAIRS)):
        table = cells[(cells != "").all(axis=1)]
        if table.shape[1] != 3 or len(table) < 5:
            return None
        starts, ends = table.iloc[1:, 0], table.iloc[1:, 1]
        if starts.is_unique or not set(starts) <= set(ends):
            return None
        return Columns(grid, table.iloc[0], table.iloc[1:], dict(zip(_PAIRS, table, strict=True)))
    pairs = find_columns(grid, _PAIRS, "from").checked()
    pairs.require("to")
    pairs.require("count")
    return pairs


def _from_pairs(pairs: Columns) -> pd.DataFrame:
    """Each rating's counts as shares. A last rating that nobody leaves is default."""
    moves = pd.DataFrame({role: pairs.text(role).astype(object) for role in ("from", "to")})
    pairs.refuse("to", moves.duplicated(), "is given twice for one starting rating.")
    counts = moves.assign(count=pairs.amounts("count")).pivot_table("count", "from", "to", "sum")
    names = by_quality(list(dict.fromkeys([*moves["from"], *moves["to"]])))
    counts = counts.reindex(index=names, columns=names).fillna(0)
    leaving = counts.sum(axis=1) - np.diag(counts)
    ends = [n for n in names if letter_grade(n) in (DEFAULTED, UNRATED)]
    counts = counts.drop(index=ends or [n for n in names[-1:] if leaving[n] == 0])
    if (empty := counts.sum(axis=1) == 0).any():
        raise InputError(f"{pairs.grid.name} has no count that starts in '{empty.idxmax()}'.")
    pairs.grid.note(
        f"each row is a move from '{pairs.heading('from')}' to '{pairs.heading('to')}', weighted "
        f"by '{pairs.heading('count')}'."
    )
    return counts.div(counts.sum(axis=1), axis=0).rename_axis(index=None, columns=None)


def _from_block(grid: Grid) -> pd.DataFrame:
    """The rows of a printed matrix that are not default, as fractions."""
    cells, rows, columns = _labelled_block(grid, _without_deviations(grid))
    numbers = [
        parse_numbers(grid, cells[c], columns[n] if columns else str(c))
        for n, c in enumerate(cells)
    ]
    values = np.nan_to_num(np.column_stack(numbers))  # printed matrices leave zeros blank
    values[(values < 0) & (values > -1e-9)] = 0  # what subtracting from 1 can leave
    if not columns:
        columns = _column_names(grid, rows, pd.DataFrame(values, columns=cells.columns))
    if not rows:
        rows = columns[: len(values)]
    if len(rows) != len(values):
        raise InputError(f"{grid.name} has {len(values)} rows for {len(columns)} columns.")
    table = pd.DataFrame(values, rows, columns).loc[:, [c.lower() not in _TOTAL for c in columns]]
    total = 100 if table.sum(axis=1).median() > 10 else 1
    table /= total
    grid.note(f"the matrix is in {'percent' if total == 100 else 'fractions'}.")
    moving = [
        letter_grade(row) not in (DEFAULTED, UNRATED) and row.lower() not in _TOTAL for row in rows
    ]
    for number, (row, shares) in zip(cells.index[moving], table[moving].iterrows(), strict=True):
        if (shares < 0).any():
            raise InputError(f"{grid.name}, row {number}: '{row}' has a negative share.")
        if abs(shares.sum() - 1) > _ROUNDING:
            raise InputError(
                f"{grid.name}, row {number}: '{row}' needs shares that sum to {total}, "
                f"not {total * shares.sum():.4g}. Rows are the rating at the start."
            )
    return table[moving]


def _labelled_block(grid: Grid, cells: pd.DataFrame) -> tuple[pd.DataFrame, list[str], list[str]]:
    """The block of numbers, and its row and column labels where it has them."""
    numeric = which(is_number, cells)
    body = cells[
        (numeric.sum(axis=1) >= 2) & (numeric | which(is_missing, cells)).mean(axis=1).gt(0.5)
    ]
    grades = body.iloc[1:, 0]  # if they are numbers, and the first row has them too
    numbered = len(grades) > 1 and grades.is_unique and grades.str.fullmatch(r"[1-9]\d?").all()
    numbered = numbered and set(grades) <= set(body.iloc[0, 1:])
    if numbered or (len(body) > 1 and _counts_up(body.iloc[0][numeric.loc[body.index[0]]])):
        body = body.iloc[1:]  # grades named by number, or pandas' column numbers
    if body.empty:
        raise InputError(f"{grid.name} holds no matrix of numbers.")
    above = cells.loc[: body.index[0] - 1]
    body = _one_matrix(grid, body)
    body = cells.loc[body.index[0] : body.index[-1]]
    body = body.loc[:, (body != "").any()]
    wordy = [
        c for c in body if not numeric.loc[body.index, c].any() and not is_missing(body[c]).all()
    ]
    wordy = list(body.columns[:1]) + wordy if numbered or _counts_up(body.iloc[:, 0]) else wordy
    labels = next((list(body[c]) for c in wordy if body[c].is_unique), [])  # the rest are remarks
    block = body.drop(columns=wordy)
    headings = above.iloc[-1][block.columns] if len(above) else pd.Series([""])
    named = (headings != "").all() and list(headings[:2]) != ["0", "1"]
    written = [text for text in above.iloc[-1] if text] if len(above) else []
    if not labels and len(written) == block.shape[1] + 1:  # its corner is over the first numbers
        return block, [], written[1:]
    return block, [] if labels[:2] == ["0", "1"] else labels, list(headings) if named else []


def _without_deviations(grid: Grid) -> pd.DataFrame:
    """Drop the standard deviations that agencies print in brackets, under or beside each share."""
    cells = grid.cells
    if len(cells) > 400:
        raise InputError(f"{grid.name} has {len(cells):,} rows, too many for a matrix.")
    bare = cells.apply(
        lambda column: column.str.replace(r"^([\d.,% ]*?) *\([\d.,% ]+\)$", r"\1", regex=True)
    )
    if not bare.equals(cells):
        grid.note("figures in brackets are taken as standard deviations, and left out.")
    changed = (bare != cells).any(axis=1)
    return bare[~changed | which(is_number, bare).any(axis=1)]


def _one_matrix(grid: Grid, body: pd.DataFrame) -> pd.DataFrame:
    """The matrix that `--table` picks. A new one starts where the first column jumps up."""
    numeric = which(is_number, body)
    columns = [c for c in body if numeric[c].mean() > 0.3 and not _counts_up(body[c])]
    if len(body) <= len(columns) + 1 or not columns:
        return body
    first = parse_numbers(
        grid, body[columns[0]].where(numeric[columns[0]], ""), "the first"
    ).fillna(0)
    starts = (
        (first > first.shift(fill_value=0))
        & (first > 0.2 * first.iloc[0])
        & (first >= first.shift(-1, fill_value=0))
    )
    blocks = [block for _, block in body.groupby(starts.cumsum())]
    if len(blocks) < 2 or len({len(block) for block in blocks}) > 1:
        return body
    return _picked(grid, {f"row {block.index[0]}": block for block in blocks})


def _picked(grid: Grid, matrices: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The only one of these matrices, or the one that `--table` picks. Keys are their places."""
    choices = {str(number): matrix for number, matrix in enumerate(matrices.values(), 1)}
    if (choice := "1" if len(choices) == 1 else str(grid.hints.table)) not in choices:
        raise InputError(
            f"{grid.name} holds {len(choices)} matrices, which start in {', '.join(matrices)}. "
            "They may be for different horizons. Pick the one for a year or a quarter, with "
            f"--table 1 to {len(choices)}. If each row is a move between two ratings, name the "
            "columns with --column from=HEADING --column to=HEADING --column count=HEADING"
        )
    return choices[choice]


def _counts_up(cells: pd.Series) -> bool:
    return len(cells) > 2 and list(cells[:3]) in (["1", "2", "3"], ["0", "1", "2"])


def _column_names(grid: Grid, rows: list[str], values: pd.DataFrame) -> list[str]:
    """Names for columns that have no headings. Ratings come first, and then default."""
    ends = [DEFAULTED]
    last_two = [f"#{number}" for number in values.columns[-2:]]
    if values.shape[1] == len(values) + 2:
        if (default := grid.hints.heading("defaulted")) not in last_two:
            raise InputError(
                f"{grid.name} has {len(values)} rows and {values.shape[1]} columns, with no "
                "headings. If the last two are default and not rated, say which is default: "
                + " or ".join(column_flag("default", place) for place in last_two)
            )
        ends = [DEFAULTED if place == default else UNRATED for place in last_two]
    states = values.shape[1] - len(ends)
    if len(values) not in (states, states + 1):
        raise InputError(
            f"{grid.name} has {len(values)} rows and {values.shape[1]} columns. A matrix has a row "
            "and a column for each rating, and a column for default."
        )
    if len(values) > states and values.iloc[-1, :-1].any():
        raise InputError(
            f"{grid.name} is square, but its last row is not default, so it gives no PDs."
        )
    if not rows and states == len(GRADES):
        grid.note(f"its seven unnamed ratings are taken as {', '.join(GRADES)}.")
        rows = list(GRADES)
    return [*(rows or [f"R{n + 1}" for n in range(states)])[:states], *ends]


def _square(grid: Grid, table: pd.DataFrame) -> pd.DataFrame:
    """Put ratings in order from best to worst, with default last and absorbing."""
    if heading := grid.hints.heading("defaulted"):
        named = [name for name in table.columns if name_key(name) == name_key(heading)]
        table = table.drop(index=named, errors="ignore").rename(
            columns=dict.fromkeys(named, DEFAULTED)
        )
    kinds = table.columns.map(letter_grade)
    if (kinds == UNRATED).any():
        grid.note("the not-rated column is shared out among the others pro rata.")
    default = table.loc[:, kinds == DEFAULTED]
    ratings = table.loc[:, ~kinds.isin([DEFAULTED, UNRATED])]
    if default.empty and ratings.shape[1] == len(table) + 1:
        default = ratings.iloc[:, -1:]
        ratings = ratings.iloc[:, :-1]
    ratings = ratings.set_axis(ratings.columns.str.upper(), axis=1)
    wanted = table.index.str.upper()
    if default.empty or wanted.has_duplicates or sorted(ratings.columns) != sorted(wanted):
        raise InputError(
            f"{grid.name} has rows {', '.join(table.index)} and columns "
            f"{', '.join(table.columns)}. "
            "It needs one row and one column for each rating, and a column for default. If that is "
            "not headed D, name it with --column default=HEADING"
        )
    square = (
        ratings[wanted].set_axis(table.index, axis=1).assign(**{DEFAULTED: default.sum(axis=1)})
    )
    order = _best_first(grid, square[DEFAULTED])
    square = square.loc[order, [*order, DEFAULTED]]
    square.loc[DEFAULTED] = [0.0] * len(square) + [1.0]
    if (empty := square.sum(axis=1) == 0).any():
        raise InputError(f"{grid.name}: all of '{empty.idxmax()}' become not rated.")
    return square.div(square.sum(axis=1), axis=0)


def _best_first(grid: Grid, defaults: pd.Series) -> list[str]:
    """Ratings in order of quality, by their names. Their default rates tell which end is best."""
    order = by_quality(listed := list(defaults.index))
    if defaults[order[0]] > defaults[order[-1]]:
        order.reverse()
    if order != listed:
        grid.note(f"ratings are put in order from best to worst: {', '.join(order)}.")
    falls = defaults[order].diff() < 0
    if falls.any() and not all(map(letter_grade, order)):
        grid.note(
            f"rows are taken to run from best to worst, yet '{falls.idxmax()}' defaults less than "
            "the one above it. If they do not, put them in order, or a slump will not downgrade."
        )
    return order


def as_quarterly(grid: Grid, matrix: pd.DataFrame) -> pd.DataFrame:
    """The quarterly matrix. For an annual one it is the fourth root, with negative entries at 0."""
    if (grid.hints.matrix_is or _period(grid, matrix)) == "quarterly":
        return matrix
    root = scipy.linalg.fractional_matrix_power(matrix.to_numpy(), 0.25).real.clip(0)
    if not np.isfinite(root).all() or not root.sum(axis=1).all():
        raise InputError(f"{grid.name} has no quarterly root. Give a quarterly matrix.")
    root /= root.sum(axis=1, keepdims=True)
    error = np.abs(np.linalg.matrix_power(root, 4) - matrix.to_numpy()).max()
    grid.note(
        "made quarterly; four such quarters miss the annual matrix by at most "
        f"{100 * error:.3f} points."
    )
    return pd.DataFrame(root, matrix.index, matrix.columns)


def _period(grid: Grid, matrix: pd.DataFrame) -> str:
    """A matrix's period, by what the file calls itself or else by how many ratings stay."""
    words = " ".join([grid.source.name, *grid.cells.iloc[:3].stack()]).lower()
    if str(grid.hints.table or 1) != "1":  # that title is the first matrix's
        words = ""
    annual, quarterly = (
        bool(re.search(w, words)) for w in ("annual|yearly|(one|1).?year", "quarter")
    )
    times = Heading(words).per_year
    if not annual and times not in (1, 4) and times >= 0.1 and not grid.hints.table:
        raise InputError(
            f"{grid.name} says that it covers {12 / times:g} months. Give a matrix for a year or a "
            "quarter. If it is one, pass --matrix-is annual or --matrix-is quarterly."
        )
    stay = np.median(np.diag(matrix)[:-1])
    if annual == quarterly:
        annual = stay < 0.91
        quarterly = stay > 0.955
    if annual == quarterly:
        raise InputError(
            f"{grid.name} could be annual or quarterly. "
            "Pass --matrix-is annual or --matrix-is quarterly."
        )
    grid.note(
        f"read as {'annual' if annual else 'quarterly'} (a typical rating stays with chance "
        f"{stay:.0%}); --matrix-is overrides that."
    )
    return "annual" if annual else "quarterly"
