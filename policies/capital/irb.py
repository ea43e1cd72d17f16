"""The internal ratings-based (IRB) approach to risk weights."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ...core.arrays import Array, Numbers
from ...core.errors import InputError
from ..book import NO_DETAILS, Book, Loans, cached_by_segments
from ..rules import CapitalRule
from .one_factor import conditional_threshold
from .standardised import Standardised, standardised_conversion
from .supervisory_lgd import (
    exceeds,
    foundation_lgd,
    is_financial,
    lgd_floor,
    look_up,
    on_corporate_curve,
)

# Asset correlation at a PD of 1 and of 0, and how fast it moves from one to the other.
_CORRELATIONS = {
    "corporate": (0.12, 0.24, 50),
    "commercial_property": (0.12, 0.24, 50),
    "retail": (0.03, 0.16, 35),
    "mortgage": (0.15, 0.15, 1),
    "revolving": (0.04, 0.04, 1),
    "sovereign": (0.12, 0.24, 50),
    "bank": (0.12, 0.24, 50),
}
WHOLESALE = ("corporate", "commercial_property", "sovereign", "bank")
LARGE_COMPANY = 500  # € million of turnover, above which Basel III allows no own LGD: CRE30.34
_LEAST_PD = 1e-12  # for sovereigns, which have no floor
# The maturity adjustment divides by zero at a PD of 2.93e-6. Up to this PD it falls so fast that a
# safer loan would get a higher weight, so it is held at its value here. Basel has no such bound.
_LEAST_ADJUSTED_PD = 1e-5
# Assets that the formula does not cover. Equity is unlisted, under Basel II's simple method.
_FIXED_WEIGHTS = {2: {"equity": 4.0 * 1.06, "other": 1.0}, 3: {"equity": 2.5, "other": 1.0}}


class FallingCorrelation:
    """Asset correlation as a function of the PD, from `high` at a PD of 0 to `low` at 1.

    R = high − (high − low) · (1 − exp(−decay·PD)) / (1 − exp(−decay))
    """

    def __init__(self, low: Numbers, high: Numbers, decay: Numbers) -> None:
        self.high = high
        self.rate = -decay
        self.span = (high - low) / np.expm1(-decay)

    def __call__(self, pd: Numbers) -> Array:
        return self.high - self.span * np.expm1(self.rate * pd)


def size_adjustment(turnover: Numbers) -> Array:
    """The cut in a small firm's asset correlation: 0.04 · (50 − turnover) / 45.

    Turnover is in millions of euros, and is held between 5 and 50.
    """
    return 0.04 * (50 - np.minimum(np.maximum(turnover, 5), 50)) / 45


def asset_correlation(pd: Numbers, exposure_class: str | Array, turnover: Numbers) -> Array:
    """The asset correlation R of the IRB formula.

    R = high − (high − low) · (1 − exp(−k·PD)) / (1 − exp(−k))

    For corporates it falls from 24% to 12%, with k = 50, less up to 4 points for small firms. For
    other retail it falls from 16% to 3%, with k = 35. It is 15% for mortgages and 4% for revolving
    loans. Basel II, paragraphs 272-273 and 328-330.

    Parameters
    ----------
    pd : float or array
        The one-year probability of default, as a fraction.
    exposure_class : str or array
        "corporate", "retail", "mortgage", "commercial_property", "revolving", "sovereign"
        or "bank".
    turnover : float or array
        The borrower's annual sales, in millions of euros. It matters only for corporates.

    Returns
    -------
    array
        The correlation, as a fraction.

    Examples
    --------
    >>> import creditcycle as cc
    >>> print(f"{cc.policies.asset_correlation(0.01, 'mortgage', 50):.0%}")
    15%
    """
    return _Curve(exposure_class, 2.5, turnover).correlation(pd)


def stressed_pd(pd: Numbers, correlation: Numbers, confidence: float) -> Array:
    """The stressed PD: the default rate that is exceeded with probability 1 − confidence.

    S = N((G(PD) + √R · G(confidence)) / √(1 − R))

    N is the normal distribution, G its inverse, and R the asset correlation.
    """
    return ndtr(conditional_threshold(ndtri(pd), -ndtri(confidence), correlation))


def maturity_adjustment(slope: Numbers, maturity: Numbers) -> Numbers:
    """The maturity adjustment (1 + (M − 2.5)·b)/(1 − 1.5·b), for slope b and maturity M."""
    return (1.0 + (maturity - 2.5) * slope) / (1.0 - 1.5 * slope)


class _Curve:
    """The IRB capital requirement K per unit of exposure, as a function of PD and LGD.

    K = LGD · (stressed PD − PD) · maturity adjustment, with b = (0.11852 − 0.05478·ln PD)²

    `scale` multiplies the asset correlation. Retail loans have no maturity adjustment.
    """

    def __init__(
        self,
        exposure_class: str | Array,
        maturity: Numbers,
        turnover: Numbers,
        scale: Numbers = 1.0,
    ) -> None:
        classes = [np.asarray(exposure_class == name) for name in _CORRELATIONS]
        if not np.any(classes, axis=0).all():
            raise InputError(f"An exposure class must be one of {', '.join(_CORRELATIONS)}.")
        low, high, decay = (
            np.select(classes, column) for column in zip(*_CORRELATIONS.values(), strict=True)
        )
        cut = on_corporate_curve(exposure_class) * size_adjustment(turnover)
        self.correlation = FallingCorrelation(
            scale * (low - cut), scale * (high - cut), decay.astype(float)
        )
        self.maturity = np.where(np.isin(exposure_class, WHOLESALE), np.clip(maturity, 1, 5), 1.0)

    def capital(self, pd: Numbers, lgd: Numbers, confidence: float) -> Array:
        correlation = self.correlation(pd)
        unexpected_loss = lgd * np.maximum(stressed_pd(pd, correlation, confidence) - pd, 0.0)
        slope = (0.11852 - 0.05478 * np.log(np.maximum(pd, _LEAST_ADJUSTED_PD))) ** 2
        return unexpected_loss * maturity_adjustment(slope, self.maturity)


def irb_risk_weight(
    pd: Numbers,
    lgd: Numbers = 0.45,
    *,
    exposure_class: str | Array = "corporate",
    maturity: Numbers = 2.5,
    turnover: Numbers = 50.0,
    confidence: float = 0.999,
    pd_floor: Numbers = 0.0003,
    scaling: float = 1.06,
) -> Array:
    """The risk weight of the internal ratings-based (IRB) approach.

    By Basel II, paragraphs 44, 272, 285 and 328-331::

        weight = 12.5 · scaling · LGD · (stressed PD − PD) · maturity adjustment
        stressed PD = N((G(PD) + √R · G(confidence)) / √(1 − R))
        maturity adjustment = (1 + (maturity − 2.5)·b) / (1 − 1.5·b)
        b = (0.11852 − 0.05478·ln PD)²

    N is the normal distribution, G its inverse, and R the `asset_correlation`. A defaulted loan (PD
    1) gets 0: its loss is expected, not unexpected. Inside the maturity adjustment the PD is at
    least 0.001%, so that the weight rises with the PD from 0.

    Parameters
    ----------
    pd, lgd : float or array
        The one-year probability of default and the loss given default, as fractions. No floor is
        applied to the LGD.
    exposure_class : str or array
        "corporate", "retail", "mortgage", "commercial_property", "revolving", "sovereign"
        or "bank".
    maturity : float or array
        Effective maturity in years, held between 1 and 5. It does not affect retail loans.
    turnover : float or array
        The borrower's annual sales, in millions of euros.
    confidence : float
        The confidence level of the stress.
    pd_floor : float or array
        The lowest PD that counts. For Basel III, pass 0.0005.
    scaling : float
        Basel II's scaling factor. For Basel III, pass 1.

    Returns
    -------
    array
        Risk-weighted assets per unit lent.

    Examples
    --------
    The illustrative weight of Basel II, annex 5, which is before scaling:

    >>> import creditcycle as cc
    >>> print(f"{cc.policies.irb_risk_weight(0.01, 0.45, scaling=1):.2%}")
    92.32%
    """
    curve = _Curve(exposure_class, maturity, turnover)
    return 12.5 * scaling * curve.capital(np.maximum(pd, pd_floor), lgd, confidence)


@dataclass
class InternalRatings(CapitalRule):
    """The internal ratings-based (IRB) approach of Basel II or Basel III.

    weight = 12.5 · scaling · LGD · (stressed PD − PD) · maturity adjustment

    The scaling is 1.06 under Basel II and 1 under Basel III. The PD and LGD are the bank's, subject
    to floors. The `foundation` approach sets the LGD and maturity of wholesale loans instead.
    """

    basel: int = 2
    foundation: bool = False
    deducts_expected_loss = True
    provision_cap = 0.006  # CAP10.19

    def __post_init__(self) -> None:
        if self.foundation:
            self.inputs = ("pd", "confidence")

    @property
    def standardised(self) -> Standardised:
        """The rule for the loans that a tape puts on the standardised approach."""
        return Standardised(self.basel)

    def risk_weights(self, loans: Loans) -> Array:
        weights = self.own_weights(loans)
        if loans.standardised is None:
            return weights
        return np.where(loans.standardised, self.standardised.risk_weights(loans), weights)

    def own_weights(self, loans: Loans) -> Array:
        """The weights from the bank's own estimates."""
        treatment = _treatment(loans, self.basel, self.foundation)
        pd, lgd = treatment.pd(loans), treatment.lgd(loans)
        scaling = 1.06 if self.basel == 2 else 1.0
        weights = 12.5 * scaling * treatment.curve.capital(pd, lgd, loans.confidence)
        if treatment.formula_only:
            return weights
        weights = np.where(pd == 1, _defaulted_weight(lgd, self.expected_loss(loans)), weights)
        return np.where(treatment.on_curve, weights, treatment.fixed_weight)

    def expected_loss(self, loans: Loans) -> Array:
        """PD × LGD. In default, provisions are taken as the bank's best estimate of its loss."""
        treatment = _treatment(loans, self.basel, self.foundation)
        pd, lgd = treatment.pd(loans), treatment.lgd(loans)
        if treatment.formula_only:
            return pd * lgd
        estimated = (pd == 1) & ~treatment.on_foundation & (loans.details.provisions > 0)
        return np.where(estimated, loans.details.provisions, pd * lgd) * treatment.on_curve

    def defaulted(self, book: Book) -> tuple[Array, Numbers]:
        """Bad loans need capital for the part of their LGD that provisions do not cover.

        With the bank's own LGD, that part is weighted at 1,250%. With Basel's it is expected loss,
        and is deducted.
        """
        treatment = _treatment(book, self.basel, self.foundation)
        lgd = treatment.lgd(book)
        if book.details is not NO_DETAILS:  # Basel's own LGD allows for cash already
            lgd = lgd * np.maximum(1 - book.details.cash_cover * ~treatment.on_foundation, 0)
        loss = book.mean_of_bad_loans(lgd) * book.non_performing
        rwa = _defaulted_weight(loss, book.specific_provisions)
        if book.standardised is None and not treatment.any_foundation:
            return rwa, 0.0
        irb = np.logical_not(False if book.standardised is None else book.standardised)
        on_foundation = book.mean_of_bad_loans(irb & treatment.on_foundation)
        on_advanced = book.mean_of_bad_loans(irb & ~treatment.on_foundation)
        rest = 0.0 if irb.all() else self.standardised.defaulted(book, among=~irb)[0]
        return on_advanced * rwa + rest, on_foundation * rwa / 12.5

    def conversion(self, loans: Loans) -> Array:
        """The bank's own conversion factor where it has one and may use it, or else Basel's.

        Basel II, paragraphs 312, 316 and 336; Basel III, CRE32.33, CRE32.36 and CRE32.64.
        """
        classes, details = loans.exposure_class, loans.details
        if self.basel == 2:
            # Retail lines have no exemption: the bank must allow for further drawings.
            supervisory = np.where(details.cancellable & np.isin(classes, WHOLESALE), 0.0, 0.75)
            estimate = details.conversion
        else:
            supervisory = standardised_conversion(details.cancellable, self.basel)
            floor = np.where(classes == "sovereign", 0.0, supervisory / 2)
            estimate = np.maximum(details.conversion, floor)
        on_foundation = _is_foundation(loans, self.basel, self.foundation)
        factors = np.where(on_foundation | np.isnan(estimate), supervisory, estimate)
        if loans.standardised is None:
            return factors
        return np.where(loans.standardised, self.standardised.conversion(loans), factors)


