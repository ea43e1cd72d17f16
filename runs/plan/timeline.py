"""Regimes with dates, as users write them: 'basel1,basel2-irb@2008' or 'basel3+ccyb@now'."""

from collections.abc import Mapping, Sequence

import pandas as pd

from ...core.errors import InputError
from ...data.parsing.periods import parse_period
from ...policies.dated_regimes import Succession
from ...policies.regimes import Regime, as_regime

# In Python, a mapping gives regimes by their first year or quarter. None is 'from the start'.
Dated = str | Regime | Sequence[str] | Mapping[int | str | None, str | Regime]
START = 0


def dated_regime(
    spec: Dated, quarters: pd.PeriodIndex, ahead: int, before: Regime | None
) -> Regime:
    """Parse a regime with dates.

    `quarters` are those of the data, and `ahead` more follow them. The regime `before` is in force
    until the first date.
    """
    if isinstance(spec, Regime):
        return spec
    pairs = [(date, as_regime(regime)) for date, regime in _pairs(spec)]
    name = ",".join(r.name if date is None else f"{r.name}@{date}" for date, r in pairs)
    numbers = [_number(date, quarters, ahead, name) for date, _ in pairs]
    if numbers != sorted(set(numbers)):
        raise InputError(
            f"In '{name}', give each regime but the first a later date than the one before, "
            "as in basel1,basel2-irb@2008,basel3@2014."
        )
    stages = {
        max(number, START): regime for number, (_, regime) in zip(numbers, pairs, strict=True)
    }
    if START not in stages:
        if before is None:
            raise InputError(
                f"--actual {name} does not say what was in force from {quarters[0]}. "
                f"Start it with a regime that has no date, as in basel1,{name}."
            )
        earlier = {START: before, **before.later}
        stages = {n: regime for n, regime in earlier.items() if n < min(stages)} | stages
    first = stages.pop(START)
    return first if not stages and name == first.name else Succession(first, stages, name)


def _pairs(dated: Dated) -> list[tuple[int | str | None, str | Regime]]:
    if isinstance(dated, Mapping):
        return list(dated.items())
    text = dated if isinstance(dated, str) else ",".join(dated)  # type: ignore[arg-type]
    parts = [part.partition("@") for part in text.split(",")]
    return [(date.strip() if at else None, spec) for spec, at, date in parts]


def _number(date: int | str | None, quarters: pd.PeriodIndex, ahead: int, name: str) -> int:
    """The first quarter in which a regime holds, counted from 1 at the record's start."""
    if date is None:
        return -(10**6)
    text = str(date).strip()
    if text.lower() == "now":
        number = len(quarters) + 1
    elif period := parse_period(text):
        number = (period.asfreq("Q", "start") - quarters[0]).n + 1
    else:
        raise InputError(f"In '{name}', '{date}' is not a date. Write 2008, 2008Q3 or now.")
    if number > len(quarters) + ahead:
        raise InputError(
            f"In '{name}', {date} is after the run ends in {quarters[-1] + ahead}. "
            "Move it, or look further ahead with --quarters."
        )
    return number
