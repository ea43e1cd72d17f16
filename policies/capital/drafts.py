"""The draft IRB curves that the early papers study. Their capital covers expected loss too."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ...core.arrays import Array, Numbers
from ...core.errors import InputError
from ..book import Loans
from ..rules import CapitalRule
from .irb import FallingCorrelation, maturity_adjustment, size_adjustment, stressed_pd
from .supervisory_lgd import on_corporate_curve

PD_FLOOR = 0.0003
# The 2002 maturity adjustment divides by zero at a PD of 4.1e-6. From this PD, weights rise.
_LEAST_ADJUSTED_PD = 1.5e-5
_CLASSES = ("corporate", "commercial_property", "retail", "mortgage", "revolving")


def january_2001_risk_weight(
    pd: Numbers, lgd: Numbers = 0.5, *, exposure_class: str | Array = "corporate"
) -> Array:
    """The IRB risk weight of the second consultative paper, of January 2001.

    At the paper's three-year maturity, as in Resti (2002)::

        corporate weight = 9.765 · N(1.118·G(PD) + 1.288) · m · LGD / 0.5
        retail weight    = 9.765 · N(1.043·G(PD) + 0.766) · m · LGD / 0.5

    N is the normal distribution, G its inverse, and m = 1 + 0.047·(1 − PD)/PD^0.44.

    Parameters
    ----------
    pd, lgd : float or array
        The one-year probability of default and the loss given default, as fractions.
    exposure_class : str or array
        "corporate" or "commercial_property". Any other class takes the retail curve.

    Returns
    -------
    array
        Risk-weighted assets per unit lent.

    Examples
    --------
    The curve was calibrated to 100% at a PD of 0.7%.

    >>> import creditcycle as cc
    >>> print(f"{cc.policies.january_2001_risk_weight(0.007):.0%}")
    100%
    """
    score = ndtri(pd)
    corporate = ndtr(1.118 * score + 1.288)
    retail = ndtr(1.043 * score + 0.766)
    stressed = np.where(on_corporate_curve(exposure_class), corporate, retail)
    return 9.765 * stressed * _three_years(pd) * lgd / 0.5


def november_2001_risk_weight(
    pd: Numbers, lgd: Numbers = 0.5, *, exposure_class: str | Array = "corporate"
) -> Array:
    """The IRB risk weight of the revised proposal of November 2001.

    As in Resti (2002)::

        corporate weight = 12.5 · LGD · S · m, with asset correlation from 20% down to 10%
        mortgage weight  = 12.5 · LGD · S, with asset correlation of 15%
        consumer weight  = 12.5 · LGD · (S − PD), with asset correlation from 15% down to 4%

    S is the stressed PD at 99.9%, and m the maturity adjustment of January 2001.

    Parameters
    ----------
    pd, lgd : float or array
        The one-year probability of default and the loss given default, as fractions.
    exposure_class : str or array
        "corporate", "commercial_property" or "mortgage". Any other class takes the consumer curve.

    Returns
    -------
    array
        Risk-weighted assets per unit lent.

    Examples
    --------
    A loan with a PD of 1% needs 8% of capital, as under Basel I.

    >>> import creditcycle as cc
    >>> print(f"{0.08 * cc.policies.november_2001_risk_weight(0.01):.1%}")
    8.0%
    """
    corporate = stressed_pd(pd, FallingCorrelation(0.10, 0.20, 50)(pd), 0.999) * _three_years(pd)
    consumer = stressed_pd(pd, FallingCorrelation(0.04, 0.15, 25)(pd), 0.999) - pd
    retail = np.where(exposure_class == "mortgage", stressed_pd(pd, 0.15, 0.999), consumer)
    return 12.5 * lgd * np.where(on_corporate_curve(exposure_class), corporate, retail)


def october_2002_risk_weight(
    pd: Numbers,
    lgd: Numbers = 0.45,
    *,
    exposure_class: str | Array = "corporate",
    maturity: Numbers = 2.5,
    turnover: Numbers = 50.0,
) -> Array:
    """The IRB risk weight of the third quantitative impact study, of October 2002.

    weight = 12.5 · LGD · S · M

    S is the stressed PD at 99.9%. M is 1 for retail loans. For corporates it is the maturity
    adjustment with b = (0.08451 − 0.05898·ln PD)², in which the PD is at least 0.0015%. Peura and
    Jokivuolle (2003) use the corporate curve.

    Parameters
    ----------
    pd, lgd : float or array
        The one-year probability of default and the loss given default, as fractions.
    exposure_class : str or array
        "corporate", "commercial_property" or "mortgage". Any other takes the other retail curve.
    maturity : float or array
        Effective maturity in years, held between 1 and 5.
    turnover : float or array
        The borrower's annual sales, in millions of euros.

    Returns
    -------
    array
        Risk-weighted assets per unit lent.

    Examples
    --------
    >>> import creditcycle as cc
    >>> print(f"{cc.policies.october_2002_risk_weight(0.01):.0%}")
    97%
    """
    correlation = FallingCorrelation(0.12, 0.24, 50)(pd) - size_adjustment(turnover)
    slope = (0.08451 - 0.05898 * np.log(np.maximum(pd, _LEAST_ADJUSTED_PD))) ** 2
    corporate = stressed_pd(pd, correlation, 0.999) * maturity_adjustment(
        slope, np.clip(maturity, 1, 5)
    )
    retail = np.where(exposure_class == "mortgage", 0.15, FallingCorrelation(0.02, 0.17, 35)(pd))
    stressed = np.where(
        on_corporate_curve(exposure_class), corporate, stressed_pd(pd, retail, 0.999)
    )
    return 12.5 * lgd * stressed


def _three_years(pd: Numbers) -> Numbers:
    """The 2001 maturity adjustment, 1 + 0.047·(1 − PD)/PD^0.44, kept finite at a PD of 0."""
    return 1 + 0.047 * (1 - pd) / np.maximum(pd, np.finfo(float).tiny) ** 0.44


@dataclass
class Draft(CapitalRule):
    """The IRB approach under one of the draft curves.

    weight = curve(max(PD, 0.03%), LGD)

    `fields` names the other inputs that the curve takes.
    """

    curve: Callable[..., Array]
    fields: tuple[str, ...] = ("exposure_class",)
    inputs = ("pd", "lgd")

    def risk_weights(self, loans: Loans) -> Array:
        others = {name: getattr(loans, name) for name in self.fields}
        if set(loans.exposure_class.ravel().tolist()) - set(_CLASSES):
            raise InputError(f"The draft curves cover only these classes: {', '.join(_CLASSES)}.")
        return self.curve(np.maximum(loans.pd, PD_FLOOR), loans.lgd, **others)
