"""How real banks behave in a stress test. Their accounts and rules are those of a simulation."""

from math import inf
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Number, ratio
from ..banks.behaviour import Behaviour
from ..firms.firms import Receipts
from ..settings import Settings
from .loans import ExpectedLoans

_LEAST_TARGET = 1e-6  # a ratio to divide by, for a bank that has nothing left to defend


class Plan(NamedTuple):
    """Where each bank stands in one quarter."""

    bad_loans: Number  # at its start, net of provisions
    capital_ratio: Number = inf  # as the capital plan projects it
    leverage_ratio: Number = inf


class Reacting(Behaviour):
    """Banks with their own income, which defend their starting ratio and which nobody rescues.

    `baseline` holds their plans in each quarter of the baseline. What they would do without the
    stress is part of that baseline, so they defend no more than those plans show.
    """

    book: ExpectedLoans

    def __init__(
        self, book: ExpectedLoans, settings: Settings, income: Array, baseline: list[Plan] | None
    ) -> None:
        super().__init__(book, settings)
        self.income = income  # a year's, before provisions
        self.management_buffer = settings.stress.buffer
        self.starting_loans = self.loans
        self.starting_ratio: Number = inf
        self.starting_leverage: Number = inf
        self.margin = self.loans  # ample, so that any allowance starts full
        self.closed = self.failed
        self.plans: list[Plan] = []
        self._baselines = baseline
        self._baseline = Plan(self.bad.net)

    def close_books(self, receipts: Receipts, system_excess: Number = 0.0) -> None:
        """Book the quarter's income and losses, and replace the loans that defaulted.

        income = baseline income · min(loans / starting loans, 1) − funding of extra bad loans
        """
        self.plans.append(Plan(self.bad.net))
        self._baseline = (self._baselines or self.plans)[len(self.plans) - 1]
        funding = self.settings.funding_cost / 4
        shrunk = np.maximum(1 - self.loans / self.starting_loans, 0)
        income = (self.income - shrunk * np.maximum(self.income, 0)) / 4
        income -= np.maximum(funding * (self.bad.net - self._baseline.bad_loans), 0)
        super().close_books(receipts._replace(interest=income + self.funding_costs))
        self.book.replace_defaults(self.bad.gross)
        self.lend(self.asked)

    def keep_proportions(self) -> None:
        """Other business, AT1 and Tier 2 are fixed in amount."""

    def be_resolved(self, shortfall: Number) -> None:
        """A bank that has failed gets no new equity. It is closed, and its loans run off."""
        self.closed = self.closed | self.failed

    def project_earnings(self, expected_losses: Number) -> None:
        super().project_earnings(expected_losses)
        r, earnings = self.requirements, self.projected_earnings
        self.own_buffer = np.maximum(self.target_ratio() - r.minimum - r.buffer, 0.0)
        self.plans[-1] = self.plans[-1]._replace(
            capital_ratio=ratio(self.capital + earnings, self.rwa),
            leverage_ratio=ratio(self.tier1 + earnings, self.leverage_exposure),
        )

    def target_ratio(self) -> Number:
        """target = min(requirement + management buffer, starting ratio, the baseline's ratio)"""
        r = self.requirements
        wanted = r.minimum + r.buffer + r.guidance + self.management_buffer
        most = np.minimum(self.starting_ratio, self._baseline.capital_ratio)
        return np.maximum(np.minimum(wanted, most), _LEAST_TARGET)

    def target_leverage(self) -> Number:
        most = np.minimum(self.starting_leverage, self._baseline.leverage_ratio)
        return np.minimum(super().target_leverage(), most)

    def planned_dividend(self) -> Number:
        """A bank pays out its profit, as far as it keeps its starting ratio and its requirement."""
        kept = np.maximum(self.starting_ratio * self.rwa, self.required_capital)
        spare = self.capital - self.coupon_due - kept - self.requirements.undistributable
        usual = self.settings.usual_payout * self.profit
        return np.where(
            self.closed, 0.0, np.maximum(np.minimum(self.profit - self.coupon_due, spare), usual)
        )


class Fixed(Reacting):
    """Banks whose balance sheets are fixed, as in a supervisor's test."""

    def raise_equity(self) -> None:
        """Raise none."""

    def plan_lending(self, appetite: Number = 0.0) -> None:
        """Make no plan, since every loan is renewed as it is."""
