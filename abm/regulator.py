"""The regulator: it applies each bank's rules, and finds the banks that fail."""

from collections.abc import Sequence
from copy import deepcopy
from math import inf, lcm, nan
from typing import NamedTuple

import mesa
import numpy as np
import pandas as pd

from ..core.arrays import Array, Number, clip, where
from ..policies.book import Book, of_banks
from ..policies.dated_regimes import carried_on, same_rules
from ..policies.regimes import Regime
from ..policies.rulebook import Rulebook
from ..policies.rules import Rule
from ..policies.settings import Crr3Settings, IrbSettings
from .banks.behaviour import Behaviour, Unconstrained
from .banks.own_buffer import BufferPlanner
from .banks.requirements import LoanWeights, Requirements
from .economy.statistics import Statistics
from .settings import Settings


class Supervised(NamedTuple):
    """A group of banks under one rulebook, with the planner of their own buffers."""

    numbers: slice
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
        sector: Behaviour,
        statistics: Statistics,
        settings: Settings,
    ) -> None:
        super().__init__(model)
        self.sector = sector
        self.statistics = statistics
        # Set by policy events.
        self.add_ons: Number = 0.0
        self.released: Number = 0.0
        self.ccyb_released: Number = False
        self.dividends_banned: Number = False
        self.groups: list[Supervised] = []
        self.regime = regime
        self._all_settings = settings
        self.adopt(regime, settings)

    @property
    def risk_weights(self) -> Array:
        """The weights in force, by bank, segment and rating."""
        return self.sector.requirements.weights.risk

    def adopt(self, regime: Regime, settings: Settings | None = None) -> None:
        """Bring a regime into force, with its own `settings` or those in force already.

        Banks take the regime's rulebooks in turn. Rules that carry on keep their state.
        """
        settings = settings or self._all_settings
        book, count = self.sector.book, settings.banks.count
        kinds = len(regime.for_banks(settings, count))
        if not self.groups:
            self.groups = [
                self._group(banks, regime.rules_of_bank(banks.start, settings), settings)
                for banks in book.groups(kinds)
            ]
        else:
            # Groups divide but never merge, so that each has one group's state to take over.
            divided = book.groups(lcm(kinds, self.groups[0].numbers.step))
            self.groups = [self._succeeding(banks, regime, settings) for banks in divided]
        self.regime = regime
        self.settings = settings.regulator
        self._all_settings = settings
        self.sector.settings, self.sector.tier_settings = settings.banks, settings.tiers
        self.tiered: Number = self._by_bank([group.rulebook.tiered for group in self.groups]) > 0
        self._own_rates: list[Number] = [0.0] * 3
        if self.tiered.any():
            names = "pillar2", "systemic", "guidance"
            self._own_rates = [self.tiered * settings.of_tiers(name) for name in names]
        else:
            self.tiered = False
        fixed = np.array([settings.banks.own_buffer(number) for number in range(count)])
        for group in self.groups:
            if not group.planner:
                self._set_own_buffers(group, fixed[group.numbers])

    def set_requirements(self) -> None:
        """Apply the rules to the books as they stand after the quarter's losses."""
        self.sector.comply(self._joined([self._requirements(group) for group in self.groups]))
        for group in self.groups:
            if group.planner and group.planner.is_due():
                self._set_own_buffers(group, group.planner.plan(self.book(group)))

    def resolve_failed_banks(self) -> None:
        """Note breaches of the minimum, and resolve banks whose ratio is below `failure`.

        That ratio leaves out AT1 and Tier 2 debt, which bear losses only in resolution.
        """
        banks, capital = self.sector, self.sector.capital
        below_minimum = banks.minimum_capital - capital
        shortfall = self.settings.failure * banks.rwa - (banks.cet1 + banks.general_provisions)
        banks.in_breach, banks.failed = below_minimum > 0, shortfall > 0
        banks.breach_severity = banks.severity(below_minimum)
        banks.be_resolved(shortfall)

    def trial_rwa(self, stated: pd.DataFrame | None) -> tuple[Array, Array, Array]:
        """Each bank's RWA for its loans, before and after the output floor, and that floor.

        A capital file that splits its RWA reports under the EU's rules in force. The trial is then
        of those, so that other weights or another floor change the total.
        """
        s, groups = self._all_settings, self.groups
        if stated is not None and "other_rwa" in stated:
            in_force = {"irb": IrbSettings(), "crr3": Crr3Settings(downturn=s.crr3.downturn)}
            s = s.model_copy(update=in_force).changed({"regulator.weight_scale": 1.0})
            groups = [self._group(g.numbers, Regime("crr3").rules_of_bank(0, s), s) for g in groups]
        own, floored, floors = [], [], []
        for group in groups:
            assessment = deepcopy(group.rulebook).assess(book := self.book(group, s))
            own.append(book.total(assessment.own_weights) + assessment.own_bad_rwa)
            floored.append(book.total(assessment.risk_weights) + assessment.other_rwa)
            floors.append(max((f.share_in(book.quarter) for f in group.rulebook.floors), default=0))
        return self._by_bank(own), self._by_bank(floored), self._by_bank(floors)

    def book(self, group: Supervised, settings: Settings | None = None) -> Book:
        """What a group's rules see."""
        s, banks, own = settings or self._all_settings, self.sector, (..., group.numbers)
        scale = 1.0 if isinstance(banks, Unconstrained) else s.regulator.weight_scale
        return Book(
            **banks.book.inputs(group.numbers, self.statistics),
            weight_scale=scale * of_banks(banks.weight_scale, group.numbers),
            other_rwa=banks.other_risks[own].copy(),
            confidence=s.irb.confidence if group.rulebook.sees_confidence else nan,
            margin=banks.margin[own].copy(),
            losses=banks.losses[own].copy(),
            allowance=banks.allowance[own].copy(),
            non_performing=banks.bad.gross[own].copy(),
            specific_provisions=banks.bad.provisions[own].copy(),
        )

    def _requirements(self, group: Supervised) -> Requirements:
        s, rulebook = self.settings, group.rulebook
        assessment = rulebook.assess(self.book(group))
        released = self.released + rulebook.release_ccyb(self.ccyb_released)
        return Requirements(
            weights=LoanWeights(
                assessment.risk_weights,
                assessment.deductible_loss,
                assessment.own_weights,
                assessment.tilt,
            ),
            own_bad_rwa=assessment.own_bad_rwa,
            other_rwa=assessment.other_rwa,
            other_deduction=assessment.bad_deduction,
            allowance=assessment.allowance,
            undistributable=where(self.dividends_banned, inf, assessment.undistributable),
            buffer=clip(assessment.buffer - released, 0.0),
            provision_cap=assessment.provision_cap * (s.counts_provisions or rulebook.tiered),
            leverage=rulebook.leverage,
            loan_to_value_cap=assessment.loan_to_value_cap,
            floored=assessment.floored,
        )

    def _joined(self, parts: list[Requirements]) -> Requirements:
        """All banks' requirements, from those of each group."""
        s, book, numbers = self.settings, self.sector.book, [group.numbers for group in self.groups]
        whole = parts[0]
        if len(parts) > 1:
            by_bank = map(self._by_bank, zip(*(part[1:] for part in parts), strict=True))
            whole = Requirements(whole.weights, *by_bank)
        tables = zip(*(vars(part.weights).values() for part in parts), strict=True)
        pillar2, systemic, guidance = self._own_rates
        return whole._replace(
            weights=LoanWeights(*(book.joined(numbers, table) for table in tables)),
            minimum=clip(s.minimum + self.add_ons, max(s.failure, 0.001)) + pillar2,
            pillar2=pillar2,
            buffer=whole.buffer + systemic,
            guidance=guidance,
            strict_payouts=s.strict_payouts | self.tiered,
            tiered=self.tiered,
        )

    def _by_bank(self, parts: Sequence[Number]) -> Array:
        """One value for each bank, from those of each group."""
        values = np.empty(self.sector.loans.shape)
        for group, part in zip(self.groups, parts, strict=True):
            values[..., group.numbers] = part
        return values

    def _set_own_buffers(self, group: Supervised, buffers: Array) -> None:
        self.sector.own_buffer = self.sector.own_buffer.copy()
        self.sector.own_buffer[..., group.numbers] = buffers

    def _group(self, numbers: slice, rules: list[Rule], settings: Settings) -> Supervised:
        rulebook = Rulebook(self.sector.book.adapt(rules, numbers, settings))
        planner = None
        if (sizing := rulebook.sizing or settings.banks.sizing) != "fixed":
            planner = BufferPlanner(sizing, rulebook, self.sector, numbers, settings)
        return Supervised(numbers, rules, rulebook, planner)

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
            now = group.planner.premises(self.book(group, settings))
            before = earlier.planner.premises(self.book(earlier))
            same = [unchanged or one == other for one, other in zip(now, before, strict=True)]
            group.planner.remember(earlier.planner, among_earlier, same)
        return group
