"""What must not matter to a verb: units, the order of rows and regimes, names, and a default."""

from importlib.resources import files

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc

QUIET = {"jobs": 1, "progress": False}
SMALL = QUIET | {"paths": 2, "firms": 200, "banks": 3, "economy": "estimated"}
SHORT = {"run.warmup": 8, "run.quarters": 16}
RATIOS = ["credit_growth_sd", "rationing", "capital_ratio", "default_rate", "output_lost"]


def sample(name):
    return pd.read_csv(files("creditcycle") / "data" / "shipped" / "samples" / name)


def same(one, other, rtol=1e-12):
    assert one.to_numpy(float) == pytest.approx(other.to_numpy(float), rel=rtol, nan_ok=True)


@pytest.fixture(scope="module")
def alone():
    return cc.compare("basel2-irb", settings=SHORT, **SMALL).runs[RATIOS]


def test_a_regime_does_not_depend_on_its_company_or_its_name(alone):
    regimes = ["basel3+ltv", cc.Regime("basel2-irb", name="mine"), "basel1"]
    same(cc.compare(regimes, settings=SHORT, **SMALL).runs.query("regime == 'mine'")[RATIOS], alone)


@pytest.mark.parametrize(
    ("modifier", "settings"),
    [
        ("ttc", {"ttc.weight": 0}),
        ("downturn-lgd", {"lgd.downturn": 0}),
        ("ar", {"ar.speed": 1}),
        ("multiplier", {"multiplier.alpha": 0}),
        ("confidence", {"confidence.slope": 0}),
        ("ccyb", {"ccyb.maximum": 0}),
        ("dynamic", {"dynamic.cap": 0}),
        ("dynamic-spain", {"dynamic.cap": 0}),
        ("ltv", {"ltv.cap": 2, "standards.ltv_spread": 0.01, "standards.ltv_response": 0}),
    ],
)
def test_a_rule_of_no_strength_changes_nothing(alone, modifier, settings):
    results = cc.compare(f"basel2-irb+{modifier}", settings=SHORT | settings, **SMALL)
    same(results.runs[RATIOS], alone, 1e-6)


def test_the_studies_agree_with_compare_at_the_same_settings(alone):
    options = SMALL | {"settings": SHORT}
    swept = cc.sweep("basel2-irb", {"banks.buffer": [0.02, 0.032]}, **options).runs
    same(swept[swept["banks.buffer"] == 0.032][RATIOS], alone)
    weighed = cc.tradeoff("basel2-irb", [0.06, 0.08, 0.1], **options).runs
    same(weighed[weighed["regulator.minimum"] == 0.08][RATIOS], alone)


@pytest.mark.long
def test_the_same_regime_needs_the_same_minimum_and_has_no_effect_in_any_economy():
    regimes = ["basel1", cc.Regime("basel1", name="again")]
    results = cc.compare(regimes, settings=SHORT, robust=True, equal_capital=True, **SMALL)
    assert results.answers["minimums"]["minimum"].tolist() == [0.08, 0.08]
    ranges = results.answers["robustness"].query("measure == 'credit_growth_sd'")
    assert ranges[["low", "high"]].to_numpy().tolist() == [[0, 0]]


def test_a_replay_does_not_depend_on_the_unit_of_gdp():
    growth = np.random.default_rng(1).normal(0.005, 0.01, 24)
    gdp = pd.Series(np.exp(growth.cumsum()), pd.period_range("2000Q1", periods=24, freq="Q"))
    one, other = (
        cc.compare("basel3", gdp=unit * gdp, settings={"run.warmup": 8}, **SMALL).runs[RATIOS]
        for unit in (100, 3e9)
    )
    same(one, other, 1e-6)


def test_a_counterfactual_does_not_depend_on_units_or_the_order_of_rows(made_up_panel):
    panel = made_up_panel(["Erewhon"], 22)
    rebased = panel.assign(
        gdp=panel["gdp"] * 7, credit=panel["credit"] * 1000, price=panel["price"] / 50
    )
    one, other = (
        cc.counterfactual("basel3", panel=table, settings={"run.warmup": 8}, **SMALL).system
        for table in (panel, rebased.sample(frac=1, random_state=0))
    )
    same(1000 * one["credit"], other["credit"], 1e-4)
    same(one["capital_ratio"], other["capital_ratio"], 1e-4)


def test_a_simulated_tape_and_a_stress_test_do_not_depend_on_the_unit_of_amounts():
    pools, capital = sample("pools.csv"), sample("capital.csv")

    def ratios(unit):
        tape = {
            "loans": pools.assign(exposure=unit * pools["exposure"], obligors=100),
            "capital": capital.assign(capital=unit * capital["capital"]),
        }
        simulated = cc.compare("basel3", quarters=8, paths=1, **tape, **QUIET)
        stressed = cc.stress(scenario=sample("adverse.csv"), paths=1, **tape, **QUIET)
        return pd.concat([simulated.banks, stressed.banks])["capital_ratio"]

    same(ratios(1), ratios(1024), 1e-6)


def test_each_future_has_draws_of_its_own(made_up_panel, monkeypatch):
    from creditcycle.abm.streams import Streams

    asked = set()
    sequence = Streams._sequence

    def noted(streams, purpose):
        asked.add((streams.future, purpose))
        return sequence(streams, purpose)

    monkeypatch.setattr(Streams, "_sequence", noted)
    cc.counterfactual(panel=made_up_panel(["Erewhon"], 22), quarters=4, **SMALL | {"paths": 1})
    shared, own = ({purpose for future, purpose in asked if future == n} for n in (None, 3))
    assert shared - own == {"firms", "links"}  # these two are drawn once, at the start
