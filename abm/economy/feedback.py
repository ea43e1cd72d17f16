"""The feedback from credit to output."""

from math import log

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

    def update(self, credit: float, demand: float, credit_growth: float, drag: float) -> None:
        """Move the effect part of the way to its full value.

            full effect = output · log(credit / demand) + spending · average credit growth − drag
            credit effect += speed · (full effect − credit effect)

        Demand is at the reference rate. Credit growth is against trend, and its average is
        exponential. `drag` comes from debt overhang and bad loans.
        """
        s = self.settings
        supply = credit / demand if demand > 0 else 1.0
        growth = min(max(credit_growth, -FASTEST), FASTEST)
        self._average_growth += (1 - s.spending_memory) * (growth - self._average_growth)
        spending = s.spending * self._average_growth
        full_effect = s.output * log(max(supply, LEAST_SUPPLY)) + spending - drag
        self.credit_effect += s.speed * (full_effect - self.credit_effect)
