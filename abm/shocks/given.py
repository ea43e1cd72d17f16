"""A path whose shocks are given for a time, and drawn afresh after that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ...data.macro.gdp import History
from ...policies.regimes import Regime
from ..economy.cycle import Cycle
from ..model import BankingModel
from .target_path import Course


@dataclass
class Shock:
    """What one quarter brought from outside the model."""

    growth: float = 0.0  # of GDP against trend, before feedback from credit
    price: float = 0.0
    appetite: float = 0.0
    defaults: float = 0.0  # added to the credit factor
    repaid: float = 0.0  # share of all loans that ended early: repaid, sold or inflated away
    equity: Sequence[float] = ()  # by bank


class GivenCycle(Cycle):
    """Growth is given around a country's trend, while the factor's other part stays random."""

    country_trend = 0.0
    given: float | None = 0.0

    def _simulate(self) -> tuple[float, float]:
        _, surprise = super()._simulate()
        self.trend = self.country_trend
        if self.given is None:
            return self.trend + surprise, surprise
        return self._felt(self.trend + self.given)


class ShockedModel(BankingModel):
    """Its warm-up is calm. `future` picks the fresh shocks that follow the given ones."""

    cycle: GivenCycle

    def __init__(self, regime: Regime, course: Course, shocks: list[Shock], **options: Any) -> None:
        self.course = course
        self.shocks = shocks
        self.shock: Shock | None = None
        self.future = 0
        self._gdp_trend = course.trend["gdp"].tolist()
        self._defaults = 0.0
        super().__init__(regime, **options)

    def _start_cycle(self, history: History | None, defaults: Any) -> GivenCycle:
        cycle = GivenCycle(self.settings, self.streams, [], episode=self._episode(history))
        cycle.trend = self._gdp_trend[0]
        return cycle

    def _move_economy(self) -> None:
        quarter = self.cycle.quarter + 1
        self.cycle.country_trend = self._gdp_trend[min(max(quarter, 1), self.course.quarters) - 1]
        if quarter > self.course.quarters:
            self._move_freely()
            return
        self.shock = shock = self.shocks[quarter - 1] if quarter > 0 else Shock()
        self._move_cycle(shock)
        self._move_prices(shock)
        self.appetite.move_own()
        self._move_factor(shock)

    def _move_cycle(self, shock: Shock) -> None:
        self.cycle.given = shock.growth
        self.cycle.advance(self.feedback.credit_effect)

    def _move_prices(self, shock: Shock) -> None:
        self.prices.grow(self._expected_price_growth() + shock.price)

    def _expected_price_growth(self) -> float:
        return self.prices.expected(self.cycle.surprise, self.statistics.credit_surprise)

    def _move_factor(self, shock: Shock) -> None:
        self._defaults = shock.defaults
        self.cycle.set_factor(self._boom() + self._defaults)

    def _move_freely(self) -> None:
        if self.shock is not None:
            self.shock = self.cycle.given = None
            streams = replace(self.streams, future=self.future)
            economy = self.cycle, self.prices, self.appetite, self.statistics
            for actor in (*economy, self.firms, self.market):
                actor.reseed(streams)
        super()._move_economy()
        self._defaults *= self.cycle.settings.other_memory
        self.cycle.set_factor(self._boom() + self._defaults)

    def _raise_equity(self) -> None:
        if self.shock and self.shock.repaid:
            repaid, asked = self.firms.repay_early(self.shock.repaid)
            for bank in self.market.banks:
                bank.be_repaid(repaid[bank.number], asked[bank.number])
            self.regulator.weigh_loans()
        super()._raise_equity()

    def _plan_lending(self) -> None:
        if self.shock:
            for bank, amount in zip(self.market.banks, self.shock.equity, strict=False):
                bank.receive_equity(amount)
            self.appetite.impose(self.prices.average_growth, self.shock.appetite)
        super()._plan_lending()
