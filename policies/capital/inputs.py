"""Rules that change what goes into the capital formula."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ...core.arrays import Array, Numbers, per_loan
from ..book import Book
from ..rules import InputRule


@dataclass
class ThroughTheCycle(InputRule):
    """Through-the-cycle PDs, or a hybrid of them and point-in-time PDs.

    PD = weight · long-run PD + (1 − weight) · point-in-time PD
    """

    weight: float
    role = "pd"

    def value(self, book: Book) -> Array:
        return self.weight * book.forecast.ttc_pd + (1 - self.weight) * book.pd


@dataclass
class AveragePd(InputRule):
    """PDs from a moving average of realised defaults. Zsámboki (2007).

    PD = the rating's annual default rate over the last `quarters` published quarters
    """

    quarters: int
    role = "pd"

    def value(self, book: Book) -> Array:
        return book.published.default_rates(self.quarters)


@dataclass
class DownturnLgd(InputRule):
    """A downturn LGD, which is constant and set for bad times.

    LGD = min(long-run LGD + add_on, 1)
    """

    add_on: float
    role = "lgd"

    def value(self, book: Book) -> Array:
        return np.minimum(book.long_run_lgd + self.add_on, 1)


def repullo_lgd(pd: Numbers, mean_pd: Numbers, lgd: Numbers = 0.45) -> Array:
    """A loss given default that is linear in the probability of default.

    cyclical LGD = LGD + 2.61·(PD − mean PD), between 0 and 1

    Repullo, Saurina and Trucharte (2010), equation 5.

    Parameters
    ----------
    pd, mean_pd : float or array
        The portfolio's PD today and in the long run, as fractions.
    lgd : float or array
        The LGD when the PD is at its mean.

    Returns
    -------
    array
        The LGD, as a fraction.

    Examples
    --------
    >>> import creditcycle as cc
    >>> print(f"{cc.policies.repullo_lgd(0.03, mean_pd=0.02):.2%}")
    47.61%
    """
    return np.clip(lgd + 2.61 * (pd - mean_pd), 0, 1)


def zsamboki_lgd(pd: Numbers, mean_pd: Numbers, lgd: Numbers = 0.45) -> Array:
    """A loss given default that moves in steps with the five-year average PD.

    It gains 5 points if that PD is over 25% above its mean, and 10 if over 50%. It loses as much
    below the mean. Zsámboki (2007), table 6.

    Parameters
    ----------
    pd, mean_pd : float or array
        The five-year average PD and its long-run mean, as fractions.
    lgd : float or array
        The LGD when the PD is near its mean.

    Returns
    -------
    array
        The LGD, as a fraction.

    Examples
    --------
    >>> import creditcycle as cc
    >>> print(f"{cc.policies.zsamboki_lgd(0.04, mean_pd=0.02):.0%}")
    55%
    """
    above = 1 * (pd > 1.25 * mean_pd) + 1 * (pd > 1.5 * mean_pd)
    below = 1 * (pd < 0.75 * mean_pd) + 1 * (pd < 0.5 * mean_pd)
    return np.clip(lgd + 0.05 * (above - below), 0, 1)


def resti_lgd(default_rate: Numbers, lgd: Numbers = 0.5) -> Array:
    """A loss given default that is quadratic in the default rate d, which counts up to 5%.

    cyclical LGD = LGD − 0.1 + (17/3)·d − (100/3)·d²

    That is 10 points less than `lgd` with no defaults, and 10 points more at 5%. Resti (2002),
    footnote 46.

    Parameters
    ----------
    default_rate : float or array
        The year's default rate, as a fraction.
    lgd : float or array
        The LGD at a default rate of 2%.

    Returns
    -------
    array
        The LGD, as a fraction.

    Examples
    --------
    >>> import creditcycle as cc
    >>> print(f"{cc.policies.resti_lgd(0.05):.0%}")
    60%
    """
    rate = np.minimum(default_rate, 0.05)
    return np.clip(lgd - 0.1 + 17 / 3 * rate - 100 / 3 * rate**2, 0, 1)


@dataclass
class CyclicalLgd(InputRule):
    """An LGD that rises with defaults, by the equation of the paper that `form` names.

    `repullo_lgd` takes the bank's mean PD, `zsamboki_lgd` the five-year default rate, and
    `resti_lgd` last year's default rate.
    """

    form: str
    role = "lgd"

    def value(self, book: Book) -> Array:
        data = book.published
        lgd = book.long_run_lgd
        if self.form == "resti":
            return resti_lgd(per_loan(data.default_rate(4)), lgd)
        if self.form == "zsamboki":
            rates = data.default_rate(20), data.long_run_default_rate
            return zsamboki_lgd(per_loan(rates[0]), per_loan(rates[1]), lgd)
        pd = book.mean(book.forecast.pd_within(4))
        mean_pd = book.mean(book.forecast.ttc_pd)
        return repullo_lgd(per_loan(pd), per_loan(mean_pd), lgd)


def cyclical_confidence(score: Numbers, slope: float, confidence: float = 0.999) -> Numbers:
    """A confidence level for the IRB formula that moves with the business cycle.

    level = N(G(confidence) + slope · score)

    N is the normal distribution and G its inverse.

    Parameters
    ----------
    score : float or array
        GDP growth less its mean, in standard deviations.
    slope : float
        The rise in the stress, in standard deviations, for each unit of the score.
    confidence : float
        The level at mean growth.

    Returns
    -------
    float or array
        The confidence level.

    Examples
    --------
    >>> import creditcycle as cc
    >>> print(f"{cc.policies.cyclical_confidence(0, slope=0.1):.1%}")
    99.9%
    """
    return ndtr(ndtri(confidence) + slope * score)


@dataclass
class CyclicalConfidence(InputRule):
    """An IRB confidence level that is higher in booms and lower in slumps.

    level = N(G(confidence) + slope · (g − ḡ)/σ), where g is published GDP growth
    """

    slope: float
    role = "confidence"

    def value(self, book: Book) -> Numbers:
        data = book.published
        score = (data.gdp_growth - data.gdp_growth_mean) / data.gdp_growth_sd
        return cyclical_confidence(per_loan(score), self.slope, book.confidence)
