"""The path that a model is to follow: a country's history or a scenario, as growth and trend."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Array

_LEAST_FOR_A_SLOPE = 120  # quarters. In a shorter record, a slope would take up the cycle itself.


class TargetPath(NamedTuple):
    """Log growth and its trend by quarter, of gdp, price and any credit. NaN is unknown."""

    growth: pd.DataFrame
    trend: pd.DataFrame

    @classmethod
    def of(cls, levels: pd.DataFrame) -> "TargetPath":
        growth = np.log(levels).diff()[1:]
        return cls(growth, growth.apply(_trend))

    @property
    def quarters(self) -> int:
        return len(self.growth)

    def trend_over(self, series: str, quarters: int) -> Array:
        """A series' trend growth in the first `quarters`. It is constant after the data end."""
        return self.trend[series].to_numpy()[np.arange(quarters).clip(max=self.quarters - 1)]


def _trend(growth: pd.Series) -> pd.Series:
    """A linear trend in growth, as in the estimated moments, or the mean in a short sample."""
    known = np.flatnonzero(growth.notna())
    if not len(known):
        return pd.Series(0.0, growth.index)
    line = np.polyfit(known, growth.iloc[known], 1 if len(known) >= _LEAST_FOR_A_SLOPE else 0)
    return pd.Series(
        np.polyval(line, np.arange(len(growth)).clip(known[0], known[-1])), growth.index
    )
