"""Observed defaults: a series of annual rates, or counts of obligors and defaults by rating."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import pandas as pd

from ...core.errors import InputError
from ..loans.ratings import letter_grade
from ..parsing.grid import Source
from ..parsing.hints import NO_HINTS, Hints
from ..parsing.layouts import Candidate, find_series
from ..parsing.numbers import marked_unit, parse_numbers, parse_rates
from ..parsing.tables import Table, read_grid
from ..parsing.words import name_key, simplify
from .gdp import selected
from .quarters import rate_by_period
from .series import Select, choose, frequency, narrowed, parse_series

_COUNTS = {
    "obligors": "obligors",
    "issuers": "obligors",
    "firms": "obligors",
    "defaults": "defaults",
}


@dataclass(frozen=True, eq=False)
class Defaults:
    """A history of default rates, and of counts by rating where the file has them."""

    rates: pd.Series  # annual rates, by year or by quarter
    source: Source
    notes: tuple[str, ...] = ()
    counts: pd.DataFrame | None = None  # by year; columns are (obligors or defaults, rating)

    def until(self, last: pd.Period) -> "Defaults":
        early = self.rates.index.asfreq("Q", "end") <= last
        return replace(
            self,
            rates=self.rates[early],
            counts=None if self.counts is None else self.counts[early],
        )


DefaultsSource: TypeAlias = Table | Defaults


def read_defaults(file: DefaultsSource, select: Select = (), hints: Hints = NO_HINTS) -> Defaults:
    """Read a series of annual default rates, or a table of obligors and defaults by year."""
    if isinstance(file, Defaults):
        return file
    candidates = find_series(read_grid(file, hints, "defaults"))
    grid = candidates[0].grid
    counts = None
    if set(map(_count_role, candidates)) >= {"obligors", "defaults"}:
        candidates = narrowed(candidates, select)
        counts = _counts(candidates)
        rates = counts["defaults"].sum(axis=1) / counts["obligors"].sum(axis=1)
        counts = counts if counts.shape[1] > 2 else None
    else:
        rates = _rates(choose(candidates, select, "defaults"))
    if frequency(rates) != "annual":
        grid.note(f"{frequency(rates)} default rates are taken as annualised.")
    rates = rate_by_period(rates, grid.note)
    return Defaults(rates, selected(grid.source, select), tuple(grid.notes), counts)


def _count_role(candidate: Candidate) -> str | None:
    """'obligors' or 'defaults', if a series holds one of those counts."""
    hints = candidate.grid.hints
    for role in ("obligors", "defaults"):
        if name_key(hints.heading(role) or "") == name_key(candidate.heading):
            return role
    role_by_name = _COUNTS.get(simplify(candidate.heading))
    return role_by_name if role_by_name and hints.heading(role_by_name) is None else None


def _rates(candidate: Candidate) -> pd.Series:
    """Default rates as fractions."""
    series = parse_series(candidate)
    grid = candidate.grid
    # Default rates average about 0.02, or 2 in percent. In between, the data do not tell. And no
    # portfolio loses nothing in many years and a large share of its borrowers in others.
    spiky = series.max() > (0.05 if (series == 0).mean() >= 0.25 else 0.2)
    if (
        not marked_unit(grid, candidate.values)
        and (series.mean() > 0.15 or spiky)
        and series.max() <= 1
    ):
        raise InputError(
            f"{grid.name}: '{series.name}' could be in either unit. "
            "Pass --rates percent or --rates fraction."
        )
    if not series.max():
        return series
    unit = (
        parse_rates(grid, candidate.values, candidate.heading).max()
        / parse_numbers(grid, candidate.values, candidate.heading).max()
    )
    return series * unit


def _counts(candidates: list[Candidate]) -> pd.DataFrame:
    name = candidates[0].grid.name
    columns = {}
    for candidate in candidates:
        if kind := _count_role(candidate):
            ratings = [
                label
                for label in candidate.labels
                if label != candidate.heading and letter_grade(label)
            ]
            key = kind, ratings[-1] if ratings else "all"
            if key in columns:
                raise InputError(
                    f"{name} has several counts for rating '{key[1]}', and only agency ratings "
                    "are told apart. Pick one set with --select."
                )
            columns[key] = parse_series(candidate)
    counts = pd.DataFrame(columns).fillna(0)
    if (
        not columns
        or set(columns) != {(kind, rating) for kind in _COUNTS.values() for _, rating in columns}
        or frequency(counts) != "annual"
    ):
        raise InputError(f"{name} needs both obligors and defaults, by year. Otherwise give rates.")
    bad = (counts["defaults"].lt(0) | counts["defaults"].gt(counts["obligors"])).any(axis=1)
    if (bad := bad | (counts["obligors"].sum(axis=1) == 0)).any():
        raise InputError(f"{name}: in {bad.idxmax()}, defaults are not between 0 and the obligors.")
    return counts
