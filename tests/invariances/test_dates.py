"""A change to the same thing changes nothing, and nothing changes before its date."""

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.policies.catalogue import BASES, MIXES, MODIFIERS
from creditcycle.policies.dated_regimes import Succession

SMALL = {"firms.count": 200, "banks.count": 4, "run.warmup": 20, "run.quarters": 16}
DATE = 7  # not the start of a year, when banks plan anyway
EVERY_RULE = [*BASES, *MIXES, *(f"basel3+{modifier}" for modifier in MODIFIERS)]
# So that each rule has something to remember.
LIVELY = {"ccyb.low": -0.3, "ccyb.high": 0.3, "ccyb.release_below": -1, "multiplier.floored": True}
QUICK = {"paths": 1, "firms": 300, "jobs": 1, "progress": False, "settings": {"run.warmup": 10}}


def banks(regime, **settings):
    model = cc.BankingModel(regime, rng=5, economy="estimated", settings=SMALL | LIVELY | settings)
    model.run_model()
    return pd.DataFrame(model.records.banks())


def dated(first, later):
    first, later = (r if isinstance(r, cc.Regime) else cc.Regime(r) for r in (first, later))
    return Succession(first, {DATE: later}, "dated")


def switch(regime):
    return {"events": {"change": {"action": "switch", "at": DATE, "regime": regime}}}


def before(table):
    return table[table["quarter"] < DATE]


@pytest.mark.parametrize("spec", EVERY_RULE)
def test_a_change_to_the_same_regime_changes_nothing(spec):
    unchanged = banks(spec)
    pd.testing.assert_frame_equal(banks(dated(spec, spec)), unchanged, check_exact=True)
    pd.testing.assert_frame_equal(banks(spec, **switch(spec)), unchanged, check_exact=True)


@pytest.mark.parametrize("spec", EVERY_RULE)
def test_a_regime_changes_nothing_before_its_date(spec):
    unchanged, changed = banks("irb-2002+el"), banks(dated("irb-2002+el", spec))
    changed = changed[unchanged.columns]  # tiers add their own
    pd.testing.assert_frame_equal(before(changed), before(unchanged), check_exact=True)
    assert not changed.equals(unchanged)


@pytest.mark.parametrize("indicator", ["credit", "bank-credit", "bank-profit"])
def test_banks_keep_their_memory_when_they_are_divided_among_rulebooks(indicator):
    spec = "basel3+ar+multiplier+ccyb+dynamic"
    settings = {"multiplier.indicator": indicator}
    divided = banks(dated(f"{spec}/{spec}", f"{spec}/{spec}/{spec}"), **settings)
    pd.testing.assert_frame_equal(divided, banks(spec, **settings), rtol=1e-9)


def test_a_rule_that_carries_on_remembers_when_others_change():
    """The buffer follows a published gap, which a change cannot reach in its own quarter."""
    then, now = banks("basel3+ccyb"), banks(dated("basel3+ccyb", "basel3-sa+ccyb+cecl"))
    at_date = then["quarter"] == DATE
    assert then["buffer"][at_date].min() > 0.025
    assert now["buffer"][at_date].to_numpy() == pytest.approx(then["buffer"][at_date])


@pytest.mark.parametrize(
    "spec", ["basel3+var-buffer", "basel3+ttc-buffer+ar", "basel3+best-buffer"]
)
def test_banks_size_their_buffers_again_only_for_a_change_that_bears_on_them(spec):
    no_floor = {"basel3.output_floor": 0}  # which would hide the confidence level
    unchanged = banks(spec, **no_floor)
    idle = cc.Regime(f"{spec}+ccyb", settings={"ccyb.maximum": 0, "banks.buffer": 0.05})
    pd.testing.assert_frame_equal(banks(dated(spec, idle), **no_floor), unchanged, check_exact=True)
    at_date = unchanged["quarter"] == DATE
    for change in ({"irb.confidence": 0.9999}, {"var_buffer.quarters": 4}):
        changed = banks(dated(spec, cc.Regime(spec, settings=change)), **no_floor)
        assert (changed["own_buffer"] != unchanged["own_buffer"])[at_date].any()


def test_a_higher_buffer_gives_notice_and_keeps_the_old_one_meanwhile():
    fixed = {"ccyb.neutral": 0.01, "ccyb.maximum": 0.01}
    higher = cc.Regime("basel1+ccyb", settings={"ccyb.neutral": 0.02, "ccyb.maximum": 0.02})
    buffer = banks(dated("basel1+ccyb", higher), **fixed).query("bank == 0")["buffer"]
    assert buffer.tolist() == pytest.approx([0.01] * (DATE + 3) + [0.02] * (13 - DATE))


def test_increases_that_were_announced_come_in_on_time():
    boom = {"events.boom.action": "boom", "events.boom.size": 0.1, "events.boom.quarters": 16}
    unchanged = banks("basel1+ccyb", **boom).query("bank == 0")["buffer"]
    assert unchanged.iloc[DATE + 2] > unchanged.iloc[DATE - 2]
    assert banks(dated("basel1+ccyb", "basel1+ccyb"), **boom)["buffer"][::4].equals(unchanged)


def test_a_users_rule_keeps_its_state():
    class Rising(cc.Buffer):
        quarters = 0

        def rate(self, book):
            self.quarters += 1
            return self.quarters / 10_000

    regime = cc.Regime("basel1", Rising())
    pd.testing.assert_frame_equal(
        banks(dated(regime, cc.Regime("basel1", Rising()))), banks(regime), check_exact=True
    )


@pytest.mark.parametrize(
    ("key", "ratio", "default"),
    [
        ("regulator.minimum", "requirement * credit / rwa", 0.08),
        ("banks.buffer", "own_buffer", 0.035),
    ],
)
def test_a_regimes_settings_start_and_end_with_it(key, ratio, default):
    own = cc.Regime("basel1", settings={key: 0.12})
    for regime, ends in (
        (dated("basel1", own), [default, 0.12]),
        (dated(own, "basel1"), [0.12, default]),
    ):
        table = banks(regime, **{key: default})
        expected = np.where(table["quarter"] < DATE, *ends)
        assert table.eval(ratio).to_numpy() == pytest.approx(expected)


@pytest.mark.parametrize("key", ["firms.count", "banks.funding_cost", "cycle.noise"])
def test_a_setting_that_cannot_wait_is_refused(made_up_panel, key):
    regime = cc.Regime("basel1", settings={key: 500 if key == "firms.count" else 0.02})
    with pytest.raises(cc.InputError, match=f"sets {key}, which cannot change during a run"):
        cc.counterfactual([{1980: regime}], panel=made_up_panel(["Erewhon"], 22), **QUICK)


def test_a_counterfactual_that_brings_in_the_actual_rules_has_no_effect(made_up_panel):
    actual = "basel3+ar+ccyb"
    tighter = {1985: cc.Regime(actual, settings={"regulator.minimum": 0.12})}
    panel = made_up_panel(["Erewhon"], 22)
    results = cc.counterfactual([f"{actual}@1980", tighter], actual=actual, panel=panel, **QUICK)
    credit = results.system.pivot(index="date", columns="regime", values="credit")
    record, again, later = (credit[name] for name in results.regimes)
    assert again.equals(record)
    assert later[:"1984"].equals(record[:"1984"])
    assert (later["1985":] < record["1985":]).any()
