"""Tables whose columns have roles, such as loan tapes and panels, and which column takes each."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches

import pandas as pd

from ...core.errors import InputError
from .grid import Grid
from .headings import Heading, unit_ratio
from .hints import NO_HINTS, column_flag
from .numbers import is_missing, marked_whole, parse_numbers, parse_rates
from .words import name_key, says

# A pattern in place of synonyms marks a role that is never asked about: its first fit is taken.
Synonyms = Mapping[str, tuple[str, ...] | str]


@dataclass(frozen=True)
class Columns:
    """A table under one row of headings, whose columns are reached by their roles."""

    grid: Grid
    headings: pd.Series  # as written, by column number
    body: pd.DataFrame
    numbers: dict[str, int]  # the column that takes each role

    def __contains__(self, name: str) -> bool:
        return name in self.numbers

    def text(self, name: str) -> pd.Series:
        return self.body[self.numbers[name]]

    def heading(self, name: str) -> str:
        return self.headings[self.numbers[name]]

    def values(self, name: str) -> pd.Series:
        """Numbers, NaN where missing."""
        return parse_numbers(self.grid, self.text(name), self.heading(name))

    def amounts(self, name: str, required: bool = False) -> pd.Series:
        """Numbers of 0 or more, NaN where missing."""
        values = self.values(name)
        self.refuse(name, values < 0, "is negative.")
        self.refuse(name, values.isna() & required, "is missing.")
        return values

    def in_unit_of(self, name: str, other: str) -> float:
        """What turns a column's amounts into the unit of another heading. Shares are refused."""
        heading, cells = self.heading(name), self.text(name)
        shares = ~is_missing(cells) if Heading(heading).percent else cells.str.endswith("%")
        self.refuse(name, shares, "is a share, and not an amount.")
        if len({Heading(heading).currency, Heading(other).currency} - {None}) > 1:
            self.grid.note(f"'{heading}' and '{other}' are in two currencies, taken as one.")
        if (ratio := unit_ratio(heading, other)) != 1:
            self.grid.note(f"'{heading}' is turned into the unit of '{other}'.")
        return ratio

    def per_year(self, name: str) -> float:
        """What turns a flow into a year's, from the period that its heading states."""
        if (times := Heading(self.heading(name)).per_year) != 1:
            self.grid.note(
                f"'{self.heading(name)}' is multiplied by {times:.3g}, to give a year's."
            )
        return times

    def rates(self, name: str, large: bool = False) -> pd.Series:
        """Shares as fractions. `--rates` is left to other columns if these are `large`, as LGDs."""
        grid, cells, heading = self.grid, self.text(name), self.heading(name)
        if large and grid.hints.rates:
            largest = self.values(name).max()
            unit = "percent" if largest > 2 else "fraction" if largest <= 1 else grid.hints.rates
            grid = replace(grid, hints=replace(grid.hints, rates=unit))
        return parse_rates(grid, cells, heading)

    def small_rates(self, name: str) -> pd.Series:
        """Rates of a few percent, as fractions. Unmarked, 0.02 and 2 are 2%, and 0.5 is unclear."""
        grid, values, heading = self.grid, self.amounts(name), self.heading(name)
        stated, high = Heading(heading).percent, values > 0.1
        percent = stated or values.max() > 1
        unclear = (values > 0) & (high != percent) & (not (stated and high.any()))
        marked = marked_whole(replace(grid, hints=NO_HINTS), self.text(name), heading)
        if not unclear.any():
            unit = "percent" if percent else "fraction"
            grid = replace(grid, hints=replace(grid.hints, rates=unit))
        elif not (marked or grid.hints.rates):
            problem = "could be percent or a fraction. Write each with a % sign, as in 0.5%."
            self.refuse(name, unclear, problem)
        rates = parse_rates(grid, self.text(name), heading)
        self.refuse(name, rates > 0.25, "is over 25%. Write each with a % sign, as in 0.5%.")
        return rates

    def checked(self, spare: Callable[[str], bool | pd.Series] = lambda _: False) -> "Columns":
        """Refuse a spreadsheet's errors, such as #REF!, except in a role's `spare` rows."""
        table = self
        for name, number in self.numbers.items():
            cells = self.text(name)
            suspect = cells[cells.str.startswith("#") | cells.str.startswith("Err:")]
            broken = suspect.index[suspect.str.match(r"#[A-Za-z/0]+[!?]$|#{3,}$|Err:\d+$")]
            if len(broken):
                needed = ~pd.Series(spare(name), cells.index)
                self.refuse(name, needed[broken], "is a spreadsheet error.")
                self.grid.note(f"the errors under '{self.heading(name)}' are in cells not used.")
                table = replace(table, body=table.body.copy())
                table.body.loc[broken, number] = ""
        return table

    def taking(self, role: str, fits: pd.Series) -> "Columns":
        """The table with a role given to the one heading that `fits`, if there is one."""
        if len(fits) > 1:
            raise ask_which(self.grid, role, fits)
        for heading in fits:
            self.grid.note(f"column '{heading}' is read as the {role}.")
        return replace(self, numbers=self.numbers | dict(zip([role], fits.index, strict=False)))

    def refuse(self, name: str, bad: pd.Series, problem: str) -> None:
        """Raise an error that names the first of the `bad` cells, if there is one."""
        if bad.any():
            row = bad.idxmax()
            count = f" ({bad.sum():,} rows are like this.)" if bad.sum() > 1 else ""
            raise self.grid.error(
                row,
                self.heading(name),
                f"'{self.text(name)[row]}' {problem}{count} If this column is not the {name}, "
                f"name another with {column_flag(name)}, or none with {column_flag(name, '')}",
            )

    def unused(self) -> pd.Series:
        """The headings of the columns that have no role."""
        headings = self.headings.drop(list(self.numbers.values()))
        return headings[headings != ""]

    def note_doubtful(self, patterns: Mapping[str, str]) -> None:
        """Name each unused column that might take an empty role, with the flag that would use it.

        It might if its heading says the role's pattern, or is spelt nearly as the role is.
        """
        empty = [r for r in patterns if r not in self and self.grid.hints.heading(r) is None]
        for heading in self.unused():
            roles = get_close_matches(Heading(heading).name, empty, cutoff=0.7)
            if roles := roles or [role for role in empty if says(heading, patterns[role])]:
                self.grid.note(
                    f"column '{heading}' is not used. If it is the {roles[0]}, add "
                    f"{column_flag(roles[0], heading)}"
                )

    def require(self, *names: str) -> None:
        """Raise an error unless a column has one of these roles."""
        if not any(name in self for name in names):
            raise _no_column(self.grid, names, self.headings)


