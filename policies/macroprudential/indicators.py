"""The indicators of the cycle that a multiplier can follow. They are high in good times."""

from collections import deque
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Numbers, ratio
from ..book import Book, of_banks

LEARNING = 12  # quarters of readings before their mean and standard deviation are used
_PUBLISHED = {"credit": "credit_growth", "stocks": "stock_return", "credit-to-gdp": "credit_gap"}


class Reading(NamedTuple):
    """An indicator's current value, with its long-run mean and standard deviation."""

    value: Numbers
    mean: Numbers
    sd: Numbers


class Indicator:
    """An indicator of the cycle, for the whole economy or for each bank.

    The long-run mean and standard deviation of GDP growth are known. Those of any other indicator
    are estimated from its readings so far.
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self._year: deque[tuple[Array, ...]] = deque(maxlen=5)
        self._count = 0
        self._mean: Numbers = 0.0
        self._squares: Numbers = 0.0

    def read(self, book: Book) -> Reading | None:
        """This quarter's reading, or None while too little is known."""
        data = book.published
        if self.name == "gdp":
            return Reading(data.gdp_growth, data.gdp_growth_mean, data.gdp_growth_sd)
        if self.name in _PUBLISHED:
            value = getattr(data, _PUBLISHED[self.name])
        elif (value := self._bank_level(book)) is None:
            return None
        self._count += 1  # Welford's running moments
        surprise = value - self._mean
        self._mean = self._mean + surprise / self._count
        self._squares = self._squares + surprise * (value - self._mean)
        if self._count < LEARNING:
            return None
        return Reading(
            value, self._mean, np.maximum(np.sqrt(self._squares / (self._count - 1)), 1e-9)
        )

    def of_banks(self, banks: slice) -> "Indicator":
        """A copy with the same history, for some of this indicator's banks."""
        part = Indicator(self.name)
        part._year.extend(tuple(of_banks(part, banks) for part in row) for row in self._year)
        part._count = self._count
        part._mean = of_banks(self._mean, banks)
        part._squares = of_banks(self._squares, banks)
        return part

    def _bank_level(self, book: Book) -> Array | None:
        """Each bank's credit growth, return on loans, or negative loss rate over the last year."""
        self._year.append((book.total(1.0), book.margin - book.losses, book.losses))
        if len(self._year) < 5:
            return None
        loans, profit, losses = np.stack(self._year, axis=1)
        if self.name == "bank-credit":
            return ratio(loans[-1], loans[0], otherwise=1.0) - 1
        flow = profit if self.name == "bank-profit" else -losses
        return ratio(flow[1:].sum(axis=0), loans[1:].mean(axis=0))
