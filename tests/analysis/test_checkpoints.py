"""Work that is kept for a stopped fit or backtest never outlives the code that did it."""

import json

import pytest

import creditcycle as cc
from creditcycle.analysis.calibration import kept
from creditcycle.analysis.calibration.kept import Kept


def edit_source(monkeypatch, layer):
    """As if a file in this layer had been edited, and the program started again."""
    fingerprint = kept.code_fingerprint
    monkeypatch.setattr(
        kept, "code_fingerprint", lambda *layers: fingerprint(*layers) + "x" * (layer in layers)
    )


@pytest.mark.parametrize("layer", ["data", "policies", "abm", "runs", "analysis"])
def test_an_edit_to_any_deciding_layer_sets_the_work_aside(tmp_path, monkeypatch, capsys, layer):
    Kept(file := tmp_path / "progress.json")["key"] = {"moment": 1.0}
    assert Kept(file)["key"] == {"moment": 1.0}
    assert not capsys.readouterr().err
    edit_source(monkeypatch, layer)
    assert "key" not in Kept(file)
    assert "another version of the model's source" in capsys.readouterr().err


@pytest.mark.parametrize("content", ['{"key": {"moment": 1.0}}', '{"code": ', "[]"])
def test_a_file_of_version_0_2_or_a_damaged_one_is_set_aside(tmp_path, capsys, content):
    (file := tmp_path / "progress.json").write_text(content)
    assert "key" not in Kept(file)
    assert "is set aside" in capsys.readouterr().err


def test_a_backtest_says_when_it_ran_nothing_and_runs_again_after_an_edit(
    made_up_panel, tmp_path, monkeypatch, capsys
):
    file = tmp_path / "progress.json"
    panel = made_up_panel(["Oz"], 24)

    def crisis_chance():
        options = {"years": "1990:1993", "futures": 8, "jobs": 1, "progress": False}
        return cc.backtest(panel, resume=file, **options).forecasts["crisis"].iloc[0]

    computed = crisis_chance()
    assert not capsys.readouterr().err
    stored = json.loads(file.read_text())
    for numbers in stored["work"].values():
        numbers["crisis"] = 0.123  # which eight futures cannot give
    file.write_text(json.dumps(stored))
    assert crisis_chance() == 0.123
    assert "Nothing was run" in capsys.readouterr().err

    edit_source(monkeypatch, "abm")
    assert crisis_chance() == computed
    said = capsys.readouterr().err
    assert "is set aside" in said
    assert "Nothing was run" not in said
