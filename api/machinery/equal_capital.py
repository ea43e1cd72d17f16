"""Each regime's minimum or risk weights, set so that banks hold the first one's capital."""

from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...analysis.measures.definitions import EQUAL_CAPITAL
from ...core.errors import InputError
from ...policies.regimes import Regime
from ...runs.plan.experiment import WITH_EVENTS, Experiment
from .job import Job

_ROUNDS = 7
_ROUGH_ROUNDS = 2
_ROUGH_PATHS = 8


class Lever(NamedTuple):
    """A setting of the regulator that moves the capital that banks hold."""

    name: str
    offset: float  # a first guess: capital is in proportion to the setting plus this
    least_step: float  # over which a slope can be measured
    least_slope: float
    lowest: float
    highest: float


LEVERS = {
    "minimum": Lever("minimum", 0.04, 0.002, 0.1, 0.01, 0.5),
    "weights": Lever("weight_scale", 0.0, 0.02, 0.005, 0.05, 20),
}


def read_lever(equal_capital: bool | str, by: str | None = None) -> str | None:
    """The name in `LEVERS` that a user chose, or None where capital is not to be made equal."""
    chosen = by or (equal_capital if isinstance(equal_capital, str) else None)
    if chosen is not None and chosen not in LEVERS:
        raise InputError(f"Capital is made equal by {' or '.join(LEVERS)}, and not by '{chosen}'.")
    return chosen or ("minimum" if equal_capital else None)


def with_equal_capital(
    experiment: Experiment, job: Job, by: str = "minimum"
) -> tuple[Experiment, pd.DataFrame]:
    """The experiment with a lever set to give equal capital, and a table of its values.

    They are found by the secant method, first on a few paths and then on the experiment's own, or
    on `run.pilot_paths` of them.
    """
    lever, run = LEVERS[by], experiment.settings.run
    paths = min(run.paths, run.pilot_paths or run.paths)
    first, *others = [r for r in experiment.regimes if not r.name.endswith(WITH_EVENTS)]
    if not others:
        raise InputError("--equal-capital brings regimes to the first one's. Name two or more.")
    if by == "weights" and any(event.regime for event in experiment.settings.events.values()):
        raise InputError(
            "Each regime's scale of weights would carry into the regime that an event switches to. "
            "Leave out the switch, or --equal-capital-by weights."
        )
    settings = {r.name: experiment.settings.changed(r.settings).regulator for r in (first, *others)}
    values = {name: getattr(regulator, lever.name) for name, regulator in settings.items()}

    def adjusted(regime: Regime) -> Regime:
        changed, name = copy(regime), regime.name.removesuffix(WITH_EVENTS)
        if name != first.name:
            changed.settings = regime.settings | {f"regulator.{lever.name}": values[name]}
        return changed

    slopes: dict[str, float] = {}
    tried: dict[str, tuple[float, float]] = {}  # each one's last value, and the gap it left
    held: dict[str, float] = {}
    unsolved = others
    for number in range(1, _ROUNDS + 1):
        rough = number <= _ROUGH_ROUNDS and paths > _ROUGH_PATHS
        fresh_target = number in (1, _ROUGH_ROUNDS + 1)
        trial = replace(experiment, regimes=(*[first] * fresh_target, *map(adjusted, unsolved)))
        sized = trial.changed({"run.paths": _ROUGH_PATHS if rough else paths})
        runs = job.step(f"capital-{number}", sized).runs
        held |= runs.groupby("regime")["capital_held"].mean().to_dict()
        still_unsolved = []
        for regime in unsolved:
            name, value = regime.name, values[regime.name]
            gap = held[name] - held[first.name]
            slopes.setdefault(name, held[name] / (value + lever.offset))
            last, last_gap = tried.get(name, (value, gap))
            if not fresh_target and abs(value - last) > lever.least_step:
                slopes[name] = max((gap - last_gap) / (value - last), lever.least_slope)
            tried[name] = value, gap
            lowest = max(lever.lowest, settings[name].failure * (by == "minimum"))
            better = round(float(np.clip(value - gap / slopes[name], lowest, lever.highest)), 4)
            if number < _ROUNDS and (rough or (abs(gap) > EQUAL_CAPITAL / 2 and better != value)):
                values[name] = better
                still_unsolved.append(regime)
        if not (unsolved := still_unsolved):
            break

    minimums = {name: regulator.minimum for name, regulator in settings.items()}
    found = {name: abs(held[name] - held[first.name]) <= EQUAL_CAPITAL for name in values}
    table = pd.DataFrame({"minimum": minimums, lever.name: values, "equal_in_pilot": found})
    regimes = tuple(map(adjusted, experiment.regimes))
    return replace(experiment, regimes=regimes), table.reset_index(names="regime")


def as_they_ran(minimums: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """That table, with the capital that banks held on all paths and not in the pilot."""
    held = minimums["regime"].map(runs.groupby("regime")["capital_held"].mean())
    table = minimums.assign(capital_held=held, equal=(held - held[0]).abs() <= EQUAL_CAPITAL)
    return table.filter(
        ["regime", "minimum", "weight_scale", "capital_held", "equal", "equal_in_pilot"]
    )
