"""Solving, quarter by quarter, for the shocks under which a regime gives a country's record."""

from collections.abc import Sequence
from math import exp, log
from typing import Any

import numpy as np
import scipy  # which loads its optimisers, slowly, only when they are used

from ...policies.regimes import Regime
from ..banks.bank import Bank
from ..banks.market import Trial
from .shock_inversion import Follower
from .target_path import Course

LEAST_RENEWAL = (
    0.2  # of the loans that fall due. A faster fall in credit is met by early repayment.
)
SLACK = 0.15  # in logs: how much bolder other banks may get, to stand in for those that are full
FURTHEST = 6.0  # appetite, in logs
_CLOSE = 1e-5  # of credit
_TRIES = 10


class Solver(Follower):
    """It follows credit too, by appetite, and by equity and early repayment where it must."""

    def __init__(
        self, regime: Regime, course: Course, pinned: Sequence[float], **options: Any
    ) -> None:
        super().__init__(regime, course, pinned, **options)
        self._target = self.first_credit = self.market.credit

    def _raise_equity(self) -> None:
        if self.shock and self.cycle.quarter > 0:
            swing = self._swings["credit"][self.cycle.quarter - 1]
            self._target *= (1 + self.settings.firms.trend_growth) * exp(swing)
            standing = self._standing()
            least = standing + LEAST_RENEWAL * (self.firms.sums.exposure.sum() - standing)
            self.shock.repaid = 1 - self._target / least if self._target < least else 0.0
        super()._raise_equity()

    def _plan_lending(self) -> None:
        if self.shock and self.cycle.quarter > 0:
            before = [(bank.equity, bank.deposits, bank.injections) for bank in self.market.banks]
            expected = self.appetite.expected(self.prices.average_growth)
            self.shock.equity = [0.0] * len(before)
            self.shock.appetite = self._appetite_and_equity(expected, self.shock.equity) - expected
            # The equity goes in again below, in one sum, just as under every other regime.
            for bank, accounts in zip(self.market.banks, before, strict=True):
                bank.equity, bank.deposits, bank.injections = accounts
        super()._plan_lending()

    def _appetite_and_equity(self, appetite: float, equity: list[float]) -> float:
        """The appetite that gives the observed credit. Equity goes to banks only if it must."""
        for _ in range(_TRIES):
            appetite, unlimited = self._appetite_without_limits(appetite)
            if self._trial(appetite).credit >= self._target * (1 - _CLOSE):
                return appetite
            if self._trial(appetite + SLACK).credit >= self._target:
                return scipy.optimize.brentq(
                    lambda a: self._trial(a).credit - self._target,
                    appetite,
                    appetite + SLACK,
                    xtol=1e-4,
                )
            for bank, use in zip(self.market.banks, unlimited.use.tolist(), strict=True):
                amount = _equity_for(bank, use)
                bank.receive_equity(amount)
                equity[bank.number] += amount
        return appetite

    def _appetite_without_limits(self, appetite: float) -> tuple[float, Trial]:
        """New lending is nearly proportional to exp(appetite), so a few steps find it."""
        standing = self._standing()
        trial = self._trial(appetite, limited=False)
        for _ in range(_TRIES):
            if (
                abs(trial.credit / self._target - 1) < _CLOSE
                or min(trial.credit, self._target) <= standing
            ):
                break
            step = log((self._target - standing) / (trial.credit - standing))
            appetite = min(max(appetite + step, -FURTHEST), FURTHEST)
            trial = self._trial(appetite, limited=False)
        return appetite, trial

    def _trial(self, appetite: float, limited: bool = True) -> Trial:
        for bank, own in zip(self.market.banks, self.appetite.own, strict=True):
            bank.plan_lending(appetite + own)
        return self.market.trial(
            self.cycle, self.prices.level, self.regulator.risk_weights, limited
        )

    def _standing(self) -> float:
        """The loans that do not fall due this quarter."""
        table = self.firms.table
        return float(table.rows["loan"][table.due > self.cycle.quarter].sum(dtype=np.float64))


def _equity_for(bank: Bank, use: float) -> float:
    """The least that lifts a bank's limit to this use of it."""
    equity = bank.equity

    def room(amount: float) -> float:
        bank.equity = equity + amount
        bank.plan_lending()
        bank.equity = equity
        return bank.limit - use

    most = 2 * use + abs(bank.capital)
    return 0.0 if room(0.0) >= 0 else scipy.optimize.brentq(room, 0.0, most, xtol=1e-9 * most)
