"""Running to a precision."""

from pathlib import Path

import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.runs.store.folder import Store

REGIMES = ["basel1", "basel2-irb"]
SETTINGS = {"run.warmup": 0}
TINY = {"quarters": 4, "firms": 50, "banks": 2, "jobs": 1, "settings": SETTINGS, "report": False}
FLAGS = "--quarters 4 --firms 50 --banks 2 --jobs 1 --set run.warmup=0 --no-report"


def half_width(results, name="spread"):
    changes = cc.differences(results)
    return (changes[f"{name}_high"] - changes[name]).tolist()


@pytest.fixture(scope="module")
def asked():
    """A width that 32 paths only just reach, at which the guard must not let a run stop."""
    return {"spread": 1.01 * half_width(cc.compare(REGIMES, paths=32, **TINY))[0]}


@pytest.fixture(scope="module")
def precise(asked):
    return cc.compare(REGIMES, precision=asked, **TINY)


def test_it_reaches_the_precision_and_equals_a_plain_run(precise, asked):
    (row,) = precise.precision.to_dict("records")
    assert row["paths"] == precise.settings["run.paths"] > 32
    assert (row["regime"], row["baseline"], row["measure"]) == ("basel2-irb", "basel1", "spread")
    assert row["met"] and row["reached"] <= row["asked"] == asked["spread"]
    plain = cc.compare(REGIMES, paths=row["paths"], **TINY)
    assert half_width(plain) == [row["reached"]]
    pd.testing.assert_frame_equal(precise.system, plain.system)
    assert plain.precision.empty and plain.settings == precise.settings


def test_an_easy_precision_still_takes_a_first_batch():
    results = cc.compare(REGIMES, precision={"spread": 1}, paths=4, **TINY)
    assert results.precision["paths"].tolist() == [32]


@pytest.mark.long
def test_it_resumes_as_if_unbroken(precise, asked, tmp_path, monkeypatch):
    add, added = Store.add, []

    def interrupted(store, done):
        if sum(added) >= 40:
            raise KeyboardInterrupt
        added.append(len(done.piece.paths))
        return add(store, done)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Store, "add", interrupted)
        cc.compare(REGIMES, precision=asked, out=tmp_path, **TINY)
    assert not cc.compare(REGIMES, precision=asked, out=tmp_path, **TINY).runs.empty
    pd.testing.assert_frame_equal(cc.load(tmp_path).precision, precise.precision)
    pd.testing.assert_frame_equal(cc.load(tmp_path).system, precise.system)


def test_it_extends_a_finished_folder_and_says_what_fell_short_at_the_cap(cli):
    words = ["compare", *REGIMES, *FLAGS.split()]
    cli(*words, "--paths", 8)
    kept = {file: file.stat().st_mtime_ns for file in Path("results/runs").iterdir()}
    says = r"not reached in 36 paths. For basel2-irb against basel1, spread .* about [\d,]+ paths"
    with pytest.warns(UserWarning, match=says):
        shown = cli(*words, "--precision", "spread=1e-7", "--max-paths", 36)
    assert "After 32 paths, spread is at ±" in shown.err and "which leaves about" in shown.err
    assert kept == {file: file.stat().st_mtime_ns for file in kept}
    (row,) = pd.read_csv("results/tables/precision.csv").to_dict("records")
    assert (row["paths"], row["met"]) == (36, False)
    assert row["needed"] > 36 * (row["reached"] / 1e-7) ** 2
    assert "Nothing was run" in cli(*words, "--precision", "spread=1").err


@pytest.mark.parametrize("command", ["run", "sweep"])
def test_a_file_sweeps_to_a_precision(command, cli):
    Path("mine.toml").write_text(
        'format = 1\nregimes = ["basel1"]\nprecision = {spread = 1}\nmax_paths = 3\n'
        "[sweep]\nbanks.buffer = [0.02, 0.03, 0.04]\n"
    )
    cli(command, "mine.toml", *FLAGS.split(), "--precision", "capital_held=1", "--out", "out")
    table = cc.load("out").precision
    assert table["measure"].tolist() == ["spread"] * 2 + ["capital_held"] * 2
    assert table["banks.buffer"].tolist() == [0.03, 0.04] * 2
    assert set(table["paths"]) == {3}


@pytest.mark.long
def test_more_paths_keep_the_minimums_of_equal_capital(tmp_path):
    options = TINY | {"equal_capital": True, "out": tmp_path}
    before = cc.compare(REGIMES, paths=4, **options).answers["minimums"]
    after = cc.compare(REGIMES, precision={"spread": 1}, **options)
    assert after.answers["minimums"]["minimum"].tolist() == before["minimum"].tolist()
    assert (after.settings["run.paths"], after.settings["run.pilot_paths"]) == (32, 4)


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("basel3 --precision gdp_efect=0.1", "Did you mean 'gdp_effect'"),
        *((f"basel3 --precision spread={w}", "above zero") for w in (0, -1, "nan", "inf", "1%")),
        ("basel3 --precision spread", "has no value"),
        ("basel3 --max-paths 50", "limit of --precision"),
        ("basel3 --precision spread=1 --max-paths 0", "whole number from 2"),
        ("basel3 --precision spread=1 --max-paths 40 --paths 50", "from 50, which is --paths"),
        ("--precision spread=1", "two regimes"),
    ],
)
def test_a_bad_request_is_refused_before_any_run(words, says, cli):
    assert says in cli("compare", "basel1", *words.split(), status=2).err
    assert not Path("results").exists()
