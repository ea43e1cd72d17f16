"""Programs written against version 0.2 keep working, and what they stored still opens.

release_2.json and the folder release_2 are what this file writes when run as a script on that
release. They guard compatibility only, and are never regenerated. The runs avoid the corrections
that docs/upgrading.md lists.
"""

import json
import re
import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc

HERE = Path(__file__).parent
STORED = HERE / "release_2"
FIRST = runpy.run_path(str(HERE / "test_release_1.py"))
digest = FIRST["digest"]
ECONOMY = "estimated" if cc.__version__ == "0.2.0" else "estimated-0.2"
QUICK = {"paths": 2, "jobs": 1, "progress": False, "economy": ECONOMY}
SMALL = QUICK | {"firms": 400, "banks": 4}
FOLDERS = ("counterfactual", "stress", "robust")
EVENTS = {
    "boom": {"action": "boom", "at": 2, "size": 0.02, "quarters": 8},
    "slump": {"action": "recession", "at": 12},
    "release": {"action": "release", "at": 13, "size": 0.01},
    "ban": {"action": "dividend-ban", "when": "gdp_growth<0"},
}


def country():
    years = np.arange(21)
    cycle = np.sin(years / 2.5)
    growth = {"gdp": 0.02 + 0.02 * cycle, "credit": 0.03 + 0.06 * cycle, "price": 0.05 * cycle}
    levels = {name: (100 * np.exp(rates.cumsum())).round(3) for name, rates in growth.items()}
    return pd.DataFrame({"country": "Erewhon", "year": 1990 + years, **levels})


def capped():
    """The cap's unconstrained economy was corrected, so only the path itself is held."""
    model = cc.BankingModel("basel3+ltv", rng=1, economy=ECONOMY, settings={"firms.count": 400})
    model.run_model()
    return {name: float(f"{mean:.10g}") for name, mean in model.to_frame().mean().items()}


RUNS = {
    "capital rules": lambda: cc.compare(
        ["basel1", "basel2-irb+hybrid-pd+downturn-lgd", "basel3+ccyb"], quarters=80, **SMALL
    ),
    "provisions": lambda: cc.compare(
        ["basel2-irb+ifrs9", "basel1+dynamic-spain", "basel2-sa+cecl"], quarters=40, **SMALL
    ),
    "own buffers": lambda: cc.compare(
        ["basel2-irb+ttc-buffer+multiplier", "basel2-irb+best-buffer"], quarters=40, **SMALL
    ),
    "events": lambda: cc.compare("basel3", quarters=24, settings={"events": EVENTS}, **SMALL),
    "replay": lambda: cc.compare("basel2-irb", gdp="us", quarters=4, **SMALL),
    "counterfactual": lambda: cc.counterfactual(
        ["basel3+ccyb", "basel2-irb@2000"], panel=country(), **SMALL
    ),
}


@pytest.fixture(scope="module")
def released():
    return FIRST["read_record"]("release_2.json")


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
    now = cc.BankingModel(rng=1, economy=ECONOMY).settings.flat()
    assert {key: now[key] for key in released["estimated"]} == released["estimated"]


@pytest.mark.parametrize("name", RUNS)
def test_runs_give_the_numbers_they_gave(released, name):
    now = digest(RUNS[name]())
    for column, then in released["runs"][name].items():
        assert now[column] == pytest.approx(then, rel=1e-6, abs=1e-9), column


def test_a_capped_path_gives_the_numbers_it_gave(released):
    now = capped()
    assert {name: now[name] for name in released["capped"]} == pytest.approx(released["capped"])


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_stored_study_opens_whole_and_reports(cli, folder):
    results = cc.load(shutil.copytree(STORED / folder, folder))
    manifest = json.loads((STORED / folder / "manifest.json").read_text(encoding="utf-8"))
    for table in manifest["tables"]:
        stored = pd.read_parquet(STORED / folder / table)
        assert getattr(results, table)[stored.columns].shape == stored.shape
    for name, answer in manifest["study"]["answers"].items():
        assert len(results.answers[name][answer["columns"]]) == len(answer["data"])
    then = pd.DataFrame(FIRST["still_right"](pd.read_csv(STORED / folder / "summary.csv")))
    pd.testing.assert_frame_equal(cc.summarise(results)[then.columns], then, check_dtype=False)
    cli("report", folder)
    assert "<img" in Path(folder, "report.html").read_text(encoding="utf-8")


def test_an_experiment_file_that_says_estimated_means_that_releases_estimate(released, cli):
    cli("run", STORED / "experiment.toml", "--no-report", "--jobs", 1)
    now = digest(cc.load("results"))
    for column, then in released["experiment file"].items():
        assert now[column] == pytest.approx(then, rel=1e-6, abs=1e-9), column


def test_an_economy_file_keeps_its_meaning(released):
    now = digest(in_stored_economy())
    for column, then in released["economy file"].items():
        assert now[column] == pytest.approx(then, rel=1e-6, abs=1e-9), column


def in_stored_economy():
    return cc.compare("basel2-irb", quarters=24, **SMALL | {"economy": STORED / "economy.toml"})


def described_attributes(manual):
    """Those that the release's manual names. The rest are not public."""
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`[^`]+`", manual))))
    return {label: sorted(words & set(names)) for label, names in FIRST["attributes"]().items()}


def store(samples):
    """The least of each kind that a user could have stored."""
    tiny = {"paths": 2, "jobs": 1, "report": False}
    few = tiny | {"firms": 100, "banks": 2}
    cc.counterfactual("basel3@2000", panel=country(), quarters=4, out="counterfactual", **few)
    files = {"loans": "pools", "capital": "capital", "scenario": "adverse"}
    cc.stress(**{k: samples / f"{name}.csv" for k, name in files.items()}, out="stress", **tiny)
    cc.compare(["basel1", "basel3"], quarters=16, robust=True, out="robust", **few)
    for folder in FOLDERS:
        shutil.copytree(folder, STORED / folder, ignore=shutil.ignore_patterns("steps", ".lock"))
    cc.calibrate(panel=country(), paths=8, rounds=1, jobs=1).save("economy.toml")
    shutil.copy("economy.toml", STORED)


if __name__ == "__main__":
    from creditcycle.runs.experiment_file import read_experiment

    package = Path(cc.__file__).parent
    store(package / "data" / "samples")
    manual = "".join(page.read_text() for page in (package / "docs").glob("*.md"))
    objects = FIRST["public_objects"]()
    record = {
        "parameters": {name: FIRST["parameters"](thing) for name, thing in objects.items()},
        "flags": FIRST["flags"](),
        "attributes": described_attributes(manual),
        "settings": cc.BankingModel(rng=1).settings.flat(),
        "estimated": cc.BankingModel(rng=1, economy=ECONOMY).settings.flat(),
        "runs": {name: digest(run()) for name, run in RUNS.items()},
        "capped": capped(),
        "experiment file": digest(cc.compare(**read_experiment(STORED / "experiment.toml"))),
        "economy file": digest(in_stored_economy()),
    }
    lines = ",\n".join(f'"{key}": {json.dumps(value)}' for key, value in record.items())
    (HERE / "release_2.json").write_text("{\n" + lines + "\n}\n")
