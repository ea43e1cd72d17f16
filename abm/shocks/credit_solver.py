"""The shocks that bring one quarter's credit to a target.

Banks' appetite does nearly all of it. Equity and early repayment come in only where it cannot.
"""

from math import log

import numpy as np
import scipy  # which loads its optimisers, slowly, only when they are used

from ...core.arrays import Array
from ..banks.behaviour import Behaviour
from ..banks.market import Trial
from .source import Actors

LEAST_RENEWAL = 0.2  # of the loans that fall due
SLACK = 0.15  # in logs: the extra appetite with which other banks may replace constrained ones
FURTHEST = 6.0  # appetite, in logs
_CLOSE = 1e-5  # of credit
_TRIES = 10
_HALVINGS = 44


def early_repayment(model: Actors, target: float) -> float:
    """The share of all loans that must end early, if credit falls faster than loans fall due."""
    standing = _standing_loans(model)
    least = standing + LEAST_RENEWAL * (model.firms.sums.exposure.sum() - standing)
    return 1 - target / least if target < least else 0.0


def appetite_and_equity(model: Actors, target: float) -> tuple[float, Array]:
    """The shock to appetite that gives the target, and any equity that each bank needs for it."""
    banks = model.sector
    accounts = banks.equity, banks.deposits, banks.injections
    appetite = expected = model.appetite.expected(model.prices.average_growth)
    equity = np.zeros_like(banks.equity)
    for _ in range(_TRIES):
        appetite, unlimited = _appetite_without_limits(model, appetite, target)
        if _trial(model, appetite).credit >= target * (1 - _CLOSE):
            break
        if _trial(model, appetite + SLACK).credit >= target:
            appetite = scipy.optimize.brentq(
                lambda a: _trial(model, a).credit - target, appetite, appetite + SLACK, xtol=1e-4
            )
            break
        banks.receive_equity(amounts := _equity_for(banks, unlimited.use))
        equity += amounts
    # The equity goes in again as a shock, in one sum, just as under every other regime.
    banks.equity, banks.deposits, banks.injections = accounts
    return appetite - expected, equity


def _appetite_without_limits(model: Actors, appetite: float, target: float) -> tuple[float, Trial]:
    """New lending is nearly proportional to exp(appetite), so a few steps find it."""
    standing = _standing_loans(model)
    trial = _trial(model, appetite, limited=False)
    for _ in range(_TRIES):
        if abs(trial.credit / target - 1) < _CLOSE or min(trial.credit, target) <= standing:
            break
        step = log((target - standing) / (trial.credit - standing))
        appetite = min(max(appetite + step, -FURTHEST), FURTHEST)
        trial = _trial(model, appetite, limited=False)
    return appetite, trial


def _trial(model: Actors, appetite: float, limited: bool = True) -> Trial:
    model.sector.plan_lending(model.appetite.by_bank(appetite))
    return model.market.trial(model.cycle, model.prices.level, limited)


def _standing_loans(model: Actors) -> float:
    """The loans that do not fall due this quarter."""
    table = model.firms.table
    return float(table.rows["loan"][table.due > model.cycle.quarter].sum(dtype=np.float64))


def _equity_for(banks: Behaviour, use: Array) -> Array:
    """The least new equity that raises each bank's lending limit to `use`, by bisection."""
    equity = banks.equity

    def is_enough(amounts: Array) -> Array:
        banks.equity = equity + amounts
        banks.plan_lending()
        banks.equity = equity
        return banks.limit >= use

    low = np.zeros_like(use)
    high = np.where(is_enough(low), 0.0, 2 * use + abs(banks.capital))
    for _ in range(_HALVINGS):
        enough = is_enough(middle := (low + high) / 2)
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    return high