def named_column(headings: pd.Series, wanted: str) -> int | None:
    """The column that `--column` names: by its heading, or by its number as in '#3'."""
    keys = headings.map(name_key)
    for fits in (
        headings == wanted,
        keys == name_key(wanted),
        "#" + keys.index.astype(str) == wanted,
    ):
        if fits.sum() == 1:
            return int(headings.index[fits][0])
    return None


def ask_which(grid: Grid, role: str, headings: pd.Series) -> InputError:
    """The error for a role that several columns could take."""
    names = headings if headings.is_unique else [f"#{number}" for number in headings.index]
    flags = " or ".join(column_flag(role, name) for name in names)
    return InputError(
        f"{grid.name} has columns {' and '.join(headings)}, and either could be the {role}. "
        f"Add {flags}"
    )


def _no_column(grid: Grid, roles: tuple[str, ...], headings: pd.Series) -> InputError:
    return InputError(
        f"{grid.name} has no column headed {' or '.join(map(repr, roles))}. Name one with "
        f"{' or '.join(map(column_flag, roles))}. Its headings are: {_listed(headings)}."
    )


def _listed(headings: pd.Series) -> str:
    return ", ".join(headings[headings != ""][:60])


def find_columns(
    grid: Grid,
    names: Synonyms,
    needed: str,
    last: Synonyms | None = None,
    unlike: Callable[[str, Heading], bool] = lambda role, heading: False,
) -> Columns:
    """Give columns their roles. The heading row is the first in which one takes the role `needed`.

    A column that the user names comes first, then one under the role's own name, its synonyms in
    `names`, and those in `last`. One whose brackets make it `unlike` the role is passed over.
    """
    said = {role: h for role in names if (h := grid.hints.heading(role)) is not None}

    def roles_in(line: pd.Series) -> dict[str, list[int]]:
        named = {role: named_column(line, heading) for role, heading in said.items() if heading}
        roles = {role: [column] for role, column in named.items() if column is not None}
        free = {n: Heading(text).name for n, text in line.items() if n not in named.values()}
        for role, synonyms in [item for item in names.items() if item[0] not in said]:
            if isinstance(synonyms, str):
                roles[role] = [n for n in free if says(line[n], synonyms)][:1]
                continue
            for accepted in (role,), synonyms, (last or {}).get(role, ()):
                fits = [n for n, name in free.items() if name in accepted]
                roles[role] = roles.get(role) or [
                    n for n in fits if not unlike(role, Heading(line[n]))
                ]
        return {role: columns for role, columns in roles.items() if columns}

    top = grid.cells.head(50)
    row = next((n for n, line in top.iterrows() if needed in roles_in(line)), None)
    headings = top.loc[(top != "").sum(axis=1).idxmax() if row is None else row]
    roles = roles_in(headings)
    for role in names:
        if (heading := said.get(role)) and role not in roles:
            if (same := headings.map(name_key) == name_key(heading)).any():
                raise ask_which(grid, role, headings[same])
            raise InputError(
                f"{grid.name} has no column '{heading}' for --column {role}. "
                f"Its headings are: {_listed(headings)}. If the heading is another file's, put "
                f"that file's flag first, as in {column_flag(f'loans:{role}', heading)}"
            )
        if len(roles.get(role, ())) > 1:
            raise ask_which(grid, role, headings[roles[role]])
    if row is None:
        raise _no_column(grid, (needed,), headings)
    numbers = {role: roles[role][0] for role in sorted(roles, key=roles.__getitem__)}
    for role, heading in grid.hints.columns.items():
        if heading and named_column(headings, heading) not in (None, *numbers.values()):
            grid.note(f"{column_flag(role, heading)} is not used: this file has no such role.")
    body = _without_footer(grid, grid.cells.loc[row + 1 :])
    body = body[body[numbers[needed]] != headings[numbers[needed]]]  # headings repeated by pasting
    if body.empty:
        raise InputError(f"{grid.name} has headings but no rows.")
    for column in body.columns[(headings == "") & (body.columns > max(numbers.values()))]:
        if (stray := body[column] != "").any():
            problem = "a cell has no heading. If a comma has split a number, put it in quotes."
            raise grid.error(stray.idxmax(), str(column), problem)
    if "bank" in numbers:
        grid = replace(grid, banks=body[numbers["bank"]].rename(headings[numbers["bank"]]))
    for role, heading in ((role, headings[n]) for role, n in numbers.items() if role not in said):
        if len(Heading(heading).qualifier) > 1:  # one letter is a unit, or marks a footnote
            none = column_flag(role, "")
            grid.note(f"column '{heading}' is read as the {role}. If it is not that, add {none}")
    return Columns(grid, headings, body, numbers)


def _without_footer(grid: Grid, body: pd.DataFrame) -> pd.DataFrame:
    """Drop the remarks and totals that end a table, each with a note."""
    while len(body):
        filled = [text for text in body.iloc[-1] if text]
        remark = len(filled) == 1 and re.search(r"[^\W\d]{3}.*[\s:]", filled[0])
        # After a number, 'Total' may be a label that other rows share, such as a sector.
        label = next((text for text in filled if text[0].isalpha()), "")
        total = re.fullmatch(r"(grand )?(totals?|sum|summe|gesamt):?", label, re.I) and (
            label == filled[0] or (body == label).sum().sum() == 1
        )
        if not (remark or total):
            break
        grid.note(
            f"row {body.index[-1]} ('{(label or filled[0])[:30]}') is a footer, and is left out."
        )
        body = body.iloc[:-1]
    return body
