"""What users stored in format 1 opens, whole. The files in format_1 are never regenerated."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import creditcycle as cc

STORED = Path(__file__).parent / "format_1"


def test_a_results_folder_opens_and_reports(cli):
    results = cc.load(shutil.copytree(STORED / "results", "results"))
    tables = {"system": 8, "banks": 8 * 2, "borrowers": 8 * (3 + 7), "runs": 1}
    for table, rows in tables.items():
        stored = pd.read_parquet(STORED / "results" / table)
        assert getattr(results, table).shape == (rows * 2 * 2, stored.shape[1])
    assert results.links["house"].sum() == 2 * 20
    then = pd.read_csv(STORED / "results" / "summary.csv")
    too_few = then.filter(regex="(rationing|failure_rate|downturn_.*)_(low|high)")  # corrected
    then = then.drop(columns=too_few.columns)
    pd.testing.assert_frame_equal(cc.summarise(results)[then.columns], then, check_dtype=False)
    cli("report", "results")
    assert "--set banks.buffer=0.02" in Path("results/report.html").read_text(encoding="utf-8")


def test_an_experiment_file_runs_with_the_settings_it_had(cli):
    cli("run", STORED / "experiment.toml", "--no-report", "--jobs", 1)
    now, then = cc.load("results"), cc.load(STORED / "results")
    assert now.regimes == then.regimes
    assert {key: now.settings[key] for key in then.settings} == then.settings


def test_a_newer_format_asks_for_an_upgrade(tmp_path):
    (tmp_path / "manifest.json").write_text('{"format": 2}')
    with pytest.raises(cc.InputError, match="Upgrade"):
        cc.load(tmp_path)
