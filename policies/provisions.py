"""Rules for the allowance that banks hold against performing loans."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import ndtr

from ..core.arrays import Array, Numbers, frozen, ratio
from .book import Book, of_banks
from .macroprudential.multipliers import cycle_multiplier
from .rules import ProvisionRule
from .settings import DynamicSettings, Ifrs9Settings, ReserveSettings


class IncurredLoss(ProvisionRule):
    """Incurred-loss accounting: a loss is provided for at default, and nothing is set aside before.

    allowance = 0
    """

    def allowance(self, book: Book) -> Array:
        return np.zeros_like(book.allowance)


def dynamic_fund(
    fund: Numbers, on_growth: Numbers, on_stock: Numbers, specific: Numbers, cap: Numbers
) -> Array:
    """The dynamic provisioning fund after one period.

    new fund = fund + α·Δloans + β·loans − specific provisions, between 0 and `cap`

    Parameters
    ----------
    fund : float or array
        The fund at the start of the period.
    on_growth, on_stock : float or array
        The provisions on new lending, α·Δloans, and on the stock of loans, β·loans.
    specific : float or array
        The period's specific provisions.
    cap : float or array
        The largest fund allowed.

    Returns
    -------
    array
        The fund at the end of the period.

    Examples
    --------
    >>> import creditcycle as cc
    >>> float(cc.policies.dynamic_fund(10, on_growth=2, on_stock=1, specific=5, cap=20))
    8.0
    """
    return np.minimum(np.maximum(fund + on_growth + on_stock - specific, 0), cap)


@dataclass
class DynamicFund(ProvisionRule):
    """A dynamic provisioning fund, built in good times and drawn by specific provisions.

    Δfund = Δlatent loss + long-run annual loss / 4 − the quarter's specific provisions

    The fund stays between 0 and `cap` × latent loss. On top of another rule, such as IFRS 9, a rise
    in that rule's allowance draws on the fund as specific provisions do.
    """

    role = "dynamic fund"
    settings: DynamicSettings
    last_base: Array | None = None
    beneath: Array | None = None  # the other rule's allowance, last quarter

    def on_top_of(self, allowance: Array, book: Book) -> Array:
        """The fund, given this quarter's `allowance` under the other rule."""
        before = allowance if self.beneath is None else self.beneath
        self.beneath = allowance
        fund, drawn = np.maximum(book.allowance - before, 0), book.losses + (allowance - before)
        return self.allowance(replace(book, allowance=fund, losses=drawn))

    def _fund(self, book: Book, alpha: float, base: Array, annual_loss: Array) -> Array:
        """The latent loss is α × base. Only growth in the base adds to the fund, not a new α."""
        latent_loss = alpha * base
        growth = 0.0 if self.last_base is None else latent_loss - alpha * self.last_base
        self.last_base = base
        cap = self.settings.cap * latent_loss
        return dynamic_fund(book.allowance, growth, annual_loss / 4, book.losses, cap)

    def _remember(self, earlier: Self, banks: slice) -> None:
        self.last_base = of_banks(earlier.last_base, banks)
        self.beneath = of_banks(earlier.beneath, banks)


class DynamicProvisions(DynamicFund):
    """Dynamic provisions in the Spanish form, with parameters from the model's own loss rates.

    annual loss = Σ exposure · long-run PD · long-run LGD
    latent loss = years · annual loss
    """

    def allowance(self, book: Book) -> Array:
        annual_loss = book.total(book.forecast.ttc_pd * book.long_run_lgd)
        return self._fund(book, self.settings.years, annual_loss, annual_loss)


# Spain's α, and its β for a year, by risk class. Circular 4/2004, annex IX, as in Saurina (2009).
_SPANISH_CLASSES = {
    "negligible": (0.0, 0.0),
    "low": (0.006, 0.0011),
    "medium": (0.018, 0.0065),
    "medium-high": (0.02, 0.011),
    "high": (0.025, 0.0164),
}
_SPANISH_CLASS_OF = {
    "corporate": "medium",
    "commercial_property": "medium",
    "mortgage": "low",
    "retail": "medium-high",
    "revolving": "high",
}


