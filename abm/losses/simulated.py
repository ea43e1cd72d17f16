"""Losses by class in a simulation that starts from a loan tape."""

from math import sqrt

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ...core.arrays import Array, Number, frozen, ratio
from ...data.loans.tape import Tape
from ...data.macro.baseline import MARKETS
from ..economy.cycle import Cycle
from ..economy.prices import PropertyPrices
from ..firms.credit_risk import CreditRisk
from ..firms.firms import Firms
from ..firms.migration import annual_pds, matrix_of
from ..firms.own_book import sort_loans
from .classes import LESS_CYCLICAL, ClassLosses, Pool
from .unemployment import Unemployment

_LEAST_RATE = 1e-7  # so that a book of the best rating can default at the tape's PD


class ClassRisk(CreditRisk):
    """Credit risk in which each bank's loans in each segment follow the curve of their class.

    Their default rate and LGD are those of a stress test. Ratings still move with the credit
    factor, and decide which of the borrowers default.
    """

    def __init__(self, firms: Firms, tape: Tape, cycle: Cycle, prices: PropertyPrices) -> None:
        super().__init__(firms.migration, firms.segments, s := firms.settings)
        self.all_settings = s
        self.cycle = cycle
        self.prices = prices
        self.unemployment = Unemployment(s.unemployment)
        self.losses = ClassLosses(_pools(tape, firms), s)
        # The shares by rating that each book would have if banks favoured no borrower.
        lent = firms.sums.exposure
        lent = np.where(lent.any(axis=-1, keepdims=True), lent, self.segments.entry)
        self.mix = lent / lent.sum(axis=-1, keepdims=True)
        less_cyclical = np.isin(self.segments.exposure_class, LESS_CYCLICAL).T
        self._response = frozen(np.where(less_cyclical, s.losses.sovereign_share, 1.0))

    def advance(self, exposure: Array) -> None:
        """Find the quarter's default rate and LGD of each bank's loans in each segment."""
        super().advance(exposure)
        s = self.all_settings
        self.unemployment.advance(self.cycle.surprise)
        usual = s.collateral.price_growth
        growth = usual + self.prices.growth
        prices, baseline = dict.fromkeys(MARKETS, growth), dict.fromkeys(MARKETS, usual)
        defaults, lgd = self.losses.advance(self._slump(), prices, baseline)
        cells = *self.mix.shape[:-1], 1
        self._lgd = lgd.reshape(cells)
        self._thresholds = self._defaulting_at(defaults.reshape(cells))

    def factors(self, cycle: Cycle) -> Array:
        return super().factors(cycle) * self._response

    def common_thresholds(self, cycle: Cycle) -> Array:
        return self._thresholds

    def lgd(self, cycle: Cycle, collateral: Number) -> Array:
        return self._lgd

    def _slump(self) -> Number:
        """The slump, with the parts of the credit factor that are neither growth nor prices.

        Those are debt overhang, chance, and any observed defaults. They count for as many points
        as move the default threshold of business loans equally far.
        """
        s, correlation = self.all_settings, self.migration.correlation
        rest = self.cycle.unbounded_factor - self.cycle.growth_part - self.prices.credit_factor
        shift = s.ratings.shift - rest * sqrt(correlation / (1 - correlation))
        slope = s.classes["business"].slump
        return self.unemployment.slump + ratio(shift, slope)

    def _defaulting_at(self, rates: Array) -> Array:
        """The thresholds, with every rating's chance of default scaled to give these rates."""
        by_factor = super().common_thresholds(self.cycle)
        chances = np.maximum(ndtr(by_factor[..., -1]), _LEAST_RATE)
        chances = chances * rates / (self.mix * chances).sum(axis=-1, keepdims=True)
        default = ndtri(np.minimum(chances, 1))[..., None]
        thresholds = np.concatenate([np.maximum(by_factor[..., :-1], default), default], axis=-1)

        moved = (self.mix[..., None] * matrix_of(thresholds)[..., :-1]).sum(axis=-2)
        staying = (1 - self.all_settings.firms.exit_rate) * moved
        self.mix = staying + (1 - staying.sum(axis=-1, keepdims=True)) * self.segments.entry
        return thresholds


def _pools(tape: Tape, firms: Firms) -> Pool:
    """The means of each bank's loans in each segment, or the segment's where it has none."""
    s, segments = firms.settings, firms.segments
    book = sort_loans(tape, s.ratings)
    loans = tape.loans.reindex(columns=["bank", "exposure", "pd", "lgd", "ltv"])
    loans = loans.assign(segment=book.segment, ltv=loans["ltv"].where(loans["ltv"] > 0))
    loans["pd"] = loans["pd"].fillna(pd.Series(annual_pds(s.ratings)[book.rating], loans.index))
    cells = pd.MultiIndex.from_product([range(len(tape.banks)), range(len(segments.names))])

    def mean(name: str, weights: pd.Series) -> tuple[Array, Array]:
        """By bank and segment, and by segment alone."""
        sums = loans[["bank", "segment"]].assign(
            total=loans[name] * weights, weight=weights.where(loans[name].notna())
        )
        own, shared = (sums.groupby(keys).sum() for keys in (["bank", "segment"], "segment"))
        own = own.reindex(cells)
        of_segment = np.tile(shared["total"] / shared["weight"], len(tape.banks))
        of_bank = (own["total"] / own["weight"]).to_numpy()
        return np.where(own["weight"].isna(), of_segment, of_bank), of_segment

    pds, ltv = (mean(name, loans["exposure"])[0] for name in ("pd", "ltv"))
    # Weighted by defaults, so that the expected loss is the tape's.
    lgd = mean("lgd", loans["exposure"] * (loans["pd"] + _LEAST_RATE))[0]
    # A segment's LGD may have been set since the tape was read, or be nil as equity's is.
    changed = np.tile(segments.lgd.ravel(), len(tape.banks)) - mean("lgd", loans["exposure"])[1]
    classes = np.tile(segments.exposure_class.ravel(), len(tape.banks))
    lgd = np.where(np.isin(classes, ["equity", "other"]), 0.0, (lgd + changed).clip(0, 1))
    return Pool(classes, pds / 4, lgd, ltv)
