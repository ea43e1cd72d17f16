"""An experiment run again in each of the plausible economies."""

from collections.abc import Callable
from os import PathLike
from typing import TypeAlias, TypeGuard

import pandas as pd

from ...abm.economy.economies import EconomySource
from ...analysis.estimation.plausible import economies_around
from ...analysis.estimation.plausible_file import with_plausible_file
from ...analysis.measures.baselines import baselines
from ...analysis.measures.summary import by_path
from ...analysis.studies.robustness import numbered, robustness
from ...core.errors import InputError
from ...data.parsing.tables import Table
from ...runs.plan.experiment import Experiment, at_points
from ...runs.plan.pieces import SUMMARIES
from .job import Job
from .results import Results

PATHS = 32

Robust: TypeAlias = bool | Table  # True for the shipped economies, or a file of them


def economy_for(economy: EconomySource, robust: Robust) -> EconomySource:
    """Only an estimated economy has a range, so that is the default where one is asked for."""
    return "estimated" if economy is None and (_is_file(robust) or robust) else economy


def read_robust(experiment: Experiment, robust: Robust) -> tuple[Experiment, bool]:
    """The experiment with the file that `robust` names, if any, and whether a range is wanted."""
    if _is_file(robust):
        return with_plausible_file(experiment, robust), True
    return experiment, bool(robust)


def _is_file(robust: Robust) -> TypeGuard[Table]:
    return isinstance(robust, str | PathLike | pd.DataFrame)


def in_each_economy(experiment: Experiment, paths: int = PATHS) -> Experiment:
    """The experiment, with a point for each plausible economy."""
    if len(experiment.regimes) < 2:
        raise InputError("--robust gives the range of a difference. Name two regimes or more.")
    return at_points(sized_for_range(experiment, paths), economies_around(experiment))


def sized_for_range(experiment: Experiment, usual_paths: int) -> Experiment:
    """The experiment on `run.robust_paths`, or else on the user's paths, or else the usual ones."""
    if paths := experiment.settings.run.robust_paths:
        return experiment.changed({"run.paths": paths})
    return experiment.with_defaults({"run.paths": usual_paths})


def robustness_of(
    experiment: Experiment,
    job: Job,
    measures: Callable[[Results], pd.DataFrame] = by_path,
    keep: tuple[str, ...] = SUMMARIES,
    baseline: str | None = None,
) -> pd.DataFrame:
    """Run an experiment in each plausible economy, and tabulate the range of each effect.

    `measures` gives a row for each point, regime and path.
    """
    results = job.step("economies", experiment, keep)
    pairs = {r: baseline for r in results.regimes if r != baseline} if baseline else None
    return robustness(numbered(results, measures(results)), pairs or baselines(results))
