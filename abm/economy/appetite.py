"""Banks' appetite for lending. With their capital, it sets their standards."""

from math import sqrt

from ..streams import Streams
from .settings import StandardsSettings

FURTHEST = 2.0  # in logs; keeps an extreme choice of settings finite


class Appetite:
    """A slow tide that all banks share, and a part that is each bank's own.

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
        self.bank_parts = [0.0] * banks
        self._doubt = settings.drift**2  # the variance of the drift, where it must be inferred
        self.reseed(streams)

    def advance(self, price_growth: float) -> None:
        s = self.settings
        shock, turn = self._random.draw()
        self.drift = s.drift_memory * self.drift + self._drift_noise * turn
        common = self.expected(price_growth) + self.drift + s.noise * shock
        furthest = max(FURTHEST, abs(self.common))  # a country's record may have taken it further
        self.common = min(max(common, -furthest), furthest)
        self.move_bank_parts()

    def expected(self, price_growth: float) -> float:
        """The common part before drift and shocks. Rising property prices make banks bolder."""
        pushed = self.push + self.scar
        return self.settings.memory * self.common + self.settings.prices * price_growth + pushed

    def move_bank_parts(self) -> None:
        if self._own_noise:
            memory = self.settings.own_memory
            shocks = self._own_random.draw()
            self.bank_parts = [
                memory * own + self._own_noise * shock
                for own, shock in zip(self.bank_parts, shocks, strict=True)
            ]

    def impose(self, price_growth: float, shock: float) -> None:
        """Take a shock from outside. A Kalman filter judges how much of it is drift."""
        s = self.settings
        self.common = self.expected(price_growth) + shock
        if s.drift:
            drift = s.drift_memory * self.drift
            doubt = s.drift_memory**2 * self._doubt + self._drift_noise**2
            gain = doubt / (doubt + s.noise**2) if s.noise else 1.0
            self.drift = drift + gain * (shock - drift)
            self._doubt = (1 - gain) * doubt

    def by_bank(self, common: float | None = None) -> list[float]:
        """Each bank's appetite, with the common component as it is or at another value."""
        common = self.common if common is None else common
        return [common + part for part in self.bank_parts]

    def reseed(self, streams: Streams) -> None:
        self._random = streams.normals("appetite", 2)
        self._own_random = streams.normals("own appetite", len(self.bank_parts))
