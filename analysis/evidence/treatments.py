"""Copies of a path that meet the same shocks under different policies, and when they are made."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ...abm.events.settings import Event
from ...abm.fork import Fork
from ...core.arrays import Array
from ...runs.simulate.crises import QUIET_YEARS, annual_loss_rates, calm_years, crisis_starts

if TYPE_CHECKING:
    from ...abm.model import BankingModel

POINT = 0.01
_CALM_EVERY = 12  # years. Only these are looked at, so that the calm years taken are a fair sample.

# What an experiment measures on one path. The result for `name` is its mean over paths, divided by
# the mean of `name_per` if there is one.
Numbers = dict[str, float]


class Run(NamedTuple):
    """What happened in one copy of a path."""

    # By quarter and bank.
    loans: Array
    rwa: Array
    capital: Array
    weight: Array  # the bank's risk weight on all banks' loans, which no switching changes
    # By quarter.
    output: Array  # in logs
    spread: Array
    # By firm.
    first_bank: Array
    last_bank: Array
    last_loan: Array
    survived: Array

    def credit(self, banks: Any = slice(None)) -> Array:
        """The log of these banks' loans, by quarter."""
        return np.log(self.loans[:, banks].sum(axis=1).clip(1e-300))


class Treatments(Fork["BankingModel"]):
    """Runs from one point, on the same shocks, with different policies."""

    def __init__(self, model: "BankingModel") -> None:
        records = model.records  # which no copy needs, and which are slow to copy
        model.records = copy(records)
        model.records.clear()
        super().__init__(model)
        model.records = records

    def run(self, quarters: int, *events: Event, gift: float = 0.0) -> Run:
        """Banks with even numbers first get a `gift` of equity, as a share of their loans."""
        model = self.copy()
        model.events.waiting += [(0, event) for event in events]
        banks, firms = model.sector, model.firms.columns
        banks.receive_equity(gift * banks.loans * (np.arange(len(model.banks)) % 2 == 0))
        first_bank = firms.bank.copy()
        firms.fate[:] = 0
        rows = []
        for _ in range(quarters):
            model.step()
            everyones = model.firms.sums.exposure.sum(axis=0)
            weights = (model.regulator.risk_weights * everyones).sum(axis=(1, 2)) / everyones.sum()
            amounts = banks.loans, banks.rwa, banks.capital
            rows.append((*amounts, weights, model.feedback.credit_effect, model.market.spread))
        by_firm = first_bank, firms.bank, firms.loan.astype(float), firms.fate == 0
        return Run._make((*map(np.array, zip(*rows, strict=True)), *by_firm))


Trial = Callable[[Treatments], Numbers]


def requirement(points: float, quarters: int = 1, banks: Sequence[int] = ()) -> Event:
    """A change in the minimum ratio of these banks, or of all, phased in over so many quarters."""
    return Event(action="requirement", size=points * POINT, quarters=quarters, banks=tuple(banks))


def run_with_trials(
    model: "BankingModel", trials: Mapping[str, Sequence[Trial]], dated_by: Array | None = None
) -> Numbers:
    """Run a path to its end, and try each treatment on copies of it whenever its state arises.

    The states are "calm" and "crisis", judged by the year that has just ended, and "any", which is
    the end of the path. Each result is summed, and counted in its `_per`. If `dated_by` gives
    another path's annual loss rates, the states are those of that path.
    """
    totals: Counter[str] = Counter()

    def try_in(state: str) -> None:
        if trials.get(state):
            fork = Treatments(model)
            for trial in trials[state]:
                numbers = trial(fork)
                counts = {f"{name}_per": 1.0 for name in numbers if not name.endswith("_per")}
                totals.update(counts | numbers)

    losses, credit = [], []
    while model.cycle.quarter < model.quarters:
        model.step()
        losses.append(model.sector.losses.sum())
        credit.append(model.market.credit)
        year, quarter = divmod(len(losses), 4)
        if quarter == 0 and year > QUIET_YEARS:
            rates = annual_loss_rates(np.array([losses]), np.array([credit]))
            rates = rates if dated_by is None else dated_by[:, :year]
            if crisis_starts(rates)[0, -1]:
                try_in("crisis")
            elif year % _CALM_EVERY == 0 and calm_years(rates)[0, -1]:
                try_in("calm")
    try_in("any")
    return dict(totals)
