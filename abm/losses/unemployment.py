"""Unemployment, and the slump in which borrowers default."""

from math import isnan, nan

from ...core.arrays import Number
from .settings import UnemploymentSettings


class Unemployment:
    """The unemployment rate against its usual path, in points.

    The `slump` is that rate less its exponential average. Borrowers default while unemployment is
    newly high, and less once it has been high for years.
    """

    def __init__(self, settings: UnemploymentSettings) -> None:
        self.settings = settings
        self.level = self.change = self.slump = 0.0

    def advance(self, growth: Number, change: float = nan) -> None:
        """Move on a quarter. A `change` that is not known follows Okun's law.

        change = memory · last change − okun · 100 · GDP growth against its usual rate
        slump = slump_memory · (last slump + change)
        """
        s = self.settings
        self.change = s.memory * self.change - 100 * s.okun * growth if isnan(change) else change
        self.level = self.level + self.change
        self.slump = s.slump_memory * (self.slump + self.change)
