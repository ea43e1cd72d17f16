import contextlib
import gc
import io
import re
import sys
from collections import Counter, defaultdict
from pathlib import Path
from types import SimpleNamespace

import matplotlib
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

import creditcycle as cc
from creditcycle.cli.app import main

matplotlib.use("agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).parents[1]


def pytest_collection_finish():
    """Spare the garbage collector the million objects that imports made, as the command does."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_terminal_summary(terminalreporter):
    """End by saying what was skipped and why, since a skipped test has checked nothing."""
    yield
    files = defaultdict(Counter)
    for report in terminalreporter.stats.get("skipped", []):
        files[report.longrepr[2].removeprefix("Skipped: ")][report.fspath] += 1
    for reason, counts in files.items():
        terminalreporter.write_line(f"Skipped, and so not checked: {reason}", yellow=True)
        for file, count in sorted(counts.items()):
            terminalreporter.write_line(f"{count:6} in {file}")


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def downloads():
    """The folder for public data that the project may test against but does not ship."""
    return ROOT.parent / "shared" / "data"


@pytest.fixture(scope="session")
def shared(downloads):
    if not downloads.is_dir():
        pytest.skip(f"they read public data that the project does not ship, from {downloads}")
    return downloads


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run the command in an empty folder. Anything that would be a traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        monkeypatch.setattr(sys, "argv", ["creditcycle", *map(str, words)])
        out, err = io.StringIO(), io.StringIO()
        with (
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
            pytest.raises(SystemExit) as stop,
        ):
            main()
        assert (stop.value.code or 0) == status, err.getvalue()
        return SimpleNamespace(out=out.getvalue(), err=err.getvalue())

    return run


@pytest.fixture(scope="session")
def run_path():
    """One path's system table, at a size that is quick unless the settings say otherwise."""

    def run(regime="basel2-irb", settings=None, rng=3, **more):
        settings = {"firms.count": 2000, "run.quarters": 80} | (settings or {})
        model = cc.BankingModel(regime, rng=rng, settings=settings, **more)
        model.run_model()
        model.check_accounts()
        return model.to_frame()

    return run


@pytest.fixture(scope="session")
def other_values():
    """Another valid value for each of these settings."""

    def candidates(value, about):
        if isinstance(value, bool):
            return [not value]
        if isinstance(value, str):
            return re.findall(r"[\w-]+", about.meaning)  # it lists the choices
        if isinstance(value, tuple):
            return [(about.high / 10,), (about.high / 20,)]
        middle = type(value or about.high)((about.low + about.high) / 2)
        return [type(middle)(0.8 * value or middle), middle, about.low, about.high / 10]

    def change(settings, keys):
        changes = {}
        for key, value, about in settings.describe():
            for other in candidates(value, about) if key in keys else ():
                with contextlib.suppress(cc.InputError):
                    if other != value and settings.changed(changes | {key: other}):
                        changes[key] = other
                        break
        return changes

    return change


@pytest.fixture(scope="session")
def small():
    """Arguments for an experiment that takes no time."""
    return {"paths": 3, "quarters": 24, "firms": 300, "banks": 4, "jobs": 1, "progress": False}


@pytest.fixture(scope="session")
def hostile(tmp_path_factory):
    """A results folder whose regime, bank and file names look like code."""
    home = tmp_path_factory.mktemp("hostile")
    names = ["<script>alert(1)</script>", "$x^$", "=SUM(A1)", "../up"]
    tape = pd.DataFrame(
        {
            "exposure": range(1, 201),
            "rating": ["A", "BBB", "BB", "B", "BB"] * 40,
            "bank": names * 50,
        }
    )
    tape.to_csv(file := home / "=$x^$ & more.csv", index=False)
    specs = ["basel1", "basel2-irb", "basel2-irb+dynamic", "basel3+ccyb"]
    regimes = [cc.Regime(spec, name=name) for spec, name in zip(specs, names, strict=True)]
    return cc.compare(
        regimes, loans=file, paths=3, quarters=80, jobs=1, progress=False, out=home / "out"
    )


@pytest.fixture(scope="session")
def made_up_panel():
    """Random walks from 1970, with 2% of growth a year."""

    def make(countries, years):
        random = np.random.default_rng(7)
        tables = []
        for country in countries:
            steps = 0.02 + random.standard_normal((years, 3)) * [0.02, 0.04, 0.05]
            levels = pd.DataFrame(
                100 * np.exp(steps.cumsum(axis=0)), columns=["gdp", "credit", "price"]
            )
            tables.append(levels.round(4).assign(country=country, year=range(1970, 1970 + years)))
        return pd.concat(tables, ignore_index=True)

    return make
