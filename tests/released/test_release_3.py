"""Programs written against version 0.3 keep working, and `estimated-0.3` keeps its numbers.

release_3.json and the folder release_3 are what this file writes when run as a script on that
release. They guard compatibility only, and are never regenerated. The runs avoid the corrections
that docs/upgrading.md lists.
"""

import json
import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc

HERE = Path(__file__).parent
STORED = HERE / "release_3"
SECOND = runpy.run_path(str(HERE / "test_release_2.py"))
FIRST = SECOND["FIRST"]
QUICK = {"paths": 3, "jobs": 1, "progress": False, "economy": "estimated-0.3", "seed": 3}
SMALL = QUICK | {"firms": 400, "banks": 4}
EVENTS = SECOND["EVENTS"] | {
    "rise": {"action": "requirement", "at": 4, "size": 0.02, "banks": [0, 2]},
    "late": {"action": "requirement", "when": "credit_growth>0.05", "size": 0.01},
}
SWITCHES = {
    "dated": {"action": "switch", "at": 6, "regime": "basel3+ccyb+dynamic"},
    "triggered": {"action": "switch", "at": 9, "when": "gdp_growth<0", "regime": "basel1+ltv"},
}
LOANS = pd.DataFrame(
    {
        "bank": np.repeat(["x", "y"], 45),
        "class": np.tile(np.repeat(["corporate", "mortgage", "retail"], 15), 2),
        "exposure": range(1, 91),
        "pd": np.tile(np.geomspace(0.002, 0.05, 15), 6),
    }
).sort_values(["class", "pd", "exposure"])
POOLS = pd.DataFrame(
    {
        "bank": ["North", "North", "South", "South"],
        "class": ["corporate", "mortgage"] * 2,
        "exposure": [4e3, 6e3, 2.5e3, 2e3],
        "pd": [0.012, 0.008, 0.018, 0.01],
        "lgd": [0.4, 0.15, 0.42, 0.18],
        "obligors": 150,
    }
)
CAPITAL = pd.DataFrame({"bank": ["North", "South"], "capital": [800, 320]})


def compare(*regimes, quarters=40, settings=None):
    return lambda: cc.compare(list(regimes), quarters=quarters, settings=settings, **SMALL)


def from_tape(regime, loans, capital=None):
    return lambda: cc.compare(regime, loans=loans, capital=capital, quarters=24, **QUICK)


RUNS = {
    "capital rules": compare("basel1", "basel2-mixed", "basel3", "basel3-firb", quarters=120),
    "inputs": compare(
        "basel2-irb+average-pd+cyclical-lgd+ar", "basel3+hybrid-pd+downturn-lgd+confidence"
    ),
    "buffers": compare(
        "basel3+ccyb",
        "basel3-sa+multiplier+ltv",
        settings={"ccyb.neutral": 0.01, "ccyb.release_losses": 0.01, "ccyb.bans_dividends": True},
    ),
    "leverage": compare("basel3", settings={"basel3.leverage": 0.08, "basel3.floor_start": 8}),
    "provisions": compare("basel3+ifrs9", "basel2-sa+cecl", "basel2-irb+dynamic/basel1+el"),
    "own buffers": compare(
        "basel3+ttc-buffer", "basel2-irb+best-buffer+dynamic", "basel2-irb+var-buffer", quarters=16
    ),
    "events": compare("basel3+ccyb", quarters=24, settings={"events": EVENTS}),
    "switches": compare("basel2-irb", quarters=24, settings={"events": SWITCHES}),
    "replay": lambda: cc.compare("basel3", gdp="us", quarters=4, **SMALL),
    "loans": from_tape("basel2-irb+cecl", LOANS),
    "pools": from_tape("basel2-irb+ifrs9", POOLS, CAPITAL),
    "pools under the floor": from_tape("basel3+ccyb", POOLS.replace("mortgage", "retail"), CAPITAL),
    "counterfactual": lambda: cc.counterfactual(
        ["basel3+ccyb", "basel2-irb@2000"], panel=SECOND["country"](), **SMALL | {"paths": 2}
    ),
}


def digest(results):
    """The first release's digest, with the outcomes of each run."""
    runs = results.runs.select_dtypes("number").fillna(0)
    by_run = {f"runs.{name}": [float(f"{x:.10g}") for x in runs[name]] for name in runs}
    return FIRST["digest"](results) | by_run


def evidence():
    """The experiments, which copy a path as it runs."""
    settings = {"firms.count": 300, "run.quarters": 100}
    table = cc.evidence(**QUICK | {"paths": 5}, settings=settings).answers["experiments"]
    return table.set_index("name")["model"].fillna(0).to_dict()


@pytest.fixture(scope="module")
def released():
    return FIRST["read_record"]("release_3.json")


@pytest.mark.parametrize(
    "check",
    [
        "test_every_function_takes_what_it_took",
        "test_every_command_takes_what_it_took",
        "test_objects_have_the_attributes_they_had",
        "test_settings_keep_their_defaults",
    ],
)
def test_the_public_surface_is_as_it_was(released, check):
    FIRST[check](released)


def test_the_estimate_keeps_its_settings(released):
    now = cc.BankingModel(rng=1, economy="estimated-0.3").settings.flat()
    assert {key: now[key] for key in released["estimated"]} == released["estimated"]


@pytest.mark.parametrize("name", RUNS)
def test_runs_give_the_numbers_they_gave(released, name):
    from creditcycle.analysis.measures.intervals import margin  # which that release lacks

    now = digest(RUNS[name]())
    for column, then in released["runs"][name].items():
        measure, _, end = column.removeprefix("summary.").rpartition("_")
        if end in ("low", "high") and margin(1, 3, measure) > margin(1, 3):
            continue  # its interval covered too rarely, and was widened
        assert now[column] == pytest.approx(then, rel=1e-6, abs=1e-9), column


@pytest.mark.long
def test_the_experiments_give_the_numbers_they_gave(released):
    assert evidence() == pytest.approx(released["evidence"], rel=1e-5, abs=1e-9)


def test_a_stored_stress_test_opens_whole_and_reports(cli):
    results = cc.load(shutil.copytree(STORED / "stress", "stress"))
    stored = pd.read_csv(STORED / "stress" / "tables" / "stress.csv")
    pd.testing.assert_frame_equal(results.answers["stress"], stored, check_dtype=False)
    cli("report", "stress")
    assert "<img" in Path("stress", "report.html").read_text(encoding="utf-8")


if __name__ == "__main__":
    package = Path(cc.__file__).parent
    slump = pd.DataFrame({"year": [2027], "GDP growth, %": [-4]})
    cc.stress(loans=POOLS, capital=CAPITAL, scenario=slump, out="stress", report=False)
    shutil.copytree("stress", STORED / "stress", ignore=shutil.ignore_patterns("steps", ".lock"))
    manual = "".join(page.read_text() for page in (package / "docs").glob("*.md"))
    objects = FIRST["public_objects"]()
    record = {
        "parameters": {name: FIRST["parameters"](thing) for name, thing in objects.items()},
        "flags": FIRST["flags"](),
        "attributes": SECOND["described_attributes"](manual),
        "settings": cc.BankingModel(rng=1).settings.flat(),
        "estimated": cc.BankingModel(rng=1, economy="estimated-0.3").settings.flat(),
        "runs": {name: digest(run()) for name, run in RUNS.items()},
        "evidence": evidence(),
    }
    lines = ",\n".join(f'"{key}": {json.dumps(value)}' for key, value in record.items())
    (HERE / "release_3.json").write_text("{\n" + lines + "\n}\n")
