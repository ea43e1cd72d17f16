"""Rules that lean against the cycle by scaling the capital formula's output."""

from typing import Self

import numpy as np
from scipy.special import ndtr

from ...core.arrays import Array, Numbers, ratio
from ..book import Book, of_banks
from ..rules import Multiplier
from ..settings import MultiplierSettings
from .indicators import Indicator


def cycle_multiplier(growth: Numbers, mean: Numbers, sd: Numbers, alpha: float) -> Numbers:
    """The business-cycle multiplier on required capital.

    multiplier = 2·N(α·(growth − mean) / standard deviation)

    N is the normal distribution. Repullo, Saurina and Trucharte (2010).

    Parameters
    ----------
    growth : float or array
        GDP growth, or another indicator of the cycle.
    mean, sd : float or array
        The indicator's long-run mean and standard deviation.
    alpha : float
        The strength of the response.

    Returns
    -------
    float or array
        The multiplier, which lies between 0 and 2 and is 1 at mean growth.

    Examples
    --------
    The paper's estimate adds 6.5% to the requirement for one standard deviation of growth.

    >>> import creditcycle as cc
    >>> print(f"{cc.policies.cycle_multiplier(0.04, mean=0.02, sd=0.02, alpha=0.081):.3f}")
    1.065
    """
    return 2 * ndtr(alpha * (growth - mean) / sd)


class CycleMultiplier(Multiplier):
    """A multiplier that raises risk weights in booms and lowers them in slumps.

    scale = 2·N(α·(x − mean)/σ), between 1 − bound and 1 + bound

    x is the indicator, such as GDP growth. If `floored`, its lowest reading so far takes the place
    of its mean, so that the scale is never below 1.
    """

    def __init__(self, settings: MultiplierSettings) -> None:
        self.settings = settings
        self.indicator = Indicator(settings.indicator)
        self.worst: Numbers = np.inf

    def scale(self, book: Book) -> Numbers:
        if (reading := self.indicator.read(book)) is None:
            return 1.0
        s = self.settings
        value, mean, sd = reading
        if s.floored:
            mean = self.worst = np.minimum(self.worst, value)
        multiplier = cycle_multiplier(value, mean, sd, s.alpha)
        if s.bound == 1:  # it lies between 0 and 2 as it is
            return multiplier
        return np.clip(multiplier, 1 - s.bound, 1 + s.bound)

    def _remember(self, earlier: Self, banks: slice) -> None:
        if earlier.indicator.name == self.indicator.name:
            self.indicator = earlier.indicator.of_banks(banks)
            self.worst = of_banks(earlier.worst, banks)


def autoregressive_filter(previous: Numbers, requirement: Numbers, speed: float) -> Numbers:
    """One step of an autoregressive filter on the capital requirement.

    smoothed = previous + speed · (requirement − previous)

    Gordy and Howells (2006), as in Repullo, Saurina and Trucharte (2010), equation 4.

    Parameters
    ----------
    previous : float or array
        Last period's smoothed requirement.
    requirement : float or array
        This period's requirement, before smoothing.
    speed : float
        The share of the distance that is closed in one period.

    Returns
    -------
    float or array
        This period's smoothed requirement.

    Examples
    --------
    >>> import creditcycle as cc
    >>> cc.policies.autoregressive_filter(previous=8, requirement=12, speed=0.25)
    9.0
    """
    return previous + speed * (requirement - previous)


class Autoregressive(Multiplier):
    """An autoregressive filter on each bank's average risk weight w.

    smoothed(t) = smoothed(t − 1) + speed · (w(t) − smoothed(t − 1))
    scale = smoothed(t) / w(t)

    The quarterly speed is 1 − (1 − annual speed)^¼.
    """

    def __init__(self, annual_speed: float) -> None:
        self.speed = 1 - (1 - annual_speed) ** 0.25
        self.smoothed: Numbers = 0.0

    def scale(self, book: Book) -> Array:
        actual = book.mean(book.risk_weights)
        previous = np.where(self.smoothed > 0, self.smoothed, actual)
        self.smoothed = autoregressive_filter(previous, actual, self.speed)
        return ratio(np.asarray(self.smoothed), actual, otherwise=1.0)

    def _remember(self, earlier: Self, banks: slice) -> None:
        self.smoothed = of_banks(earlier.smoothed, banks)
