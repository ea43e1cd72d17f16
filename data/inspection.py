"""The `inspect` command's account of a file: its kind, its columns' roles, and its first values."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

import pandas as pd

from ..core.errors import InputError
from .loans.bank_capital import find_capital
from .loans.eba import countries_in, find_items, group_capital
from .loans.matrices import as_quarterly, find_pairs, parse_matrix
from .loans.read import parse_loans
from .loans.roles import baseline_loss_headings, find_loans
from .macro.gdp import MAX_QUARTERS
from .macro.panel import find_panel
from .macro.scenario import GDP_WORDS, read_scenario, scenario_roles
from .macro.series import Select, choose, frequency, listing, narrowed, parse_series, texts
from .parsing.columns import Columns
from .parsing.grid import Grid
from .parsing.hints import Hints
from .parsing.layouts import Candidate, find_series
from .parsing.sheets import dated, tables_in
from .parsing.tables import Table, read_grid
from .parsing.words import says

_AS_SCENARIO = "As a stress scenario:"
_EXPOSURE = "^(exposure|ead|amount|balance|outstanding|drawn)"
_RISK = "pd|ratings?|grade|lgd|probability of default|default probability|impairment|loss rate"


def inspect(file: Table, select: Select, hints: Hints) -> list[str]:
    """The lines that describe a file."""
    grid = read_grid(file, hints, topic=GDP_WORDS)
    heading = f"{grid.name}: {grid.form}, {len(grid.cells):,} filled rows."
    lines = _described(grid, select)
    if _AS_SCENARIO in lines:
        try:
            read_scenario(file, texts(select), hints, most=MAX_QUARTERS)
        except InputError as error:
            lines.append(f"`stress` would refuse it: {error}")
    return [heading, *lines, *(f"Note: {note}" for note in grid.notes)]


def _described(grid: Grid, select: Select) -> list[str]:
    if items := find_items(grid):
        banks = f"banks in {', '.join(countries_in(items))}"
        if "portfolio" in items and "exposure" in items:
            return [f"The EBA's loans of {banks}. Describe one with --system FILE --select CODE"]
        return [f"The EBA's capital of {len(group_capital(items))} {banks}."]
    top = grid.cells.head(50).stack().unique()
    has_exposure = grid.hints.heading("exposure") or any(says(text, _EXPOSURE) for text in top)
    has_risk = grid.hints.heading("pd") or any(says(text, _RISK) for text in top)
    if has_risk and (has_exposure or _table(grid, find_loans, "exposure")):
        return _loans(grid)
    if panel := _table(grid, find_panel, "country", "year", "credit"):
        countries = panel.text("country").unique()
        count = "one country" if len(countries) == 1 else f"{len(countries)} countries"
        size = f"A panel of {count}: {', '.join(countries)}."
        return [size, *_column_roles(panel)]
    if any(dated(table.cells.head(50).stack()).sum() > 1 for table in tables_in(grid)):
        return _series(grid, select)
    if has_exposure or _table(grid, find_loans, "pd"):
        return _loans(grid)
    capital = _table(grid, partial(find_capital, tiers=True)) or _table(grid, find_capital)
    if capital and len(capital.numbers) > 1:
        return [f"The capital of {len(capital.body):,} banks.", *_column_roles(capital)]
    return _matrix(grid)


def _table(grid: Grid, find: Callable[[Grid], Columns], *roles: str) -> Columns | None:
    """The file's columns as one kind of table, if they fill these roles. Else no note is kept."""
    with suppress(InputError):
        if all(role in find(replace(grid, notes=[])) for role in roles or ["bank"]):
            return find(grid)
    return None


def _role_lines(roles: Mapping[str, str], unused: list[str]) -> list[str]:
    more = f" and {len(unused) - 60} more" if len(unused) > 60 else ""
    return [
        f"Columns: {', '.join(f'{role} from {heading!r}' for role, heading in roles.items())}.",
        f"Not used: {', '.join(map(repr, unused[:60])) or 'none'}{more}.",
    ]


def _column_roles(table: Columns) -> list[str]:
    return _role_lines({role: table.heading(role) for role in table.numbers}, list(table.unused()))


def _loans(grid: Grid) -> list[str]:
    tape = find_loans(grid)
    loans = parse_loans(tape)
    size = f"A loan tape of {len(loans):,} loans, {loans['exposure'].sum():,.2f} in all."
    roles = {role: tape.heading(role) for role in tape.numbers}
    if yearly := list(baseline_loss_headings(tape)):
        roles["loss_rate"] = " and ".join(yearly)
    unused = [heading for heading in tape.unused() if heading not in yearly]
    return [size, *_role_lines(roles, unused), loans.head().to_string()]


def _series(grid: Grid, select: Select) -> list[str]:
    candidates = find_series(grid)
    layout = f"Dates run {'across' if candidates[0].grid.transposed else 'down'}."
    left = narrowed(candidates, select)
    try:
        chosen = choose(candidates, select)
    except InputError:
        if grid.hints.heading("value"):
            raise
        several = f"{layout} {len(left)} series; pick one with --select TEXT:{listing(left)}"
        return [several, *_scenario_roles(candidates, select)]
    series = parse_series(chosen)
    ends = pd.concat([series.head(3), series[3:].tail(3)])
    dates = "the heading row" if chosen.grid.transposed else chosen.date_heading
    return [
        f"{layout} Series '{series.name}': {len(series)} {frequency(series)} values, "
        f"{series.index[0]} to {series.index[-1]}.",
        *_role_lines({"date": dates, "value": chosen.heading}, _others(candidates, [chosen])),
        *(f"  {period}  {value:,.10g}" for period, value in ends.items()),
    ]


def _scenario_roles(candidates: list[Candidate], select: Select) -> list[str]:
    """The roles that `stress` would give, if it could find GDP."""
    try:
        roles = scenario_roles(candidates, texts(select))
    except InputError:
        return []
    used = {"gdp": [roles.gdp], "price": roles.prices, "cpi": [roles.cpi] if roles.cpi else []}
    used["unemployment"] = [roles.unemployment] if roles.unemployment else []
    names = {role: " and ".join(c.name for c in series) for role, series in used.items() if series}
    unused = _others(candidates, [c for series in used.values() for c in series])
    return [_AS_SCENARIO, *_role_lines(names, unused)]


def _others(candidates: list[Candidate], used: list[Candidate]) -> list[str]:
    return [c.name for c in candidates if all(c.values is not u.values for u in used)]


def _matrix(grid: Grid) -> list[str]:
    try:
        matrix = parse_matrix(grid)
    except InputError as error:
        raise InputError(
            f"{error} (With no dates and no exposure column, it is read as a matrix. For a loan "
            "tape, add --column exposure=HEADING.)"
        ) from None
    try:
        as_quarterly(grid, matrix)
    except InputError as doubt:
        grid.notes.append(str(doubt))
    roles = _column_roles(pairs) if (pairs := find_pairs(grid)) else []
    return ["A transition matrix, in percent:", *roles, (100 * matrix).round(2).to_string()]
