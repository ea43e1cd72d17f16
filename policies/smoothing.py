"""Rules that lean against the cycle by scaling the capital formula's output."""

from typing import Self

import numpy as np
from scipy.special import ndtr

from .book import Array, Book, Numbers, of_banks, ratio
from .indicators import Indicator
from .rules import Multiplier
from .settings import MultiplierSettings


def cycle_multiplier(growth: Numbers, mean: Numbers, sd: Numbers, alpha: float) -> Numbers:
    """Scale on required capital: 2·N(α·(g − ḡ)/σ), which is 1 at mean growth.

    Repullo, Saurina and Trucharte (2010).
    """
    return 2 * ndtr(alpha * (growth - mean) / sd)


class CycleMultiplier(Multiplier):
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
    """The smoothed requirement closes `speed` of its distance to the formula's.

    Gordy and Howells (2006), as in Repullo, Saurina and Trucharte (2010), equation 4.
    """
    return previous + speed * (requirement - previous)


class Autoregressive(Multiplier):
    """Smooths each bank's average risk weight."""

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
