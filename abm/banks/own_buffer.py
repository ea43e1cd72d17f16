"""Banks that size their own buffer, once a year.

Each asks how much of it its present loans could use up over a horizon, through losses and a higher
requirement. They differ in what they make of that:

- `var` holds a high quantile, from today's state (Peura and Jokivuolle 2003);
- `ttc` holds the same quantile over all states of the cycle, and for its loans' usual ratings;
- `best` holds what is worth its cost, from today's state (after Repullo and Suarez 2013).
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
        """Go on from an earlier planner, for these of its banks. New rules need a new plan."""
        self._asked = of_banks(earlier._asked, banks)
        if unchanged:
            self._used = earlier._used

    def is_due(self) -> bool:
        return self._used is None or self.cycle.quarter % 4 == 0

    def plan(self, banks: list[Bank], book: Book) -> None:
        """Set each bank's own buffer."""
        if self._used is None:
            used = self._tabulate(book)
            self._used = self._over_all_states(used) if self.method == "ttc" else used
        exposure = book.exposure.reshape(len(banks), -1).astype(np.float32)
        confidence = self.settings.var_buffer.confidence
        if self.method == "ttc":
            usual = book.exposure.sum(axis=2, keepdims=True) * self.settled_mix
            worst = (usual.reshape(exposure.shape) @ self._used).max(axis=0)
            needs = np.quantile(worst, confidence, axis=1)
        elif self.method == "best":
            worthwhile = [self._worthwhile_confidence(bank) for bank in banks]
            needs = self._from_today(exposure, self._used, worthwhile) + self._for_growth(banks)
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
        position = np.interp(self.cycle.factor, self.states, np.arange(STATES))
        below = min(int(position), STATES - 2)
        ranks = [int(level * (PATHS - 1)) for level in confidence]
        worst = np.sort((exposure @ used[below : below + 2]).max(axis=1))
        low, high = worst[:, np.arange(len(ranks)), ranks]
        return low + (position - below) * (high - low)

    def _over_all_states(self, used: Array) -> Array:
        """Each state gives a share of the paths, as often as the economy is in it."""
        cycle = self.settings.cycle
        edges = (self.states[1:] + self.states[:-1]) / 2
        starts = PATHS * ndtr((edges - cycle.forecast_mean) / cycle.forecast_spread)
        state = np.searchsorted(starts, np.arange(PATHS) + 0.5)
        return np.moveaxis(used[state, ..., np.arange(PATHS)], 0, -1).astype(float, order="C")

    def _worthwhile_confidence(self, bank: Bank) -> float:
        """The bank adds to its buffer until one more unit saves as much as it costs.

        It costs a year's equity premium, or more while the bank is short of capital. If it proves
        to be needed, it saves 1 / requirement units of lending.
        """
        s = self.settings.banks
        cost = max(s.cost_of_equity - s.funding_cost, bank.capital_cost / bank.target()[0])
        saved = s.lost_lending / (bank.minimum + bank.buffer)
        return float(np.clip(1 - cost / saved, 0, 0.998))

    def _for_growth(self, banks: list[Bank]) -> Array:
        """The capital for another year's growth in what borrowers ask, like the last."""
        asked = np.array([bank.asked for bank in banks])
        growth = 0.0 if self._asked is None else ratio(asked, self._asked, 1.0) - 1
        self._asked = asked
        return growth * np.array([bank.required_capital for bank in banks])

    def _spare_provisions(self, banks: list[Bank], book: Book) -> Array:
        """The allowance that heavy losses would release into capital."""
        held = np.array([bank.allowance for bank in banks])
        if not held.any():
            return held
        slump = replace(book, losses=book.total(1.0))
        kept = deepcopy(self.rulebook.provisions).allowance(slump)
        counted = [bank.deductible_loss + bank.provision_cap * bank.rwa for bank in banks]
        return np.maximum(held - np.maximum(kept, counted), 0)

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
        """What the rules would ask by segment and rating, with GDP as is usual in that state."""
        cycle = copy(self.cycle)
        cycle.factor = factor
        cycle.recession = False
        data = copy(self.statistics)
        data.gdp_growth_mean = 4 * cycle.moments.mean_growth
        data.gdp_growth = (
            data.gdp_growth_mean + cycle.settings.growth_weight * factor * data.gdp_growth_sd
        )
        forecast = forecast_for(self.settings, self.migration, cycle)
        supposed = replace(book, pd=forecast.pd_within(4), forecast=forecast, published=data)
        if self.method != "var":
            supposed.current_lgd = self.segments.lgd_at(factor)
        found = deepcopy(self.rulebook).assess(supposed)
        required = self.settings.regulator.minimum + found.buffer
        asked = required * found.risk_weights + found.deductible_loss
        if self.method != "var":
            # Provisions beyond what is deducted anyway use capital too. They are spread evenly,
            # and rounded so that paths can share their tables.
            beyond = np.maximum(found.allowance - supposed.total(found.deductible_loss), 0)
            asked = asked + round(float(ratio(beyond.sum(), book.exposure.sum())), 3)
        return np.broadcast_to(asked, book.exposure.shape).mean(axis=0)
