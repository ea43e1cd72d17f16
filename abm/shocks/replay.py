"""A replay of observed GDP."""

from collections.abc import Sequence
from math import isnan

from ...core.arrays import Number
from ..economy.cycle import Cycle, Growth
from .source import Shocks


class Replay(Shocks):
    """GDP grows as it was observed to, while prices and appetite stay random.

    There are four stretches: a simulated warm-up, `history.settle` calm quarters at mean growth,
    the observed quarters, and any simulated quarters after them. `factors` are the credit factors
    that observed defaults imply, by quarter, and NaN where defaults are unknown.
    """

    def __init__(self, growth: Sequence[float], factors: Sequence[float] = ()) -> None:
        self.observed = growth
        self.factors = {quarter: z for quarter, z in enumerate(factors, 1) if not isnan(z)}

    def start(self, cycle: Cycle) -> None:
        self._replayed = range(1 - cycle.history.settle, len(self.observed) + 1)
        cycle.quarter -= cycle.history.settle

    def growth(self, cycle: Cycle) -> Growth:
        """Observed growth, against a trend that is an exponential average of the past alone."""
        quarter = cycle.quarter + 1
        if quarter == self._replayed.stop:
            cycle.leave_history(self.factors.get(quarter - 1))
        if quarter not in self._replayed:
            return cycle.draw_growth()
        growth = cycle.take_growth(self.observed[quarter - 1] if quarter > 0 else cycle.trend)
        cycle.trend = cycle.trend + (1 - cycle.history.trend_memory) * growth.surprise
        return growth

    def set_factor(self, cycle: Cycle, boom: Number) -> None:
        replaying = cycle.quarter in self._replayed
        cycle.set_factor(boom, growth_alone=replaying, observed=self.factors.get(cycle.quarter))
