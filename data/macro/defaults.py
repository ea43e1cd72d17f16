"""Observed defaults: a series of annual rates, or counts of obligors and defaults by rating."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import pandas as pd

from ...core.errors import InputError
from ..loans.ratings import letter_grade
from ..parsing.grid import Source
from ..parsing.headings import Heading
from ..parsing.hints import NO_HINTS, Hints, column_flag
from ..parsing.layouts import Candidate, find_series
from ..parsing.numbers import is_missing, marked_whole, parse_numbers, parse_rates
from ..parsing.tables import Table, read_grid
from ..parsing.words import name_key, says
from .gdp import selected
from .quarters import rate_by_period
from .series import Select, annualised, choose, frequency, in_role, narrowed, parse_series, texts

_COUNTS = {
    "obligors": "obligors",
    "issuers": "obligors",
    "firms": "obligors",
    "defaults": "defaults",
}
_RATE = "rates?|ratios?|shares?|frequency"
_NUMBER_OF = "defaults|defaulted|number|counts?|bankruptcies|insolvencies|failures"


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
        headings = {name_key(c.heading) for c in candidates if _count_role(c)}
        counts = _counts(
            narrowed(candidates, [t for t in texts(select) if name_key(t) not in headings])
        )
        rates = counts["defaults"].sum(axis=1) / counts["obligors"].sum(axis=1)
        counts = counts if counts.shape[1] > 2 else None
    else:
        _ask_about_counts(
            candidates, narrowed(in_role(candidates, "defaults") or candidates, select)
        )
        stated = _rates(chosen := choose(candidates, select, "defaults"))
        rates = annualised(chosen, stated)
        if frequency(rates) != "annual" and rates.equals(stated):
            grid.note(f"{frequency(rates)} default rates are taken as annualised.")
    rates = rate_by_period(rates, grid.note)
    return Defaults(rates, selected(grid.source, select), tuple(grid.notes), counts)


def _count_role(candidate: Candidate) -> str | None:
    """'obligors' or 'defaults', if a series holds one of those counts."""
    hints = candidate.grid.hints
    for role in ("obligors", "defaults"):
        if name_key(hints.heading(role) or "") == name_key(candidate.heading):
            return role
    role_by_name = None if _says_rate(candidate) else _COUNTS.get(Heading(candidate.heading).name)
    return role_by_name if role_by_name and hints.heading(role_by_name) is None else None


def _says_rate(candidate: Candidate) -> bool:
    label = Heading(candidate.name)
    return bool(label.percent or label.small_unit or says(label.text, _RATE))


def _ask_about_counts(in_file: list[Candidate], chosen: list[Candidate]) -> None:
    """Whole numbers are no rates if they are called a count, or stand beside other such numbers."""

    def is_whole(c: Candidate) -> bool:
        cells = c.values[~is_missing(c.values)]
        return not _says_rate(c) and cells.str.fullmatch(r"\d+(\.0+|([ ,]\d{3})*)").all()

    grid = in_file[0].grid
    if grid.hints.rates or not all(map(is_whole, chosen)):
        return
    whole = {c.heading: c for c in in_file if is_whole(c)}
    if len(whole) > 1 or says(chosen[0].name, _NUMBER_OF):
        by_size = sorted(whole, key=lambda heading: whole[heading].values.str.len().sum())
        defaults, obligors = by_size if len(whole) == 2 else ("HEADING", "HEADING")
        raise grid.ask_rates(
            f"it seems to hold counts, which need {column_flag('obligors', obligors)} "
            f"{column_flag('defaults', defaults)}. Are they rates?"
        )


def _rates(candidate: Candidate) -> pd.Series:
    """Default rates as fractions."""
    series = parse_series(candidate)
    grid = candidate.grid
    # Default rates average about 0.02, or 2 in percent. In between, the data do not tell. And no
    # portfolio loses nothing in many years and a large share of its borrowers in others.
    spiky = series.max() > (0.05 if (series == 0).mean() >= 0.25 else 0.2)
    if (
        not marked_whole(grid, candidate.values, candidate.heading)
        and (series.mean() > 0.15 or spiky)
        and series.max() <= 1
    ):
        raise grid.ask_rates(f"'{series.name}' could be in either unit.")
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
