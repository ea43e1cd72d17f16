"""The method of simulated moments: the parameters whose moments come nearest the data's."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import scipy  # which loads its optimisers, slowly, only when they are used

from ...core.arrays import Array
from .emulator import Emulator
from .parameters import PARAMETERS, changes_at
from .simulator import SMOOTH, Simulator

_STEP = 0.5  # of a parameter's spread. A simulation is not smooth in the small.
_LOST = 10  # standard errors, for a statistic that a wild candidate does not give


@dataclass
class Search:
    """Least squares on the misses, in standard errors, and on the distances from the prior.

    Every candidate is judged on the same paths. Slopes only steer the search, so each round takes
    them on a few further paths, and pools them with those of earlier rounds. Those few may hold no
    crisis, say, so a statistic's slope is the mean over the rounds that gave it, or else zero.
    """

    simulator: Simulator
    targets: pd.DataFrame
    prior: pd.DataFrame
    paths: int
    on_round: Callable[[pd.Series], None]
    _slopes: list[pd.DataFrame] = field(default_factory=list)

    @property
    def slope_paths(self) -> int:
        return max(self.paths // 32, 2)

    def most_paths(self, rounds: int) -> int:
        return rounds * self.paths + (rounds + 1) * 2 * len(self.prior) * self.slope_paths

    def run(self, rounds: int) -> Emulator:
        """The estimate, and how the statistics move around it."""
        start = self.prior["start"]
        spread = self.prior["spread"]

        def misses(steps: Array) -> Array:
            found = self.statistics(start + steps * spread)[self.targets.index]
            distances = ((found - self.targets["value"]) / self.targets["error"]).fillna(_LOST)
            self.on_round(distances)
            return np.concatenate([distances, steps])

        def slopes(steps: Array) -> Array:
            found = self._pooled_slopes(start + steps * spread).loc[self.targets.index]
            scaled = (found * spread).div(self.targets["error"], axis=0)
            return np.vstack([scaled, np.eye(len(steps))])

        bounds = [(PARAMETERS[end] - start) / spread for end in ("least", "most")]
        fit = scipy.optimize.least_squares(
            misses, np.zeros(len(start)), slopes, bounds, "dogbox", ftol=0.01, max_nfev=rounds
        )
        best = start + fit.x * spread
        return Emulator(best, self.statistics(best), self._pooled_slopes(best))

    def statistics(self, at: pd.Series) -> pd.Series:
        found = self.simulator.statistics([changes_at(at)], range(self.paths)).iloc[0]
        return found.reindex(found.index.union(self.targets.index, sort=False))

    def _pooled_slopes(self, at: pd.Series) -> pd.DataFrame:
        step = _STEP * PARAMETERS["spread"]
        higher = (at + step).clip(upper=PARAMETERS["most"])
        lower = (at - step).clip(lower=PARAMETERS["least"])
        candidates = [
            changes_at({**at, name: ends[name]}) for ends in (higher, lower) for name in at.index
        ]
        first = self.paths + len(self._slopes) * self.slope_paths
        paths = range(first, first + self.slope_paths)
        found = self.simulator.statistics(candidates, paths, dated_by=changes_at(at))
        found = found.drop(columns=list(SMOOTH.values())).rename(columns=SMOOTH)
        rise = found[: len(at)].to_numpy() - found[len(at) :].to_numpy()
        slopes = pd.DataFrame(rise.T, found.columns, at.index) / (higher - lower)
        self._slopes.append(slopes.fillna(0))
        pooled = pd.concat(self._slopes).groupby(level=0, sort=False).mean()
        return pooled.reindex(pooled.index.union(self.targets.index, sort=False), fill_value=0.0)
