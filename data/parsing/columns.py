"""Tables with named columns: loan tapes, banks' capital, default counts."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from ...core.errors import InputError
from .grid import Grid
from .numbers import parse_numbers, parse_rates


def simplify(heading: str) -> str:
    """'Turnover (€m)' and ' turnover ' are one name."""
    return re.sub(r"[\W_]+", "_", re.sub(r"\(.*\)|\[.*\]", "", heading).casefold()).strip("_")


def name_key(name: str) -> str:
    """Names that differ only in case or spacing are one name."""
    return " ".join(name.casefold().split())


@dataclass(frozen=True)
class Columns:
    grid: Grid
    headings: pd.Series  # as written, by column number
    body: pd.DataFrame
    numbers: dict[str, int]  # the column that each known name is in

    def __contains__(self, name: str) -> bool:
        return name in self.numbers

    def text(self, name: str) -> pd.Series:
        return self.body[self.numbers[name]]

    def heading(self, name: str) -> str:
        return self.headings[self.numbers[name]]

    def amounts(self, name: str, required: bool = False) -> pd.Series:
        """Numbers of 0 or more, NaN where missing."""
        values = parse_numbers(self.grid, self.text(name), self.heading(name))
        self.refuse(name, values < 0, "is negative. Correct it.")
        self.refuse(name, values.isna() & required, "is missing. Fill it in, or delete the row.")
        return values

    def rates(self, name: str) -> pd.Series:
        return parse_rates(self.grid, self.text(name), self.heading(name))

    def refuse_errors(self, name: str) -> None:
        """A formula that failed is not an empty cell."""
        cells = self.text(name)
        suspect = cells[cells.str.startswith("#") | cells.str.startswith("Err:")]
        broken = suspect.str.match(r"#[A-Za-z/0]+[!?]$|#{3,}$|Err:\d+$").astype(bool)
        self.refuse(name, broken, "is a spreadsheet error. Mend the formula, or clear the cell.")

    def refuse(self, name: str, bad: pd.Series, problem: str) -> None:
        if bad.any():
            row = bad.idxmax()
            count = f" ({bad.sum():,} rows are like this.)" if bad.sum() > 1 else ""
            raise self.grid.error(
                row, self.heading(name), f"'{self.text(name)[row]}' {problem}{count}"
            )


def find_columns(grid: Grid, names: Mapping[str, tuple[str, ...]], needed: str) -> Columns:
    """Find the heading row, by `needed`. `names` gives each column's other accepted headings."""
    known = {alias: name for name, aliases in names.items() for alias in (name, *aliases)}
    for row, headings in grid.cells.head(50).iterrows():  # noqa: B007
        found = headings.map(simplify).map(known).dropna()
        if needed in found.to_numpy():
            break
    else:
        first = ", ".join(grid.cells.iloc[0][:12])
        raise InputError(
            f"{grid.name} needs a column headed '{needed}'. Its first row is: {first}."
        )
    # A column's own name comes before its other names.
    exact = headings[found.index].map(simplify) == found
    found = found[exact | ~found.isin(found[exact])]
    if found.duplicated().any():
        twice = headings[found.index[found == found[found.duplicated()].iloc[0]]]
        raise InputError(
            f"{grid.name} has columns {' and '.join(twice)} for one thing. Rename one."
        )
    numbers = {name: column for column, name in found.items()}
    body = _without_footer(grid, grid.cells.loc[row + 1 :])
    body = body[body[numbers[needed]] != headings[numbers[needed]]]  # headings repeated by pasting
    if body.empty:
        raise InputError(f"{grid.name} has headings but no rows.")
    for column in body.columns[(headings == "") & (body.columns > found.index.max())]:
        if (stray := body[column] != "").any():
            problem = "a cell has no heading. If a comma has split a number, put it in quotes."
            raise grid.error(stray.idxmax(), str(column), problem)
    columns = Columns(grid, headings, body, numbers)
    for name in numbers:
        columns.refuse_errors(name)
    return columns


def _without_footer(grid: Grid, body: pd.DataFrame) -> pd.DataFrame:
    while len(body):
        filled = [text for text in body.iloc[-1] if text]
        remark = len(filled) == 1 and re.search(r"[^\W\d]{3}.*[\s:]", filled[0])
        total = re.fullmatch(r"(grand )?(totals?|sum|summe|gesamt):?", filled[0], re.I)
        if not (remark or total):
            break
        grid.note(f"row {body.index[-1]} ('{filled[0][:30]}') is a footer, and is left out.")
        body = body.iloc[:-1]
    return body
