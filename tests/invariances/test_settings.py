"""A setting is said to have no effect only where it has none."""

import pytest

import creditcycle as cc
from creditcycle.abm.economy.economies import read_economy
from creditcycle.core.schema import settings_read
from creditcycle.runs.plan.no_effect import no_effect_notes

ESTIMATED = read_economy("estimated").settings
HARSH = {"firms.count": 200, "banks.count": 3, "run.warmup": 8, "ratings.shift": 0.15}


def idle(spec, keys, settings=ESTIMATED, **more):
    return {note.split()[1] for note in no_effect_notes(keys, [cc.Regime(spec)], settings, **more)}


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


@pytest.mark.parametrize("spec", ["basel1", "basel3+multiplier+ccyb+ltv+ifrs9+best-buffer"])
@pytest.mark.parametrize("economy", ["stylised", "estimated"])
def test_what_is_noted_is_never_read_in_a_long_and_harsh_run(spec, economy):
    settings = read_economy(economy).settings.changed(HARSH)
    noted = idle(spec, settings.flat(), settings)
    with settings_read(settings) as read:
        cc.BankingModel(spec, rng=2, settings=settings).run_model()
    assert len(noted) > 10
    assert not noted & read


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
