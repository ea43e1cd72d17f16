"""The shocks that bring one quarter's defaults or bad loans to a target.

The credit factor does most of it. For bad loans, the pace of resolution takes over beyond a
plausible range.
"""

from copy import copy
from math import isnan

import numpy as np
import scipy  # which loads its optimisers, slowly, only when they are used
from scipy.special import ndtr

from ...core.arrays import Array
from .source import Actors

CALMEST, HARSHEST = 2.0, -2.5  # the credit factors beyond which resolution adjusts instead
LEAD_IN = 12  # quarters before a series starts, in which the model moves to its first value
_CORRECTED = 0.3  # of last quarter's miss. Correcting all of it would chase single defaults.


def net_of_bank_factors(model: Actors, factor: float) -> float:
    """The credit factor that gives, with banks' own factors, the defaults of `factor` without them.

    With a few banks, their own factors do not average out within a path.
    """
    s, cycle, exposure = model.settings.losses, copy(model.cycle), model.firms.sums.exposure
    if not (s.bank_correlation or s.overreach):
        return factor
    risk = model.firms.risk.foreseen(exposure)
    cycle.factor = factor
    target = (exposure * ndtr(risk.common_thresholds(cycle)[..., -1])).sum()

    def excess(z: float) -> float:
        cycle.factor = z
        return float((exposure * ndtr(risk.thresholds(cycle)[..., -1])).sum() - target)

    limit = cycle.settings.factor_limit
    if excess(-limit) <= 0 or excess(limit) >= 0:
        return -limit if excess(-limit) <= 0 else limit
    return scipy.optimize.brentq(excess, -limit, limit, xtol=1e-3)


def bad_loan_target(observed: list[float], row: int, last_ratio: float) -> float:
    """The ratio to aim for in one row of the record, or NaN where the data do not bear on it.

    target = observed ratio + 0.7 · last quarter's miss
    """
    for wait, ratio in enumerate(observed[row : row + LEAD_IN + 1]):
        if not isnan(ratio):
            if wait or row == 0 or isnan(observed[row - 1]):
                return last_ratio + (ratio - last_ratio) / (wait + 1)
            return max(ratio + (1 - _CORRECTED) * (last_ratio - observed[row - 1]), 0.0)
    return np.nan


def factor_and_sales(model: Actors, target: float) -> tuple[float, float]:
    """The credit factor and the share sold at which bad loans are expected to be `target`.

        bad loans = (1 − sold) · Σ (1 − share resolved) · (last bad loans + exposure · PD(factor))

    The sum is over banks. A negative share puts resolution off. The factor falls below `HARSHEST`
    only when resolution has stopped altogether.
    """
    banks = model.sector
    last, unresolved = banks.bad.gross, 1 - banks.bad.usual_resolution(banks.loans)
    cycle, exposure = copy(model.cycle), model.firms.sums.exposure
    risk = model.firms.risk.foreseen(exposure)

    def expected(factor: float, stay: Array = unresolved) -> float:
        cycle.factor = factor
        pds = ndtr(risk.thresholds(cycle)[..., -1])
        return float(stay @ (last + (exposure * pds).sum(axis=(1, 2))))

    def factor_for(stay: Array, low: float, high: float) -> float:
        return scipy.optimize.brentq(lambda z: expected(z, stay) - target, low, high, xtol=1e-3)

    limit = cycle.settings.factor_limit
    calmest, harshest = min(CALMEST, limit), max(HARSHEST, -limit)
    if (least := expected(calmest)) >= target:
        return calmest, 1 - target / least if least else 0.0
    if expected(harshest) >= target:
        return factor_for(unresolved, harshest, calmest), 0.0
    all_stay = np.ones_like(last)
    if expected(harshest, all_stay) >= target:
        return harshest, 1 - target / expected(harshest)
    factor = (
        factor_for(all_stay, -limit, harshest) if expected(-limit, all_stay) > target else -limit
    )
    return factor, float(1 - 1 / unresolved.min())
