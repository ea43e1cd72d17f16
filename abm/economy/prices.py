"""Property prices: the value of collateral."""

from math import exp

from ..streams import Streams
from .settings import PriceSettings

FURTHEST = 2.0  # from trend, in logs; keeps an explosive choice of settings finite


class PropertyPrices:
    """Real prices against their trend, in logs. They rise with GDP and credit, and on momentum."""

    def __init__(self, settings: PriceSettings, streams: Streams) -> None:
        self.settings = settings
        self.reseed(streams)
        self.level = self.growth = 0.0
        self.push = 0.0  # from a policy event
        self.scar = 0.0  # from bad loans
        self.average_growth = self._valuation = 0.0

    def advance(self, gdp_growth: float, credit_growth: float) -> None:
        """Both are against trend. Credit's is last quarter's."""
        (shock,) = self._random.draw()
        self.grow(self.expected(gdp_growth, credit_growth) + self.settings.noise * shock)

    def expected(self, gdp_growth: float, credit_growth: float) -> float:
        """This quarter's growth, but for its shock."""
        s = self.settings
        driven = s.growth * gdp_growth + s.credit * credit_growth + self.push + self.scar
        return s.momentum * self.growth + driven - s.reversion * self.level

    def grow(self, growth: float) -> None:
        s = self.settings
        before = self.level
        self.level = min(max(before + growth, -FURTHEST), FURTHEST)
        self.growth = self.level - before
        self.average_growth += (1 - s.memory) * (self.growth - self.average_growth)
        self._valuation += (1 - s.valuation_memory) * (before - self._valuation)

    def reseed(self, streams: Streams) -> None:
        self._random = streams.normals("prices", 1)

    @property
    def credit_factor(self) -> float:
        """Rising prices let weak borrowers refinance, and falling ones expose them."""
        return self.settings.factor * self.average_growth

    @property
    def collateral(self) -> float:
        """What collateral fetches, as a multiple of its value when the average loan was made."""
        return exp(self.settings.recovery * (self.level - self._valuation))
