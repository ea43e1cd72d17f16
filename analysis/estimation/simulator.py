"""The moments of candidate economies, on common random numbers. Finished work is kept in a file."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...abm.economy.scars import excess_bad_loans
from ...abm.memory import batch_width
from ...runs.execute.checkpoint import Checkpoint, key_of
from ...runs.execute.execution import Execution
from ...runs.plan.experiment import Experiment
from ...runs.simulate.crises import annual_loss_rates, crisis_starts
from ..evidence.experiments import pooled
from ..evidence.fitted import FITTED_TRIALS, bank_moments
from ..evidence.treatments import Numbers, run_with_trials
from ..moments.annual_growth import Years, lagged, years_of_paths
from ..moments.definitions import MOMENTS, moments_of

_SLOW_RISE_EVERY = 4  # paths. It costs most to run, and varies least from one to the next.
_THRESHOLDS = (0.8, 0.87, 0.93, 1.0, 1.07, 1.15, 1.25)
_YEAR_AHEAD = np.arange(1, 5)

SMOOTH = {f"smooth {name}": name for name in ("crises", "crisis_after_boom", "crisis_otherwise")}

Changes = Mapping[str, Any]


class Task(NamedTuple):
    changes: Changes
    paths: range
    dated_by: Changes | None = None


class Simulated(NamedTuple):
    years: Years
    factor: np.ndarray  # path × quarter
    banks: pd.DataFrame  # their moments, and their responses to requirements, by path


@dataclass
class Simulator:
    """Runs the experiment's first regime. Its settings hold the seed and the sizes."""

    experiment: Experiment
    execution: Execution
    kept: Checkpoint
    on_progress: Callable[[int], None] = lambda paths: None

    def statistics(
        self, candidates: Sequence[Changes], paths: range, dated_by: Changes | None = None
    ) -> pd.DataFrame:
        """A row for each: the moments of cycles, banks and defaults, and responses to capital.

        What follows a crisis jumps when its date moves. So near one economy, `dated_by`, the
        candidates can take their dates from it, and then differ smoothly.
        """
        keys = [self._key(changes, paths, dated_by) for changes in candidates]
        width = batch_width(s := self.experiment.settings, s.run.quarters)
        shares = [paths[n : n + width] for n in range(0, len(paths), width)]
        tasks = {
            key: [Task(changes, share, dated_by) for share in shares]
            for key, changes in zip(keys, candidates, strict=True)
        }
        self.kept.complete(
            self.execution,
            _simulate,
            self.experiment,
            tasks,
            combine=_pooled_statistics,
            on_done=lambda task: self.on_progress(len(task.paths)),
        )
        return pd.DataFrame([self.kept[key] for key in keys])

    def _key(self, changes: Changes, paths: range, dated_by: Changes | None) -> str:
        settings = self.experiment.settings.changed(changes).flat()
        return key_of(self.experiment.regimes[0].spec, settings, str(paths), dated_by)


def _pooled_statistics(parts: list[Simulated]) -> Numbers:
    years = Years.joined([part.years for part in parts])
    factor = np.vstack([part.factor for part in parts])
    banks = pooled(pd.concat([part.banks for part in parts]))
    of_cycles = moments_of(years).to_dict() | _smooth_crises(years)
    return of_cycles | banks.to_dict() | default_moments(years) | _as_ar1(factor)


def default_moments(years: Years) -> dict[str, float]:
    rates = years.defaults
    return {"default_mean": float(rates.mean()), "default_sd": float(rates.std(axis=1).mean())}


def _smooth_crises(years: Years) -> dict[str, float]:
    """Counts of crises move in jumps. Averaged over nearby thresholds, they give truer slopes."""
    versions = [replace(years, crisis=crisis_starts(years.losses / t)) for t in _THRESHOLDS]
    return {
        smooth: float(np.mean([MOMENTS[name].of(version) for version in versions]))
        for smooth, name in SMOOTH.items()
    }


def _as_ar1(factor: np.ndarray) -> dict[str, float]:
    """The AR(1) that best forecasts the coming year's mean credit factor from today's."""
    today = factor[:, :-4].ravel()
    coming = np.mean([np.roll(factor, -n, axis=1)[:, :-4] for n in _YEAR_AHEAD], axis=0).ravel()
    memories = np.linspace(0.01, 0.99, 981)
    slopes = (memories[:, None] ** _YEAR_AHEAD).mean(axis=1)
    return {
        "cycle.forecast_mean": float(factor.mean()),
        "cycle.forecast_spread": float(factor.std()),
        "cycle.forecast_memory": float(
            np.interp(np.polyfit(today, coming, 1)[0], slopes, memories)
        ),
    }


def _simulate(experiment: Experiment, task: Task) -> Simulated:
    from ...abm.model import BankingModel

    settings = experiment.settings.changed(task.changes)
    model = BankingModel(experiment.regimes[0], settings=settings, path=task.paths)
    losses = None if task.dated_by is None else _loss_rates(experiment, task.dated_by, task.paths)
    responses = run_with_trials(model, FITTED_TRIALS, losses, _SLOW_RISE_EVERY)
    system = model.records.system()
    years = years_of_paths(system, len(task.paths))
    if losses is not None:
        years = replace(years, onset=lagged(crisis_starts(losses)[:, 1:], -1))
    excess = excess_bad_loans(system["bad_loans"], settings.bad_loans.usual, model.scars.riskiness)
    banks = responses.assign(**bank_moments(model), **{"bad_loans.centre": excess.mean(axis=1)})
    return Simulated(years, system["credit_factor"], banks)


_known_losses: dict[str, np.ndarray] = {}  # in each process, since many candidates share them


def _loss_rates(experiment: Experiment, changes: Changes, paths: range) -> np.ndarray:
    """The annual loss rates of each path."""
    from ...abm.model import BankingModel

    regime, settings = experiment.regimes[0], experiment.settings.changed(changes)
    if (key := key_of(regime.spec, settings.model_dump_json(), str(paths))) not in _known_losses:
        model = BankingModel(regime, settings=settings, path=paths)
        model.run_model()
        system = model.records.system()
        _known_losses[key] = annual_loss_rates(system["losses"], system["credit"])
    return _known_losses[key]
