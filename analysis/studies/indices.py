"""Morris and Sobol indices, through SALib, of outcomes that are themselves means over paths."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from ...core.arrays import Array
from ...core.errors import InputError, check_range, require
from ...runs.plan.designs import check_count

SAMPLES = {"morris": 10, "sobol": 64}
_NAMES = {"morris": {"mu_star": "mean absolute effect"}, "sobol": {"ST": "total", "S1": "alone"}}
_GROUPS = 8  # of paths, for the jackknife


class Design:
    """A Morris or Sobol design: `samples` independent blocks of positions in the unit cube."""

    def __init__(self, names: list[str], method: str, samples: int | None, seed: int) -> None:
        if method not in SAMPLES:
            raise InputError(f"Unknown method '{method}'. Use morris or sobol.")
        self.method = method
        self.samples = SAMPLES[method] if samples is None else samples
        check_range(4, 16_384, samples=self.samples)
        check_count(self.samples * (len(names) + 2))
        if method == "sobol" and self.samples & (self.samples - 1):
            raise InputError(f"Sobol needs a power of two for samples, such as 64, not {samples}.")
        self._problem: dict[str, Any] = {
            "num_vars": len(names),
            "names": names,
            "bounds": [[0, 1]] * len(names),
        }
        self._options = {"calc_second_order": False} if method == "sobol" else {}
        sample = require(f"SALib.sample.{method}", "sensitivity").sample
        self.positions = sample(self._problem, self.samples, seed=seed, **self._options)

    def indices(self, outcomes: Array) -> pd.DataFrame:
        """The sensitivity indices and their 95% intervals, from outcomes by row and path.

        SALib's bootstrap gives the error from the choice of rows, and a jackknife that from the
        paths. Their squares add.
        """
        index, margin = self._analyse(outcomes.mean(axis=1), 1000)
        groups = np.array_split(np.arange(outcomes.shape[1]), min(outcomes.shape[1], _GROUPS))
        if (n := len(groups)) > 1:
            left = [self._analyse(np.delete(outcomes, g, 1).mean(axis=1), 2)[0] for g in groups]
            margin = np.hypot(margin, stdtrit(n - 1, 0.975) * np.sqrt((n - 1) * np.var(left, 0)))
        keys = pd.MultiIndex.from_product(
            [_NAMES[self.method].values(), self._problem["names"]], names=["index", "setting"]
        )
        columns = {"mean": index, "low": index - margin, "high": index + margin}
        return pd.DataFrame(columns, keys).reset_index()

    def _analyse(self, outcome: Array, resamples: int) -> tuple[Array, Array]:
        names = _NAMES[self.method]
        if np.ptp(outcome) == 0:
            return (np.zeros(len(names) * self._problem["num_vars"]),) * 2
        rows = [self.positions] if self.method == "morris" else []
        analyze: Any = require(f"SALib.analyze.{self.method}", "sensitivity").analyze
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # a resample in which nothing varies
            indices = analyze(
                self._problem, *rows, outcome, num_resamples=resamples, seed=1, **self._options
            )
        return np.hstack([indices[n] for n in names]), np.hstack(
            [indices[f"{n}_conf"] for n in names]
        )
