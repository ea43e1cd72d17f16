"""Banks' risk appetite. Together with their capital, it sets their lending standards."""

from math import sqrt

import numpy as np

from ...core.arrays import Array, Number, clip
from ..streams import Draws, Streams, numbers
from .settings import StandardsSettings

FURTHEST = 2.0  # in logs; keeps an extreme choice of settings finite


class Appetite:
    """Banks' risk appetite, in logs: a persistent common component plus a bank-specific one.

        appetite of a bank = common component + bank-specific component

    Capital acts on standards at once and never enters this state. If it did, credit under
    risk-sensitive rules would oscillate.
    """

    def __init__(self, settings: StandardsSettings, streams: Streams, banks: int) -> None:
        self.settings = settings
        self._own_noise = settings.own_spread * sqrt(1 - settings.own_memory**2)
        self._drift_noise = settings.drift * sqrt(1 - settings.drift_memory**2)
        self.common = self.drift = 0.0
        self.push = 0.0  # from a policy event
        self.scar = 0.0  # from bad loans
        self.bank_parts = np.zeros(banks)
        self._drift_variance = settings.drift**2  # of the Kalman filter's estimate
        self.reseed(streams)

    def advance(self, price_growth: Number) -> None:
        """Draw this quarter's appetite. The shocks ε and η are standard normal.

        common = expected common component + drift + noise · ε
        drift = drift_memory · last drift + standards.drift · √(1 − drift_memory²) · η
        """
        s = self.settings
        shock, drift_shock = numbers(self._random.normals(2))
        self.drift = s.drift_memory * self.drift + self._drift_noise * drift_shock
        common = self.expected(price_growth) + self.drift + s.noise * shock
        bound = clip(abs(self.common), FURTHEST)  # a country's record may have taken it further
        self.common = clip(common, -bound, bound)
        self.move_bank_parts()

    def expected(self, price_growth: Number) -> Number:
        """The common component before drift and shocks. Rising property prices raise it.

            expected = memory · last common + prices · average price growth + push + scar

        `push` comes from a policy event, and `scar` from an excess of bad loans.
        """
        pushed = self.push + self.scar
        return self.settings.memory * self.common + self.settings.prices * price_growth + pushed

    def move_bank_parts(self) -> None:
        """Draw each bank-specific component, an AR(1) with standard deviation `own_spread`.

        component = own_memory · last component + own_spread · √(1 − own_memory²) · ε
        """
        if self._own_noise:
            shocks = self._own_random.normals(self.bank_parts.shape[-1])
            self.bank_parts = self.settings.own_memory * self.bank_parts + self._own_noise * shocks

    def impose(self, price_growth: Number, shock: Number) -> None:
        """Apply a given shock in place of a random one, and infer the drift by a Kalman filter.

        common = expected common component + shock
        drift = predicted drift + Kalman gain · (shock − predicted drift)
        """
        s = self.settings
        self.common = self.expected(price_growth) + shock
        if s.drift:
            drift = s.drift_memory * self.drift
            variance = s.drift_memory**2 * self._drift_variance + self._drift_noise**2
            gain = variance / (variance + s.noise**2) if s.noise else 1.0
            self.drift = drift + gain * (shock - drift)
            self._drift_variance = (1 - gain) * variance

    def by_bank(self, common: float | None = None) -> Array:
        """Each bank's appetite, with the common component as it is or at another value."""
        common = self.common if common is None else common
        return common + self.bank_parts

    def reseed(self, streams: Streams) -> None:
        self._random = Draws(streams, "appetite")
        self._own_random = Draws(streams, "own appetite")
