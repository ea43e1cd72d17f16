"""The business cycle, simulated or replayed, and the credit factor that it drives."""

from collections.abc import Sequence
from math import isnan, sqrt

from scipy.special import expit, logit

from ..settings import Settings
from ..streams import Streams
from .moments import Moments

DOWNTURN_BELOW = -1.0


class Cycle:
    """Quarters count from 1. Those of the warm-up come before.

    A replay has four stretches: a simulated warm-up, calm quarters at mean growth, the observed
    quarters, and any simulated quarters after them.
    """

    def __init__(
        self,
        settings: Settings,
        streams: Streams,
        observed: Sequence[float],
        pinned: Sequence[float] = (),
        episode: Sequence[int] = (),
    ) -> None:
        self.settings = settings.cycle
        self.history = settings.history
        self.moments = Moments(settings.cycle)
        self.reseed(streams)
        self._observed = observed
        self._episode = episode
        self._pinned = {n: factor for n, factor in enumerate(pinned, 1) if not isnan(factor)}
        self._calm = settings.history.settle if observed else 0
        self._other_weight = sqrt(1 - self.settings.growth_weight**2)

        self.quarter = -settings.run.warmup - self._calm
        self.recession = self.downturn = self.imposed_recession = False
        self.growth = self.trend = self.moments.mean_growth
        self.output_gap = self.surprise = self.factor = self.unbounded_factor = (
            self.credit_effect
        ) = 0.0
        self.growth_limited = False
        self._recession_chance = self.moments.recession_share
        self._own_average = self._feedback_average = self._other = self._boom = 0.0
        self._replaying = False

    def advance(self, credit_effect: float) -> None:
        """Move on one quarter. `credit_effect` is on the level of log output."""
        self.quarter += 1
        self._replaying = -self._calm < self.quarter <= len(self._observed)
        growth, surprise = self._replay() if self._replaying else self._simulate()
        feedback = credit_effect - self.credit_effect
        self.credit_effect = credit_effect
        self.growth = growth + feedback
        self.surprise = surprise + feedback
        self.output_gap = self.settings.gap_memory * self.output_gap + surprise + feedback

        memory = self.settings.growth_memory
        self._own_average = memory * self._own_average + (1 - memory) * surprise
        self._feedback_average = memory * self._feedback_average + (1 - memory) * feedback

    def set_factor(self, boom: float) -> None:
        """Set the credit factor. `boom` is what property prices and overhang add to it."""
        s = self.settings
        self._boom = boom
        weight = 1 if self._replaying else s.growth_weight
        own = weight * self._standardised(self._own_average)
        if not self._replaying:
            own += self._other_weight * self._other
        factor = s.factor_scale * own + boom
        if self.quarter in self._pinned:  # observed defaults already hold the boom
            own = factor = self._pinned[self.quarter]
        factor += s.factor_scale * weight * self._standardised(self._feedback_average)
        self.unbounded_factor = factor
        self.factor = min(max(factor, -s.factor_limit), s.factor_limit)
        self.downturn = self.quarter in self._episode if self._episode else own < DOWNTURN_BELOW

    def reseed(self, streams: Streams) -> None:
        self._random = streams.generator("cycle")

    def _standardised(self, average_growth: float) -> float:
        return average_growth / self.moments.average_growth_sd

    def _simulate(self) -> tuple[float, float]:
        """Draw growth. Returns it, and its distance from the mean."""
        s = self.settings
        if self._observed and self.quarter == len(self._observed) + 1:
            self._leave_history()
        chance = s.stay_in_recession if self.recession else s.enter_recession
        self.recession = self._random.random() < chance or self.imposed_recession
        noise = self._random.standard_normal()
        news = self._random.standard_normal()
        self._other = s.other_memory * self._other + sqrt(1 - s.other_memory**2) * news
        growth = (s.recession_growth if self.recession else s.expansion_growth) + s.noise * noise
        self.trend = self.moments.mean_growth
        self.growth_limited = False
        return growth, growth - self.trend

    def _replay(self) -> tuple[float, float]:
        """Read growth. Returns it, and its limited distance from a trend of the past alone."""
        growth, surprise = self._felt(
            self._observed[self.quarter - 1] if self.quarter > 0 else self.trend
        )
        self.trend += (1 - self.history.trend_memory) * surprise
        return growth, surprise

    def _felt(self, growth: float) -> tuple[float, float]:
        """Growth that is given, and as much of its distance from trend as firms feel."""
        if self.imposed_recession:
            growth -= self.settings.expansion_growth - self.settings.recession_growth
        limit = self.history.growth_limit
        self.growth_limited = abs(growth - self.trend) > limit
        surprise = min(max(growth - self.trend, -limit), limit)
        self._infer_state(self.moments.mean_growth + surprise)
        return growth, surprise

    def _infer_state(self, growth: float) -> None:
        """The chance of recession given growth so far, by Hamilton's (1989) filter."""
        s = self.settings
        before = self._recession_chance
        prior = before * s.stay_in_recession + (1 - before) * s.enter_recession
        evidence = (growth - s.expansion_growth) ** 2 - (growth - s.recession_growth) ** 2
        self._recession_chance = float(expit(logit(prior) + evidence / (2 * s.noise**2)))
        self.recession = self._recession_chance > 0.5

    def _leave_history(self) -> None:
        """Start the simulated quarters from where history ended, with no jump in the factor."""
        self.recession = self._random.random() < self._recession_chance
        from_growth = self._standardised(self._own_average)
        last = from_growth
        if self.quarter - 1 in self._pinned:
            last = (self._pinned[self.quarter - 1] - self._boom) / self.settings.factor_scale
        rest = last - self.settings.growth_weight * from_growth
        self._other = rest / self._other_weight if self._other_weight else 0.0
