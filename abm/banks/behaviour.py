"""Banks' decisions: new equity, lending standards, a limit on lending, and dividends.

Each is written once, as the equation of one bank. The model applies it to all banks at once, with
an array in the place of each number.
"""

from math import inf
from typing import Any

import numpy as np

from ...core.arrays import Number, anywhere, clip, ratio, towards, where
from ...core.errors import InputError
from ...policies.macroprudential.buffers import payout_limit
from ..settings import Settings
from .capital import Capital
from .pricing import reference_capital_cost
from .requirements import LoanBook

LARGEST_SURPLUS = 0.5  # of capital over target, or under it, to which standards respond


class Behaviour(Capital):
    """Banks that lend and pay dividends by their distance from a target capital ratio."""

    def __init__(self, book: LoanBook, settings: Settings) -> None:
        super().__init__(book, settings)
        self.agents: list[Any] = []  # each bank by itself, for Mesa and for users
        self.trend_growth = settings.firms.trend_growth
        self.standards_response = settings.standards.capital
        self.plan_settings = settings.plan
        self.failure_settings = settings.failures
        zero: Number = np.zeros_like(self.loans)
        self.disruption = zero  # 1 when the bank fails, and fading after that
        self.breach_severity = zero
        # This quarter's plan.
        self.projected_earnings = self.limit = self.capital_cost = self.standards = zero
        self.leverage_binds = zero > 0

    @property
    def floor_binds(self) -> Number:
        """Whether the output floor is what decides the capital that the bank needs."""
        return np.logical_and(self.requirements.floored, np.logical_not(self.leverage_binds))

    def target_ratio(self) -> Number:
        """The capital ratio that the bank aims for.

            target = minimum + buffers + guidance + own buffer + bad_loans.capital · excess

        The last term is what investors ask of a bank with an excess of bad loans.
        """
        r, bad = self.requirements, self.bad
        return (
            r.minimum + r.buffer + r.guidance + self.own_buffer + bad.settings.capital * bad.excess
        )

    def target_leverage(self) -> Number:
        """The leverage ratio that the bank aims for, or 0 if the regime has none."""
        required = self.requirements.leverage
        return where(required > 0, required + self.settings.leverage_buffer, 0.0)

    def target(self) -> tuple[Number, Number, Number]:
        """The target that needs most capital, its base, and whether it is the leverage one.

        The leverage ratio counts Tier 1 capital alone. LEV20.4.
        """
        by_risk, leverage = self.target_ratio(), self.target_leverage()
        if not anywhere(leverage):
            return by_risk, self.rwa, False
        size = self.leverage_exposure
        binds = (leverage > 0) & (leverage * size + self.tier2 > by_risk * self.rwa)
        return where(binds, leverage, by_risk), where(binds, size, self.rwa), binds

    def surplus_capital(self) -> Number:
        """The capital above target, which is negative if the bank falls short."""
        target, base, leverage_binds = self.target()
        return self._capital_for(leverage_binds) - target * base

    def severity(self, shortfall: Number) -> Number:
        """How far a breach or a failure has its full effects, which grow with the shortfall.

        severity = min(shortfall / (failures.full_at · RWA), 1), or 0 with no shortfall
        """
        if not anywhere(short := shortfall > 0):
            return 0.0 * self.rwa
        full = self.failure_settings.full_at * self.rwa
        return short * clip(ratio(shortfall, full, 1.0), 0.0, 1.0)

    def be_resolved(self, shortfall: Number) -> None:
        """Recapitalise a bank that is short of the point of failure, and disrupt its lending.

        In full, it gets back to the minimum, plus the share `failures.restored` of its buffers.
        """
        s = self.failure_settings
        self.disruption = s.memory * self.disruption
        if anywhere(self.failed):
            severity = self.severity(shortfall)
            self.disruption = severity + (1 - severity) * self.disruption
            to_minimum = self.minimum_capital - self.capital
            buffers = np.maximum(-self.surplus_capital() - to_minimum, 0.0)
            rescue = np.maximum(severity * (to_minimum + s.restored * buffers), shortfall)
            self.receive_equity(self.failed * rescue)

    def project_earnings(self, expected_losses: Number) -> None:
        """Project the earnings that the bank counts on to reach its target.

            earnings = horizon · income before provisions − expected losses not yet provided for
            projected earnings = earnings · trust, or just earnings if they are negative
            trust = max(1 − distrust · excess of bad loans, 0)

        `expected_losses` are a year's. What the regulator has already deducted from capital counts
        as provided for, and an allowance that is in Tier 2 capital does not, so that no provision
        is counted twice.
        """
        s = self.plan_settings
        provided = np.maximum(self.allowance - self.general_provisions, self.deductible_loss)
        unprovided = np.maximum(s.horizon / 4 * expected_losses - provided, 0.0)
        earnings = s.horizon * (self.margin - self.coupon_due) - unprovided
        trust = np.maximum(1 - s.distrust * self.bad.excess, 0.0)
        self.projected_earnings = np.minimum(trust * earnings, earnings)

    def raise_equity(self) -> None:
        """Raise part of any missing capital from shareholders, and more of it after a loss.

        new equity = (issuance + rescue, if profit < 0) · max(target capital − capital, 0)
        """
        s = self.settings
        if s.issuance or s.rescue:
            # Provisions can take exactly the margin, and a rounding error is no loss.
            made_a_loss = self.profit < -1e-12 * self.loans
            share = where(made_a_loss, min(s.issuance + s.rescue, 1.0), s.issuance)
            self.issue_equity(share * np.maximum(-self.surplus_capital(), 0.0))

    def plan_lending(self, appetite: Number = 0.0) -> None:
        """Set lending standards, a limit on lending, and the capital charge in loan rates.

            supported assets = (capital + projected earnings) / target ratio

        So a bank meets a higher target from earnings first, and cuts lending only for what they
        cannot cover. The limit never falls for losses that are merely expected. Assets are weighted
        by risk, unless the leverage ratio binds.
        """
        target, assets, self.leverage_binds = self.target()
        capital = self._capital_for(self.leverage_binds)
        supported = np.maximum(capital + self.projected_earnings, 0.0) / target
        self.set_standards(appetite, surplus=ratio(supported, assets, 1.0) - 1)

        # Last quarter's amounts are grown at trend, and weighted at today's average risk weight.
        other = self.bad.net + self.other_exposure
        other = where(self.leverage_binds, other, self.requirements.other_rwa)
        weight = ratio((1 + self.trend_growth) * (assets - other), self.loans)
        trend_assets = self.last_loans * weight + other
        self.set_limit(target, np.maximum(supported, capital / target), trend_assets)
        self.limit = self.limit - other  # the market counts performing loans alone
        self.set_capital_cost(target, supported, wanted=self.asked * weight + other)

    def set_standards(self, appetite: Number, surplus: Number) -> None:
        """Tighten lending standards if the capital plan shows a shortfall, or after a failure.

            standards = appetite + k · surplus − failures.tightening · disruption

        `surplus` is projected capital over target capital, less 1, and counts up to ±0.5. The slope
        k is `standards.capital` below zero, and `plan.loosening` times that above it.
        """
        surplus = clip(surplus, -LARGEST_SURPLUS, LARGEST_SURPLUS)
        surplus = np.minimum(surplus, self.plan_settings.loosening * surplus)
        disrupted = self.failure_settings.tightening * self.disruption
        self.standards = appetite + self.standards_response * surplus - disrupted

    def set_limit(self, target: Number, supported: Number, trend_assets: Number) -> None:
        """Limit assets to what capital allows, and shed any excess a part at a time.

            most = capital / (target − usable_buffer · own buffer)
            limit = most, or trend assets − speed · (trend assets − most) if those exceed it

        Trend assets are last quarter's, grown at trend. The speed is `adjustment`, or
        `breach_adjustment` below the minimum.
        """
        s = self.settings
        own_buffer = where(self.leverage_binds, s.leverage_buffer, self.own_buffer)
        most = supported * (target / (target - s.usable_buffer * own_buffer))
        speed = towards(s.adjustment, s.breach_adjustment, self.breach_severity)
        limit = np.maximum(most, trend_assets - speed * np.maximum(trend_assets - most, 0.0))
        self.limit = limit + self.leverage_binds * self.allowance  # the market counts loans gross

    def set_capital_cost(self, target: Number, supported: Number, wanted: Number) -> None:
        """Charge borrowers for the capital that they use, and more when it is scarce.

            capital cost = target · premium · (1 + shortfall / scarcity)

        The premium is the cost of equity less that of funding, or less where AT1 and Tier 2 serve.
        The shortfall is measured against the assets that are `wanted`, so capital stays dear for as
        long as borrowers are refused.
        """
        s = self.settings
        shortfall = np.maximum(1 - ratio(supported, wanted, 1.0), 0.0)
        premium = s.cost_of_equity - s.funding_cost
        if self.has_tiers:
            t = self.tier_settings
            saved = self.additional_tier1 * (premium - t.at1_spread)
            saved = saved + self.tier2_debt * (premium - t.tier2_spread)
            premium = premium - ratio(saved, np.maximum(target * self.rwa, self.own_funds))
        self.capital_cost = target * premium * (1 + shortfall / s.scarcity)

    def planned_dividend(self) -> Number:
        """The dividend that the bank would like to pay this quarter.

        dividend = max(payout · capital above target, usual_payout · profit)
        """
        s = self.settings
        surplus = self.surplus_capital() - self.coupon_due - self.requirements.undistributable
        surplus = np.maximum(surplus, 0.0)
        return np.maximum(s.payout * surplus, s.usual_payout * self.profit)

    def allowed_dividend(self) -> Number:
        """The most that the regulator lets the bank pay, its maximum distributable amount.

        That is all capital above the buffers, or else a share of profit, and never a payment into
        the minimum. The risk-based ratio alone sets that share. RBC30.4. With strict payouts, a
        bank above its buffers may not pay itself into them, and one that has failed pays nothing.
        """
        r = self.requirements
        free = self.capital - r.undistributable
        share = payout_limit(free - r.minimum * self.rwa, r.buffer * self.rwa)
        share = where(r.strict_payouts & (share == 1), 0.0, share)
        most = np.maximum(free - self.required_capital, share * self.profit)
        most = np.maximum(np.minimum(most, free - self.minimum_capital), 0.0)
        return where(r.strict_payouts & self.failed, 0.0, most)

    def pay_dividends(self) -> None:
        """Pay the coupon on AT1 and the planned dividend, as far as the regulator allows."""
        r, dividend = self.requirements, self.coupon_due + np.maximum(self.planned_dividend(), 0.0)
        if anywhere(np.isnan(dividend)):
            raise InputError(f"{type(self).__name__}.planned_dividend() gave NaN. Return a number.")
        inside = self.capital - r.undistributable - dividend < self.required_capital
        if anywhere(limited := (dividend > 0) & (inside | (r.strict_payouts & self.failed))):
            dividend = where(limited, clip(self.allowed_dividend(), 0.0, dividend), dividend)
        self.pay_out(dividend)

    def _capital_for(self, leverage_binds: Number) -> Number:
        if not anywhere(leverage_binds):
            return self.capital
        return where(leverage_binds, self.tier1, self.capital)


class Unconstrained(Behaviour):
    """Banks with unlimited capital. They lend all that is asked, at a constant capital charge."""

    def __init__(self, book: LoanBook, settings: Settings) -> None:
        super().__init__(book, settings)
        self.limit = self.limit + inf
        self.capital_cost = self.capital_cost + reference_capital_cost(settings)

    def raise_equity(self) -> None:
        """Raise no equity, since capital never constrains these banks."""

    def plan_lending(self, appetite: Number = 0.0) -> None:
        """Set lending standards from risk appetite alone: standards = appetite."""
        self.standards = appetite
