"""The mechanisms that keep a small change of rule small, and the output that crises cost."""

import numpy as np
import pytest
from pytest import approx

import creditcycle as cc
from creditcycle.abm.economy.feedback import Feedback
from creditcycle.abm.economy.settings import FeedbackSettings


def start(**settings):
    return cc.BankingModel("basel1", rng=1, settings={"run.warmup": 0} | settings)


def test_firms_that_are_sampled_by_credit_are_equal_and_stand_for_the_real_ones():
    model = start(**{"firms.sampling": "credit", "firms.count": 1000})
    firms = model.firms.to_frame()
    assert firms["size"].tolist() == approx([1] * 1000)
    assert firms["segment"].value_counts(sort=False).tolist() == [200, 350, 450]
    real = np.bincount(model.firms.columns.segment) * model.segments.weight
    assert real / real.sum() == approx([0.6, 0.3, 0.1], abs=1e-3)


def test_the_default_rate_counts_real_firms():
    """Small firms are 60% of all, and every one of them defaults."""
    stay, fail = np.eye(7, 8).tolist(), [0] * 7 + [1]
    settings = {f"ratings.{state}": [*stay[:6], fail] for state in ("expansion", "recession")}
    settings |= {"ratings.entry": np.eye(7)[0], "segments.small.entry": np.eye(7)[6]}
    model = start(**settings | {"firms.sampling": "credit", "firms.count": 200})
    model.step()
    assert model.firms.default_rate == approx(1 - 0.4**4, abs=1e-3)


@pytest.mark.parametrize(("ratio", "severity"), [(0.04 - 1e-9, 0), (0.01, 0.5), (-0.03, 1)])
def test_resolution_grows_with_the_shortfall(ratio, severity):
    settings = {"failures.full_at": 0.06, "failures.restored": 1, "banks.buffer": 0.02}
    model = start(**settings | {"firms.count": 100, "banks.count": 1})
    (bank,) = model.banks
    bank.equity = ratio * bank.rwa
    model.regulator.resolve_failed_banks()
    assert bank.failed
    assert bank.disruption == approx(severity, abs=1e-6)
    assert bank.capital / bank.rwa == approx(ratio + severity * (0.10 - ratio), abs=1e-6)


@pytest.mark.parametrize(("crisis", "left"), [(1.0, 0.7), (0.0, 0.0)])
def test_a_share_of_the_output_that_a_crisis_takes_never_returns(crisis, left):
    feedback = Feedback(FeedbackSettings(hysteresis=0.7))
    for drag in [0.05] * 40 + [0.0] * 40:
        feedback.update(1.0, 1.0, 0.0, drag, crisis)
    assert feedback.credit_effect == approx(-0.05 * left, abs=1e-9)


def test_a_bank_that_rations_still_loses_customers():
    settings = {"firms.count": 4000, "banks.count": 4, "standards.capital": 0, "run.warmup": 0}
    customers = []
    for shock in (0.1, -0.06):
        model = cc.BankingModel("basel1", rng=1, economy="estimated", settings=settings)
        model.sector.receive_equity(np.array([shock, 0.1, 0.1, 0.1]) * model.sector.loans)
        model.run_to(6)
        customers.append(np.bincount(model.firms.columns.bank)[0])
    assert model.records.by_bank("refused")[:, 0].max() > 0
    assert customers[1] < customers[0]


def test_banks_keep_the_sizes_that_they_are_given():
    settings = {"banks.count": 3, "banks.sizes": [6, 3, 1], "firms.count": 1000}
    model = cc.BankingModel(
        "basel2-mixed", rng=1, economy="estimated", settings=settings, path=range(32)
    )
    model.step()
    shares = model.sector.loans / model.market.credit
    assert shares.mean(axis=0) == approx([0.6, 0.3, 0.1], abs=0.05)
