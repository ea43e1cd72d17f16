"""A setting is said to have no effect only where it has none."""

import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.abm.economy.economies import read_economy
from creditcycle.policies.catalogue import BASES, MODIFIERS
from creditcycle.runs.plan.inputs import Inputs
from creditcycle.runs.plan.no_effect import no_effect_notes

ESTIMATED = read_economy("estimated").settings
HARSH = {"firms.count": 200, "banks.count": 3, "run.warmup": 8, "ratings.shift": 0.15}
TAPE = pd.DataFrame(
    {"exposure": range(1, 101), "pd": 0.02, "class": ["mortgage", "corporate"] * 50}
)
GROWTH = pd.Series([0.01, -0.05, 0.0, 0.02] * 3, pd.period_range("2000Q1", periods=12, freq="Q"))


def idle(spec, keys, settings=ESTIMATED, files=(), **more):
    notes = no_effect_notes(keys, [cc.Regime(spec)], settings, Inputs(dict(files)), **more)
    return {note.split()[1] for note in notes}


@pytest.mark.parametrize(
    ("key", "without", "with_effect"),
    [
        ("irb.confidence", "basel1", "basel2-irb"),
        ("banks.cushion", "basel1", "basel1+ttc-buffer"),
        ("banks.cushion", "basel1+var-buffer", "basel1+best-buffer"),
        ("banks.lost_lending", "basel1+ttc-buffer", "basel1+best-buffer"),
        ("banks.leverage_buffer", "basel2-irb", "basel3"),
        ("basel3.output_floor", "basel3-sa", "basel3"),
        ("standards.ltv_response", "basel3", "basel3+ltv"),
        ("dynamic.floor", "basel1+dynamic", "basel1+dynamic-spain"),
    ],
)
def test_a_setting_that_no_run_reads_is_noted(key, without, with_effect):
    assert idle(without, [key]) == {key}
    assert not idle(with_effect, [key])


@pytest.mark.parametrize(
    ("spec", "economy", "changes", "files"),
    [
        *((base, "estimated", {}, {}) for base in BASES),
        *((f"basel2-irb+{modifier}", "estimated", {}, {}) for modifier in MODIFIERS),
        ("basel1", "stylised", {}, {}),
        ("basel1", "estimated", {"banks.sizing": "best"}, {}),
        ("basel1", "estimated", {"channels.plan": False, "channels.bank_risk": False}, {}),
        ("basel1", "estimated", {}, {"gdp": (100 * (1 + GROWTH).cumprod()).rename("gdp")}),
        ("basel1", "estimated", {"losses.by_class": False}, {"loans": TAPE}),
        ("basel1", "estimated", {"losses.by_class": True}, {"loans": TAPE}),
    ],
)
def test_changing_all_that_is_noted_changes_no_number(spec, economy, changes, files, other_values):
    def run(settings):
        model = cc.BankingModel(spec, rng=2, settings=settings, **files)
        model.run_model()
        return model.to_frame()

    settings = read_economy(economy).settings.changed(HARSH | {"run.quarters": 24} | changes)
    noted = idle(spec, settings.flat(), settings, files)
    other = other_values(settings, noted)
    assert len(other) >= len(noted) - 2 > 40  # the ways to set the floor exclude each other
    assert run(settings.changed(other)).equals(run(settings))


def test_a_users_cap_reads_the_settings_of_loan_to_value_ratios():
    class Cap(cc.LoanToValueCap):
        def cap(self, book):
            return 0.6

    keys = ["standards.usual_ltv", "ltv.cap"]
    (note,) = no_effect_notes(keys, [cc.Regime("basel1", Cap())], ESTIMATED, Inputs())
    assert note == "Setting ltv.cap has no effect, since no regime has ltv."


def test_a_setting_that_one_point_of_a_sweep_reads_is_not_noted():
    points = [{"banks.sizing": "fixed"}, {"banks.sizing": "ttc"}]
    assert not idle("basel1", ["banks.cushion"], points=points)


def test_a_regimes_own_setting_is_noted(small):
    regime = cc.Regime("basel1", settings={"ccyb.high": 0.2})
    (note,) = cc.compare([regime, "basel1+ccyb"], **small).manifest["notes"]
    assert "ccyb.high of 'basel1' has no effect" in note


def test_an_input_rule_must_say_which_input_it_replaces():
    class Doubled(cc.InputRule):
        def value(self, book):
            return 2 * book.pd

    with pytest.raises(cc.InputError, match=r'Doubled .* role = "pd"'):
        cc.Regime("basel3", Doubled())


def test_rounding_does_not_decide_whether_a_bank_made_a_loss():
    """Under `el`, provisions often take exactly the margin. A loss would bring in new equity."""

    def equity(minimum):
        settings = HARSH | {"run.quarters": 40, "regulator.minimum": minimum}
        model = cc.BankingModel("basel2-irb+el", rng=1, economy="estimated", settings=settings)
        model.run_model()
        return model.to_frame()["equity"].to_numpy()

    assert equity(0.08 + 1e-13) == pytest.approx(equity(0.08), rel=1e-6)
