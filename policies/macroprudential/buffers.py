"""Basel III's buffers, and the limits on dividends inside them."""

from collections import deque
from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np

from ...core.arrays import Number, Numbers, clip, per_loan, ratio, where
from ..book import Book, Published
from ..rules import Buffer
from ..settings import CcybSettings, SyrbSettings


def payout_limit(held: Number, buffer: Number) -> Number:
    """The largest share of earnings that a bank may distribute, given how full its buffer is.

    The share is 0, 20, 40 or 60% by quartile of the buffer, and 100% above it. Basel III, paragraph
    131.

    Parameters
    ----------
    held : float or array
        The bank's capital above the minimum.
    buffer : float or array
        The buffer that is required, in the same unit.

    Returns
    -------
    float or array
        The share, from 0 to 1.

    Examples
    --------
    >>> import creditcycle as cc
    >>> cc.policies.payout_limit(held=0.015, buffer=0.025)
    0.4
    """
    quartile = clip(np.ceil(ratio(4 * held, buffer)), 1, 4)
    return where(held > buffer, 1.0, 0.2 * (quartile - 1))


@dataclass
class Conservation(Buffer):
    """The capital conservation buffer, a constant share `size` of risk-weighted assets."""

    size: float

    def rate(self, book: Book) -> float:
        return self.size


def buffer_guide(
    gap: Numbers,
    low: float = 0.02,
    high: float = 0.10,
    maximum: float = 0.025,
    neutral: float = 0.0,
) -> Numbers:
    """The Basel Committee's guide to the countercyclical buffer, given the credit-to-GDP gap.

    guide = neutral + (maximum − neutral) · (gap − low) / (high − low)

    Parameters
    ----------
    gap : float or array
        The credit-to-GDP gap, as a fraction of GDP.
    low, high : float
        The gaps at which the buffer starts to rise, and at which it is full.
    maximum, neutral : float
        The buffer for a gap above `high`, and for one below `low`.

    Returns
    -------
    float or array
        The buffer, as a share of risk-weighted assets.

    Examples
    --------
    >>> import creditcycle as cc
    >>> print(f"{cc.policies.buffer_guide(0.06):.2%}")
    1.25%
    """
    return np.interp(gap, [low, high], [neutral, maximum])


class Countercyclical(Buffer):
    """The countercyclical capital buffer, which follows the guide and is released in a slump.

    announced(t) = 0 while there is a reason to release, or else guide(t)
    rate(t) = min(announced(t − delay), …, announced(t), rate(t − 1) + speed / 4)

    So an increase takes effect after `delay` quarters of notice, and a cut at once. The reasons to
    release are falling GDP, high losses and many bad loans, each as last published. A run with no
    warm-up starts at the neutral rate.
    """

    def __init__(self, settings: CcybSettings) -> None:
        self.settings = settings
        self.announced: deque[Number] = deque(maxlen=settings.delay + 1)
        self.announced.extend([settings.neutral] * (settings.delay + 1))
        self.in_force: Number = None

    def rate(self, book: Book) -> Number:
        s = self.settings
        data = book.published
        if self.in_force is None:
            self.in_force = s.neutral if book.quarter == 0 else 0.0
        reading = data.credit_gap if s.trigger == "gap" else data.credit_growth
        guide = buffer_guide(reading, s.low, s.high, s.maximum, s.neutral)
        self.announced.append(where(self._is_released(data), 0.0, guide))
        self.in_force = reduce(np.minimum, self.announced, self.in_force + s.speed / 4)
        return self.in_force

    def release(self, released: Number) -> Number:
        """If `released`, cut the rate to zero, and return the cut. It comes back with notice."""
        cut = where(released, self.in_force, 0.0)
        self.in_force = self.in_force - cut
        self.announced[-1] = where(released, 0.0, self.announced[-1])
        return cut

    def bans_dividends(self, book: Book) -> Number:
        return self.settings.bans_dividends and self._is_released(book.published)

    def _is_released(self, data: Published) -> Number:
        s = self.settings
        return (
            (data.gdp_growth < s.release_below)
            | (data.loss_rate > s.release_losses)
            | (data.bad_loans > s.release_bad_loans)
        )

    def _remember(self, earlier: Self, banks: slice) -> None:
        # If the notice has grown longer, the rate in force stands for the quarters that are added.
        self.announced.extend([reduce(np.minimum, earlier.announced)] * len(self.announced))
        self.announced.extend(earlier.announced)
        self.in_force = earlier.in_force


class Sectoral(Countercyclical):
    """A systemic risk buffer on one class of loan. Capital Requirements Directive, article 133(2).

    buffer = rate · that class's RWA / the bank's RWA

    If it is `releasable`, it is released and rebuilt as the countercyclical buffer would be.
    """

    SHARED = "delay", "speed", "release_below", "release_losses", "release_bad_loans"

    def __init__(self, settings: SyrbSettings, ccyb: CcybSettings) -> None:
        fixed = {"neutral": settings.rate, "maximum": settings.rate, "bans_dividends": False}
        super().__init__(ccyb.model_copy(update=fixed))
        self.own = settings
        self._share: Number = 0.0

    def rate(self, book: Book) -> Number:
        covered = book.exposure_class == self.own.exposure_class
        self._share = ratio(book.total(covered * book.risk_weights), book.rwa)
        return super().rate(book) * self._share

    def tilt(self, book: Book) -> Number:
        """The buffer on each kind of loan, less the bank's mean. It enters loan rates."""
        covered = book.exposure_class == self.own.exposure_class
        return per_loan(self.in_force) * (covered - per_loan(self._share))

    def release(self, released: Number) -> Number:
        return super().release(released & self.own.releasable) * self._share

    def _is_released(self, data: Published) -> Number:
        return super()._is_released(data) & self.own.releasable
