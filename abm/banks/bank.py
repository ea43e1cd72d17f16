"""A bank's decisions: new equity, lending standards, its limit on lending, and dividends."""

from collections.abc import Sequence
from math import inf, isnan
from typing import ClassVar

import mesa

from ...core.errors import InputError
from ...policies.macroprudential.buffers import payout_limit
from ...policies.regimes import Regime
from ..series import RecordedSeries
from ..settings import Settings
from .balance_sheet import BalanceSheet
from .pricing import reference_capital_cost

LARGEST_SURPLUS = 0.5  # of capital over target, or under it, to which standards respond


class Bank(BalanceSheet, mesa.Agent):
    """A bank, which lends and pays dividends by its distance from a target capital ratio.

    The model makes its banks. To give them another behaviour, write a subclass that replaces a
    method, such as `planned_dividend`, and name it in a regime: `Regime("basel3", bank=MyBank)`.

    Attributes
    ----------
    series : tuple of RecordedSeries
        What a subclass records each quarter, besides the usual columns.

    Examples
    --------
    >>> import creditcycle as cc
    >>> class Hoarder(cc.Bank):
    ...     def planned_dividend(self):
    ...         return 0.0
    >>> model = cc.BankingModel(cc.Regime("basel1", bank=Hoarder), settings={"firms.count": 100})
    >>> model.step()
    >>> model.banks.get("dividends")[:3]
    [0.0, 0.0, 0.0]
    """

    series: ClassVar[Sequence[RecordedSeries]] = ()

    def __init__(self, model: mesa.Model, number: int, settings: Settings, loans: float) -> None:
        mesa.Agent.__init__(self, model)
        BalanceSheet.__init__(self, number, settings, loans)
        self.trend_growth = settings.firms.trend_growth
        self.standards_response = settings.standards.capital
        self.plan_settings = settings.plan
        self.failure_settings = settings.failures
        self.disruption = 0.0  # 1 when the bank fails, and fading after that
        # This quarter's plan.
        self.projected_earnings = 0.0
        self.limit = self.capital_cost = self.standards = 0.0
        self.leverage_binds = False

    @property
    def floor_binds(self) -> bool:
        """Whether the output floor is what decides the capital that the bank needs."""
        return self.floored and not self.leverage_binds

    def project_earnings(self, expected_losses: Sequence[float]) -> None:
        """Project the earnings that the bank counts on to reach its target.

            earnings = horizon · income before provisions − expected losses not yet provided for
            projected earnings = earnings · trust, or just earnings if they are negative
            trust = max(1 − distrust · excess of bad loans, 0)

        `expected_losses` are a year's, by bank. What the regulator has already deducted from
        capital counts as provided for, and an allowance that is in Tier 2 capital does not, so that
        no provision is counted twice.
        """
        s = self.plan_settings
        provided = max(self.allowance - self.tier2, self.deductible_loss)
        unprovided = max(s.horizon / 4 * expected_losses[self.number] - provided, 0.0)
        earnings = s.horizon * self.margin - unprovided
        trust = max(1 - s.distrust * self.bad.excess, 0.0) if earnings > 0 else 1.0
        self.projected_earnings = trust * earnings

    def raise_equity(self) -> None:
        """Raise part of any missing capital from shareholders, and more of it after a loss.

        new equity = (issuance + rescue, if profit < 0) · max(target capital − capital, 0)
        """
        s = self.settings
        # Provisions can take exactly the margin, and the rounding error that is left is no loss.
        made_a_loss = self.profit < -1e-12 * self.loans
        if share := min(s.issuance + s.rescue, 1.0) if made_a_loss else s.issuance:
            self.issue_equity(share * max(0.0, -self.surplus_capital()))

    def plan_lending(self, appetites: Sequence[float] = ()) -> None:
        """Set lending standards, a limit on lending, and the capital charge in loan rates.

            supported assets = (capital + projected earnings) / target ratio

        So a bank meets a higher target from earnings first, and cuts lending only for what they
        cannot cover. The limit never falls for losses that are merely expected. Assets are weighted
        by risk, unless the leverage ratio binds. `appetites` are by bank.
        """
        target, assets, self.leverage_binds = self.target()
        capital = self.tier1 if self.leverage_binds else self.capital
        projected = capital + self.projected_earnings
        supported = projected / target if projected > 0 else 0.0
        surplus = supported / assets - 1 if assets > 0 else 0.0
        self.set_standards(appetites[self.number] if appetites else 0.0, surplus)

        # Last quarter's amounts are grown at trend, and weighted at today's average risk weight.
        bad = self.bad.net if self.leverage_binds else self.bad_rwa
        weight = (1 + self.trend_growth) * (assets - bad) / self.loans if self.loans > 0 else 0.0
        self.set_limit(target, max(supported, capital / target), self.last_loans * weight + bad)
        self.limit -= bad  # the market counts performing loans alone
        self.set_capital_cost(target, supported, wanted=self.asked * weight + bad)

    def set_standards(self, appetite: float, surplus: float) -> None:
        """Tighten lending standards if the capital plan shows a shortfall, or after a failure.

            standards = appetite + k · surplus − failures.tightening · disruption

        `surplus` is projected capital over target capital, less 1, and counts up to ±0.5. The slope
        k is `standards.capital` below zero, and `plan.loosening` times that above it.
        """
        if surplus > 0:
            surplus = self.plan_settings.loosening * min(surplus, LARGEST_SURPLUS)
        else:
            surplus = max(surplus, -LARGEST_SURPLUS)
        disrupted = self.failure_settings.tightening * self.disruption
        self.standards = appetite + self.standards_response * surplus - disrupted

    def set_limit(self, target: float, supported: float, trend_assets: float) -> None:
        """Limit assets to what capital allows, and shed any excess a part at a time.

            most = capital / (target − usable_buffer · own buffer)
            limit = most, or trend assets − speed · (trend assets − most) if those exceed it

        Trend assets are last quarter's, grown at trend. The speed is `adjustment`, or
        `breach_adjustment` below the minimum.
        """
        s = self.settings
        own_buffer = s.leverage_buffer if self.leverage_binds else self.own_buffer
        most = supported * (target / (target - s.usable_buffer * own_buffer))
        speed = s.breach_adjustment if self.in_breach else s.adjustment
        self.limit = most if most >= trend_assets else trend_assets - speed * (trend_assets - most)
        if self.leverage_binds:
            self.limit += self.allowance  # the market counts loans gross

    def set_capital_cost(self, target: float, supported: float, wanted: float) -> None:
        """Charge borrowers for the capital that they use, and more when it is scarce.

            capital cost = target · (cost of equity − funding cost) · (1 + shortfall / scarcity)

        The shortfall is measured against the assets that are `wanted`, so capital stays dear for as
        long as borrowers are refused.
        """
        s = self.settings
        shortfall = 1 - supported / wanted if supported < wanted else 0.0
        premium = s.cost_of_equity - s.funding_cost
        self.capital_cost = target * premium * (1 + shortfall / s.scarcity)

    def planned_dividend(self) -> float:
        """The dividend that the bank would like to pay this quarter.

        dividend = max(payout · capital above target, usual_payout · profit)
        """
        s = self.settings
        surplus = self.surplus_capital() - self.undistributable
        return max(s.payout * surplus if surplus > 0 else 0.0, s.usual_payout * self.profit)

    def allowed_dividend(self) -> float:
        """The most that the regulator lets the bank pay, its maximum distributable amount.

        That is all capital above the buffers, or else a share of profit, and never a payment into
        the minimum. The risk-based ratio alone sets that share. RBC30.4.
        """
        free = self.capital - self.undistributable
        share = payout_limit(free - self.minimum * self.rwa, self.buffer * self.rwa)
        most = max(free - self.required_capital, share * self.profit)
        return max(min(most, free - self.minimum_capital), 0.0)

    def pay_dividends(self) -> None:
        """Pay the planned dividend, as far as the regulator allows."""
        dividend = self.planned_dividend()
        if isnan(dividend):
            raise InputError(f"{type(self).__name__}.planned_dividend() gave NaN. Return a number.")
        if dividend > 0 and self.capital - self.undistributable - dividend < self.required_capital:
            dividend = min(dividend, self.allowed_dividend())
        self.pay_out(dividend if dividend > 0 else 0.0)


class UnconstrainedBank(Bank):
    """A bank with unlimited capital. It lends all that is asked, at a constant capital charge."""

    def __init__(self, model: mesa.Model, number: int, settings: Settings, loans: float) -> None:
        super().__init__(model, number, settings, loans)
        self.limit = inf
        self.capital_cost = reference_capital_cost(settings)

    def raise_equity(self) -> None:
        """Raise no equity, since capital never constrains this bank."""

    def plan_lending(self, appetites: Sequence[float] = ()) -> None:
        """Set lending standards from risk appetite alone: standards = appetite."""
        self.standards = appetites[self.number] if appetites else 0.0


def bank_of(regime: Regime) -> type[Bank]:
    """The class of bank that a regime names, or `Bank` if it names none."""
    kind = regime.bank or Bank
    if not issubclass(kind, Bank):
        raise InputError(f"In '{regime.name}', {kind.__name__} must be a subclass of cc.Bank.")
    if any(later.bank not in (None, kind) for later in regime.later.values()):
        raise InputError(
            f"In '{regime.name}', the class of bank changes on a date, which it cannot. "
            "Give `bank` to the first regime, for the whole run."
        )
    return kind
