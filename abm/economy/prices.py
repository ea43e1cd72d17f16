"""Property prices: the value of collateral."""

from ...core.arrays import Number, clip, exp, towards
from ..streams import Draws, Streams, numbers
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

    def advance(self, gdp_growth: Number, credit_growth: Number) -> None:
        """Draw this quarter's price growth.

            price growth = expected growth + noise · ε

        Both arguments are against trend, and credit growth is last quarter's.
        """
        (shock,) = numbers(self._random.normals(1))
        self.grow(self.expected(gdp_growth, credit_growth) + self.settings.noise * shock)

    def expected(self, gdp_growth: Number, credit_growth: Number) -> Number:
        """This quarter's price growth, before its shock.

            expected = momentum · last growth + growth · GDP growth + credit · credit growth
                       − reversion · log price + push + scar

        `push` comes from a policy event, and `scar` from an excess of bad loans.
        """
        s = self.settings
        driven = s.growth * gdp_growth + s.credit * credit_growth + self.push + self.scar
        return s.momentum * self.growth + driven - s.reversion * self.level

    def grow(self, growth: Number) -> None:
        """Apply a quarter's price growth, and update two exponential averages.

        average growth += (1 − memory) · (growth − average growth)
        valuation += (1 − valuation_memory) · (last log price − valuation)
        """
        s = self.settings
        before = self.level
        self.level = clip(before + growth, -FURTHEST, FURTHEST)
        self.growth = self.level - before
        self.average_growth = towards(self.average_growth, self.growth, 1 - s.memory)
        self._valuation = towards(self._valuation, before, 1 - s.valuation_memory)

    def reseed(self, streams: Streams) -> None:
        self._random = Draws(streams, "prices")

    @property
    def credit_factor(self) -> Number:
        """What property prices add to the credit factor: prices.factor · average price growth.

        Rising prices let weak borrowers refinance, and falling ones expose them.
        """
        return self.settings.factor * self.average_growth

    @property
    def collateral(self) -> Number:
        """The value of collateral, as a multiple of its value when the average loan was made.

        collateral = exp(recovery · (log price − valuation))
        """
        return exp(self.settings.recovery * (self.level - self._valuation))