@dataclass
class SpanishProvisions(DynamicFund):
    """Spain's dynamic provisions, with the published α and β of each risk class.

    latent loss = Σ α · exposure
    annual loss = Σ β · exposure

    The fund is at least `floor` × latent loss. Mortgages, and firms rated A or better, are in the
    low-risk class.
    """

    rates: Array | None = None  # by segment and rating: α, then β

    def allowance(self, book: Book) -> Array:
        if self.rates is None:
            classes = np.vectorize(_spanish_class, [object])(book.exposure_class, book.grade)
            self.rates = frozen(np.array([[_SPANISH_CLASSES[c] for c in row] for row in classes]))
        latent_loss, annual_loss = book.total(self.rates[..., 0]), book.total(self.rates[..., 1])
        fund = self._fund(book, 1.0, latent_loss, annual_loss)
        return np.maximum(fund, min(self.settings.floor, self.settings.cap) * latent_loss)


def _spanish_class(exposure_class: str, grade: str) -> str:
    if exposure_class == "corporate" and grade in ("AAA", "AA", "A"):
        return "low"
    return _SPANISH_CLASS_OF.get(exposure_class, "negligible")


def margin_limited_allowance(
    allowance: Numbers, expected_loss: Numbers, losses: Numbers, margin: Numbers
) -> Array:
    """The allowance after losses have drawn on it and the interest margin has refilled it.

    new allowance = min(expected loss, max(allowance − losses, 0) + max(margin, 0))

    Resti (2002), section 4.1.

    Parameters
    ----------
    allowance : float or array
        The allowance at the start of the period.
    expected_loss : float or array
        The allowance that the bank aims for.
    losses, margin : float or array
        The period's loan losses and net interest income.

    Returns
    -------
    array
        The allowance at the end of the period.

    Examples
    --------
    >>> import creditcycle as cc
    >>> float(cc.policies.margin_limited_allowance(5, expected_loss=8, losses=4, margin=3))
    4.0
    """
    return np.minimum(expected_loss, np.maximum(allowance - losses, 0) + np.maximum(margin, 0))


class ExpectedLoss(ProvisionRule):
    """Provisions for a year's expected loss, as far as the interest margin can pay for them.

    expected loss = Σ exposure · point-in-time PD · long-run LGD

    `margin_limited_allowance` gives the allowance.
    """

    def allowance(self, book: Book) -> Array:
        return margin_limited_allowance(
            book.allowance, _annual_loss(book), book.losses, book.margin
        )


@dataclass
class CycleReserve(ProvisionRule):
    """The economic cycle reserve, which exceeds a year's expected loss in booms.

    reserve = expected loss · 2·N(α·(g − ḡ)/σ), where g is published GDP growth

    If it is built through profit, it is an allowance. Otherwise the part above expected loss is
    equity that may not be paid out. Repullo, Saurina and Trucharte (2010), section 6.4.
    """

    settings: ReserveSettings

    def allowance(self, book: Book) -> Array:
        if self.settings.through != "profit":
            return np.zeros_like(book.allowance)
        return _annual_loss(book) * self._multiplier(book)

    def undistributable(self, book: Book) -> Numbers:
        if self.settings.through == "profit":
            return 0.0
        return _annual_loss(book) * np.maximum(self._multiplier(book) - 1, 0)

    def _multiplier(self, book: Book) -> Numbers:
        data = book.published
        alpha = self.settings.alpha
        return cycle_multiplier(data.gdp_growth, data.gdp_growth_mean, data.gdp_growth_sd, alpha)


def significant_increase(
    pd: Numbers, original_pd: Numbers, increase: float = 2.0, low_risk: float = 0.003
) -> Array:
    """Whether credit risk has increased significantly, which puts a loan in IFRS 9's stage 2.

    It has if PD > increase · original PD, and PD > low_risk.

    Parameters
    ----------
    pd, original_pd : float or array
        The loan's probability of default today and when it was made.
    increase : float
        The multiple of the original PD that counts as significant.
    low_risk : float
        The PD up to which a loan stays in stage 1.

    Returns
    -------
    array of bool
        True for a loan in stage 2.

    Examples
    --------
    >>> import creditcycle as cc
    >>> bool(cc.policies.significant_increase(0.03, original_pd=0.01))
    True
    """
    return np.asarray((pd > increase * original_pd) & (pd > low_risk))


