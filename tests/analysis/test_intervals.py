"""Intervals cover, are withheld where they could not, and lead to one of three statements."""

import re
import runpy
import shlex

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.analysis.measures.intervals import margin
from creditcycle.analysis.measures.precision import FIRST_PATHS, next_paths, paths_needed
from creditcycle.analysis.reporting.findings import no_intervals
from creditcycle.analysis.reporting.readouts.verdict import verdict
from creditcycle.analysis.reporting.statements import Difference
from creditcycle.runs.store.tables import Tables

FLAGS = "--quarters 12 --firms 50 --banks 2 --jobs 1 --set run.warmup=0 --no-report"


@pytest.fixture(scope="module")
def made_up(small):
    """Results of two regimes, with these columns of `runs`."""
    real = cc.compare(["basel1", "basel3"], **small | {"paths": 1, "quarters": 4})

    def make(paths, **columns):
        keys = {"regime": np.repeat(real.regimes, paths), "path": np.tile(range(paths), 2)}
        return Tables(real.manifest, lambda _: [pd.DataFrame(keys | columns)], [])

    return make


def held(samples, truth, measure):
    paths = samples.shape[1]
    half = margin(samples.std(axis=1, ddof=1) / np.sqrt(paths), paths, measure)
    return abs(samples.mean(axis=1) - truth) <= half, half


@pytest.mark.parametrize("paths", [8, 32, 128])
def test_the_allowance_covers_a_lognormal_mean_that_students_interval_misses(paths):
    samples = np.random.default_rng(1).lognormal(0, 1.2, (4000, paths))
    plain, wider = (held(samples, np.exp(1.2**2 / 2), m)[0].mean() for m in ("", "rationing"))
    assert wider >= 0.92 > plain


def test_the_guard_keeps_early_stopping_from_narrowing_intervals():
    """One path in twenty has a crisis, and a sample that has met none looks very precise."""
    random = np.random.default_rng(2)
    samples = random.normal(size=(3000, 512)) + 6 * (random.random((3000, 512)) < 0.05)

    def coverage(needed):
        stop, covered = np.full(3000, FIRST_PATHS), np.zeros(3000, bool)
        for paths in range(FIRST_PATHS, 513, 16):
            here = stop == paths
            covered[here], half = held(samples[here, :paths], 0.3, "")
            stop[here] = [min(next_paths(paths, n), 512) for n in needed(paths, half / 0.4)]
        return covered.mean()

    assert coverage(paths_needed) >= 0.92 > coverage(lambda paths, excess: paths * excess**2)


@pytest.mark.parametrize("crises", [7, 8])
def test_a_mean_over_crises_counts_crises_and_not_paths(crises, made_up):
    crisis = np.tile(np.arange(100) < crises, 2) * 0.1
    results = made_up(100, crisis=crisis, crisis_credit=crisis * np.linspace(-0.3, -0.1, 200) ** 3)
    for table in (cc.summarise(results), cc.differences(results)):
        assert table["crisis_credit"].notna().all()
        assert table["crisis_credit_low"].isna().all() == (crises < 8)
    assert ("8 paths with a crisis, and there are 7" in str(no_intervals(results))) == (crises < 8)


@pytest.mark.parametrize(("events", "given"), [(0, False), (4, False), (5, True), (20, False)])
def test_a_rate_needs_a_few_events_and_never_has_no_width(events, given, made_up):
    results = made_up(20, crisis_rate=np.tile(np.arange(20) < events, 2) * 0.025)
    assert cc.summarise(results)["crisis_rate_high"].notna().all() == given


@pytest.mark.parametrize(
    ("mean", "half", "says"),
    [
        (-0.003, 0.0027, "is 0.30 ± 0.27 points lower"),
        (0.09, 0.083, "is 9.0 ± 8.3 points higher"),
        (-0.0001, 0.000201, "differs by less than 0.031 points"),  # rounded up
        (0.001, 0.002, "needs more paths"),
        (0.001, np.nan, "needs more paths"),
        (0, 0, "is the same on every path"),
    ],
)
def test_the_three_statements(mean, half, says):
    assert str(Difference("credit_growth_sd", mean, half, 64, narrow=0.001)) == says


def test_the_precision_that_was_asked_for_counts_as_narrow(made_up):
    results = made_up(4, credit_growth_sd=[0.07, 0.08] * 2 + [0.08, 0.07] * 2)
    assert verdict(results)[0] == "On volatility, more paths are needed to tell basel3 from basel1."
    assert "deviation of 7.5 points" in verdict(results)[1]
    results.manifest = results.manifest | {"precision": {"credit_growth_sd": 0.04}}
    # 3.18 · 1.15 / √4 · √(1 + 20 · 2 / 16) = 3.44
    assert "differs by less than 3.5 points" in verdict(results)[0]


@pytest.mark.parametrize(
    "start", ["compare basel1 basel3", "sweep basel3 --vary banks.buffer=0,0.1"]
)
@pytest.mark.filterwarnings("ignore:The precision was not reached")
def test_the_command_for_more_paths_extends_the_folder(start, cli):
    shown = cli(*start.split(), *FLAGS.split(), "--paths", 2, "--out", "my folder").out
    command = re.search(r"paths are needed.* Run:\n  creditcycle (.*)", shown)[1]
    limit = ["--max-paths", 32] * ("--precision" in command)
    assert "of which 60 remain" in cli(*shlex.split(command), *limit, "--no-report").err


def test_the_benchmark_finds_the_coverage_of_a_normal_mean(made_up, root):
    benchmark = runpy.run_path(f"{root}/benchmarks/intervals.py")
    random = np.random.default_rng(3)
    pool = made_up(500, capital_held=random.normal(size=1000))  # which has no allowance for a tail
    samples = benchmark["samples_of"](pool, random.integers(500, size=(1000, 8)))
    covered, _ = benchmark["held_and_margins"](*map(benchmark["differences"], (samples, pool)))
    assert covered["capital_held"].mean() == pytest.approx(0.95, abs=0.02)
