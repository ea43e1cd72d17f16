"""The findings page, its tables and its experiment files agree with each other."""

import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

ROOT = Path(__file__).parents[2]
FILES = sorted(ROOT.glob("examples/*.toml"))
IRB, SD = "basel2-irb", "credit_growth_sd"


@pytest.fixture(scope="module")
def runs():
    return SimpleNamespace(**runpy.run_path(f"{ROOT}/docs/make_findings.py"))


@pytest.fixture(scope="module")
def writer():
    return SimpleNamespace(**runpy.run_path(f"{ROOT}/docs/write_findings.py"))


def test_the_page_is_written_from_its_tables(writer):
    """If this fails, edit docs/findings/page.jinja, and run docs/write_findings.py."""
    assert (ROOT / "docs" / "findings.md").read_text(encoding="utf-8") == writer.page()


def test_no_result_is_typed_into_the_text(writer):
    text = (writer.OUT / "page.jinja").read_text(encoding="utf-8")
    assert not re.findall(r"\d ±|[+−]\d|\d+ of \d+", re.sub(r"{{.*?}}|{%.*?%}", "", text))


def test_words_that_give_the_wrong_sign_are_refused(writer):
    keys = "demo", IRB, "basel1", SD
    row = pd.read_csv(writer.OUT / "demo.csv").set_index(["regime", "baseline", "measure"])
    mean, margin = 100 * row.loc[keys[1:], ["mean", "margin"]]
    assert writer.rise(*keys) == f"{mean:.2f} ± {margin:.2f}"
    for wrong in (writer.fall, writer.unclear):
        with pytest.raises(writer.ClaimError):
            wrong(*keys)


def test_each_table_is_small(writer):
    assert all(len(columns) <= 3 and len(rows) <= 6 for columns, rows in writer.TABLES.values())


def test_the_shipped_demo_is_precise_and_at_equal_capital(writer):
    changes = writer.read("demo").query("baseline != '' and measure == @SD")
    assert len(changes) == 5
    assert changes["margin"].max() <= 0.0025
    assert writer.read("demo_weights")["equal"].all()


def test_remedies_that_add_up_leave_nothing_over(runs):
    effects = {"": 5.0, "+dynamic": 4.5, "+multiplier": 3.0, "+ccyb": 4.0}
    effects["+dynamic+multiplier+ccyb"] = 5 - 0.5 - 2 - 1
    rows = [
        {"regime": "crr3" + part, "path": path, SD: value * path}
        for part, value in effects.items()
        for path in (1, 2)
    ]
    pairs = [(runs.THREE, runs.SUM), (runs.THREE, "crr3")]
    table = runs.effects(runs.with_sum(pd.DataFrame(rows)), pairs)
    assert table[table["baseline"] != ""]["mean"].tolist() == [0, -3.5 * 1.5]


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_an_experiment_file_has_the_regimes_and_paths_of_its_table(file, runs, writer):
    experiment, _ = runs.planned(file.stem)
    levels = writer.read(file.stem).query("baseline == ''").dropna(subset="paths")
    shipped = [name for name in levels["regime"].unique() if name != runs.SUM]
    assert [regime.name for regime in experiment.regimes] == shipped
    assert set(levels["paths"]) == {experiment.settings.run.paths}


@pytest.mark.long
@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_an_experiment_file_runs(file, cli):
    sizes = "--paths 1 --quarters 4 --firms 200 --set run.warmup=0"
    cli("run", file, *sizes.split(), "--jobs", 1, "--no-report")
    assert not pd.read_csv("results/summary.csv")["failed"].any()


@pytest.mark.long
def test_the_demo_fits_a_screen_and_still_gives_its_shipped_table(writer, cli):
    """If the table differs, the model has changed: run `make findings`."""
    lines = cli("demo").out.splitlines()
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80
    ran = pd.read_csv("demo-results/summary.csv", index_col="regime")
    for measure in (SD, "capital_held"):
        shipped = [writer.row_of("demo", regime, "", measure)["mean"] for regime in ran.index]
        assert ran[measure].tolist() == pytest.approx(shipped, rel=0.01)
