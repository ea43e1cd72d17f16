"""A country's record, or a scenario, as trends and the growth that the model is to follow."""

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
        """From the first quarter on. Past the record, trend growth stays at its last value."""
        return self.trend[series].to_numpy()[np.arange(quarters).clip(max=self.quarters - 1)]


def _trend(growth: pd.Series) -> pd.Series:
    """A straight line, as in the moments that the economy was estimated on."""
    known = np.flatnonzero(growth.notna())
    if not len(known):
        return pd.Series(0.0, growth.index)
    line = np.polyfit(known, growth.iloc[known], 1 if len(known) >= _LEAST_FOR_A_SLOPE else 0)
    return pd.Series(
        np.polyval(line, np.arange(len(growth)).clip(known[0], known[-1])), growth.index
    )
