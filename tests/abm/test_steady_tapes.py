"""A tape that keeps its stated risk in a long run."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import creditcycle as cc

POOLS = pd.DataFrame(
    {
        "bank": ["A", "A", "B", "B"],
        "class": ["corporate", "mortgage"] * 2,
        "approach": ["irb", "irb", "irb", "standardised"],
        "exposure": [400.0, 300, 100, 200],
        "pd": [0.013, 0.002, 0.04, 0.007],
        "lgd": [0.4, 0.15] * 2,
        "obligors": 1e6,
    }
)


def start(regime, path=0):
    settings = {"firms.count": 1000}
    return cc.BankingModel(
        regime, rng=1, economy="estimated", loans=POOLS, settings=settings, path=path
    )


@pytest.mark.parametrize("regime", ["basel1", "basel2-irb+ttc", "basel3-sa"])
def test_it_starts_with_the_calculators_weights_and_expected_loss(regime):
    model, priced = start(regime), cc.capital(POOLS, regime.removesuffix("+ttc")).totals
    assert model.banks.get("rwa") == approx(priced["rwa"].tolist())
    losses = model.firms.total(model.forecast.ttc_pd * model.segments.lgd)
    assert losses == approx(priced["expected_loss"].tolist())


def test_loans_default_at_their_stated_pds_for_decades():
    model = start("crr3", range(48))
    model.run_model()
    model.check_accounts()
    classes, system = model.records.classes(), model.records.system()
    stated = [(400 * 0.013 + 100 * 0.04) / 500, (300 * 0.002 + 200 * 0.007) / 500]
    assert classes["pd"].reshape(48, -1, 2)[:, -40:].mean(axis=(0, 1)) == approx(stated, rel=0.15)
    for name in ("credit", "losses"):
        assert classes[name].reshape(48, -1, 2).sum(axis=2) == approx(system[name])
    loss_rate = 4 * (system["losses"] / system["credit"]).mean()
    assert loss_rate == approx(np.dot(stated, [0.2, 0.075]), rel=0.2)


def test_the_unit_of_money_changes_nothing():
    runs = []
    for unit in (1, 1024):
        loans = POOLS.assign(exposure=unit * POOLS["exposure"])
        sizes = {"paths": 2, "quarters": 8, "firms": 200, "progress": False}
        runs.append(cc.compare("crr3+syrb", loans=loans, economy="estimated", **sizes).system)
    assert runs[1]["mda_distance"].tolist() == approx(runs[0]["mda_distance"].tolist())
