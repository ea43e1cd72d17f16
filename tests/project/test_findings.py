"""The findings page, its tables and its experiment files agree with each other."""

import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from creditcycle.analysis.measures.definitions import MEASURES
from creditcycle.runs.experiment_file import read_experiment

ROOT = Path(__file__).parents[2]
FILES = sorted(ROOT.glob("examples/*.toml"))

UP, DOWN = 1, -1
SD, CRISIS = "credit_growth_sd", "crisis_credit"
IRB, THREE = "basel2-irb", "basel2-irb+dynamic+multiplier+ccyb"
STEPS, AT_ONCE = "Low weights+floor in steps", "Low weights+floor at once"
# Each figure in a section's prose, in order: its words, the direction that they give it, and its
# regime, baseline (or year) and measure.
QUOTED = {
    "demo": [("That adds {}", UP, IRB, "basel1", SD)],
    "neutral_rate": [
        ("2% cuts volatility by {}", DOWN, "Neutral 2%", "No buffer", SD),
        ("raises credit in crises by {}", UP, "Neutral 2%", "No buffer", CRISIS),
        ("differs from the gap rule by {}", UP, "Neutral 2%", "Gap rule", SD),
        ("volatility is {} points lower", DOWN, "Neutral 2%", "1% for good", SD),
        ("volatility {} points higher", UP, "Neutral 2%, built half as fast", "Neutral 2%", SD),
    ],
    "release": [
        ("raises credit in crises by {}", UP, "On losses", "Never released", CRISIS),
        ("a loss of {}", DOWN, "On falling GDP", "Never released", CRISIS),
        ("Credit in crises changes by {}", UP, "On losses+ban", "On losses", CRISIS),
        ("adds {}% to credit in crises", UP, "On any sign+ban", "On any sign", CRISIS),
        ("hold {} points more capital", UP, "On any sign+ban", "On any sign", "capital_held"),
        ("the ban adds {}", UP, "Steady payers+ban", "Steady payers", CRISIS),
    ],
    "remedies": [
        ("It cuts volatility by {}", DOWN, f"{IRB}+multiplier", IRB, SD),
        ("against {} for the buffer", DOWN, f"{IRB}+ccyb", IRB, SD),
        ("and {} for dynamic provisions", DOWN, f"{IRB}+dynamic", IRB, SD),
        ("Together they cut {}", DOWN, THREE, IRB, SD),
        ("which is {} less than the sum", UP, THREE, "Sum of the three", SD),
        ("Hybrid PDs cut {}", DOWN, f"{IRB}+hybrid-pd", IRB, SD),
        ("from about nothing to the {}", UP, IRB, "basel1", SD),
    ],
    "provisions": [
        ("IFRS 9 adds {} points of volatility", UP, "IRB+IFRS 9", "IRB", SD),
        ("cuts credit in crises by {}", DOWN, "IRB+IFRS 9", "IRB", CRISIS),
        ("CECL adds {}", UP, "IRB+CECL", "IRB", SD),
        ("and cuts {}", DOWN, "IRB+CECL", "IRB", CRISIS),
        ("are {}% of loans in calm times", UP, "IRB+IFRS 9", "", "calm_allowance"),
        ("and {}% in crises", UP, "IRB+IFRS 9", "", "crisis_allowance"),
        ("it adds {}", UP, "IRB+IFRS 9 staged on downgrades", "IRB", SD),
    ],
    "output_floor": [
        ("adds {}% to required capital", UP, "Usual weights+floor in steps", 10, "requirement"),
        ("changes by {}", UP, "Usual weights+floor in steps", "Usual weights", "calm_credit"),
        ("Required capital rises by {}", UP, STEPS, 10, "requirement"),
        ("lowest in the sixth year, by {}", DOWN, STEPS, 6, "credit"),
        ("loans are {} points dearer", UP, STEPS, "Low weights", "spread"),
        ("cuts credit by {}% in the first year", DOWN, AT_ONCE, 1, "credit"),
        ("it costs {}% of GDP", DOWN, AT_ONCE, "Low weights", "calm_gdp"),
        ("against {}% in steps", DOWN, STEPS, "Low weights", "calm_gdp"),
    ],
    "capital_worth": [
        ("raises GDP by {}% on average", UP, "Minimum 8%", "Minimum 4%", "gdp_effect"),
        ("and by {}% in crises", UP, "Minimum 8%", "Minimum 4%", "crisis_gdp"),
        ("Loans are {} points dearer", UP, "Minimum 8%", "Minimum 4%", "spread"),
        ("gain is {}", UP, "Minimum 8%, no disruption", "Minimum 4%, no disruption", "gdp_effect"),
        ("peaks at a minimum of 14%, with {}", UP, "Minimum 14%", "Minimum 4%", "gdp_effect"),
        ("down to {}% at 24%", UP, "Minimum 24%", "Minimum 4%", "gdp_effect"),
    ],
}


@pytest.fixture(scope="module")
def script():
    return SimpleNamespace(**runpy.run_path(f"{ROOT}/docs/make_findings.py"))


@pytest.fixture(scope="module")
def page():
    return (ROOT / "docs" / "findings.md").read_text(encoding="utf-8")


def test_the_pages_tables_are_those_of_the_files(script, page):
    assert re.findall(r"<!-- table: (\w+) -->", page) == [*script.SHOWN, "capital_worth_peaks"]
    assert QUOTED.keys() == script.SHOWN.keys()
    assert script.filled(page) == page


@pytest.mark.parametrize("name", QUOTED)
def test_each_figure_in_the_prose_is_that_of_its_row_with_its_sign(name, script, page):
    (section,) = (part for part in page.split("\n## ") if f"<!-- table: {name} -->" in part)
    prose = " ".join(re.sub(r"(?m)^\|.*", "", section).split())
    rows = pd.read_csv(script.OUT / f"{name}.csv").fillna({"baseline": ""})
    if name == "output_floor":
        years = pd.read_csv(script.OUT / "output_floor_by_year.csv")
        years = years.assign(baseline=years["year"], margin=years["high"] - years["mean"])
        rows = pd.concat([rows, years])
    known = {(r.regime, r.baseline, r.measure): (r.mean, r.margin) for r in rows.itertuples()}
    figures = re.findall(r"(\d+\.?(\d*) ± \d+(?:\.\d+)?)", prose)
    for (figure, decimals), (words, sign, *row) in zip(figures, QUOTED[name], strict=True):
        mean, margin = 100 * np.array(known[tuple(row)])
        assert figure == f"{sign * mean:.{len(decimals)}f} ± {margin:.{len(decimals)}f}", row
        assert words.format(figure) in prose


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
