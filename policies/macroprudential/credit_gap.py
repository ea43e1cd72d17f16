"""The credit-to-GDP gap, as the BIS computes it."""

from collections.abc import Iterable

import numpy as np

from ...core.arrays import Array, Number

SMOOTHING = 400_000


class OneSidedTrend:
    """The one-sided Hodrick-Prescott trend: the last point of the trend of all values so far.

    value(t) = level(t) + ε(t), with Var ε = 1
    level(t) = level(t − 1) + slope(t)
    slope(t) = slope(t − 1) + η(t), with Var η = 1/λ

    The trend is the Kalman filter's estimate of the level, so each update takes constant time. The
    first two values fix the starting level and slope.
    """

    def __init__(self, smoothing: float = SMOOTHING) -> None:
        self._drift = 1 / smoothing
        self._seen = 0
        self._level = self._slope = 0.0
        self._variances = 1.0, 1.0, 2.0  # of the level, of both together, of the slope

    def update(self, value: Number) -> Number:
        """Add this quarter's value, and return the trend."""
        self._seen += 1
        if self._seen <= 2:
            self._level, self._slope = value, value - self._level
            return value
        level, both, slope = self._variances
        slope += self._drift
        level = level + 2 * both + slope
        both = both + slope
        surprise = (value - self._level - self._slope) / (1 + level)
        self._level = self._level + (self._slope + level * surprise)
        self._slope = self._slope + both * surprise
        self._variances = level / (1 + level), both / (1 + level), slope - both**2 / (1 + level)
        return self._level


def credit_gap(ratios: Iterable[float], smoothing: float = SMOOTHING) -> Array:
    """The credit-to-GDP gap, as the BIS computes it.

    gap = ratio − its Hodrick-Prescott trend, fitted to the data up to that quarter

    Parameters
    ----------
    ratios : sequence of float
        Credit over GDP, by quarter.
    smoothing : float
        The filter's parameter λ.

    Returns
    -------
    array
        The gap in each quarter, in the ratio's own unit.

    Examples
    --------
    A ratio that rises along a straight line has no gap.

    >>> import creditcycle as cc
    >>> cc.policies.credit_gap([100, 101, 102, 103]).tolist()
    [0.0, 0.0, 0.0, 0.0]
    """
    trend = OneSidedTrend(smoothing)
    return np.array([ratio - trend.update(ratio) for ratio in ratios])
