"""The shocks that bring one quarter's credit to a target.

Banks' appetite does nearly all of it. Equity and early repayment come in only where it cannot.
"""

from math import log

import numpy as np
import scipy  # which loads its optimisers, slowly, only when they are used

from ..banks.bank import Bank
from ..banks.market import Trial
from .source import Actors

LEAST_RENEWAL = 0.2  # of the loans that fall due
SLACK = 0.15  # in logs: the extra appetite with which other banks may replace constrained ones
FURTHEST = 6.0  # appetite, in logs
_CLOSE = 1e-5  # of credit
_TRIES = 10


def early_repayment(model: Actors, target: float) -> float:
    """The share of all loans that must end early, if credit falls faster than loans fall due."""
    standing = _standing_loans(model)
    least = standing + LEAST_RENEWAL * (model.firms.sums.exposure.sum() - standing)
    return 1 - target / least if target < least else 0.0


def appetite_and_equity(model: Actors, target: float) -> tuple[float, list[float]]:
    """The shock to appetite that gives the target, and any equity that each bank needs for it."""
    banks = model.market.banks
    accounts = [(bank.equity, bank.deposits, bank.injections) for bank in banks]
    appetite = expected = model.appetite.expected(model.prices.average_growth)
    equity = [0.0] * len(banks)
    for _ in range(_TRIES):
        appetite, unlimited = _appetite_without_limits(model, appetite, target)
        if _trial(model, appetite).credit >= target * (1 - _CLOSE):
            break
        if _trial(model, appetite + SLACK).credit >= target:
            appetite = scipy.optimize.brentq(
                lambda a: _trial(model, a).credit - target, appetite, appetite + SLACK, xtol=1e-4
            )
            break
        for bank, use in zip(banks, unlimited.use.tolist(), strict=True):
            amount = _equity_for(bank, use)
            bank.receive_equity(amount)
            equity[bank.number] += amount
    # The equity goes in again as a shock, in one sum, just as under every other regime.
    for bank, before in zip(banks, accounts, strict=True):
        bank.equity, bank.deposits, bank.injections = before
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
    appetites = model.appetite.by_bank(appetite)
    for bank in model.market.banks:
        bank.plan_lending(appetites)
    risk_weights = model.regulator.risk_weights
    return model.market.trial(model.cycle, model.prices.level, risk_weights, limited)


def _standing_loans(model: Actors) -> float:
    """The loans that do not fall due this quarter."""
    table = model.firms.table
    return float(table.rows["loan"][table.due > model.cycle.quarter].sum(dtype=np.float64))


def _equity_for(bank: Bank, use: float) -> float:
    """The least new equity that raises a bank's lending limit to `use`."""
    equity = bank.equity

    def room(amount: float) -> float:
        bank.equity = equity + amount
        bank.plan_lending()
        bank.equity = equity
        return bank.limit - use

    most = 2 * use + abs(bank.capital)
    return 0.0 if room(0.0) >= 0 else scipy.optimize.brentq(room, 0.0, most, xtol=1e-9 * most)
