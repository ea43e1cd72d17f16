"""Finding the shocks under which GDP, prices and defaults take a given course."""

from collections.abc import Sequence
from math import isnan
from typing import Any

from ...policies.regimes import Regime
from .given import Shock, ShockedModel
from .target_path import Course


class Follower(ShockedModel):
    """After a run, `shocks` gives the same path again. `pinned` is the credit factor, or NaN."""

    def __init__(
        self, regime: Regime, course: Course, pinned: Sequence[float], **options: Any
    ) -> None:
        self._swings = (course.growth - course.trend).to_dict("list")
        self._pinned = pinned
        self.price_start = 0.0  # the log price when observed prices begin
        super().__init__(regime, course, [Shock() for _ in range(course.quarters)], **options)

    def solve(self) -> list[Shock]:
        while self.cycle.quarter < self.course.quarters:
            self.step()
        return self.shocks

    def _move_cycle(self, shock: Shock) -> None:
        if self.cycle.quarter >= 0:
            feedback = self.feedback.credit_effect - self.cycle.credit_effect
            shock.growth = self._swings["gdp"][self.cycle.quarter] - feedback
        super()._move_cycle(shock)

    def _move_prices(self, shock: Shock) -> None:
        n = self.cycle.quarter - 1
        if n >= 0 and not isnan(observed := self._swings["price"][n]):
            if n == 0 or isnan(self._swings["price"][n - 1]):
                self.price_start = self.prices.level
            shock.price = observed - self._expected_price_growth()
        super()._move_prices(shock)

    def _move_factor(self, shock: Shock) -> None:
        n = self.cycle.quarter - 1
        shock.defaults = self.cycle.settings.other_memory * self._defaults
        if 0 <= n < len(self._pinned) and not isnan(self._pinned[n]):
            self.cycle.set_factor(self._boom())
            shock.defaults = self._pinned[n] - self.cycle.unbounded_factor
        super()._move_factor(shock)
