"""The feedback from credit to output."""

from ...core.arrays import Number, clip, log, ratio, towards
from .settings import FeedbackSettings

# These keep the effect finite when all lending stops, and starts again.
LEAST_SUPPLY = 0.01  # of demand
FASTEST = 0.25  # credit growth in a quarter


class Feedback:
    """The effect of credit on the level of log output."""

    def __init__(self, settings: FeedbackSettings) -> None:
        self.settings = settings
        self.credit_effect = 0.0  # on the level of log output
        self._average_growth = 0.0

    def update(self, credit: Number, demand: Number, credit_growth: Number, drag: Number) -> None:
        """Move the effect part of the way to its full value.

            full effect = output · log(credit / demand) + spending · average credit growth − drag
            credit effect += speed · (full effect − credit effect)

        Demand is at the reference rate. Credit growth is against trend, and its average is
        exponential. `drag` comes from debt overhang and bad loans.
        """
        s = self.settings
        supply = clip(ratio(credit, demand, 1.0), LEAST_SUPPLY)
        growth = clip(credit_growth, -FASTEST, FASTEST)
        self._average_growth = towards(self._average_growth, growth, 1 - s.spending_memory)
        full_effect = s.output * log(supply) + s.spending * self._average_growth - drag
        self.credit_effect = towards(self.credit_effect, full_effect, s.speed)
