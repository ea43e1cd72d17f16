"""Each regime's minimum, set so that banks hold as much capital as under the first."""

from copy import copy
from dataclasses import replace

import numpy as np
import pandas as pd

from ...analysis.measures.definitions import EQUAL_CAPITAL
from ...core.errors import InputError
from ...policies.regimes import Regime
from ...runs.plan.experiment import WITH_EVENTS, Experiment
from .job import Job

MINIMUM = "regulator.minimum"
_ROUNDS = 7
_ROUGH_ROUNDS = 2
_ROUGH_PATHS = 8
_ABOVE_MINIMUM = 0.04  # a first guess: capital is in proportion to the minimum plus this


def with_equal_capital(experiment: Experiment, job: Job) -> tuple[Experiment, pd.DataFrame]:
    """The experiment with equalised minimums, and a table of them.

    They are found by the secant method, first on a few paths and then on the experiment's own, or
    on `run.pilot_paths` of them.
    """
    run = experiment.settings.run
    paths = min(run.paths, run.pilot_paths or run.paths)
    first, *others = [r for r in experiment.regimes if not r.name.endswith(WITH_EVENTS)]
    if not others:
        raise InputError("--equal-capital brings regimes to the first one's. Name two or more.")
    settings = {r.name: experiment.settings.changed(r.settings).regulator for r in (first, *others)}
    minimums = {name: regulator.minimum for name, regulator in settings.items()}
    slopes: dict[str, float] = {}
    tried: dict[str, tuple[float, float]] = {}  # each one's last minimum, and the gap it left
    held: dict[str, float] = {}
    unsolved = others
    for number in range(1, _ROUNDS + 1):
        rough = number <= _ROUGH_ROUNDS and paths > _ROUGH_PATHS
        fresh_target = number in (1, _ROUGH_ROUNDS + 1)
        regimes = [
            *([first] if fresh_target else []),
            *(_at(r, minimums[r.name]) for r in unsolved),
        ]
        sized = experiment.settings.changed({"run.paths": _ROUGH_PATHS if rough else paths})
        runs = job.step(
            f"capital-{number}", replace(experiment, regimes=tuple(regimes), settings=sized)
        ).runs
        held |= runs.groupby("regime")["capital_held"].mean().to_dict()
        still_unsolved = []
        for regime in unsolved:
            name, minimum = regime.name, minimums[regime.name]
            gap = held[name] - held[first.name]
            slopes.setdefault(name, held[name] / (minimum + _ABOVE_MINIMUM))
            if name in tried and not fresh_target and abs(minimum - tried[name][0]) > 0.002:
                slopes[name] = max((gap - tried[name][1]) / (minimum - tried[name][0]), 0.1)
            tried[name] = minimum, gap
            better = round(
                float(
                    np.clip(minimum - gap / slopes[name], max(settings[name].failure, 0.01), 0.5)
                ),
                4,
            )
            if number < _ROUNDS and (rough or (abs(gap) > EQUAL_CAPITAL / 2 and better != minimum)):
                minimums[name] = better
                still_unsolved.append(regime)
        if not (unsolved := still_unsolved):
            break

    found = {name: abs(held[name] - held[first.name]) <= EQUAL_CAPITAL for name in minimums}
    table = pd.DataFrame({"minimum": minimums, "equal_in_pilot": found})
    changed = {regime.name for regime in others}
    adjusted = [
        _at(r, minimums[name]) if (name := r.name.removesuffix(WITH_EVENTS)) in changed else r
        for r in experiment.regimes
    ]
    return replace(experiment, regimes=tuple(adjusted)), table.reset_index(names="regime")


def as_they_ran(minimums: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """The table of minimums, with the capital that banks held on all paths and not in the pilot."""
    held = minimums["regime"].map(runs.groupby("regime")["capital_held"].mean())
    table = minimums.assign(capital_held=held, equal=(held - held[0]).abs() <= EQUAL_CAPITAL)
    return table[["regime", "minimum", "capital_held", "equal", "equal_in_pilot"]]


def _at(regime: Regime, minimum: float) -> Regime:
    """A copy of a regime with another minimum ratio."""
    changed = copy(regime)
    changed.settings = regime.settings | {MINIMUM: minimum}
    return changed
