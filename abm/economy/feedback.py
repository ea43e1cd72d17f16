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
        self.credit_effect: Number = 0.0  # on the level of log output
        self.lasting_loss = 0.0  # the part of it that is lost for good
        self._passing_effect = self._average_growth = 0.0

    def update(
        self,
        credit: Number,
        demand: Number,
        credit_growth: Number,
        drag: Number,
        crisis: Number = 0.0,
        lost: Number = 0.0,
    ) -> None:
        """Move the effect part of the way to its full value.

            full effect = output · log(credit / demand) + spending · average credit growth − drag
            passing effect += speed · (full effect − passing effect)
            lasting loss += lost + hysteresis · crisis · any recovery of a negative passing effect
            credit effect = passing effect − lasting loss

        Demand is at the reference rate. Credit growth is against trend, and its average is
        exponential. `drag` comes from debt overhang and bad loans. Bad loans also give the depth of
        the `crisis`, from 0 to 1, and the output that is `lost` for good.
        """
        s = self.settings
        supply = clip(ratio(credit, demand, 1.0), LEAST_SUPPLY)
        growth = clip(credit_growth, -FASTEST, FASTEST)
        self._average_growth = towards(self._average_growth, growth, 1 - s.spending_memory)
        full_effect = s.output * log(supply) + s.spending * self._average_growth - drag
        passing = towards(self._passing_effect, full_effect, s.speed)
        recovery = clip(clip(passing, high=0.0) - self._passing_effect, 0.0)
        self.lasting_loss = self.lasting_loss + lost + s.hysteresis * crisis * recovery
        self._passing_effect = passing
        self.credit_effect = passing - self.lasting_loss
