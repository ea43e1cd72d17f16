"""Published studies of what capital rules do, run as experiments inside the model.

Each starts from the end of a simulated path, and runs copies of it with and without a treatment.
Each returns plain numbers for that path. Results are their means, or ratios of their means.
"""

import tomllib
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ...abm.events.settings import Event
from ...abm.fork import Fork
from ...core.arrays import Array, ratio
from ...runs.plan.experiment import Experiment

if TYPE_CHECKING:
    from ...abm.model import BankingModel

POINT = 0.01
SLUMP = Event(action="recession", quarters=8)

Numbers = dict[str, float]


class Run(NamedTuple):
    """Tables of quarter × bank, then the system's figures by quarter."""

    loans: Array
    rwa: Array
    capital: Array
    weight: Array  # the bank's risk weight on all banks' loans, which no switching changes
    output: Array  # in logs
    spread: Array

    def credit(self, banks: Any = slice(None)) -> Array:
        return np.log(self.loans[:, banks].sum(axis=1).clip(1e-300))


class Treatments(Fork["BankingModel"]):
    """Runs from one point, on the same shocks, with different policies."""

    def run(self, quarters: int, *events: Event, gift: float = 0.0, at: int = 0) -> Run:
        """The first bank gets a `gift` of equity after `at` quarters, as a share of its loans."""
        model = self.copy()
        model.events.waiting += [(0, event) for event in events]
        banks = model.market.banks
        rows = []
        for quarter in range(quarters):
            if quarter == at:
                banks[0].receive_equity(gift * banks[0].loans)
            model.step()
            everyones = model.firms.sums.exposure.sum(axis=0)
            weights = (model.regulator.risk_weights * everyones).sum(axis=(1, 2)) / everyones.sum()
            amounts = zip(*((bank.loans, bank.rwa, bank.capital) for bank in banks), strict=True)
            rows.append((*amounts, weights, model.feedback.credit_effect, model.market.spread))
        return Run(*map(np.array, zip(*rows, strict=True)))


def higher_requirements(fork: Treatments) -> Numbers:
    """All banks' minimum rises a point over four years, or one bank's at once."""
    usual = fork.run(18)
    all_banks = fork.run(18, Event(action="requirement", size=POINT, quarters=16))
    one_bank = fork.run(4, Event(action="requirement", size=POINT, quarters=1, banks=(0,)))
    return {
        "transition_gdp": all_banks.output[-1] - usual.output[-1],
        "transition_spread": all_banks.spread[-4:].mean() - usual.spread[-4:].mean(),
        "transition_credit": all_banks.credit()[-1] - usual.credit()[-1],
        "one_bank_credit": one_bank.credit([0])[3] - usual.credit([0])[3],
        "one_bank_system": one_bank.credit()[3] - usual.credit()[3],
    }


def provisions_in_hand(fork: Treatments) -> Numbers:
    """One bank has a point of its loans more to draw on in a slump, or less in usual times."""
    crisis = Event(action="recession", quarters=12)  # the provisions are released a year into it
    slump, spare = (fork.run(12, crisis, gift=gift, at=4) for gift in (0, POINT))
    usual, charged = (fork.run(8, gift=gift) for gift in (0, -POINT))
    return {
        "provisions_in_slump": spare.credit([0])[-1] - slump.credit([0])[-1],
        "provisions_in_good_times": charged.credit()[-1] - usual.credit()[-1],
    }


def capital_exercise(fork: Treatments) -> Numbers:
    """Half of the banks must add two points within three quarters, in a slump as in 2011."""
    usual = fork.run(8, SLUMP)
    banks = list(range(0, usual.loans.shape[1], 2))
    treated = fork.run(
        8, SLUMP, Event(action="requirement", size=2 * POINT, quarters=3, banks=tuple(banks))
    )
    rwa, capital = (
        np.log(getattr(treated, name)[-1, banks].sum() / getattr(usual, name)[-1, banks].sum())
        for name in ("rwa", "capital")
    )
    return {"exercise_by_assets": -rwa, "exercise_by_assets_per": capital - rwa}


def one_shock_two_rules(fork: Treatments) -> Numbers:
    """Standardised and IRB banks meet a slump. The gap is for each half point of IRB charge."""
    usual, slump = fork.run(12), fork.run(12, SLUMP)
    standardised, irb = slice(0, None, 2), slice(1, None, 2)

    def lending_gap(run: Run) -> float:
        return (run.credit(irb) - run.credit(standardised)).mean()

    def charge_gap(run: Run) -> float:
        return 0.08 * (run.weight[:, irb].mean() - run.weight[:, standardised].mean())

    return {
        "irb_lending": lending_gap(slump) - lending_gap(usual),
        "irb_lending_per": (charge_gap(slump) - charge_gap(usual)) / (POINT / 2),
    }


def buffer_release(fork: Treatments) -> Numbers:
    held = fork.run(12, SLUMP)
    released = fork.run(12, SLUMP, Event(action="release", size=0.8 * POINT, quarters=12))
    return {
        "release_credit": released.credit()[-1] - held.credit()[-1],
        "release_gdp": released.output[-1] - held.output[-1],
    }


def fast_lenders(model: "BankingModel") -> Numbers:
    """The slope of a bank's loss rate 3 and 4 years on, on its loan growth, both against peers."""
    table = model.records.banks()
    credit, losses = (table[c].reshape(-1, 4, len(model.banks)) for c in ("credit", "losses"))
    growth = np.diff(np.log(credit[:, -1].clip(1e-300)), axis=0)[:-4]
    rates = ratio(losses.sum(axis=1), credit.mean(axis=1))[1:]
    later = (rates[3:-1] + rates[4:]) / 2
    growth, later = (t - t.mean(axis=1, keepdims=True) for t in (growth, later))
    return {"fast_lenders": (growth * later).mean(), "fast_lenders_per": (growth**2).mean()}


def chosen_buffers(model: "BankingModel") -> Numbers:
    """The buffer that banks aim for in the better half of quarters, less that in the worse."""
    system = model.records.system()
    order = system["own_buffer"][np.argsort(system["credit_factor"])]
    worse, better = np.array_split(order, 2)
    return {"buffer_in_expansions": better.mean() - worse.mean()}


def _forked(*experiments: Callable[[Treatments], Numbers]) -> Callable[["BankingModel"], Numbers]:
    def run(model: "BankingModel") -> Numbers:
        fork = Treatments(model)
        return {name: value for one in experiments for name, value in one(fork).items()}

    return run


# Each with the regime that it runs under.
EXPERIMENTS: list[tuple[str, Callable[["BankingModel"], Numbers]]] = [
    ("basel1", _forked(higher_requirements, provisions_in_hand, capital_exercise)),
    ("basel1", fast_lenders),
    ("basel2-mixed", _forked(one_shock_two_rules)),
    ("basel3", _forked(buffer_release)),
    ("basel2-irb+best-buffer", chosen_buffers),
]


def all_experiments(experiment: Experiment, path: int) -> Numbers:
    from ...abm.model import BankingModel

    settings = experiment.settings.changed({"run.quarters": 80})
    models = {}
    for regime in dict(EXPERIMENTS):
        models[regime] = BankingModel(regime, settings=settings, path=path)
        models[regime].run_model()
    return {k: float(v) for regime, run in EXPERIMENTS for k, v in run(models[regime]).items()}


@cache
def published() -> pd.DataFrame:
    text = (files("creditcycle.data.shipped") / "papers" / "experiments.toml").read_text(
        encoding="utf-8"
    )
    return pd.DataFrame.from_dict(tomllib.loads(text), orient="index")
