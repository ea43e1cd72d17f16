"""Published studies that no fit has seen, run as experiments inside the model.

Where a study compares more and less exposed banks, those with even numbers are exposed.
"""

from typing import TYPE_CHECKING

import numpy as np

from ...abm.events.settings import Event
from ...core.arrays import Array
from ...runs.simulate.crises import annual_loss_rates, by_year, crisis_starts
from .treatments import POINT, Numbers, Run, Treatments, requirement

if TYPE_CHECKING:
    from ...abm.model import BankingModel

SLUMP = Event(action="recession", quarters=8)
EXPOSED, OTHERS = slice(0, None, 2), slice(1, None, 2)


def sudden_rise(fork: Treatments) -> Numbers:
    """The minimum rises by a point at once: for all banks, for one, or for half of them."""
    baseline = fork.run(4)
    all_banks, one_bank, half = (
        fork.run(4, requirement(1, banks=banks)) for banks in ((), (0,), _exposed(baseline))
    )
    return {
        "credit_growth": all_banks.credit()[-1] - baseline.credit()[-1],
        "one_bank_credit": one_bank.credit([0])[-1] - baseline.credit([0])[-1],
        "exposed_firms": _on_exposed_firms(half, baseline)[1],
    }


def provisions_in_crisis(fork: Treatments) -> Numbers:
    """Half of the banks have a point of their loans more to draw on."""
    from_bank, from_all = _on_exposed_firms(fork.run(8, gift=POINT), fork.run(8))
    return {"provisions_in_slump": from_bank, "provisions_in_slump_firms": from_all}


def provisions_in_calm(fork: Treatments) -> Numbers:
    """Half of the banks must set a point of their loans aside."""
    from_bank, from_all = _on_exposed_firms(fork.run(8, gift=-POINT), fork.run(8))
    return {"provisions_in_good_times_bank": from_bank, "provisions_in_good_times": from_all}


def uneven_release(fork: Treatments) -> Numbers:
    """Half of the banks have a point released."""
    held = fork.run(4)
    released = fork.run(4, requirement(-1, banks=_exposed(held)))
    return {"uneven_release": _on_exposed_firms(released, held)[0]}


def capital_exercise(fork: Treatments) -> Numbers:
    """Half of the banks must add two points within three quarters, in a slump as in 2011."""
    baseline = fork.run(8, SLUMP)
    treated = fork.run(8, SLUMP, requirement(2, 3, _exposed(baseline)))
    rwa, capital = (
        np.log(after[-1, :, EXPOSED].sum(axis=1) / before[-1, :, EXPOSED].sum(axis=1))
        for after, before in ((treated.rwa, baseline.rwa), (treated.capital, baseline.capital))
    )
    return {"exercise_by_assets": -rwa, "exercise_by_assets_per": capital - rwa}


def one_shock_two_rules(fork: Treatments) -> Numbers:
    """Standardised and IRB banks meet a slump. The gap is for each half point of IRB charge."""
    baseline, slump = fork.run(12), fork.run(12, SLUMP)
    standardised, irb = slice(0, None, 2), slice(1, None, 2)

    def lending_gap(run: Run) -> Array:
        return (run.credit(irb) - run.credit(standardised)).mean(axis=0)

    def charge_gap(run: Run) -> Array:
        weights = run.weight.mean(axis=0)
        return 0.08 * (weights[:, irb].mean(axis=1) - weights[:, standardised].mean(axis=1))

    return {
        "irb_lending": lending_gap(slump) - lending_gap(baseline),
        "irb_lending_per": (charge_gap(slump) - charge_gap(baseline)) / (POINT / 2),
    }


def buffer_release(fork: Treatments) -> Numbers:
    """Basel III's buffers are cut by 0.8 point as a slump begins."""
    held = fork.run(12, SLUMP)
    released = fork.run(12, SLUMP, Event(action="release", size=0.8 * POINT, quarters=12))
    return {
        "release_credit": released.credit()[-1] - held.credit()[-1],
        "release_gdp": released.output[-1] - held.output[-1],
    }


