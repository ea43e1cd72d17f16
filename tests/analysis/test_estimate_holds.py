"""What the shipped estimate must show under Basel I, on 256 paths that its fit never saw."""

import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.abm.settings import Settings
from creditcycle.analysis.evidence.comparison import moment_table
from creditcycle.analysis.evidence.experiments import pooled
from creditcycle.analysis.evidence.fitted import bank_moments, cut_in_crisis, rise_in_calm
from creditcycle.analysis.evidence.treatments import run_with_trials
from creditcycle.analysis.moments.annual_growth import Years, years_of_paths
from creditcycle.analysis.moments.definitions import MOMENTS
from creditcycle.analysis.moments.targets import shipped_targets

pytestmark = pytest.mark.long


def batch(path):
    settings = {"run.quarters": shipped_targets().quarters, "run.seed": Settings().run.seed}
    model, twin = (
        cc.BankingModel(
            "basel1", path=path, economy="estimated", settings=settings, unconstrained=free
        )
        for free in (False, True)
    )
    numbers = run_with_trials(model, {"calm": [rise_in_calm], "crisis": [cut_in_crisis]})
    twin.run_model()
    system = model.records.system()
    numbers["default_rate"] = system["default_rate"].mean(axis=1)
    numbers["against_twin"] = (system["credit"] / twin.records.system()["credit"]).mean(axis=1) - 1
    return years_of_paths(system, len(path)), numbers.assign(**bank_moments(model))


@pytest.fixture(scope="module")
def paths():
    return [batch(range(first, first + 64)) for first in range(0, 256, 64)]


@pytest.fixture(scope="module")
def distances(paths):
    table = moment_table(Years.joined([years for years, _ in paths]), shipped_targets())
    return table.set_index("fact")["distance"].abs()


@pytest.fixture(scope="module")
def means(paths):
    return pooled(pd.concat([numbers for _, numbers in paths]))


def test_it_matches_the_moments_of_real_credit_cycles(distances):
    assert len(MOMENTS) == 23
    assert (distances[list(MOMENTS)] < 2).sum() >= 21
    assert (distances[list(MOMENTS)] < 4).all()


def test_its_busts_last_as_long_as_real_ones(distances):
    assert (distances[["credit_years_4_to_6", "price_years_4_to_6"]] < 2).all()


def test_a_buffer_is_cheap_to_build_and_valuable_to_release(means):
    assert -0.01 < means["calm_credit"] < 0
    assert means["crisis_credit"] > max(0.016, -2.5 * means["calm_credit"])
    assert means["crisis_gdp"] > 0.0015


def test_its_banks_hold_capital_and_fail_as_real_ones_do(means):
    assert 0.105 < means["capital_ratio"] < 0.127
    assert 0.015 < means["default_rate"] < 0.023
    assert 0.003 < means["failure_rate"] < 0.012  # half to twice the FDIC's rate for 1980 to 1994
    assert means["failures_in_crises"] > 0.5


def test_scarce_capital_does_not_lift_credit(means):
    assert means["against_twin"] < 0.02
