"""A country's record, split into trends and the swings that the model is to follow."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...policies.book import Array

_LEAST_FOR_A_SLOPE = 120  # quarters. In a shorter record, a slope would take up the cycle itself.


class Course(NamedTuple):
    """Tables by quarter, of gdp, credit and price. Growth is in logs, and NaN where unknown."""

    growth: pd.DataFrame
    trend: pd.DataFrame

    @classmethod
    def of(cls, levels: pd.DataFrame) -> "Course":
        growth = np.log(levels).diff()[1:]
        return cls(growth, growth.apply(_trend))

    @property
    def quarters(self) -> int:
        return len(self.growth)

    def trend_over(self, series: str, quarters: int) -> Array:
        """From the first quarter on. Past the record, trend growth stays at its last value."""
        return self.trend[series].to_numpy()[np.arange(quarters).clip(max=self.quarters - 1)]


def _trend(growth: pd.Series) -> pd.Series:
    """A straight line, as in the facts that the economy was estimated on."""
    known = np.flatnonzero(growth.notna())
    if not len(known):
        return pd.Series(0.0, growth.index)
    line = np.polyfit(known, growth.iloc[known], 1 if len(known) >= _LEAST_FOR_A_SLOPE else 0)
    return pd.Series(
        np.polyval(line, np.arange(len(growth)).clip(known[0], known[-1])), growth.index
    )
