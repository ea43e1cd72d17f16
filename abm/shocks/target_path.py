"""The path that a model is to follow: a country's history or a scenario, as growth and trend."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Array

_LEAST_FOR_A_SLOPE = 30  # years. In a shorter record, a slope would take up the cycle itself.


class TargetPath(NamedTuple):
    """Log growth and its trend by quarter, of gdp, price and any credit. NaN is unknown."""

    growth: pd.DataFrame
    trend: pd.DataFrame

    @classmethod
    def of(cls, levels: pd.DataFrame) -> "TargetPath":
        growth = np.log(levels).diff()[1:]
        return cls(growth, growth.apply(trend_of))

    @property
    def quarters(self) -> int:
        return len(self.growth)

    @property
    def trend_ahead(self) -> pd.Series:
        """Trend growth after the data end: its last value, or zero if that is negative."""
        return self.trend.iloc[-1].clip(lower=0)

    def trend_over(self, series: str, quarters: int) -> Array:
        """A series' trend growth in the first `quarters`, which may go beyond the data."""
        trend = np.append(self.trend[series], self.trend_ahead[series])
        return trend[np.arange(quarters).clip(max=self.quarters)]


def trend_of(growth: pd.Series, periods_a_year: int = 4) -> pd.Series:
    """A linear trend in growth, as in the estimated moments, or the mean in a short sample."""
    known = np.flatnonzero(growth.notna())
    if not len(known):
        return pd.Series(0.0, growth.index)
    has_slope = len(known) >= _LEAST_FOR_A_SLOPE * periods_a_year
    line = np.polyfit(known, growth.iloc[known], int(has_slope))
    return pd.Series(
        np.polyval(line, np.arange(len(growth)).clip(known[0], known[-1])), growth.index
    )