def dearer_loan(model: "BankingModel") -> Numbers:
    """The amount of a new loan whose required capital is higher by a point of its size."""
    s = model.settings  # a firm asks for less by `rate_elasticity` times the rise in its rate
    dearer = model.sector.capital_cost * POINT / s.regulator.minimum
    return {"one_loan": np.average(-s.firms.rate_elasticity * dearer, 1, model.sector.loans)}


def fast_lenders(model: "BankingModel") -> Numbers:
    """The slope of a bank's loss rate 3 and 4 years on, on its loan growth, both against peers."""
    rows = []
    for credit, losses in zip(*map(model.records.by_bank, ("loans", "losses")), strict=True):
        growth = np.diff(np.log(by_year(credit.T)[..., -1].clip(1e-300)))[:, :-4]
        rates = annual_loss_rates(losses.T, credit.T)[:, 1:]
        later = (rates[:, 3:-1] + rates[:, 4:]) / 2
        growth, later = (values - values.mean(axis=0) for values in (growth, later))
        rows.append(((growth * later).mean(), (growth**2).mean(), growth.std() * later.std()))
    together, variance, scale = np.transpose(rows)
    return {
        "fast_lenders": together,
        "fast_lenders_per": variance,
        "fast_lenders_correlation": together,
        "fast_lenders_correlation_per": scale,
    }


def worst_bad_loans(model: "BankingModel") -> Numbers:
    """The peak of bad loans within five years of the start of each crisis."""
    system = model.records.system()
    starts = _crises(system)
    years = range(starts.shape[1])
    peaks = np.column_stack([system["bad_loans"][:, 4 * y : 4 * y + 20].max(1) for y in years])
    return {"peak_bad_loans": (peaks * starts).sum(1), "peak_bad_loans_per": starts.sum(1)}


def more_capital(model: "BankingModel", richer: "BankingModel") -> Numbers:
    """The same path with more capital: its crises, and its GDP five years into the other's."""
    low, high = model.records.system(), richer.records.system()
    gain = by_year(high["credit_effect"] - low["credit_effect"]).mean(axis=2)
    # Historians date a crisis a year before its losses, and growth is counted from the year before.
    starts = _crises(low)[:, 2:-3]
    return {
        "capital_and_crises": (_crises(high) - _crises(low)).mean(axis=1),
        "capital_and_recovery": (starts * (gain[:, 5:] - gain[:, :-5])).sum(axis=1),
        "capital_and_recovery_per": starts.sum(axis=1),
    }


def chosen_buffers(model: "BankingModel") -> Numbers:
    """The buffer that banks aim for in the better half of quarters, less that in the worse."""
    system = model.records.system()
    order = np.take_along_axis(system["own_buffer"], np.argsort(system["credit_factor"]), 1)
    worse, better = np.array_split(order, 2, axis=1)
    return {"buffer_in_expansions": better.mean(axis=1) - worse.mean(axis=1)}


def _exposed(run: Run) -> range:
    return range(run.loans.shape[-1])[EXPOSED]


def _on_exposed_firms(treated: Run, baseline: Run) -> tuple[Array, Array]:
    """The effect on the borrowers of exposed banks, less that on other borrowers, in logs.

    The first is on their credit from that same bank, and the second on their credit from all.
    Like the studies, it counts only firms that are still there at the end.
    """
    exposed = baseline.first_bank % 2 == 0
    survived = treated.survived & baseline.survived

    def gap(loans: Array) -> Array:
        theirs, others = ((loans * survived * group).sum(axis=1) for group in (exposed, ~exposed))
        return np.log(theirs.clip(1e-300)) - np.log(others.clip(1e-300))

    def gaps(run: Run) -> Array:
        return np.array(
            [gap(run.last_loan * (run.last_bank == run.first_bank)), gap(run.last_loan)]
        )

    from_bank, from_all = gaps(treated) - gaps(baseline)
    return from_bank, from_all


def _crises(system: dict[str, Array]) -> Array:
    """1 in the years in which crises start, by path."""
    return crisis_starts(annual_loss_rates(system["losses"], system["credit"]))
