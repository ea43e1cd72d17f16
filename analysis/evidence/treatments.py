"""Copies of paths that meet the same shocks under different policies, and when they are made."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ...abm.events.settings import Event
from ...abm.fork import Fork
from ...core.arrays import Array, Number, total
from ...policies.book import by_bank
from ...runs.simulate.crises import QUIET_YEARS, annual_loss_rates, calm_years, crisis_starts

if TYPE_CHECKING:
    from ...abm.model import BankingModel

POINT = 0.01
_CALM_EVERY = 12  # years. Only these are looked at, so that the calm years taken are a fair sample.

# What an experiment measures on each path. The result for `name` is its mean over paths, divided
# by the mean of `name_per` if there is one.
Numbers = dict[str, Number]


class Run(NamedTuple):
    """What happened in one copy of a batch of paths."""

    # By quarter, path and bank.
    loans: Array
    rwa: Array
    capital: Array
    weight: Array  # the bank's risk weight on all banks' loans, which no switching changes
    # By quarter and path.
    output: Array  # in logs
    spread: Array
    # By path and firm.
    first_bank: Array
    last_bank: Array
    last_loan: Array
    survived: Array

    def credit(self, banks: Any = slice(None)) -> Array:
        """The log of these banks' loans, by quarter and path."""
        return np.log(self.loans[..., banks].sum(axis=-1).clip(1e-300))


class Treatments(Fork["BankingModel"]):
    """Runs from one point, on the same shocks, with different policies."""

    def __init__(self, model: "BankingModel", chosen: Array | None = None) -> None:
        records = model.records  # which no copy needs, and which are slow to copy
        model.records = copy(records)
        model.records.clear()
        super().__init__(model, chosen)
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
            everyones = model.firms.sums.exposure.sum(axis=1, keepdims=True)
            weights = by_bank(everyones, model.regulator.risk_weights) / by_bank(everyones, 1.0)
            economy = model.feedback.credit_effect[:, 0], model.market.spread[:, 0]
            rows.append((banks.loans, banks.rwa, banks.capital, weights, *economy))
        by_firm = first_bank, firms.bank, firms.loan.astype(float), firms.fate == 0
        return Run._make((*map(np.array, zip(*rows, strict=True)), *by_firm))


Trial = Callable[[Treatments], Numbers]


def requirement(points: float, quarters: int = 1, banks: Sequence[int] = ()) -> Event:
    """A change in the minimum ratio of these banks, or of all, phased in over so many quarters."""
    return Event(action="requirement", size=points * POINT, quarters=quarters, banks=tuple(banks))


def run_with_trials(
    model: "BankingModel",
    trials: Mapping[str, Sequence[Trial]],
    dated_by: Array | None = None,
    every: int = 1,
) -> pd.DataFrame:
    """Run a batch to its end, and try each treatment on copies of a path whenever its state arises.

    The states are "calm" and "crisis", judged by the year that has just ended, and "any", which is
    the end of one path in `every`. Each result is summed in its path's row, and counted in its
    `_per`. If `dated_by` gives other paths' annual loss rates, the states are those of these paths.
    """
    paths = np.array(model.streams.path)
    totals: dict[str, Array] = defaultdict(lambda: np.zeros(len(paths)))

    def try_in(state: str, chosen: Array) -> None:
        if trials.get(state) and chosen.any():
            fork = Treatments(model, chosen)
            for trial in trials[state]:
                numbers = trial(fork)
                counts = {f"{name}_per": 1.0 for name in numbers if not name.endswith("_per")}
                for name, values in (counts | numbers).items():
                    totals[name][chosen] += values

    losses, credit = [], []
    while model.cycle.quarter < model.quarters:
        model.step()
        losses.append(total(model.sector.losses))
        credit.append(model.market.credit)
        year, quarter = divmod(len(losses), 4)
        if quarter == 0 and year > QUIET_YEARS:
            rates = annual_loss_rates(np.hstack(losses), np.hstack(credit))
            rates = rates if dated_by is None else dated_by[:, :year]
            try_in("crisis", crisis_starts(rates)[:, -1] > 0)
            try_in("calm", calm_years(rates)[:, -1] & (year % _CALM_EVERY == 0))
    try_in("any", paths % every == 0)
    return pd.DataFrame(totals, paths)