def _defaulted_weight(lgd: Numbers, expected_loss: Numbers) -> Array:
    """The weight of a loan in default: 12.5 · max(LGD − expected loss, 0). CRE31.3."""
    return 12.5 * np.maximum(lgd - expected_loss, 0)


@dataclass(frozen=True)
class _Treatment:
    """All that Basel's text settles for each loan before its PD and LGD are known."""

    curve: _Curve
    on_curve: Array  # false for equity and other assets, which take `fixed_weight`
    fixed_weight: Array
    pd_floor: Array
    lgd_floor: Array
    on_foundation: Array  # whether `foundation_lgd` replaces the bank's own
    any_foundation: bool
    foundation_lgd: Array
    formula_only: bool  # true if no loan has a fixed weight or provisions, as in most simulations

    def pd(self, loans: Loans) -> Array:
        """The PD that enters the formula: the bank's, after the floor."""
        return np.maximum(loans.pd, self.pd_floor)

    def lgd(self, loans: Loans) -> Array:
        """The LGD that enters the formula: the bank's after the floor, or the foundation LGD."""
        lgd = np.maximum(loans.lgd, self.lgd_floor)
        if self.any_foundation:
            return np.where(self.on_foundation, self.foundation_lgd, lgd)
        return lgd


@cached_by_segments
def _treatment(loans: Loans, basel: int, foundation: bool) -> _Treatment:
    details = loans.details
    # Numpy is twice as quick with small tables if they have one shape.
    classes, _ = np.broadcast_arrays(loans.exposure_class, loans.grade)
    on_curve = ~np.isin(classes, list(_FIXED_WEIGHTS[basel]))
    on_foundation = _is_foundation(loans, basel, foundation)
    large_financial = details.large_institution & is_financial(classes, details)
    curve = _Curve(
        np.where(on_curve, classes, "corporate"),
        maturity=np.where(on_foundation, 2.5, loans.maturity),  # CRE32.44
        turnover=loans.turnover,
        scale=np.where(large_financial & (basel == 3), 1.25, 1.0),  # CRE31.7
    )
    # Basel II, paragraphs 285 and 331; Basel III, CRE32.4 and CRE32.58.
    revolver = (classes == "revolving") & ~np.asarray(details.transactor)
    pd_floor = 0.0003 if basel == 2 else np.where(revolver, 0.001, 0.0005)
    return _Treatment(
        curve=curve,
        on_curve=on_curve,
        fixed_weight=look_up(classes, _FIXED_WEIGHTS[basel]),
        pd_floor=np.where(classes == "sovereign", _LEAST_PD, pd_floor),
        lgd_floor=lgd_floor(classes, details, basel),
        on_foundation=on_foundation,
        any_foundation=bool(np.any(on_foundation)),
        foundation_lgd=foundation_lgd(classes, details, basel),
        formula_only=bool(on_curve.all() and not np.any(details.provisions)),
    )


def _is_foundation(loans: Loans, basel: int, foundation: bool) -> Array:
    """Whether a loan takes Basel's LGD, maturity and conversion factor, and not the bank's.

    Basel III requires it for financial institutions and large general corporates. CRE30.34.
    """
    classes, details = loans.exposure_class, loans.details
    chosen = np.isin(classes, WHOLESALE) & foundation
    if basel == 2:
        return chosen
    general = (classes == "corporate") & ~np.asarray(details.specialised_lending)
    large = general & exceeds(loans.turnover, LARGE_COMPANY)
    return chosen | large | is_financial(classes, details)
