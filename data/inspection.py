"""How a file is understood, in words."""

import pandas as pd

from ..core.errors import InputError
from .loans.matrices import as_quarterly, parse_matrix
from .loans.read import parse_loans
from .loans.roles import find_loans
from .macro.series import Select, choose, frequency, listing, parse_series, texts
from .parsing.grid import Grid
from .parsing.hints import Hints
from .parsing.layouts import find_series
from .parsing.periods import is_period
from .parsing.sheets import tables_in
from .parsing.tables import Table, read_grid


def inspect(file: Table, select: Select, hints: Hints) -> list[str]:
    grid = read_grid(file, hints)
    top = grid.cells.head(50).stack()
    if top.str.contains(
        r"^(?:exposure|ead|amount|balance|outstanding|drawn)(?:\b|_)", case=False
    ).any():
        lines = _loans(grid)
    elif any(table.cells.head(50).stack().map(is_period).sum() > 1 for table in tables_in(grid)):
        lines = _series(grid, select)
    else:
        lines = _matrix(grid)
    return [
        f"{grid.name}: {grid.form}, {len(grid.cells):,} filled rows.",
        *lines,
        *(f"Note: {n}" for n in grid.notes),
    ]


def _loans(grid: Grid) -> list[str]:
    tape = find_loans(grid)
    loans = parse_loans(tape)
    columns = ", ".join(f"{name} from '{tape.heading(name)}'" for name in tape.numbers)
    size = f"A loan tape of {len(loans):,} loans, {loans['exposure'].sum():,.2f} in all."
    return [size, f"Columns: {columns}.", loans.head().to_string()]


def _series(grid: Grid, select: Select) -> list[str]:
    found = find_series(grid)
    layout = f"Dates run {'across' if found[0].grid.transposed else 'down'}."
    if len(found) > 1 and not texts(select):
        return [f"{layout} {len(found)} series; pick one with --select TEXT:{listing(found)}"]
    series = parse_series(choose(found, select))
    ends = pd.concat([series.head(3), series[3:].tail(3)])
    return [
        f"{layout} Series '{series.name}': {len(series)} {frequency(series)} values, "
        f"{series.index[0]} to {series.index[-1]}.",
        *(f"  {period}  {value:,.10g}" for period, value in ends.items()),
    ]


def _matrix(grid: Grid) -> list[str]:
    try:
        matrix = parse_matrix(grid)
    except InputError as error:
        raise InputError(
            f"{error} (With no dates and no exposure column, it is read as a matrix.)"
        ) from None
    try:
        as_quarterly(grid, matrix)
    except InputError as doubt:
        grid.notes.append(str(doubt))
    return ["A transition matrix, in percent:", (100 * matrix).round(2).to_string()]
