"""Property prices: the value of collateral."""

from math import exp

from ..streams import Streams
from .settings import PriceSettings

FURTHEST = 2.0  # from trend, in logs; keeps an explosive choice of settings finite


class PropertyPrices:
    """Real property prices, as a log deviation from trend.

    They rise with GDP and credit, have momentum, and revert slowly to trend.
    """

    def __init__(self, settings: PriceSettings, streams: Streams) -> None:
        self.settings = settings
        self.reseed(streams)
        self.level = self.growth = 0.0
        self.push = 0.0  # from a policy event
        self.scar = 0.0  # from bad loans
        self.average_growth = self._valuation = 0.0

    def advance(self, gdp_growth: float, credit_growth: float) -> None:
        """Draw this quarter's price growth.

            price growth = expected growth + noise · ε

        Both arguments are against trend, and credit growth is last quarter's.
        """
        (shock,) = self._random.draw()
        self.grow(self.expected(gdp_growth, credit_growth) + self.settings.noise * shock)

    def expected(self, gdp_growth: float, credit_growth: float) -> float:
        """This quarter's price growth, before its shock.

            expected = momentum · last growth + growth · GDP growth + credit · credit growth
                       − reversion · log price + push + scar

        `push` comes from a policy event, and `scar` from an excess of bad loans.
        """
        s = self.settings
        driven = s.growth * gdp_growth + s.credit * credit_growth + self.push + self.scar
        return s.momentum * self.growth + driven - s.reversion * self.level

    def grow(self, growth: float) -> None:
        """Apply a quarter's price growth, and update two exponential averages.

        average growth += (1 − memory) · (growth − average growth)
        valuation += (1 − valuation_memory) · (last log price − valuation)
        """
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
        """What property prices add to the credit factor: prices.factor · average price growth.

        Rising prices let weak borrowers refinance, and falling ones expose them.
        """
        return self.settings.factor * self.average_growth

    @property
    def collateral(self) -> float:
        """The value of collateral, as a multiple of its value when the average loan was made.

        collateral = exp(recovery · (log price − valuation))
        """
        return exp(self.settings.recovery * (self.level - self._valuation))
