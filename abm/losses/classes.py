"""Each class of loan's own response to the economy. Stress tests and simulations both use it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ...core.arrays import Array, Number, ratio
from ..settings import Settings
from .collateral import SecuredBook

# The exposure classes that follow each curve. Equity and other assets follow none.
MEMBERS = {
    "business": ("corporate",),
    "consumer": ("retail", "revolving"),
    "mortgage": ("mortgage",),
    "commercial_property": ("commercial_property",),
}
LESS_CYCLICAL = ("sovereign", "bank")  # these follow a share of the curve for business loans
# Far above this most loans default in the baseline too, and the stress would seem to shrink.
_HIGHEST_LTV = 2.0


def market_of(curve: str) -> str:
    """The kind of property that secures a class of loans."""
    return "commercial" if curve == "commercial_property" else "house"


class Pool(NamedTuple):
    """Loans as the baseline has them: arrays with an entry for each row of a tape, or segment."""

    exposure_class: Array
    default_rate: Array  # in a quarter
    lgd: Array
    ltv: Array  # NaN where it is not known
    own_ltv: Array | bool = False  # whether that is one loan's, and not a pool's mean


class ClassLosses:
    """The default rate and LGD of loans in each quarter, given those that they have in a baseline.

    An unsecured loan's default threshold rises with the slump:

        default rate = N(G(baseline rate) + b · slump)

    A secured book loses next to nothing in calm years, whatever it would lose in a bust. So the
    stress on a book of its class and LTV is added to its baseline:

        loss rate = baseline rate + (class's rate in this economy − class's rate in the baseline)

    Its default rate is found in the same way. In a better economy than the baseline, both fall in
    proportion with the class's.
    """

    def __init__(self, pool: Pool, settings: Settings) -> None:
        self.pool = pool
        self._channels = settings.channels
        self._threshold = ndtri(pool.default_rate)
        self._slopes = np.zeros(len(pool.lgd))
        self._secured: list[tuple[str, Array, Array, SecuredBook, SecuredBook]] = []
        # A loan's own LTV already holds how far it was from the mean when it was made.
        exact = settings.collateral.model_copy(update={"dispersion": 0.0})
        for name, curve in settings.classes.items():
            members = np.isin(pool.exposure_class, MEMBERS[name])
            if not curve.ltv:
                self._slopes[members] = curve.slump
                continue
            for own, collateral in ((False, settings.collateral), (True, exact)):
                if len(rows := np.flatnonzero(members & (pool.own_ltv == own))):
                    rounded = pool.ltv[rows].clip(0.01, _HIGHEST_LTV).round(2)
                    ltvs, book = np.unique(rounded, return_inverse=True)
                    actual, baseline = (SecuredBook(curve, collateral, ltvs) for _ in "12")
                    self._secured.append((name, rows, book, actual, baseline))
        share = settings.losses.sovereign_share
        self._slopes[np.isin(pool.exposure_class, LESS_CYCLICAL)] = (
            share * settings.classes["business"].slump
        )

    def advance(
        self, slump: Number, prices: Mapping[str, Number], baseline: Mapping[str, float]
    ) -> tuple[Array, Array]:
        """Move on a quarter, and return each loan's default rate and LGD in it.

        `prices` and `baseline` hold the log growth of nominal 'house' and 'commercial' prices.
        """
        pool = self.pool
        prices = prices if self._channels.prices else baseline
        shifts = self._slopes * slump
        defaults = np.where(shifts == 0, pool.default_rate, ndtr(self._threshold + shifts))
        lgd = pool.lgd + 0 * defaults
        for name, rows, book, actual, calm in self._secured:
            actual.advance(prices[market_of(name)])
            calm.advance(baseline[market_of(name)])
            own = pool.default_rate[rows], pool.default_rate[rows] * pool.lgd[rows]
            default_rate, loss_rate = (
                _stressed(rate, now[..., book], usual[book])
                for rate, now, usual in zip(own, actual.rates(slump), calm.rates(0), strict=True)
            )
            defaults[..., rows] = np.minimum(np.maximum(default_rate, loss_rate), 1)
            lgd[..., rows] = ratio(loss_rate, defaults[..., rows], pool.lgd[rows])
        return defaults, np.where(self._channels.lgd, np.minimum(lgd, 1), pool.lgd)


def _stressed(own: Array, now: Array, usual: Array) -> Array:
    """A loan's own rate, moved as its class's has from the usual one."""
    return np.where(now >= usual, own + (now - usual), own * ratio(now, usual))


def usual_ltvs(settings: Settings) -> Mapping[str, float]:
    """The mean loan-to-value ratio that each secured exposure class has if a tape gives none."""
    return {
        member: SecuredBook(curve, settings.collateral, np.array([])).usual_ltv
        for name, curve in settings.classes.items()
        for member in MEMBERS[name]
        if curve.ltv
    }
