"""The headline results. The bounds were set before the simulator was written."""

import pytest

import creditcycle as cc

IRB = "basel2-irb"
CURES = [f"{IRB}+ttc", f"{IRB}+multiplier", f"{IRB}+dynamic"]


@pytest.fixture(scope="module")
def results():
    return cc.compare(["basel1", IRB, *CURES], paths=24, seed=2027)


@pytest.fixture(scope="module")
def summary(results):
    return cc.summarise(results).set_index("regime")


@pytest.mark.long
def test_default_rates_are_like_moodys(summary):
    assert summary["default_rate"].between(0.013, 0.023).all()
    assert summary["default_rate_sd"].between(0.007, 0.015).all()


@pytest.mark.long
def test_flat_weights_ration_little(summary):
    assert summary.loc["basel1", "rationing"] < 0.015


@pytest.mark.long
def test_irb_is_procyclical(summary):
    assert summary.loc[IRB, "requirement_gdp_correlation"] < -0.55
    assert summary.loc[IRB, "credit_growth_sd"] > 1.5 * summary.loc["basel1", "credit_growth_sd"]


@pytest.mark.long
def test_each_cure_lowers_volatility_beyond_chance(results):
    changes = cc.differences(results).set_index("regime").loc[CURES]
    assert (changes["baseline"] == IRB).all()
    assert (changes["credit_growth_sd_high"] < 0).all()


def test_standardised_banks_end_up_with_the_riskier_borrowers():
    banks = cc.compare("basel2-mixed", paths=6, quarters=40, seed=2027, jobs=1).banks
    risk = banks.groupby([banks["bank"] % 2, "path"])["borrower_pd"].mean()
    assert (risk[0] > 1.2 * risk[1]).all()
