"""The fast engine against a plain model, and against closed forms."""

import runpy

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import creditcycle as cc
from creditcycle.abm.economy.economies import read_economy
from creditcycle.abm.firms.kernels.draws import draw
from creditcycle.abm.firms.kernels.tables import DEFAULTED
from creditcycle.abm.streams import Streams
from creditcycle.data.shipped import published

NO_FEEDBACK = {"channels.feedback": False}


@pytest.mark.parametrize(
    ("regime", "economy"),
    [
        ("basel1", "stylised"),
        ("basel2-irb", "stylised"),
        ("basel2-irb+ltv", "estimated-0.2"),
        ("basel1+ltv", "estimated-0.3"),
        ("basel2-irb", "estimated-0.3"),
    ],
)
def test_the_engine_matches_plain_mesa_quarter_by_quarter(root, regime, economy):
    settings = dict(read_economy(economy).changes)
    settings |= {"firms.count": 400, "banks.count": 5, "run.warmup": 0, "run.quarters": 120}
    settings |= {"banks.buffer": 0.01, "losses.lgd_slope": 0.1}  # harsh, so that every branch runs
    settings |= {"ratings.shift": 0.4, "banks.usable_buffer": 0} if economy != "stylised" else {}
    if economy == "estimated-0.3":  # these count even if an estimate leaves them at zero
        settings |= {"plan.loosening": 0.1, "bad_loans.contagion": 0.8, "losses.overreach": 1.5}
    keys = {purpose: Streams(1, 0).key(purpose) for purpose in ("migration", "entry", "mobility")}
    plain = runpy.run_path(f"{root}/benchmarks/plain_mesa.py")["PlainModel"](
        regime,
        settings,
        lambda purpose, firm: draw(keys[purpose], plain.cycle.quarter, firm),
    )
    engine = cc.BankingModel(regime, rng=1, settings=settings)
    for _ in range(120):
        engine.step()
        plain.step()
        firms = engine.firms.columns
        assert firms.rating.tolist() == [firm.rating for firm in plain.firms]
        assert firms.bank.tolist() == [plain.banks.index(firm.bank) for firm in plain.firms]
    expected, found = pd.DataFrame(plain.rows), engine.to_frame()
    # The engine holds amounts and rates to seven digits.
    np.testing.assert_allclose(found[expected.columns], expected, rtol=1e-5, atol=1e-5)
    assert found["rationing"].max() > 0.1
    assert found["failures"].any()


def test_losses_converge_to_the_one_factor_models_closed_form():
    matrix = 0.79 * np.array(published.EXPANSION_MATRIX) + 0.21 * np.array(
        published.RECESSION_MATRIX
    )
    average_pd, errors = matrix[:, -1] / matrix.sum(axis=1), []
    for firms in (4000, 400_000):
        settings = NO_FEEDBACK | {"firms.count": firms, "run.warmup": 0}
        model, scores, misses = cc.BankingModel("basel1", rng=2, settings=settings), [], []
        for _ in range(40):
            loan, rating = model.firms.columns.loan.astype(float), model.firms.columns.rating.copy()
            model.step()
            z = model.cycle.factor
            pds = norm.cdf((norm.ppf(average_pd) - 0.2 * z) / np.sqrt(1 - 0.04))[rating]
            at_stake = (0.45 - 0.04 * z) * loan
            miss = sum(bank.losses for bank in model.banks) - at_stake @ pds
            scores.append(miss / np.sqrt(at_stake**2 @ (pds * (1 - pds))))
            misses.append(miss / (at_stake @ pds))
        assert abs(np.mean(scores)) < 3 / np.sqrt(40)
        assert 0.65 < np.std(scores) < 1.35  # 1, within three standard errors
        errors.append(np.std(misses))
    assert errors[1] < errors[0] / 5  # √100 = 10 is expected


def test_point_in_time_pds_match_the_defaults_that_follow():
    """Errors of a true forecast average zero, in good times and in bad."""
    # With no exits a firm can only end by default. One bank and lasting loans keep it quick.
    settings = NO_FEEDBACK | {"firms.exit_rate": 0, "banks.count": 1, "run.warmup": 20}
    rows = []
    for path in range(24):
        model = cc.BankingModel(
            "basel1", rng=5, path=path, settings=settings | {"firms.count": 3000}
        )
        firms = model.firms.columns
        for _ in range(40):
            forecast, bad = model.forecast.pd_within(4)[firms.rating].mean(), model.cycle.factor < 0
            firms.fate[:] = 0
            for _ in range(4):
                model.step()
            rows.append((path, bad, forecast, (firms.fate == DEFAULTED).mean()))
    years = pd.DataFrame(rows, columns=["path", "bad", "forecast", "outcome"])
    errors = (years["outcome"] - years["forecast"]).groupby([years["bad"], years["path"]]).mean()
    for _, by_path in errors.groupby("bad"):
        assert abs(by_path.mean()) < 3 * by_path.sem() < 0.0025
    assert years["forecast"].corr(years["outcome"]) > 0.5
