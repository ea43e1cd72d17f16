"""Voluntary capital buffers, which banks size once a year from their own risk.

A bank simulates how much capital its loans could absorb over a horizon, through losses and a higher
requirement. It then holds a quantile of that distribution, by one of three methods:

* `var`: a high quantile, given today's state of the cycle (Peura and Jokivuolle 2003);
* `ttc`: the same quantile over all states of the cycle, at the long-run mix of ratings;
* `best`: the quantile at which cost equals benefit (after Repullo and Suarez 2013).
"""

from copy import copy, deepcopy
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from ...core.arrays import Array, ratio
from ...policies.book import Book, of_banks
from ...policies.rulebook import Rulebook
from ..economy.cycle import Cycle
from ..economy.statistics import Statistics
from ..firms.firms import Firms
from ..firms.forecast import forecast_for
from ..settings import Settings
from .bank import Bank
from .buffer_use import PATHS, STATES, buffer_used, hashable
from .pricing import reference_rates

LARGEST = 0.5


class BufferPlanner:
    """The calculation by which a group of banks sizes its own buffers, by one `method`."""

    def __init__(
        self,
        method: str,
        rulebook: Rulebook,
        firms: Firms,
        cycle: Cycle,
        statistics: Statistics,
        settings: Settings,
    ) -> None:
        self.method = method
        self.rulebook = rulebook
        self.migration = firms.migration
        self.segments = firms.segments
        self.settled_mix = firms.settled_mix
        self.cycle = cycle
        self.statistics = statistics
        self.settings = settings
        self.states = np.linspace(-1, 1, STATES) * settings.cycle.factor_limit
        self._used: Array | None = None
        self._asked: Array | None = None  # by bank, at the last plan

    def remember(self, earlier: "BufferPlanner", banks: slice, unchanged: bool) -> None:
        """Take over an earlier planner's state for these banks. New rules need a new simulation."""
        self._asked = of_banks(earlier._asked, banks)
        if unchanged:
            self._used = earlier._used

    def premises(self, book: Book) -> tuple[object, ...]:
        """What a plan rests on: its method, its settings, and the requirement in every state."""
        s = self.settings
        cushion = s.banks.cushion if self.method != "var" else None
        lost_lending = s.banks.lost_lending if self.method == "best" else None
        trial = copy(self)
        trial.rulebook = deepcopy(self.rulebook)
        trial.rulebook.assess(copy(book))  # so that a new rule has started its memory
        required = [trial._requirement(book, factor).tolist() for factor in self.states]
        return self.method, s.var_buffer, cushion, lost_lending, required

    def is_due(self) -> bool:
        """Whether banks plan in this quarter: they do at the start, and then once a year."""
        return self._used is None or self.cycle.quarter % 4 == 0

    def plan(self, banks: list[Bank], book: Book) -> None:
        """Set each bank's own buffer, as a share of its risk-weighted assets.

            own buffer = min(cushion + max(need, 0) / RWA, 0.5)
            need = a quantile of the peak capital used over the horizon − spare provisions

        Under `best`, the need also covers a year's growth. `var` has no cushion and counts no spare
        provisions.
        """
        if self._used is None:
            used = self._tabulate(book)
            self._used = self._over_all_states(used) if self.method == "ttc" else used
        exposure = book.exposure.reshape(len(banks), -1).astype(np.float32)
        confidence = self.settings.var_buffer.confidence
        if self.method == "ttc":
            long_run_exposure = book.exposure.sum(axis=2, keepdims=True) * self.settled_mix
            peak_use = (long_run_exposure.reshape(exposure.shape) @ self._used).max(axis=0)
            needs = np.quantile(peak_use, confidence, axis=1)
        elif self.method == "best":
            optimal = [self._worthwhile_confidence(bank) for bank in banks]
            needs = self._from_today(exposure, self._used, optimal) + self._for_growth(banks)
        else:
            needs = self._from_today(exposure, self._used, [confidence] * len(banks))
        cushion = 0.0
        if self.method != "var":
            needs = needs - self._spare_provisions(banks, book)
            cushion = self.settings.banks.cushion
        for bank, need in zip(banks, needs.tolist(), strict=True):
            sized = max(need, 0.0) / bank.rwa if bank.rwa > 0 else 0.0
            bank.own_buffer = min(cushion + sized, LARGEST)

    def _from_today(self, exposure: Array, used: Array, confidence: list[float]) -> Array:
        """Each bank's quantile of peak capital use, interpolated at today's credit factor."""
        position = np.interp(self.cycle.factor, self.states, np.arange(STATES))
        below = min(int(position), STATES - 2)
        ranks = [int(level * (PATHS - 1)) for level in confidence]
        worst = np.sort((exposure @ used[below : below + 2]).max(axis=1))
        low, high = worst[:, np.arange(len(ranks)), ranks]
        return low + (position - below) * (high - low)

    def _over_all_states(self, used: Array) -> Array:
        """Pool the paths of all starting states, in proportion to their long-run probabilities."""
        cycle = self.settings.cycle
        edges = (self.states[1:] + self.states[:-1]) / 2
        starts = PATHS * ndtr((edges - cycle.forecast_mean) / cycle.forecast_spread)
        state = np.searchsorted(starts, np.arange(PATHS) + 0.5)
        return np.moveaxis(used[state, ..., np.arange(PATHS)], 0, -1).astype(float, order="C")

    def _worthwhile_confidence(self, bank: Bank) -> float:
        """The confidence level at which one more unit of buffer saves as much as it costs.

            confidence = 1 − cost / (lost_lending / required ratio)

        The cost is a year's equity premium, or more while the bank is short of capital. A unit that
        proves to be needed saves 1 / required ratio units of lending.
        """
        s = self.settings.banks
        cost = max(s.cost_of_equity - s.funding_cost, bank.capital_cost / bank.target()[0])
        saved = s.lost_lending / (bank.minimum + bank.buffer)
        return float(np.clip(1 - cost / saved, 0, 0.998))

    def _for_growth(self, banks: list[Bank]) -> Array:
        """The capital needed if credit demand grows as fast next year as it did last year."""
        asked = np.array([bank.asked for bank in banks])
        growth = 0.0 if self._asked is None else ratio(asked, self._asked, 1.0) - 1
        self._asked = asked
        return growth * np.array([bank.required_capital for bank in banks])

    def _spare_provisions(self, banks: list[Bank], book: Book) -> Array:
        """The allowance that heavy losses would release into capital."""
        held = np.array([bank.allowance for bank in banks])
        if not held.any():
            return held
        stressed_book = replace(book, losses=book.total(1.0))
        remaining = deepcopy(self.rulebook.provisions).allowance(stressed_book)
        counted = [bank.deductible_loss + bank.provision_cap * bank.rwa for bank in banks]
        return np.maximum(held - np.maximum(remaining, counted), 0)

    def _tabulate(self, book: Book) -> Array:
        s = self.settings
        required = np.array([self._requirement(book, factor) for factor in self.states])
        lgd = np.array([self.segments.lgd_at(factor) for factor in self.states])
        rates = reference_rates(s, self.migration.ttc_pd, self.segments.lgd)
        return buffer_used(
            self.migration,
            s.var_buffer,
            required_table=hashable(required),
            lgd_table=hashable(lgd),
            income_table=hashable((rates - s.banks.funding_cost) / 4),
        )

    def _requirement(self, book: Book, factor: float) -> Array:
        """Capital required per unit lent, by segment and rating, at this credit factor.

        GDP growth is taken at its expected value, given the factor.
        """
        cycle = copy(self.cycle)
        cycle.factor = factor
        cycle.recession = False
        published = copy(self.statistics)
        published.gdp_growth_mean = 4 * cycle.moments.mean_growth
        published.gdp_growth = (
            published.gdp_growth_mean
            + cycle.settings.growth_weight * factor * published.gdp_growth_sd
        )
        forecast = forecast_for(self.settings, self.migration, cycle)
        hypothetical = replace(
            book, pd=forecast.pd_within(4), forecast=forecast, published=published
        )
        if self.method != "var":
            hypothetical.current_lgd = self.segments.lgd_at(factor)
        assessment = deepcopy(self.rulebook).assess(hypothetical)
        required = self.settings.regulator.minimum + assessment.buffer
        per_unit = required * assessment.risk_weights + assessment.deductible_loss
        if self.method != "var":
            # Provisions beyond what is deducted anyway use capital too. They are spread evenly,
            # and rounded so that paths can share their tables.
            beyond = np.maximum(
                assessment.allowance - hypothetical.total(assessment.deductible_loss), 0
            )
            per_unit = per_unit + round(float(ratio(beyond.sum(), book.exposure.sum())), 3)
        return np.broadcast_to(per_unit, book.exposure.shape).mean(axis=0)
