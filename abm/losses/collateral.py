"""A book of secured loans, whose defaults and losses come from their loan-to-value ratios."""

import numpy as np
from scipy.special import ndtr

from ...core.arrays import Array, Number, frozen, per_loan
from .settings import CollateralSettings, LossCurve

_AGES = np.arange(80)  # in quarters
_SCORES = np.linspace(-4, 4, 33)  # a standard normal, on a grid
_SHARES = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()


class SecuredBook:
    """A mix of loans of every age, each with its own loan-to-value ratio (LTV).

        log LTV ~ Normal(log ltv − amortisation · age − rise in prices since it was made,
                         dispersion² + drift² · age)

    The book starts as it would stand after years of usual price growth. There is one book for each
    of `ltvs`, which is its mean LTV at the start. NaN stands for the class's usual one.
    """

    def __init__(self, curve: LossCurve, settings: CollateralSettings, ltvs: Array) -> None:
        self.curve = curve
        self.settings = settings
        survivors = (1 - curve.run_off) ** _AGES
        self._shares = frozen(np.outer(survivors / survivors.sum(), _SHARES))
        deviation = np.sqrt(settings.dispersion**2 + settings.drift**2 * _AGES)[:, None]
        mean = np.log(curve.ltv) - settings.amortisation * _AGES[:, None]
        self._at_old_prices = frozen(mean + deviation * _SCORES)
        self._gains = settings.price_growth * _AGES
        self._shifts = frozen(np.nan_to_num(np.log(ltvs / self.usual_ltv))[:, None, None])

    @property
    def usual_ltv(self) -> float:
        """The mean LTV of the class's usual book, at today's prices."""
        return float((self._shares * np.exp(self._log_ltv())).sum())

    def advance(self, price_growth: Number) -> None:
        """Age every loan by a quarter, in which nominal prices grow by this much."""
        self._gains = np.insert(self._gains[..., :-1] + price_growth, 0, 0.0, axis=-1)

    def rates(self, slump: Number) -> tuple[Array, Array]:
        """Each book's default rate and loss rate in this quarter, as means over its loans.

        chance of default = N(level + b · slump + leverage · log LTV)
        LGD = max(1 − recovery / LTV, least_lgd)
        """
        curve, s = self.curve, self.settings
        log_ltv = self._log_ltv() + self._shifts
        level = curve.level + curve.slump * per_loan(slump)
        defaults = self._shares * ndtr(level + curve.leverage * log_ltv)
        lgd = np.maximum(1 - s.recovery * np.exp(-log_ltv), s.least_lgd)
        return defaults.sum(axis=(-2, -1)), (defaults * lgd).sum(axis=(-2, -1))

    def _log_ltv(self) -> Array:
        return self._at_old_prices - self._gains[..., None, :, None]
