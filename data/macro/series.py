"""Time series, as statistical agencies export them."""

import re
from collections.abc import Sequence

import pandas as pd

from ...core.errors import InputError
from ..parsing.hints import Hints
from ..parsing.layouts import Candidate, find_series
from ..parsing.numbers import parse_numbers
from ..parsing.periods import parse_periods
from ..parsing.tables import Table, read_grid

Select = str | Sequence[str]
_LISTED = 20


def read_series(file: Table, select: Select = (), **hints: str) -> pd.Series:
    """One series, oldest first, with a PeriodIndex and the values as in the file.

    Where the file holds several, each text in `select` narrows them by their labels. `hints`
    settle what the data do not: decimal='comma', dates='day-first', sheet='Data'.
    """
    return parse_series(choose(find_series(read_grid(file, Hints.of(hints))), select))


def choose(candidates: list[Candidate], select: Select) -> Candidate:
    name = candidates[0].grid.name
    for text in texts(select):
        if not (found := matching(candidates, text)):
            raise InputError(f"{name} has no series '{text}' among:{listing(candidates)}")
        candidates = found
    if len(candidates) > 1:
        raise InputError(
            f"{name} holds several series. Pick one with --select TEXT:{listing(candidates)}"
        )
    return candidates[0]


def texts(select: Select) -> list[str]:
    return [select] if isinstance(select, str) else list(select)


def matching(candidates: list[Candidate], text: str) -> list[Candidate]:
    """Those with exactly this label; or else with it as part of a code; or else anywhere."""
    wanted = text.strip().casefold()
    for fits in (
        lambda label: label == wanted,
        lambda label: wanted in re.split(r"\s*[,:.]\s*", label),
        lambda label: wanted in label,
    ):
        if found := [c for c in candidates if any(fits(label.casefold()) for label in c.labels)]:
            return found
    return []


def listing(candidates: list[Candidate]) -> str:
    """A line for each, with only the labels that tell them apart."""
    shared = set.intersection(*(set(c.labels) for c in candidates)) if candidates[1:] else set()
    lines = [" | ".join(x for x in c.labels if x not in shared) or c.heading for c in candidates]
    more = [f"and {len(lines) - _LISTED} more"] if len(lines) > _LISTED else []
    return "".join(f"\n  {line}" for line in lines[:_LISTED] + more)


def parse_series(candidate: Candidate) -> pd.Series:
    grid = candidate.grid
    values = parse_numbers(grid, candidate.values, candidate.heading)
    periods = parse_periods(grid, candidate.dates, candidate.date_heading)
    series = pd.Series(values.to_numpy(), periods, name=", ".join(candidate.labels))
    series = series.dropna().sort_index()
    if series.empty:
        raise InputError(f"{grid.name} has no value of '{series.name}'. Pick another series.")
    holes = pd.period_range(series.index[0], series.index[-1]).difference(series.index)
    if len(holes):
        more = f" and {len(holes) - 1} later periods" if len(holes) > 1 else ""
        raise InputError(
            f"{grid.name} has no value of '{series.name}' for {holes[0]}{more}. "
            "Fill the hole, or keep only the dates on one side of it."
        )
    return series


def frequency(series: pd.Series) -> str:
    return {"M": "monthly", "Q": "quarterly"}.get(series.index.freqstr[0], "annual")
