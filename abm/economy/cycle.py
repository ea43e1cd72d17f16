"""The business cycle, and the credit factor that it drives."""

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

from scipy.special import expit, logit

from ...core.arrays import Number, clip, plain, where
from ..settings import Settings
from ..streams import Draws, Streams, numbers
from .moments import Moments

DOWNTURN_BELOW = -1.0  # the credit factor


class Growth(NamedTuple):
    """One quarter's log growth of GDP, before any feedback from credit."""

    rate: Number
    surprise: Number  # its deviation from trend, within any limit on what affects firms


class Cycle:
    """GDP growth, the output gap and the credit factor, in the current quarter.

    The first reported quarter is 1. Those of the warm-up come before it.
    """

    def __init__(self, settings: Settings, streams: Streams, episode: Sequence[int] = ()) -> None:
        self.settings = settings.cycle
        self.history = settings.history
        self.moments = Moments(settings.cycle)
        self.reseed(streams)
        self._episode = episode
        self._growth_weight = self.settings.growth_weight
        self._other_weight = sqrt(1 - self.settings.growth_weight**2)

        self.quarter = -settings.run.warmup
        self.recession = self.downturn = self.imposed_recession = self.growth_limited = False
        self.growth = self.trend = self.moments.mean_growth
        self.output_gap = self.surprise = self.credit_effect = 0.0
        self.factor = self.unbounded_factor = 0.0
        self._recession_chance = self.moments.recession_share
        self._average_surprise = self._average_feedback = self._other = self._boom = 0.0

    def draw_growth(self) -> Growth:
        """Draw growth from a two-state Markov chain, as in Hamilton (1989).

        growth = mean growth of the state + noise · ε

        The part of the credit factor that is not growth, an AR(1), is drawn with it.
        """
        s = self.settings
        draws = self._random.table(lambda r: (r.random(), r.standard_normal(), r.standard_normal()))
        uniform, noise, innovation = numbers(draws)
        probability = where(self.recession, s.stay_in_recession, s.enter_recession)
        self.recession = (uniform < probability) | self.imposed_recession
        self._other = s.other_memory * self._other + sqrt(1 - s.other_memory**2) * innovation
        rate = where(self.recession, s.recession_growth, s.expansion_growth) + s.noise * noise
        self.trend = self.moments.mean_growth
        self.growth_limited = False
        return Growth(rate, rate - self.trend)

    def take_growth(self, rate: Number) -> Growth:
        """Take growth from outside, and infer the state of the chain from it.

        surprise = growth − trend, held within ± history.growth_limit
        """
        s, limit = self.settings, self.history.growth_limit
        rate = rate - self.imposed_recession * (s.expansion_growth - s.recession_growth)
        self.growth_limited = abs(rate - self.trend) > limit
        surprise = clip(rate - self.trend, -limit, limit)
        self._infer_state(self.moments.mean_growth + surprise)
        return Growth(rate, surprise)

    def advance(self, growth: Growth, credit_effect: Number) -> None:
        """Move on one quarter. `credit_effect` is on the level of log output.

        output gap = gap_memory · last output gap + surprise + change in credit_effect
        """
        self.quarter += 1
        feedback = credit_effect - self.credit_effect
        self.credit_effect = credit_effect
        self.growth = growth.rate + feedback
        self.surprise = growth.surprise + feedback
        self.output_gap = self.settings.gap_memory * self.output_gap + growth.surprise + feedback

        persistence = self.settings.growth_memory
        self._average_surprise = (
            persistence * self._average_surprise + (1 - persistence) * growth.surprise
        )
        self._average_feedback = persistence * self._average_feedback + (1 - persistence) * feedback

    def set_factor(
        self, boom: Number, growth_alone: bool = False, observed: float | None = None
    ) -> None:
        """Set the systematic credit factor. The higher it is, the fewer borrowers default.

            factor = factor_scale · (w · average growth + √(1 − w²) · other part) + boom

        Average growth is standardised, and w is `growth_weight`, or 1 with `growth_alone`. `boom`
        is what property prices and debt overhang add. A factor that is `observed` in defaults
        replaces all but the feedback from credit.
        """
        s = self.settings
        self._boom = boom
        self._growth_weight = weight = 1 if growth_alone else s.growth_weight
        exogenous = weight * self._standardised(self._average_surprise)
        if not growth_alone:
            exogenous = exogenous + self._other_weight * self._other
        factor = s.factor_scale * exogenous + boom
        if observed is not None:
            exogenous = factor = observed
        factor = factor + s.factor_scale * weight * self._standardised(self._average_feedback)
        self.unbounded_factor = factor
        self.factor = clip(factor, -s.factor_limit, s.factor_limit)
        if self._episode:
            self.downturn = self.quarter in self._episode
        else:
            self.downturn = exogenous < DOWNTURN_BELOW

    @property
    def growth_part(self) -> Number:
        """The part of the credit factor that comes from GDP growth, with its feedback."""
        growth = self._standardised(self._average_surprise + self._average_feedback)
        return self.settings.factor_scale * self._growth_weight * growth

    def leave_history(self, observed: float | None) -> None:
        """Prepare to draw growth after a replay, with no jump from its last credit factor."""
        (uniform,) = numbers(self._random.table(lambda random: random.random(1)))
        self.recession = uniform < self._recession_chance
        last = from_growth = self._standardised(self._average_surprise)
        if observed is not None:
            last = (observed - self._boom) / self.settings.factor_scale
        rest = last - self.settings.growth_weight * from_growth
        self._other = rest / self._other_weight if self._other_weight else 0.0

    def reseed(self, streams: Streams) -> None:
        self._random = Draws(streams, "cycle")

    def _standardised(self, average_growth: Number) -> Number:
        return average_growth / self.moments.average_growth_sd

    def _infer_state(self, growth: Number) -> None:
        """Update the probability of recession given growth so far, by Hamilton's (1989) filter.

        posterior odds = prior odds · likelihood ratio of this quarter's growth
        """
        s = self.settings
        before = self._recession_chance
        prior = before * s.stay_in_recession + (1 - before) * s.enter_recession
        evidence = (growth - s.expansion_growth) ** 2 - (growth - s.recession_growth) ** 2
        self._recession_chance = plain(expit(logit(prior) + evidence / (2 * s.noise**2)))
        self.recession = self._recession_chance > 0.5
