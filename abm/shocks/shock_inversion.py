"""Finding the shocks under which a model follows a target path."""

from collections.abc import Sequence
from math import exp, isnan, nan

from .credit_solver import appetite_and_equity, early_repayment
from .default_solver import bad_loan_target, factor_and_sales, net_of_bank_factors
from .given import GivenShocks, Shock, expected_price_growth
from .real_time import RealTime
from .source import Actors, boom_factor
from .target_path import TargetPath


class ShockInversion(GivenShocks):
    """Shocks that are solved for, quarter by quarter, as the model runs.

    Each is the observed value less what the model would give without it. GDP is always followed,
    and prices, credit, and either the credit `factors` or `bad_loans` wherever they are known.
    After a run, `shocks` gives the same path again.
    """

    def __init__(
        self,
        target: TargetPath,
        factors: Sequence[float] = (),
        bad_loans: Sequence[float] = (),
        real_time: RealTime | None = None,
    ) -> None:
        super().__init__(target, [Shock() for _ in range(target.quarters)], real_time)
        self.factors = factors
        self.bad_loans = list(bad_loans)
        self.against_trend = (target.growth - target.trend).to_dict("list")
        self.first_price = 0.0  # the model's log price when observed prices begin
        self.first_credit = self._credit = 0.0  # the model's at the start, and the target now

    def growth_shock(self, model: Actors, shock: Shock) -> float:
        if model.cycle.quarter >= 0:
            feedback = model.feedback.credit_effect - model.cycle.credit_effect
            shock.growth = self.against_trend["gdp"][model.cycle.quarter] - feedback
        return shock.growth

    def price_shock(self, model: Actors, shock: Shock) -> float:
        row, observed = model.cycle.quarter - 1, self.against_trend["price"]
        if row >= 0 and not isnan(observed[row]):
            if row == 0 or isnan(observed[row - 1]):
                self.first_price = model.prices.level
            shock.price = observed[row] - expected_price_growth(model)
        return shock.price

    def default_shock(self, model: Actors, shock: Shock) -> float:
        row = model.cycle.quarter - 1
        shock.defaults = self.faded_default_shock(model.cycle)
        if row < 0:
            return shock.defaults
        factor = self.factors[row] if row < len(self.factors) else nan
        if not isnan(factor):
            factor = net_of_bank_factors(model, factor)
        ratio = bad_loan_target(self.bad_loans, row, model.statistics.actual.bad_loans)
        if not isnan(ratio):
            performing = model.market.credit * self._credit_step(model)
            factor, shock.sold = factor_and_sales(model, performing * ratio / (1 - ratio))
        if not isnan(factor):
            model.cycle.set_factor(boom_factor(model))
            shock.defaults = factor - model.cycle.unbounded_factor
        return shock.defaults

    def move_loans(self, model: Actors) -> None:
        if self.shock and self._follows_credit(model):
            if model.cycle.quarter == 1:
                self.first_credit = self._credit = model.sector.last_loans.sum()
            self._credit *= self._credit_step(model)
            self.shock.repaid = early_repayment(model, self._credit)
        super().move_loans(model)

    def move_lenders(self, model: Actors) -> None:
        if self.shock and self._follows_credit(model):
            self.shock.appetite, self.shock.equity = appetite_and_equity(model, self._credit)
        super().move_lenders(model)

    def _credit_step(self, model: Actors) -> float:
        """This quarter's target for credit, as a multiple of the last one."""
        observed = self.against_trend["credit"][model.cycle.quarter - 1]
        return (1 + model.settings.firms.trend_growth) * exp(observed)

    def _follows_credit(self, model: Actors) -> bool:
        return "credit" in self.against_trend and model.cycle.quarter > 0
