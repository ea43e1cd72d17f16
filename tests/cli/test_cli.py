import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import creditcycle as cc
from creditcycle.abm.economy.economies import read_economy
from creditcycle.abm.settings import Settings

QUICK = ("--paths", 2, "--quarters", 8, "--firms", 200, "--jobs", 1, "--no-report")


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("basel2-ibr", "Did you mean 'basel2-irb'?"),
        ("irb", "Did you mean 'basel2-irb'?"),
        ("basel2-irb+multipler", "Did you mean 'multiplier'?"),
        ("ttc", "Did you mean 'basel2-irb+ttc'?"),
        ("basel1+ttc", "contradicts itself"),
        ("basel1 basel1", "listed twice"),
        ("basel1 --set banks.bufer=0.02", "Did you mean 'banks.buffer'?"),
        ("basel1 --set alpha=0.1", "Did you mean 'multiplier.alpha'?"),
        ("basel1 --set banks.buffer=3.5", "use 0 to 0.5 (share of RWA). Rates are fractions"),
        ("basel1 --set banks.buffer=0,035", "decimal point"),
        ("basel1 --set banks.buffer=nan", "finite"),
        ("basel1 --set banks.buffer", "banks.buffer=VALUE"),
        ("basel1 --set regulator.failure=0.1", "must not exceed regulator.minimum"),
        ("basel1 --set segments.smal.mobility=0.1", "segments.smal.firm_share"),
        ("basel1 --set ratings.entry=0.5,0.5", "needs 7 shares"),
        ("basel1 --paths 0", "use 1 to 100,000"),
        ("basel1 --quarters 0", "replays only"),
        ("basel1 --jobs 0", "use 1 to"),
        ("basel1 --firms 10 --set firms.count=20", "Give just one"),
        ("basel2-mixed --banks 1", "banks.count to 2"),
        ("basel1 --gdp nowhere.csv", "Cannot read nowhere.csv"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(cli, words, says):
    assert says in cli("compare", *words.split(), status=2).err
    assert not list(Path().iterdir())


def test_other_results_are_never_overwritten_unasked(cli):
    cli("compare", "basel1", *QUICK)
    Path("results/notes.txt").write_text("mine")
    before = Path("results/summary.csv").read_bytes()
    assert (
        "regimes: basel1 there, basel2-sa now" in cli("compare", "basel2-sa", *QUICK, status=2).err
    )
    assert "run.seed: 1 there, 2 now" in cli("compare", "basel1", *QUICK, "--seed", 2, status=2).err
    assert Path("results/summary.csv").read_bytes() == before
    cli("compare", "basel2-sa", *QUICK, "--overwrite")
    assert set(cc.load("results").system["regime"]) == {"basel2-sa"}
    assert Path("results/notes.txt").read_text() == "mine"


def test_a_folder_of_the_users_own_files_is_left_alone(cli):
    Path("paper/figures").mkdir(parents=True)
    assert (
        "holds other files"
        in cli("compare", "basel1", "--out", "paper", "--overwrite", status=2).err
    )
    assert [path.name for path in Path("paper").iterdir()] == ["figures"]


@pytest.mark.long
def test_an_experiment_file_and_flags_give_the_same_results(cli):
    cli("init", "e.toml")
    text = Path("e.toml").read_text().replace("# buffer = 0.032", "buffer = 0.02")
    Path("e.toml").write_text(text, encoding="utf-16", newline="\r\n")
    assert "already exists" in cli("init", "e.toml", status=2).err
    cli("run", "e.toml", *QUICK, "--out", "a")
    regimes = cc.load("a").regimes
    cli(
        "compare",
        *regimes,
        *QUICK,
        "--economy",
        "estimated",
        "--set",
        "banks.buffer=0.02",
        "--out",
        "b",
    )
    assert cc.load("a").system.equals(cc.load("b").system)
    assert cc.load("a").settings["banks.buffer"] == 0.02


def test_the_template_shows_every_default(cli):
    cli("init")
    body = Path("experiment.toml").read_text().split("\n[", 1)[1].replace("\n# ", "\n")
    shown = tomllib.loads("[" + body)
    assert Settings.resolve(shown) == read_economy("estimated").settings
    assert shown["banks"]["buffer"] == 0.032


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ('regimes = ["basel1"]\n[banks]\nbuffer = 3,5', "line 3"),
        ('regimes = ["basel1"]\n[bank]\nbuffer = 0.03', "e.toml: Unknown setting 'bank.buffer'"),
        ('regimes = ["basel1"]\npaths = 3', "Did you mean 'run.paths'?"),
        ('regimes = ["basel1"]\n[run]\ngdp = "us"', "move 'gdp' to the top"),
        ('regimes = ["basel1"]\n[banks]\ncount = true', "not true or false"),
        ('format = 9\nregimes = ["basel1"]', "Upgrade"),
        ("", "names no regimes"),
    ],
)
def test_a_bad_experiment_file_is_explained(cli, text, says):
    Path("e.toml").write_text(text)
    assert says in cli("run", "e.toml", status=2).err


def test_the_catalogues_list_everything(cli):
    assert "basel2-mixed" in cli("regimes").out
    listed = cli("settings").out
    assert all(key in listed for key in Settings().flat())
    assert "not a results folder" in cli("report", ".", status=2).err


def modules_imported(*words):
    command = [sys.executable, "-X", "importtime", *words]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return {line.split("|")[-1].strip() for line in done.stderr.splitlines()}


def test_the_process_that_shares_out_runs_imports_no_engine():
    imported = modules_imported("-c", "import creditcycle.api.compare")
    assert "pandas" in imported
    assert not imported & {"numba", "mesa", "matplotlib", "scipy.optimize", "statsmodels"}


def test_help_imports_nothing_heavy():
    imported = modules_imported("-m", "creditcycle", "--help")
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "numba", "mesa", "matplotlib", "pydantic", "scipy"}


def test_a_run_too_large_for_memory_is_refused_at_once(cli, monkeypatch):
    monkeypatch.setattr("creditcycle.abm.memory.available_bytes", lambda: 10**9)
    assert "GB is available" in cli("compare", "basel1", "--firms", 50_000_000, status=2).err
    assert "--no-report" in cli("compare", "basel1", "--paths", 100_000, status=2).err
    assert not list(Path().iterdir())
    with pytest.raises(cc.InputError, match="Give `out`"):
        cc.compare("basel1", paths=100_000)
