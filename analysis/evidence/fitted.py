"""What the estimate is fitted to beside the panel: the price of capital, and banks' own moments."""

from typing import TYPE_CHECKING

from ...runs.simulate.crises import annual_loss_rates, by_year, crisis_years, failure_starts
from .treatments import Numbers, Treatments, requirement

if TYPE_CHECKING:
    from ...abm.model import BankingModel


def slow_rise(fork: Treatments) -> Numbers:
    """All banks' minimum rises by a point, over four years or over two."""
    baseline = fork.run(18)
    in_four, in_two = (fork.run(18, requirement(1, quarters)) for quarters in (16, 8))
    return {
        "transition_gdp": in_four.output[-1] - baseline.output[-1],
        "transition_spread": sum(in_four.spread[-4:] - baseline.spread[-4:]) / 4,
        "transition_credit": in_two.credit()[-1] - baseline.credit()[-1],
    }


def rise_in_calm(fork: Treatments) -> Numbers:
    """All banks' minimum rises by a point over one year."""
    return {"calm_credit": fork.run(8, requirement(1, 4)).credit()[-1] - fork.run(8).credit()[-1]}


def cut_in_crisis(fork: Treatments) -> Numbers:
    """All banks' minimum falls by a point at once."""
    held, released = fork.run(12), fork.run(12, requirement(-1))
    return {
        "crisis_credit": released.credit()[7] - held.credit()[7],
        "crisis_gdp": released.output[-1] - held.output[-1],
    }


FITTED_TRIALS = {"any": [slow_rise], "calm": [rise_in_calm], "crisis": [cut_in_crisis]}


def bank_moments(model: "BankingModel") -> Numbers:
    """The capital ratio, return on equity, bad loans and failures of each finished path."""
    system, by_bank = model.records.system(), model.records.by_bank
    failures = failure_starts(by_bank("failed"), by_bank("in_breach")).sum(axis=2)
    each_year = by_year(failures).sum(axis=2)
    in_crisis = crisis_years(annual_loss_rates(system["losses"], system["credit"]))
    return {
        "capital_ratio": system["capital_ratio"].mean(axis=1),
        "return_on_equity": 4 * (system["profit"] / system["gross_loans"]).mean(axis=1),
        "return_on_equity_per": (system["equity"] / system["gross_loans"]).mean(axis=1),
        "bad_loans": system["bad_loans"].mean(axis=1),
        "failure_rate": 4 * failures.mean(axis=1) / len(model.banks),
        "failures_in_crises": (each_year * in_crisis).sum(axis=1),
        "failures_in_crises_per": each_year.sum(axis=1),
    }
