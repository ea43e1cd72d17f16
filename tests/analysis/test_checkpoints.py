"""Work that is kept for a stopped fit or backtest never outlives the code that did it."""

import json
from pathlib import Path

import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.analysis.evidence.experiments import published
from creditcycle.core import source
from creditcycle.runs.execute import execution as execute
from creditcycle.runs.execute.checkpoint import Checkpoint
from creditcycle.runs.plan.experiment import plan


def edit_source(monkeypatch, layer):
    """As if a file in this layer had been edited, and the program started again."""
    fingerprint = source.code_fingerprint
    monkeypatch.setattr(
        source, "code_fingerprint", lambda *layers: fingerprint(*layers) + "x" * (layer in layers)
    )


@pytest.mark.parametrize("layer", ["core", "data", "policies", "abm", "runs", "analysis"])
def test_an_edit_to_any_deciding_layer_sets_the_work_aside(tmp_path, monkeypatch, capsys, layer):
    Checkpoint(file := tmp_path / "progress.json")["key"] = {"moment": 1.0}
    assert Checkpoint(file)["key"] == {"moment": 1.0}
    assert not capsys.readouterr().err
    edit_source(monkeypatch, layer)
    assert "key" not in Checkpoint(file)
    assert "another version of the model's source" in capsys.readouterr().err


@pytest.mark.parametrize("content", ['{"key": {"moment": 1.0}}', '{"code": ', "[]"])
def test_a_file_of_version_0_2_or_a_damaged_one_is_set_aside(tmp_path, capsys, content):
    (file := tmp_path / "progress.json").write_text(content)
    assert "key" not in Checkpoint(file)
    assert "is set aside" in capsys.readouterr().err


@pytest.mark.long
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


def test_a_keys_results_are_combined_in_order_however_they_arrive(monkeypatch):
    monkeypatch.setattr(
        execute, "run_locally", lambda work, items, jobs: (work(item) for item in items[::-1])
    )
    checkpoint, done = Checkpoint(None), []
    checkpoint["old"] = {"first": 0.0}
    checkpoint.complete(
        execute.Execution(jobs=1),
        lambda experiment, task: 10.0 * task,
        plan("basel1"),
        {"old": [1], "new": [4, 2, 3]},
        combine=lambda results: dict(zip(["first", "second", "third"], results, strict=True)),
        on_done=done.append,
    )
    assert checkpoint["old"] == {"first": 0}
    assert checkpoint["new"] == {"first": 40, "second": 20, "third": 30}
    assert sorted(done) == [1, 2, 3, 4]


@pytest.mark.long
def test_the_experiments_of_evidence_resume_where_they_stopped(cli, monkeypatch):
    calls = []

    def experiments(experiment, paths):
        calls.append(path := paths.start)
        if calls == [0, 1]:
            raise KeyboardInterrupt
        return {name: [float(path)] for name in published().index}

    monkeypatch.setattr("creditcycle.api.evidence._BATCH", 1)

    monkeypatch.setattr("creditcycle.api.evidence.all_experiments", experiments)
    words = "evidence --economy stylised --firms 50 --banks 2 --jobs 1 --no-report".split()
    words += ["--set", "run.quarters=60", "--set", "run.warmup=0", "--paths"]
    assert "Run the same command again" in cli(*words, 2, status=130).err
    assert "2 batches of the experiments, of which 1 remain" in cli(*words, 2).err
    assert calls == [0, 1, 1]
    assert "Nothing was run: all 2 batches" in cli(*words, 2).err
    cli(*words, 3)
    assert calls == [0, 1, 1, 2]
    results = pd.read_csv(Path("evidence/tables/experiments.csv"), index_col="name")["model"]
    assert set(results[~results.index.str.startswith("boom")]) == {1}  # those are of whole paths
    cli(*words, 2, "--overwrite")
    assert calls[4:] == [0, 1]
