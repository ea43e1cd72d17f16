"""One time series: choosing it among those of a file, and reading its dates and values."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from ...core.commands import command_line
from ...core.errors import InputError
from ..parsing.headings import Heading
from ..parsing.hints import Hints
from ..parsing.layouts import BLANK_KEY, Candidate, find_series
from ..parsing.numbers import parse_numbers
from ..parsing.periods import parse_period, parse_periods
from ..parsing.tables import Table, read_grid
from ..parsing.words import name_key, says

Select = str | Sequence[str]
_LISTED = 20


def read_series(file: Table, select: Select = (), **hints: Any) -> pd.Series:
    """Read one time series from a file, such as a download from a statistical office.

    Parameters
    ----------
    file : path or DataFrame
        A table with dates, in any layout.
    select : str or list of str
        Texts that pick the series by its labels, where the file holds several. A text such as
        "1970:2019" keeps those dates.
    **hints
        What the data leave in doubt, such as decimal="comma", dates="day-first", sheet="Data" or
        columns={"date": "Period", "value": "GDP"}.

    Returns
    -------
    Series
        The values as in the file, oldest first, with a PeriodIndex.

    Examples
    --------
    >>> import creditcycle as cc, pandas as pd
    >>> table = pd.DataFrame({"date": ["2020 Q1", "2020 Q2", "2020 Q3"], "GDP": [100, 90, 97]})
    >>> float(cc.read_series(table)["2020Q2"])
    90.0
    """
    return parse_series(choose(find_series(read_grid(file, Hints.of(hints))), select))


def choose(candidates: list[Candidate], select: Select, role: str = "value") -> Candidate:
    """The one series that is left by `select`, and by the `--column` of its role or of 'value'."""
    candidates = in_role(candidates, role) or in_role(candidates, "value") or candidates
    candidates = narrowed(candidates, select)
    if len(candidates) > 1:
        # A total has blank keys, and so no label of its own. Naming all its others picks it.
        wanted = set(map(name_key, texts(select)))
        blank = BLANK_KEY.partition("{")[0]
        totals = [
            c
            for c in candidates
            if any(key.startswith(blank) for key in c.keys)
            and all(key.startswith(blank) or name_key(key) in wanted for key in c.keys)
        ]
        if len(totals) == 1:
            return totals[0]
        raise InputError(
            f"{candidates[0].grid.name} holds several series. Pick one with --select TEXT:"
            f"{listing(candidates)}"
        )
    return candidates[0]


def in_role(candidates: list[Candidate], role: str) -> list[Candidate]:
    """The series that `--column` gives to a role, or none if it names none."""
    grid = candidates[0].grid
    if not (heading := grid.hints.heading(role)):
        return []
    named = [
        c
        for c in candidates
        if name_key(heading) in map(name_key, (c.heading, f"#{c.values.name}", *c.labels))
    ]
    if not named:
        raise InputError(
            f"{grid.name} has no series '{heading}' for --column {role}. It has:"
            f"{listing(candidates)}"
        )
    return named


def narrowed(candidates: list[Candidate], select: Select) -> list[Candidate]:
    """The series that match every text in `select`."""
    for text in texts(select):
        if not (left := matching(candidates, text)):
            name = candidates[0].grid.name
            raise InputError(f"{name} has no series '{text}' among:{listing(candidates)}")
        candidates = left
    return candidates


def texts(select: Select) -> list[str]:
    return [select] if isinstance(select, str) else list(select)


def matching(candidates: list[Candidate], text: str) -> list[Candidate]:
    """The series that one text picks, in the strictest way that picks any.

    It may be a whole label, a part of a code, whole words of a label, or any part of one. A series'
    own labels come before its table's titles. A range of dates picks all, and shortens them.
    """
    wanted = name_key(text)
    tests: tuple[Callable[[str], object], ...] = (
        lambda label: label == wanted,
        lambda label: wanted in re.split(r"\s*[,:.]\s*", label),
        lambda label: re.search(rf"(?<![^\W_]){re.escape(wanted)}(?![^\W_])", label),
        lambda label: wanted in label,
    )
    for fits in tests:
        for with_titles in (False, True)[: 1 if fits is tests[-1] else 2]:
            picked = [
                c
                for c in candidates
                if any(fits(name_key(x)) for x in (*c.labels, *(c.titles if with_titles else ())))
            ]
            if picked:
                return picked
    first, _, last = (parse_period(end.strip()) for end in text.partition(":"))
    if first and last:
        span = first.asfreq("M", "start"), last.asfreq("M", "end")
        return [replace(candidate, span=span) for candidate in candidates]
    return []


def listing(candidates: list[Candidate]) -> str:
    """A line for each series, with only the labels that tell them apart."""
    alike = len({c.labels for c in candidates}) < len(candidates)
    names = [(*c.titles, *c.labels) if alike else c.labels for c in candidates]
    shared = set.intersection(*map(set, names)) if candidates[1:] else set()
    lines = [
        " | ".join(x for x in labels if x not in shared)
        or (command_line(["--column", f"value=#{c.values.name}"]) if alike else c.heading)
        for c, labels in zip(candidates[:_LISTED], names, strict=False)
    ]
    more = [f"and {len(names) - _LISTED} more"] if len(names) > _LISTED else []
    return "".join(f"\n  {line}" for line in lines + more)


def parse_series(candidate: Candidate, holes: bool = False) -> pd.Series:
    """A series' values by period. Gaps at its ends are dropped, and so are `holes` if allowed."""
    grid = candidate.grid
    periods = parse_periods(grid, candidate.dates, candidate.date_heading)
    cells = candidate.values
    if candidate.span:
        first, last = candidate.span
        inside = (periods.asfreq("M", "end") >= first) & (periods.asfreq("M", "start") <= last)
        cells, periods = cells[inside], periods[inside]
    values = parse_numbers(grid, cells, candidate.heading)
    series = pd.Series(values.to_numpy(), periods, name=candidate.name).dropna().sort_index()
    if series.empty:
        raise InputError(f"{grid.name} has no value of '{series.name}' in the dates selected.")
    if not holes:
        _refuse_holes(series, grid.name)
    return series


def _refuse_holes(series: pd.Series, file: str) -> None:
    holes = pd.period_range(series.index[0], series.index[-1]).difference(series.index)
    if len(holes):
        more = f" and {len(holes) - 1} later periods" if len(holes) > 1 else ""
        raise InputError(
            f"{file} has no value of '{series.name}' for {holes[0]}{more}. Choose dates on "
            f"one side, such as --select {holes[-1] + 1}:{series.index[-1]}"
        )


def annualised(candidate: Candidate, rates: pd.Series) -> pd.Series:
    """Rates for a year, where the heading says that they are for another period.

    'Quarterly' alone does not say so, since it is as often how annual rates are published.
    """
    surely = r"(per|a) (quarter|month)|(quarterly|monthly) rates?|cumulative|non\w*annuali[sz]ed"
    if not says(candidate.heading, surely):
        return rates
    if (times := Heading(candidate.heading).per_year) != 1:
        candidate.grid.note(
            f"'{candidate.heading}' is multiplied by {times:.3g}, to give a year's."
        )
    return rates * times


def frequency(series: pd.Series) -> str:
    return {"M": "monthly", "Q": "quarterly"}.get(series.index.freqstr[0], "annual")
