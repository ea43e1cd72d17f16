"""The regulator: it applies each bank's rules, and resolves the banks that fail."""

from collections.abc import Iterable
from functools import partial
from math import inf, lcm, nan
from typing import Any, NamedTuple

import mesa
import numpy as np

from ..core.arrays import Numbers
from ..data.loans.ratings import UNRATED, letter_grade
from ..policies.book import Book
from ..policies.channels import RatingDrift, muted
from ..policies.dated_regimes import carried_on, same_rules
from ..policies.regimes import Regime
from ..policies.rulebook import Rulebook
from ..policies.rules import Rule
from .banks.bank import Bank
from .banks.own_buffer import BufferPlanner
from .economy.cycle import Cycle
from .economy.statistics import Statistics
from .firms.firms import Firms
from .firms.forecast import Forecast
from .firms.kernels.tables import weigh
from .settings import Settings


class Supervised(NamedTuple):
    """A group of banks under one rulebook, with the planner of their own buffers."""

    numbers: slice
    banks: list[Bank]
    rules: list[Rule]  # before any channel is cut
    rulebook: Rulebook
    planner: BufferPlanner | None


class Regulator(mesa.Agent):
    """The supervisor. Each quarter it applies the regime's rules to every bank's loans.

    That sets risk weights, provisions, buffers and limits on dividends. It then resolves any bank
    whose capital ratio is below `regulator.failure`.
    """

    def __init__(
        self,
        model: mesa.Model,
        regime: Regime,
        *,
        banks: Iterable[Bank],
        firms: Firms,
        cycle: Cycle,
        forecast: Forecast,
        statistics: Statistics,
        settings: Settings,
    ) -> None:
        super().__init__(model)
        self.banks = list(banks)
        self.firms = firms
        self.cycle = cycle
        self.forecast = forecast
        self.statistics = statistics
        self._grades = np.array([letter_grade(r) or UNRATED for r in settings.ratings.scale])
        # For each unit lent, by bank, segment and rating.
        self.risk_weights = np.zeros_like(firms.sums.exposure)
        self._deductible_loss = np.zeros_like(firms.sums.exposure)
        # Set by policy events.
        self.add_ons = [0.0] * len(self.banks)
        self.released = 0.0
        self.ccyb_released = False
        self.dividends_banned = False
        self.groups: list[Supervised] = []
        self.regime = regime
        self._all_settings = settings
        self.adopt(regime, settings)

    def adopt(self, regime: Regime, settings: Settings | None = None) -> None:
        """Bring a regime into force, with its own `settings` or those in force already.

        Banks take the regime's rulebooks in turn. Rules that carry on keep their state.
        """
        settings = settings or self._all_settings
        kinds = regime.for_banks(settings, len(self.banks))
        if not self.groups:
            step = len(kinds)
            groups = [self._group(slice(n, None, step), kinds[n], settings) for n in range(step)]
        else:
            # Groups divide but never merge, so that each has one group's state to take over.
            step = lcm(len(kinds), self.groups[0].numbers.step)
            numbers = [slice(n, None, step) for n in range(min(step, len(self.banks)))]
            groups = [self._succeeding(banks, regime, settings) for banks in numbers]
        self.groups = groups
        self.regime = regime
        self.settings = settings.regulator
        self._all_settings = settings
        for group in groups:
            for bank in group.banks:
                bank.settings = settings.banks
                if not group.planner:
                    bank.own_buffer = settings.banks.own_buffer(bank.number)

    def _group(self, numbers: slice, rules: list[Rule], settings: Settings) -> Supervised:
        firms = self.firms
        drift = RatingDrift(firms.sums.firms, firms.segments.firm_share @ firms.settled_mix)
        rulebook = Rulebook(muted(rules, settings.channels, drift))
        planner = None
        if (sizing := rulebook.sizing or settings.banks.sizing) != "fixed":
            planner = BufferPlanner(sizing, rulebook, firms, self.cycle, self.statistics, settings)
        return Supervised(numbers, self.banks[numbers], rules, rulebook, planner)

    def _succeeding(self, numbers: slice, regime: Regime, settings: Settings) -> Supervised:
        """The group of these banks under a new regime, with the state of its rules carried over."""
        step = self.groups[0].numbers.step
        earlier = self.groups[numbers.start % step]
        among_earlier = slice(numbers.start // step, None, numbers.step // step)
        started = self.regime.rules_of_bank(numbers.start, self._all_settings)
        rules = regime.rules_of_bank(numbers.start, settings)
        unchanged = settings == self._all_settings and same_rules(rules, started)
        group = self._group(
            numbers, carried_on(rules, started, earlier.rules, among_earlier), settings
        )
        if group.planner and earlier.planner:
            # A change that does not bear on banks' own buffers is no reason to size them again.
            unchanged = unchanged or (
                group.planner.premises(self._book(group, settings))
                == earlier.planner.premises(self._book(earlier))
            )
            group.planner.remember(earlier.planner, among_earlier, unchanged)
        return group

    def set_requirements(self) -> None:
        """Apply the rules to the books as they stand after the quarter's losses."""
        for group in self.groups:
            self._apply(group)
        self.weigh_loans()
        for group in self.groups:
            if group.planner and group.planner.is_due():
                group.planner.plan(group.banks, self._book(group))

    def weigh_loans(self) -> None:
        """Set each bank's risk-weighted assets and deductible expected loss.

        RWA = Σ exposure · risk weight + RWA of bad loans
        """
        exposure = self.firms.sums.exposure
        rwa = weigh(exposure, self.risk_weights).tolist()
        deductible_loss = weigh(exposure, self._deductible_loss).tolist()
        for bank in self.banks:
            bank.rwa = rwa[bank.number] + bank.bad_rwa
            bank.deductible_loss = deductible_loss[bank.number] + bank.bad_deduction

    def resolve_failed_banks(self) -> None:
        """Note breaches of the minimum, and recapitalise the banks that have failed.

        A bank fails if its capital ratio is below `regulator.failure`. It is brought back to the
        minimum, plus the share `failures.restored` of its buffers. Its lending is then disrupted.
        """
        s = self._all_settings.failures
        for bank in self.banks:
            capital = bank.capital
            minimum = bank.minimum_capital
            bank.in_breach = capital < minimum
            bank.failed = capital < self.settings.failure * bank.rwa
            bank.disruption *= s.memory
            if bank.failed:
                bank.receive_equity(minimum - capital)
                bank.receive_equity(s.restored * max(-bank.surplus_capital(), 0.0))
                bank.disruption = 1.0

    def _apply(self, group: Supervised) -> None:
        assessment = group.rulebook.assess(self._book(group))
        self.risk_weights[group.numbers] = assessment.risk_weights
        self._deductible_loss[group.numbers] = assessment.deductible_loss
        released = self.released + (group.rulebook.release_ccyb() if self.ccyb_released else 0.0)
        buffer = max(assessment.buffer - released, 0.0)
        leverage = group.rulebook.leverage
        provision_cap = (
            group.rulebook.capital.provision_cap if self.settings.counts_provisions else 0.0
        )
        least = max(self.settings.failure, 0.001)
        count = len(group.banks)
        allowance = _each(assessment.allowance, count)
        undistributable = _each(inf if self.dividends_banned else assessment.undistributable, count)
        floored = _each(assessment.floored, count)
        bad_rwa = _each(assessment.bad_rwa, count)
        bad_deduction = _each(assessment.bad_deduction, count)
        for n, bank in enumerate(group.banks):
            bank.bad_rwa = bad_rwa[n]
            bank.bad_deduction = bad_deduction[n]
            bank.minimum = max(self.settings.minimum + self.add_ons[bank.number], least)
            bank.buffer = buffer
            bank.leverage = leverage
            bank.provision_cap = provision_cap
            bank.loan_to_value_cap = assessment.loan_to_value_cap
            bank.undistributable = undistributable[n]
            bank.floored = floored[n]
            if allowance[n] != bank.allowance:
                bank.provision(allowance[n])

    def _book(self, group: Supervised, settings: Settings | None = None) -> Book:
        settings = settings or self._all_settings
        segments = self.firms.segments
        exposure = self.firms.sums.exposure[group.numbers]
        exposure.setflags(write=False)
        lgd = self.firms.lgd
        sees_confidence = group.rulebook.sees_confidence
        return Book(
            pd=self.forecast.pd_within(4),
            lgd=segments.lgd,
            grade=self._grades,
            exposure_class=segments.exposure_class,
            maturity=segments.maturity,
            turnover=segments.turnover,
            confidence=settings.irb.confidence if sees_confidence else nan,
            quarter=self.cycle.quarter,
            exposure=exposure,
            exposure_by_origin=partial(self.firms.exposure_by_origin, group.numbers),
            margin=np.array([bank.margin for bank in group.banks]),
            losses=np.array([bank.losses for bank in group.banks]),
            allowance=np.array([bank.allowance for bank in group.banks]),
            non_performing=np.array([bank.bad.gross for bank in group.banks]),
            specific_provisions=np.array([bank.bad.provisions for bank in group.banks]),
            term=segments.term,
            long_run_lgd=segments.lgd,
            current_lgd=lgd[group.numbers] if lgd.ndim == 3 else lgd,
            forecast=self.forecast,
            published=self.statistics,
        )


def _each(values: Numbers, banks: int) -> list[Any]:
    """A plain number for each bank, from one for each or one for all."""
    numbers = values.ravel().tolist() if isinstance(values, np.ndarray) else [values]
    return numbers if len(numbers) == banks else numbers * banks
