"""Running in stages of more and more paths, until each difference is as precise as was asked."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from math import inf, nan
from numbers import Integral
from typing import Any

from ...analysis.measures.definitions import measure
from ...analysis.measures.precision import (
    FIRST_PATHS,
    MAX_PATHS,
    MOST_PATHS,
    next_paths,
    precision_of,
    shortfall,
)
from ...core.errors import InputError
from ...runs.execute.execution import duration
from ...runs.plan.experiment import MAX_RUNS, Experiment
from .results import Results

_EXAMPLE = "credit_growth_sd=0.001, which is 0.1 point"


@dataclass(frozen=True)
class Precision:
    """The half-widths to reach, by measure, and the most paths to spend on them."""

    asked: dict[str, float]
    max_paths: int

    def paths_after(self, results: Results) -> int:
        """The paths to have after the next stage. They are those of `results` if it is the last."""
        paths = results.settings["run.paths"]
        if (results.failures["regime"].value_counts() >= paths).any():
            return paths  # more would only fail too
        table = precision_of(results, self.asked)
        # A difference that rests on fewer paths, since some failed, needs more in proportion.
        needed = table["needed"] * paths / table["paths"]
        wanted = max((next_paths(paths, n) for n in needed), default=paths)
        return max(min(wanted, self.max_paths), paths)

    def first_stage(self, experiment: Experiment, stored: Results | None) -> Experiment:
        """The experiment on its first paths, or on those with which it goes on from a folder."""
        given = experiment.settings.run.paths if "run.paths" in experiment.given else 0
        paths = min(max(FIRST_PATHS, given), self.max_paths)
        if stored and paths <= (there := stored.settings["run.paths"]):
            paths = min(there, self.max_paths)
            if stored.manifest["complete"]:
                paths = there
                with suppress(InputError):  # a damaged piece, which the job runs again
                    paths = self.paths_after(stored)
        return experiment.changed({"run.paths": paths})

    def progress(self, results: Results, more: int, pace: float) -> str:
        """A line on how far there is to go, where a path takes `pace` seconds."""
        table = precision_of(results, self.asked)
        worst = table.loc[table["needed"].fillna(inf).idxmax()]
        paths = results.settings["run.paths"]
        last = min(max(worst["needed"], more), self.max_paths) if worst["needed"] > 0 else more
        left = f", which leaves about {duration(pace * (last - paths))}" if pace else ""
        return (
            f"After {paths:,} paths, {shortfall(worst)}. Going on to {more:,}"
            f"{f' of about {last:,.0f}' * bool(last > more)}{left}."
        )


def read_precision(
    experiment: Experiment, asked: Mapping[str, Any] | None, max_paths: int | None
) -> Precision | None:
    """Check what a user asked for, before anything runs."""
    if asked is not None and not isinstance(asked, Mapping):
        raise InputError("precision must give a half-width by measure: {'gdp_effect': 0.0005}.")
    if not asked:
        if max_paths is not None:
            raise InputError("--max-paths is the limit of --precision. Add that, or use --paths.")
        return None
    widths = {name: _half_width(name, width) for name, width in asked.items()}
    cases = len(experiment.regimes) * len(experiment.points)
    if cases < 2:
        raise InputError("--precision is that of a difference. Name two regimes or more.")
    given = experiment.settings.run.paths if "run.paths" in experiment.given else 2
    most = min(MOST_PATHS, MAX_RUNS // cases)
    if max_paths is None:
        max_paths = min(max(MAX_PATHS, given), most)
    if not isinstance(max_paths, Integral) or not max(given, 2) <= max_paths <= most:
        raise InputError(
            f"--max-paths is {max_paths!r}. It must be a whole number from {max(given, 2):,}"
            f"{', which is --paths,' * (given > 2)} to {most:,}."
        )
    return Precision(widths, int(max_paths))


def _half_width(name: str, typed: Any) -> float:
    measure(name)
    width = nan
    with suppress(TypeError, ValueError):
        width = nan if isinstance(typed, bool) else float(typed)
    if not 0 < width < inf:
        raise InputError(
            f"The precision of {name} is {typed!r}. It must be a half-width above zero, as a "
            f"fraction: {_EXAMPLE}."
        )
    return width
