"""Voluntary capital buffers, which banks size once a year from their own risk.

A bank simulates how much capital its loans could absorb over a horizon, through losses and a higher
requirement. It then holds a quantile of that distribution, by one of three methods:

* `var`: a high quantile, given today's state of the cycle (Peura and Jokivuolle 2003);
* `ttc`: the same quantile over all states of the cycle, at the long-run mix of ratings;
* `best`: the quantile at which cost equals benefit (after Repullo and Suarez 2013).
"""

from copy import copy, deepcopy
from dataclasses import replace
from typing import Any, cast

import numpy as np
from scipy.special import ndtr

from ...core.arrays import Array, ByPath, Number, per_loan, ratio, total
from ...policies.book import Book, of_banks
from ...policies.rulebook import Rulebook
from ..firms.firms import Firms
from ..firms.forecast import forecast_for
from ..settings import Settings
from .behaviour import Behaviour
from .buffer_use import PATHS, STATES, buffer_used, hashable

LARGEST = 0.5


class BufferPlanner:
    """The calculation by which a group of banks sizes its own buffers, by one `method`."""

    def __init__(
        self, method: str, rulebook: Rulebook, sector: Behaviour, banks: slice, settings: Settings
    ) -> None:
        self.method = method
        self.rulebook = rulebook
        self.sector = sector
        self.banks = banks
        self.firms = cast(Firms, sector.book)
        self.settings = settings
        self.states = np.linspace(-1, 1, STATES) * settings.cycle.factor_limit
        self.states.flags.writeable = False
        self._used = ByPath([None] * sector.loans[..., 0].size)  # each path's simulation
        self._asked: Number = np.nan  # by bank, at the last plan

    def remember(self, earlier: "BufferPlanner", banks: slice, unchanged: list[bool]) -> None:
        """Take over an earlier planner's state for these banks. New rules need a new simulation."""
        self._asked = of_banks(earlier._asked, banks)
        kept = zip(earlier._used, unchanged, strict=True)
        self._used = ByPath(used if same else None for used, same in kept)

    def premises(self, book: Book) -> list[tuple[Any, ...]]:
        """What each path's plan rests on: a method, settings, and the requirement in each state."""
        s = self.settings
        cushion = s.banks.cushion if self.method != "var" else None
        lost_lending = s.banks.lost_lending if self.method == "best" else None
        trial = copy(self)
        trial.rulebook = deepcopy(self.rulebook)
        trial.rulebook.assess(copy(book))  # so that a new rule has started its memory
        required = trial._requirements(book).tolist()
        return [(self.method, s.var_buffer, cushion, lost_lending, table) for table in required]

    def is_due(self) -> bool:
        """Whether banks plan in this quarter: they do at the start, and then once a year."""
        return bool(self._due().any())

    def plan(self, book: Book) -> Array:
        """Each bank's own buffer, as a share of its risk-weighted assets.

            own buffer = min(cushion + max(need, 0) / RWA, 0.5)
            need = a quantile of the peak capital used over the horizon − spare provisions

        Under `best`, the need also covers a year's growth. `var` has no cushion and counts no spare
        provisions.
        """
        s, due = self.settings, self._due()
        if any(used is None for used in self._used):
            self._tabulate(book)
        if self.method == "best":
            need = self._peak_use(book, self._worthwhile_confidence()) + self._for_growth(due)
        else:
            need = self._peak_use(book, s.var_buffer.confidence)
        cushion = 0.0
        if self.method != "var":
            need, cushion = need - self._spare_provisions(book), s.banks.cushion
        sized = cushion + ratio(np.maximum(need, 0.0), self._own(self.sector.rwa))
        return np.where(due, np.minimum(sized, LARGEST), self._own(self.sector.own_buffer))

    def _due(self) -> Array:
        due = [used is None or self.firms.cycle.quarter % 4 == 0 for used in self._used]
        return np.reshape(due, self.sector.loans[..., :1].shape)

    def _own(self, values: Number) -> Array:
        """The entries of this group's banks, among those of all banks."""
        return np.broadcast_to(values, self.sector.loans.shape)[..., self.banks]

    def _peak_use(self, book: Book, confidence: Number) -> Array:
        """Each bank's quantile of the most capital that its loans use within the horizon."""
        shape, paths = book.exposure.shape[:-2], len(self._used)
        levels = np.broadcast_to(confidence, shape).reshape(paths, -1)
        factors = np.broadcast_to(self.firms.cycle.factor, shape).reshape(paths, -1)[:, 0]
        exposure = book.exposure
        if self.method == "ttc":
            exposure = exposure.sum(axis=-1, keepdims=True) * self.firms.settled_mix
        needs = []
        for loans, used, factor, level in zip(
            exposure.reshape(*levels.shape, -1), self._used, factors, levels, strict=True
        ):
            if self.method == "ttc":
                needs.append(np.quantile((loans @ used).max(axis=0), level[0], axis=1))
            else:
                needs.append(self._from_today(loans.astype(np.float32), used, factor, level))
        return np.reshape(needs, shape)

    def _from_today(self, exposure: Array, used: Array, factor: float, confidence: Array) -> Array:
        """The quantiles on one path, interpolated at today's credit factor."""
        position = np.interp(factor, self.states, np.arange(STATES))
        below = min(int(position), STATES - 2)
        ranks = (confidence * (PATHS - 1)).astype(int)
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

    def _worthwhile_confidence(self) -> Array:
        """The confidence level at which one more unit of buffer saves as much as it costs.

            confidence = 1 − cost / (lost_lending / required ratio)

        The cost is a year's equity premium, or more while the bank is short of capital. A unit that
        proves to be needed saves 1 / required ratio units of lending.
        """
        s, banks = self.settings.banks, self.sector
        cost = np.maximum(s.cost_of_equity - s.funding_cost, banks.capital_cost / banks.target()[0])
        saved = s.lost_lending / (banks.requirements.minimum + banks.requirements.buffer)
        return self._own(np.clip(1 - cost / saved, 0, 0.998))

    def _for_growth(self, due: Array) -> Array:
        """The capital needed if credit demand grows as fast next year as it did last year."""
        asked = self._own(self.sector.asked)
        growth = ratio(asked, self._asked, 1.0) - 1
        self._asked = np.where(due, asked, self._asked)
        return growth * self._own(self.sector.required_capital)

    def _spare_provisions(self, book: Book) -> Array:
        """The allowance that heavy losses would release into capital."""
        banks, held = self.sector, book.allowance
        if not held.any():
            return held
        remaining = deepcopy(self.rulebook.provisions).allowance(
            replace(book, losses=book.total(1))
        )
        counted = self._own(banks.deductible_loss + banks.requirements.provision_cap * banks.rwa)
        return np.maximum(held - np.maximum(remaining, counted), 0)

    def _tabulate(self, book: Book) -> None:
        """Run the banks' own simulation, on each path that has none."""
        s, firms = self.settings, self.firms
        lgd = hashable(np.array([firms.segments.lgd_at(factor) for factor in self.states]))
        income = hashable((firms.reference_rates - s.banks.funding_cost) / 4)
        tables: dict[tuple[float, ...], Array] = {}  # most paths share one
        for path, required in enumerate(map(hashable, self._requirements(book))):
            if self._used[path] is None:
                if required not in tables:
                    used = buffer_used(firms.migration, s.var_buffer, required, lgd, income)
                    tables[required] = self._over_all_states(used) if self.method == "ttc" else used
                    tables[required].flags.writeable = False
                self._used[path] = tables[required]

    def _requirements(self, book: Book) -> Array:
        """The capital required per unit lent, by path, state of the cycle, segment and rating."""
        tables = np.stack([self._requirement(book, factor) for factor in self.states], axis=-3)
        return tables.reshape(-1, *tables.shape[-3:])

    def _requirement(self, book: Book, factor: float) -> Array:
        """Capital required per unit lent, by segment and rating, at this credit factor.

        GDP growth is taken at its expected value, given the factor.
        """
        cycle = copy(self.firms.cycle)
        cycle.factor = factor
        cycle.recession = False
        published: Any = copy(book.published)
        published.gdp_growth_mean = 4 * cycle.moments.mean_growth
        published.gdp_growth = (
            published.gdp_growth_mean
            + cycle.settings.growth_weight * factor * published.gdp_growth_sd
        )
        forecast = forecast_for(self.settings, self.firms.migration, cycle)
        hypothetical = replace(
            book, pd=forecast.pd_within(4), forecast=forecast, published=published, rated_pds=None
        )
        if self.method != "var":
            hypothetical.current_lgd = self.firms.segments.lgd_at(factor)
        assessment = deepcopy(self.rulebook).assess(hypothetical)
        required = self.settings.regulator.minimum + assessment.buffer
        per_unit = per_loan(required) * assessment.risk_weights + assessment.deductible_loss
        if self.method != "var":
            # Provisions beyond what is deducted anyway use capital too. They are spread evenly,
            # and rounded so that paths can share their tables.
            beyond = np.maximum(
                assessment.allowance - hypothetical.total(assessment.deductible_loss), 0
            )
            per_unit = per_unit + per_loan(np.round(ratio(total(beyond), total(book.total(1))), 3))
        return np.broadcast_to(per_unit, book.exposure.shape).mean(axis=-3)