def ifrs9_allowance(
    annual_pd: Numbers, lifetime_pd: Numbers, lgd: Numbers, stage_2: Numbers
) -> Array:
    """The IFRS 9 allowance for a performing loan.

    It depends on the loan's stage::

        stage 1: LGD · min(12-month PD, lifetime PD)
        stage 2: LGD · lifetime PD

    Parameters
    ----------
    annual_pd, lifetime_pd : float or array
        The probability of default within 12 months, and within the loan's remaining life.
    lgd : float or array
        The loss given default.
    stage_2 : bool, float or array
        Whether credit risk has increased significantly, or the share of a pool for which it has.

    Returns
    -------
    array
        The allowance per unit of exposure.

    Examples
    --------
    >>> import creditcycle as cc
    >>> float(cc.policies.ifrs9_allowance(0.02, 0.08, lgd=0.5, stage_2=True))
    0.04
    """
    return lgd * (stage_2 * lifetime_pd + (1 - stage_2) * np.minimum(annual_pd, lifetime_pd))


def pool_in_stage_2(pd: Array, original_pd: Array, s: Ifrs9Settings) -> tuple[Array, Array]:
    """The share of a pool's loans that is in stage 2, and their share of its expected loss.

        share of loans = N(d − σ/2), and share of expected loss = N(d + σ/2)
        d = log(PD / max(pd_increase · original PD, low_risk)) / σ

    Since they were made, the PDs of its loans have drifted apart, and are lognormal around the
    pool's with σ = `pool_sd`. So the shares are the means of `significant_increase` over the pool.
    """
    threshold = np.maximum(s.pd_increase * original_pd, s.low_risk)
    distance = np.log(np.maximum(ratio(pd, threshold), 1e-300)) / s.pool_sd
    return ndtr(distance - s.pool_sd / 2), ndtr(distance + s.pool_sd / 2)


@dataclass
class Ifrs9(ProvisionRule):
    """Provisions for expected credit loss under IFRS 9, paragraphs 5.5.3 to 5.5.11.

    allowance = Σ exposure · current LGD · (12-month PD in stage 1, or lifetime PD in stage 2)

    Both PDs stop at maturity (B5.5.43), and are discounted at `discount_rate` (5.5.17). Stage 3 is
    the specific provisions on bad loans, which banks hold under every rule.
    """

    settings: Ifrs9Settings

    def allowance(self, book: Book) -> Array:
        annual = _lifetime_pd(book, 4, self.settings.discount_rate)
        lifetime = _lifetime_pd(book, None, self.settings.discount_rate)
        return book.total(ifrs9_allowance(annual, lifetime, book.current_lgd, self._stage_2(book)))

    def _stage_2(self, book: Book) -> Array:
        """The share in stage 2. A firm's original PD is the long-run PD of its rating when lent."""
        s = self.settings
        if book.rated_pds:
            return pool_in_stage_2(*book.rated_pds, s)[1]
        long_run = book.forecast.ttc_pd
        today = book.forecast.pd_within(4) if s.staging == "outlook" else long_run
        increased = significant_increase(today[..., None], long_run, s.pd_increase, s.low_risk)
        return ratio((book.exposure_by_origin() * increased).sum(axis=-1), book.exposure)


class Cecl(ProvisionRule):
    """Provisions for current expected credit losses (CECL), the United States' standard.

    allowance = Σ exposure · lifetime PD · current LGD
    """

    def allowance(self, book: Book) -> Array:
        return book.total(_lifetime_pd(book) * book.current_lgd)


def _annual_loss(book: Book) -> Array:
    return book.total(book.forecast.pd_within(4) * book.long_run_lgd)


def _lifetime_pd(book: Book, horizon: int | None = None, rate: float = 0.0) -> Array:
    """A table of segment × rating, in which each segment has the PD for its own term."""
    table = np.zeros((len(book.term), 1))
    for term in set(book.term.tolist()):
        pds = book.forecast.lifetime_pd(term, horizon, rate)
        table = np.where(book.term[:, None] == term, pds, table)
    return table
