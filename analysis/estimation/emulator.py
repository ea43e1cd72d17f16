"""A straight-line stand-in for the simulator near an estimate. It makes refits cheap."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy  # which loads its optimisers, slowly, only when they are used

from .parameters import PARAMETERS


@dataclass(frozen=True)
class Emulator:
    """Statistics ≈ `statistics` + `slopes` × (parameters − `at`).

    `targets` below have `value` and `error` by statistic, and a `prior` has `start` and `spread`
    by parameter.
    """

    at: pd.Series
    statistics: pd.Series
    slopes: pd.DataFrame  # statistic × parameter

    def refit(self, targets: pd.DataFrame, prior: pd.DataFrame) -> pd.Series:
        """The parameters, within their bounds, that best meet other targets."""
        misses = (targets["value"] - self.statistics[targets.index]) / targets["error"]
        pulls = (prior["start"] - self.at) / prior["spread"]
        design = np.vstack([self._scaled(targets, prior), np.eye(len(prior))])
        ends = PARAMETERS.loc[self.at.index]  # an older estimate has fewer parameters
        bounds = [(ends[end] - self.at) / prior["spread"] for end in ("least", "most")]
        steps = scipy.optimize.lsq_linear(design, np.concatenate([misses, pulls]), bounds).x
        return self.at + steps * prior["spread"]

    def covariance(
        self, targets: pd.DataFrame, correlation: pd.DataFrame, prior: pd.DataFrame
    ) -> pd.DataFrame:
        """Of the estimate. It allows for moments whose errors go together, and for the prior's."""
        slopes = self._scaled(targets, prior)
        among = correlation.reindex(index=targets.index, columns=targets.index).fillna(0)
        errors = np.where(np.eye(len(targets)), 1.0, among)
        inverse = self._inverse(targets, prior)
        scaled = inverse @ (slopes.T @ errors @ slopes + np.eye(len(prior))) @ inverse
        return pd.DataFrame(
            scaled * np.outer(prior["spread"], prior["spread"]), prior.index, prior.index
        )

    def prior_weight(self, targets: pd.DataFrame, prior: pd.DataFrame) -> pd.Series:
        """The derivative of each estimate in its prior mean.

        Near 0 the data identify the parameter, and near 1 the prior does.
        """
        return pd.Series(np.diag(self._inverse(targets, prior)), prior.index)

    def record(self) -> dict[str, Any]:
        return {
            "setting": list(self.at.index),
            "at": self.at.tolist(),
            "statistic": list(self.slopes.index),
            "value": self.statistics[self.slopes.index].tolist(),
            "slopes": self.slopes.to_numpy().tolist(),
        }

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Emulator":
        return cls(
            at=pd.Series(record["at"], record["setting"]),
            statistics=pd.Series(record["value"], record["statistic"]),
            slopes=pd.DataFrame(record["slopes"], record["statistic"], record["setting"]),
        )

    def _scaled(self, targets: pd.DataFrame, prior: pd.DataFrame) -> np.ndarray:
        """Slopes in standard errors for each prior spread."""
        slopes = self.slopes.loc[targets.index] * prior["spread"]
        return slopes.div(targets["error"], axis=0).to_numpy()

    def _inverse(self, targets: pd.DataFrame, prior: pd.DataFrame) -> np.ndarray:
        slopes = self._scaled(targets, prior)
        return np.linalg.inv(slopes.T @ slopes + np.eye(len(prior)))
