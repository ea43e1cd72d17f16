"""The grid: any table as text cells, each with its place in the file."""

from dataclasses import dataclass, field
from hashlib import sha256
from typing import Any

import pandas as pd

from ...core.errors import InputError
from .hints import Hints


@dataclass(frozen=True)
class Source:
    """The origin of an input, as a results folder records it."""

    name: str
    sha256: str
    arguments: tuple[str, ...]  # what follows its flag on the command line

    @classmethod
    def of(cls, name: str, content: bytes, *arguments: str) -> "Source":
        return cls(name, sha256(content).hexdigest(), arguments or (name,))


@dataclass(frozen=True)
class Grid:
    """Trimmed cells, labelled by row and column number from 1. Empty rows and columns are gone."""

    cells: pd.DataFrame
    name: str
    source: Source
    hints: Hints
    plain: bool  # written by a program, so a lone point is a decimal mark
    form: str  # in words
    flag: str | None = None  # that names the file among a command's
    notes: list[str] = field(default_factory=list)  # what was inferred, for the user to see
    transposed: bool = False
    percent_cells: frozenset[tuple[int, int]] = frozenset()  # stored as 0.72 and shown as 72%
    day_zero: str = "1899-12-30"  # from which a spreadsheet counts its day numbers
    banks: pd.Series | None = None  # by row, for errors to name

    def shows_percent(self, cells: pd.Series) -> bool:
        """Whether a spreadsheet shows any of one line's cells in percent format."""
        line: Any = cells.name
        places = ((line, n) if self.transposed else (n, line) for n in cells.index)
        return bool(self.percent_cells) and not self.percent_cells.isdisjoint(places)

    def error(self, row: int, column: str, problem: str) -> InputError:
        place = (
            f"column {row}, row '{column}'" if self.transposed else f"row {row}, column '{column}'"
        )
        if self.banks is not None and (bank := self.banks.get(row)) and column != self.banks.name:
            place = f"bank '{bank}', {place}"
        return InputError(f"{self.name}, {place}: {problem}")

    def ask_rates(self, doubt: str) -> InputError:
        alone = f" With other files, write --rates {self.flag}:percent, or :fraction."
        fix = "Pass --rates percent or --rates fraction." + alone * bool(self.flag)
        return InputError(f"{self.name}: {doubt} {fix}")

    def note(self, text: str) -> None:
        if (line := f"{self.source.name}: {text}") not in self.notes:
            self.notes.append(line)
