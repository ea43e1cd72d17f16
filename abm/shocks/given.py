"""Shocks from a list, such as those inferred from a country's history."""

from dataclasses import dataclass, replace

import numpy as np

from ...core.arrays import Number, where
from ..economy.cycle import Cycle, Growth
from .real_time import RealTime
from .source import Actors, Shocks, boom_factor
from .target_path import TargetPath


@dataclass
class Shock:
    """The exogenous shocks of one quarter."""

    growth: Number = 0.0  # of GDP against trend, before feedback from credit
    price: Number = 0.0
    appetite: Number = 0.0
    defaults: Number = 0.0  # added to the credit factor
    repaid: Number = 0.0  # share of all loans that ended early: repaid, sold or inflated away
    sold: Number = 0.0  # share of bad loans resolved early, or late if it is negative
    equity: Number = 0.0  # by bank


class GivenShocks(Shocks):
    """A list of quarterly shocks, around the trend of a target path.

    The warm-up has none. After the last one, shocks are random, from stream number `future`.
    With `real_time`, rules see the country's statistics in place of the model's.
    """

    def __init__(
        self, target: TargetPath, shocks: list[Shock], real_time: RealTime | None = None
    ) -> None:
        self.real_time = real_time
        self.target = target
        self.shocks = shocks
        self.future = 0
        self.shock: Shock | None = None  # this quarter's, until the list runs out
        self._gdp_trend = target.trend_over("gdp", len(shocks) + 1).tolist()
        self._default_shock = 0.0

    def start(self, cycle: Cycle) -> None:
        cycle.trend = self._gdp_trend[0]

    def move_economy(self, model: Actors) -> None:
        cycle = model.cycle
        if cycle.quarter >= len(self.shocks):
            self._move_at_random(model)
            return
        self.shock = self.shocks[cycle.quarter] if cycle.quarter >= 0 else Shock()
        self.growth(cycle)  # for the credit factor's other part, which stays random
        growth = cycle.take_growth(cycle.trend + self.growth_shock(model, self.shock))
        cycle.advance(growth, model.feedback.credit_effect)
        model.prices.grow(expected_price_growth(model) + self.price_shock(model, self.shock))
        model.appetite.move_bank_parts()
        self._default_shock = self.default_shock(model, self.shock)
        self.set_factor(cycle, boom_factor(model))
        model.sector.bad.sold = self.shock.sold

    def growth(self, cycle: Cycle) -> Growth:
        """Random growth, around the target path's trend in place of the economy's."""
        surprise = cycle.draw_growth().surprise
        cycle.trend = self._gdp_trend[min(max(cycle.quarter, 0), len(self.shocks))]
        return Growth(cycle.trend + surprise, surprise)

    def set_factor(self, cycle: Cycle, boom: Number) -> None:
        cycle.set_factor(boom + self._default_shock)

    def move_loans(self, model: Actors) -> None:
        if self.shock and np.any(share := self.shock.repaid):
            asked = model.firms.repay_early(share)
            model.sector.be_repaid(where(share > 0, asked, model.sector.asked))

    def move_lenders(self, model: Actors) -> None:
        if self.shock:
            model.sector.receive_equity(self.shock.equity)
            model.appetite.impose(model.prices.average_growth, self.shock.appetite)

    def restate(self, model: Actors) -> None:
        if self.real_time:
            cycle = model.cycle
            self.real_time.restate(
                model.statistics, cycle.quarter, cycle.growth, model.prices.growth
            )

    # Each of these is asked for just as it is needed, so that it can be solved for instead.

    def growth_shock(self, model: Actors, shock: Shock) -> Number:
        return shock.growth

    def price_shock(self, model: Actors, shock: Shock) -> Number:
        return shock.price

    def default_shock(self, model: Actors, shock: Shock) -> Number:
        return shock.defaults

    def faded_default_shock(self, cycle: Cycle) -> Number:
        """What remains of last quarter's shock to defaults: other_memory · last shock."""
        return cycle.settings.other_memory * self._default_shock

    def _move_at_random(self, model: Actors) -> None:
        if self.shock is not None:
            self.shock = None
            model.sector.bad.sold = 0.0
            streams = replace(model.streams, future=self.future)
            economy = model.cycle, model.prices, model.appetite, model.statistics
            for actor in (*economy, model.firms, model.market):
                actor.reseed(streams)
        self._default_shock = self.faded_default_shock(model.cycle)
        super().move_economy(model)


def expected_price_growth(model: Actors) -> Number:
    return model.prices.expected(model.cycle.surprise, model.statistics.credit_surprise)
