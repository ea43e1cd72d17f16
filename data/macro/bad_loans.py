"""A country's non-performing loans ("bad loans"), as a share of all loans."""

from dataclasses import dataclass

import pandas as pd

from ...core.errors import InputError
from ..parsing.grid import Grid, Source
from ..parsing.headings import Heading
from ..parsing.hints import Hints
from ..parsing.layouts import Candidate, find_series
from ..parsing.numbers import marked_whole, parse_numbers
from ..parsing.tables import Table, read_grid
from ..parsing.words import name_key
from .gdp import selected
from .series import choose, in_role, listing, narrowed, parse_series

_HIGHEST = 0.8  # of loans; the World Bank's highest is about three quarters
_UNCLEAR = 0.15  # a mean above this, with no value above 1, is as likely percent as a fraction
_LONG_NAMES = {"uk": "united kingdom", "us": "united states"}


@dataclass(frozen=True)
class BadLoanRatios:
    """Bad loans over all loans, as fractions at the end of each year, quarter or month."""

    ratios: pd.Series
    source: Source
    notes: list[str]


def read_bad_loans(
    file: Table, select: list[str], hints: Hints, country: str = ""
) -> BadLoanRatios:
    """Read one series of bad loans. If `select` leaves several, `country` names the one."""
    grid = read_grid(file, hints, "bad_loans")
    in_file = find_series(grid)
    left = narrowed(in_role(in_file, "bad_loans") or in_file, select)
    if country and len(left) > 1:
        left = _of_country(left, country)
    chosen = choose(left, (), "bad_loans")
    series = parse_series(chosen, holes=True)
    grid.note(f"bad loans are from '{series.name}'.")
    # A safe country stays under 1% for decades, so the others in its file tell the unit.
    alike = pd.concat(
        [c.values for c in in_file if c.headings == chosen.headings], ignore_index=True
    )
    others_in_percent = (pd.to_numeric(alike.astype(object), errors="coerce") > 1).any()
    whole = marked_whole(grid, chosen.values, chosen.name) or (100 if others_in_percent else None)
    flags = [f"bad-loans:{text}" for text in select]
    return BadLoanRatios(
        as_fractions(series, grid, whole), selected(grid.source, flags), grid.notes
    )


def bad_loan_column(grid: Grid, cells: pd.Series, heading: str) -> pd.Series:
    """A panel's column of bad loans, as fractions."""
    values = parse_numbers(grid, cells, heading).rename(heading)
    whole = marked_whole(grid, cells, heading)
    return as_fractions(values.rename("row {}".format), grid, whole).set_axis(values.index)


def as_fractions(ratios: pd.Series, grid: Grid, whole: float | None) -> pd.Series:
    """Shares of loans as fractions. If 100% is not known, their size or name must settle it."""
    if whole is None and (ratios.max() > 1 or Heading(str(ratios.name)).percent):
        whole = 100
    elif whole is None and ratios.mean() > _UNCLEAR:
        raise grid.ask_rates(f"'{ratios.name}' could be in either unit.")
    if (whole := whole or 1) <= 100:
        grid.note(f"bad loans are read as {'percent' if whole == 100 else 'fractions'}.")
    ratios = ratios / whole
    if (odd := (ratios < 0) | (ratios > _HIGHEST)).any():
        raise InputError(
            f"{grid.name}, {odd.idxmax()}: '{ratios.name}' is {ratios[odd].iloc[0]:.0%} of loans. "
            "Give bad loans as a share of all loans, not as an amount, and check --rates."
        )
    return ratios


def _of_country(candidates: list[Candidate], country: str) -> list[Candidate]:
    """Only a whole label counts, or 'UK' would find Ukraine."""
    names = {name_key(country), _LONG_NAMES.get(name_key(country))}
    named = [c for c in candidates if names & set(map(name_key, c.labels))] or candidates
    if len(named) > 1:
        raise InputError(
            f"{named[0].grid.name} has no one series for '{country}'. Pick it with "
            f"--select bad-loans:TEXT:{listing(named)}"
        )
    return named
