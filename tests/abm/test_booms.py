"""Property prices, lending standards and debt overhang."""

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.abm.economy.overhang import Overhang
from creditcycle.abm.economy.settings import OverhangSettings
from creditcycle.abm.firms.kernels.tables import DEFAULTED
from creditcycle.policies.macroprudential.loan_to_value import share_within_cap


def estimated(regime="basel1", settings=None, **more):
    """A run with booms, and without the bad loans that would blur each mechanism."""
    settings = {"firms.count": 1000, "run.warmup": 20, "run.quarters": 60} | (settings or {})
    model = cc.BankingModel(regime, rng=4, economy="estimated-0.2", settings=settings, **more)
    model.run_model()
    return model


def test_the_stylised_economy_has_no_booms(run_path):
    system = run_path()
    assert (system["property_price"] == 1).all()
    assert (system["standards"] == 0).all()


def test_every_regime_and_the_twin_meet_the_same_shocks():
    # With no way back from credit to prices or appetite, only the shocks move those.
    apart = {"prices.credit": 0, "standards.capital": 0, "channels.feedback": False}
    models = [estimated(regime, apart) for regime in ("basel1", "basel3+ccyb")]
    models.append(estimated("basel1", apart, unconstrained=True))
    first, *others = models
    assert first.to_frame()["property_price"].std() > 0.02
    for model in others:
        assert model.to_frame()["property_price"].equals(first.to_frame()["property_price"])
        assert [b.standards for b in model.banks] == [b.standards for b in first.banks]
    frames = [estimated(regime).to_frame() for regime in ("basel1", "basel2-irb")]
    assert frames[0]["downturn"].equals(frames[1]["downturn"])


@pytest.mark.parametrize(
    ("channel", "unfelt"),
    [("prices", "prices.noise"), ("standards", "standards.memory"), ("overhang", "overhang.speed")],
)
def test_a_channel_that_is_off_does_not_reach_credit(channel, unfelt):
    def credit(on, value):
        return estimated(settings={f"channels.{channel}": on, unfelt: value}).to_frame()["credit"]

    assert credit(False, 0.02).equals(credit(False, 0.05))
    assert not credit(True, 0.02).equals(credit(True, 0.05))


def test_debt_that_lasts_stops_being_overhang():
    overhang = Overhang(OverhangSettings(habit=0.1, speed=1, factor=10, centre=0))
    levels = []
    for _ in range(100):
        overhang.update(0.3, 0.1)
        levels.append(overhang.level)
    assert levels == pytest.approx(0.2 * 0.9 ** np.arange(1, 101))
    overhang.update(-1, 0)
    assert overhang.level < 0 == overhang.credit_factor


def test_a_fall_in_collateral_raises_lgd_on_the_secured_part():
    segments = cc.BankingModel(rng=1, settings={"firms.portfolio": "zsamboki-g1"}).segments
    assert segments.names == ["corporate", "mortgage", "consumer"]
    # Recoveries of 55%, 80% and 55% fall by a quarter on a half, on all and on none.
    assert segments.lgd_at(0, 0.75)[:, 0] == pytest.approx([0.45 + 0.55 / 8, 0.4, 0.45])


def later_losses_on_growth(laxity):
    """A slope for each path, with each bank taken against its peers."""
    slopes = []
    for path in range(10):
        sizes = {"firms.count": 30_000, "run.quarters": 120, "standards.laxity": laxity}
        banks = pd.DataFrame(estimated(settings=sizes, path=path).records.banks())
        years = banks.groupby([(banks["quarter"] - 1) // 4, "bank"])
        credit = years["credit"].last().unstack()
        growth, losses = np.log(credit).diff(), years["losses"].sum().unstack() / credit
        growth, losses = (t.sub(t.mean(axis=1), axis=0) for t in (growth, losses.shift(-3)))
        slopes.append((growth * losses).mean(axis=None) / (growth**2).mean(axis=None))
    return pd.Series(slopes)


def test_a_bank_that_outgrows_its_peers_loses_more_three_years_later():
    lax, blameless = later_losses_on_growth(0.8), later_losses_on_growth(0)
    assert lax.mean() > 0
    assert (lax - blameless).mean() > 3 * (lax - blameless).sem()
    assert blameless.mean() < 3 * blameless.sem()


@pytest.mark.long
def test_point_in_time_pds_match_defaults_in_each_tercile_of_the_factor():
    rows = []
    for path in range(40):
        model = cc.BankingModel("basel1", rng=5, path=path, economy="estimated")
        firms = model.firms.columns
        for _ in range(40):
            forecast, factor = model.forecast.pd_within(4)[firms.rating].mean(), model.cycle.factor
            firms.fate[:] = 0
            at_risk = []
            for _ in range(4):
                alive = firms.fate == 0
                model.step()
                at_risk.append((firms.fate[alive] == DEFAULTED).mean())  # leavers drop out
            rows.append((factor, forecast, 1 - np.prod(1 - np.array(at_risk))))
    years = pd.DataFrame(rows, columns=["factor", "forecast", "outcome"])
    terciles = years.groupby(pd.qcut(years["factor"], 3), observed=True).mean()
    assert terciles["forecast"].to_numpy() == pytest.approx(terciles["outcome"], rel=0.1)
    assert terciles["outcome"].iloc[0] > 2 * terciles["outcome"].iloc[2]


def test_the_share_within_a_cap_is_the_mean_of_capped_loans():
    ratios = 0.7 * np.exp(0.25 * np.random.default_rng(1).standard_normal(10**6) - 0.25**2 / 2)
    for cap in (0.3, 0.8, 3):
        expected = np.minimum(ratios, cap).mean() / 0.7
        assert share_within_cap(cap, 0.7, 0.25) == pytest.approx(expected, abs=0.001)


def test_a_cap_cuts_only_secured_lending_and_cuts_most_in_a_boom():
    unsecured = {f"segments.{name}.secured": 0 for name in ("small", "medium", "large")}
    free, capped = (estimated(r, unsecured).to_frame() for r in ("basel1", "basel1+ltv"))
    assert capped["credit"].equals(free["credit"])
    long = {"run.quarters": 400, "ltv.cap": 0.7}
    free, capped = (
        estimated(r, long, unconstrained=True).to_frame() for r in ("basel1", "basel1+ltv")
    )
    cut = 1 - capped["credit"] / free["credit"]
    assert cut.mean() > 0
    assert cut.corr(free["standards"]) > 0.5


def test_a_users_rule_sees_last_quarters_property_prices():
    class AgainstBooms(cc.LoanToValueCap):
        def cap(self, book):
            seen[book.quarter] = book.published.property_price, book.published.property_price_growth
            return 0.6 if book.published.property_price_growth > 0.03 else 2.0

    seen = {}
    model = estimated(cc.Regime("basel1", AgainstBooms()))
    prices = model.to_frame().set_index("quarter")["property_price"]
    assert seen[30] == pytest.approx((prices[29], np.log(prices[29] / prices[25])))
    assert not model.to_frame()["credit"].equals(estimated().to_frame()["credit"])
