"""Choosing an economy: by name or file, on the command line, in files and in Python."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import creditcycle as cc

SMALL = "--paths 2 --quarters 8 --firms 100 --no-report".split()


def test_the_stylised_economy_is_the_default_and_says_so(cli):
    assert "stylised economy" in cli("compare", "basel1", *SMALL, "--out", "a").out
    assert (
        "Using" not in cli("compare", "basel1", *SMALL, "--economy", "stylised", "--out", "b").out
    )
    assert cc.load("a").system.equals(cc.load("b").system)


def test_flag_file_and_python_give_the_same_run(cli):
    cli("compare", "basel1", *SMALL, "--economy", "estimated", "--set", "prices.noise=0.03")
    Path("sub").mkdir()
    Path("sub/mine.toml").write_text('economy = "estimated-0.4"\n[prices]\nnoise = 0.03')
    Path("sub/run.toml").write_text('regimes = ["basel1"]\neconomy = "mine.toml"')
    cli("run", "sub/run.toml", *SMALL, "--out", "file")
    settings = {"prices.noise": 0.03, "run.quarters": 8, "firms.count": 100}
    model = cc.BankingModel("basel1", rng=1, economy="estimated", settings=settings)
    model.run_model()
    flag = cc.load("results").system
    assert flag.equals(cc.load("file").system)
    assert flag["credit"][:8].equals(model.to_frame()["credit"])
    assert flag["property_price"].nunique() == 16


@pytest.mark.long
def test_results_depend_neither_on_other_regimes_nor_on_processes(small):
    options = small | {"economy": "estimated"}
    alone = cc.compare("basel3+ccyb", **options).system
    among = cc.compare(["basel1+ltv", "basel3+ccyb"], **options | {"jobs": 2}).system
    assert among[among["regime"] == "basel3+ccyb"].reset_index(drop=True).equals(alone)


def test_a_tape_or_a_portfolio_replaces_the_economys_segments():
    tape = pd.DataFrame({"exposure": [1, 2], "rating": "BB"})
    sizes = {"economy": "estimated", "paths": 1, "quarters": 2, "progress": False}
    taped = cc.compare("basel1", loans=tape, **sizes).settings
    assert taped["run.warmup"] == 0 < taped["prices.noise"]
    other = cc.compare("basel1", settings={"firms.portfolio": "zsamboki-g1"}, **sizes).settings
    assert "segments.small.term" not in taped | other


@pytest.mark.parametrize(
    ("economy", "text", "says"),
    [
        ("estimatd", "", "estimated-0.3, estimated-0.4, stylised, or a file"),
        ("absent.toml", "", "Cannot read absent.toml"),
        ("mine.toml", "prices.nois = 1", "mine.toml: Unknown setting 'prices.nois'"),
        ("mine.toml", 'regimes = ["basel1"]', "creditcycle run mine.toml"),
        ("mine.toml", 'economy = "mine.toml"', "economy must be"),
    ],
)
def test_a_bad_economy_is_refused(cli, economy, text, says):
    Path("mine.toml").write_text(text)
    assert says in cli("compare", "basel1", "--economy", economy, status=2).err


@pytest.mark.long
def test_explain_attributes_to_the_channels_of_booms(small):
    off = {f"channels.{name}": False for name in ("losses", "migration", "pd", "lgd", "feedback")}
    options = small | {"economy": "estimated-0.2", "settings": off | {"run.warmup": 20}}
    parts = cc.explain("basel1", episode="1:20", **options).answers["attribution"]
    parts = parts.set_index("channel")["mean"]
    assert (parts[["Property prices", "Lending standards", "Debt overhang"]] != 0).all()
    assert parts.iloc[:-1].sum() == pytest.approx(parts["Total"])


def test_a_folder_from_before_economies_takes_more_paths(cli, root):
    stored = shutil.copytree(root / "tests/released/format_1", "stored")
    cli(
        "run",
        f"{stored}/experiment.toml",
        "--out",
        f"{stored}/results",
        "--paths",
        3,
        "--no-report",
    )
    assert len(cc.load(f"{stored}/results").runs) == 6
