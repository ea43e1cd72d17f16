"""A country's loss rates by class of loan, such as its banks' net charge-offs."""

from dataclasses import dataclass

import pandas as pd

from ...core.errors import InputError
from ..loans.classes import exposure_class
from ..parsing.grid import Source
from ..parsing.headings import Heading
from ..parsing.hints import ROLES, Hints, column_flag
from ..parsing.layouts import Candidate, find_series
from ..parsing.numbers import marked_whole
from ..parsing.tables import Table, read_grid
from ..parsing.words import says
from .gdp import selected
from .quarters import rate_by_period
from .series import annualised, choose, in_role, listing, narrowed, parse_series

_CURVE_OF = {"corporate": "business", "retail": "consumer", "revolving": "consumer"}
# The Federal Reserve's charge-off rates, by their codes in FRED. They are in percent.
_FRED = {
    "CORBLACBS": "business",
    "CORCCACBS": "consumer",
    "CORSFRMACBS": "mortgage",
    "CORCREXFACBS": "commercial_property",
}
_NOT_LOSSES = r"prices?|index|delinquen\w+|arrears|npls?|nonperforming|growth|balances?|interest"


@dataclass(frozen=True)
class LossRates:
    """Each class's losses over its loans, as fractions at an annual rate, by quarter or year."""

    rates: dict[str, pd.Series]
    source: Source
    notes: list[str]


def read_loss_rates(file: Table, select: list[str], hints: Hints) -> LossRates:
    """Read a table with a series for each class, which is known by its heading or by `--column`."""
    grid = read_grid(file, hints, "losses")
    candidates = narrowed(find_series(grid), select)
    chosen = {}
    for name in ROLES["losses"]:
        series = in_role(candidates, name)
        if grid.hints.heading(name) is None:
            series = [c for c in candidates if _class_of(c) == name]
        if len(series) > 1 and len({c.heading for c in series}) > 1:
            raise InputError(
                f"{grid.name} has several series for {name} loans. Name one with "
                f"{column_flag(name)}:{listing(series)}"
            )
        if series:
            chosen[name] = choose(series, ())
            grid.note(f"{name} losses are from '{chosen[name].name}'.")
    if not chosen:
        flags = ", ".join(map(column_flag, ROLES["losses"]))
        raise InputError(
            f"{grid.name} has no loss rate of a class of loans. Name one or more with {flags}. "
            f"It has:{listing(candidates)}"
        )
    rates = {name: rate_by_period(parse_series(c), grid.note) for name, c in chosen.items()}
    sizes = pd.DataFrame({name: series.agg(["max", "median"]) for name, series in rates.items()})
    for name, candidate in chosen.items():
        rates[name] = annualised(candidate, rates[name]) / _in_a_whole(candidate, sizes)
        if (odd := ~rates[name].between(-0.05, 0.5)).any():
            raise InputError(
                f"{grid.name}: '{candidate.name}' is {rates[name][odd].iloc[0]:.0%} of loans in "
                f"{odd.idxmax()}. Give a year's losses over loans, and check --rates."
            )
    return LossRates(rates, selected(grid.source, select), grid.notes)


def _class_of(candidate: Candidate) -> str | None:
    if candidate.heading in _FRED or says(candidate.name, _NOT_LOSSES):
        return _FRED.get(candidate.heading)
    kinds = (
        exposure_class(label) or exposure_class(_first_word(label)) for label in candidate.labels
    )
    return next((_CURVE_OF.get(kind, kind) for kind in kinds if kind), None)


def _first_word(label: str) -> str:
    """Such as 'CRE' in 'CRE losses, %'."""
    return label.replace("_", " ").replace(",", " ").partition(" ")[0]


def _in_a_whole(candidate: Candidate, sizes: pd.DataFrame) -> float:
    """What 100% is in a series' unit.

    `sizes` has every class's `max` and `median`, since a safe one can stay under 0.5% for decades.
    Only consumer loans lose over 2% in a typical year.
    """
    grid, largest = candidate.grid, sizes.loc["max"].max()
    if whole := marked_whole(grid, candidate.values, candidate.name):
        return whole
    if candidate.heading in _FRED or Heading(candidate.name).percent or largest > 0.5:
        grid.note("loss rates are read as percent a year.")
        return 100
    if largest > 0.15 or sizes.loc["median"].drop("consumer", errors="ignore").max() > 0.02:
        raise grid.ask_rates("its loss rates are in an unclear unit.")
    grid.note("loss rates are read as fractions a year.")
    return 1
