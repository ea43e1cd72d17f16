"""The findings page, its tables and its experiment files agree with each other."""

import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from creditcycle.analysis.measures.definitions import MEASURES, Measure
from creditcycle.runs.experiment_file import read_experiment

ROOT = Path(__file__).parents[2]
FILES = sorted(ROOT.glob("examples/*.toml"))


@pytest.fixture(scope="module")
def script():
    return SimpleNamespace(**runpy.run_path(f"{ROOT}/docs/make_findings.py"))


@pytest.fixture(scope="module")
def page():
    return (ROOT / "docs" / "findings.md").read_text(encoding="utf-8")


def test_the_pages_tables_are_those_of_the_files(script, page):
    assert re.findall(r"<!-- table: (\w+) -->", page) == [*script.SHOWN, "capital_worth_peaks"]
    assert script.filled(page) == page


def test_each_figure_in_the_prose_is_in_its_sections_files(script, page):
    for section in page.split("\n## ")[1:]:
        if not (name := re.search(r"<!-- table: (\w+) -->", section)):
            continue
        tables = pd.concat(map(pd.read_csv, script.OUT.glob(f"{name[1]}*.csv")))
        tables = tables.dropna(subset="mean")
        sizes = tables["mean"].abs()
        margins = tables["margin"]
        if "high" in tables:
            margins = margins.fillna(tables["high"] - tables["mean"])
        known = {
            shown
            for decimals in range(3)
            for shown in Measure("", "%", "", decimals=decimals).show_all(sizes, sizes + margins)
        }
        prose = " ".join(re.sub(r"(?m)^\|.*", "", section).split())
        quoted = set(re.findall(r"[\d.]+ ± \d+(?:\.\d+)?", prose))
        assert quoted
        assert quoted <= known, name[1]


@pytest.mark.long
@pytest.mark.parametrize("file", FILES, ids=lambda file: file.stem)
def test_an_experiment_file_runs_and_has_the_regimes_of_its_table(file, script, cli):
    sizes = (
        "--paths 1 --quarters 4 --firms 50 --banks 2 --set run.warmup=0 --set run.robust_paths=1"
    )
    alone = Path(file.name)
    alone.write_text(re.sub("(?m)^(robust|equal_capital) = true", "", file.read_text("utf-8")))
    cli("run", alone, *sizes.split(), "--jobs", 1, "--no-report")
    ran = pd.read_csv("results/summary.csv")
    shipped = pd.read_csv(script.OUT / f"{file.stem}.csv")
    levels = shipped[shipped["baseline"].isna()]["regime"].unique()
    if "minimums" in (arguments := read_experiment(file)):
        assert len(ran) == len(levels) == len(arguments["minimums"])
    else:
        assert list(ran["regime"]) == [name for name in levels if name != script.SUM]


def test_remedies_that_add_up_leave_nothing_over(script):
    effects = {"": 5.0, "+dynamic": 4.5, "+multiplier": 3.0, "+ccyb": 4.0}
    effects["+dynamic+multiplier+ccyb"] = 5 - 0.5 - 2 - 1
    rows = [
        {"regime": script.IRB + part, "path": path, **dict.fromkeys(MEASURES, value * path)}
        for part, value in effects.items()
        for path in (1, 2)
    ]
    values = script.with_sum(pd.DataFrame(rows))
    table = script.effects(values, None, [(script.THREE, script.SUM)])
    left_over = table[table["baseline"] == script.SUM]["mean"]
    assert len(left_over)
    assert not left_over.any()


@pytest.mark.long
def test_the_demo_still_gives_its_shipped_table_at_equal_capital(script, cli):
    """If this fails, the model has changed: run `make findings`, and revise the page."""
    cli("demo", "--paths", script.DEMO_PATHS)
    ran = pd.read_csv("demo-results/summary.csv", index_col="regime")
    shipped = pd.read_csv(script.OUT / "demo.csv").query("baseline.isna()")
    shipped = shipped.pivot(index="regime", columns="measure", values="mean").loc[ran.index]
    for measure in ("credit_growth_sd", "capital_held"):
        assert ran[measure].tolist() == pytest.approx(shipped[measure].tolist(), rel=0.01)
    assert ran["capital_held"].max() - ran["capital_held"].min() < 0.01
