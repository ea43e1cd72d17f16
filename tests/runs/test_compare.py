import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import creditcycle as cc
from creditcycle.runs.execute.execution import Execution
from creditcycle.runs.plan.experiment import plan

REGIMES = ["basel1", "basel2-irb", "basel2-irb+dynamic"]


@pytest.fixture(scope="module")
def results(small):
    return cc.compare(REGIMES, **small)


def test_the_system_table_has_the_promised_columns(results):
    promised = (
        "regime path quarter gdp_growth credit_factor downturn credit credit_unconstrained "
        "rationing default_rate spread requirement capital_ratio equity allowance profit "
        "dividends injections breaches failures"
    )
    assert set(promised.split()) <= set(results.system)
    assert len(results.system) == 3 * 3 * 24
    totals = results.banks.groupby(["regime", "path", "quarter"], sort=False)["credit"].sum()
    np.testing.assert_allclose(totals, results.system["credit"])


def test_results_do_not_depend_on_jobs(results, small):
    parallel = cc.compare(REGIMES, **small | {"jobs": 2})
    for table in ("system", "banks", "runs"):
        pd.testing.assert_frame_equal(
            getattr(parallel, table), getattr(results, table), check_exact=True
        )


def test_results_do_not_depend_on_the_other_regimes_or_paths(results, small):
    alone = cc.compare("basel2-irb+dynamic", **small | {"paths": 2}).system
    among = results.system.query("regime == 'basel2-irb+dynamic' and path < 2")
    pd.testing.assert_frame_equal(alone, among.reset_index(drop=True), check_exact=True)


def test_paths_and_seeds_differ(results, small):
    assert results.runs["credit_growth_sd"].is_unique
    other = cc.compare("basel1", seed=2, **small)
    assert not set(other.runs["credit_growth_sd"]) & set(results.runs["credit_growth_sd"])


def test_a_model_on_its_own_is_the_same_path(results):
    model = cc.BankingModel("basel2-irb", rng=1, path=2, settings=results.settings)
    model.run_model()
    expected = results.system.query("regime == 'basel2-irb' and path == 2")["credit"]
    assert model.to_frame()["credit"].tolist() == expected.tolist()


def test_intervals_are_students_and_differences_are_paired(results):
    held = results.runs.set_index(["regime", "path"])["capital_held"]
    row = cc.summarise(results).set_index("regime").loc["basel1"]
    fall = results.runs.query("regime == 'basel1'")["worst_output_fall"]
    expected = stats.ttest_1samp(fall, 0).confidence_interval()
    assert (row["worst_output_fall_low"], row["worst_output_fall_high"]) == pytest.approx(expected)
    row = cc.differences(results, "basel1").set_index("regime").loc["basel2-irb+dynamic"]
    expected = stats.ttest_rel(held["basel2-irb+dynamic"], held["basel1"]).confidence_interval()
    assert (row["capital_held_low"], row["capital_held_high"]) == pytest.approx(expected)


def test_downturn_rationing_pools_all_downturn_quarters(results):
    pooled = results.system.query("downturn").groupby("regime", sort=False)["rationing"].mean()
    np.testing.assert_allclose(cc.summarise(results)["downturn_rationing"], pooled, atol=1e-15)


def test_a_folder_opens_as_it_was_run(results, small, tmp_path):
    cc.compare(REGIMES, out=tmp_path, report=False, **small)
    loaded = cc.load(tmp_path)
    for table in ("system", "banks", "runs"):
        pd.testing.assert_frame_equal(
            getattr(loaded, table), getattr(results, table), check_exact=True
        )
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert (manifest["format"], manifest["seed"], manifest["settings"]["firms.count"]) == (
        1,
        1,
        300,
    )
    assert pd.read_csv(tmp_path / "summary.csv")["regime"].tolist() == REGIMES


def test_one_path_of_one_quarter_still_reports(small, tmp_path):
    results = cc.compare(REGIMES, **small | {"paths": 1, "quarters": 1})
    page = cc.report(results, tmp_path / "report.html").read_text()
    assert "more paths are needed" in page
    assert ">nan" not in page


def test_more_paths_and_damage_recompute_only_what_is_missing(results, small, tmp_path):
    run = small | {"out": tmp_path, "report": False}
    for paths in (1, 2):
        cc.compare(REGIMES, **run | {"paths": paths})
    kept, damaged = sorted((tmp_path / "system").iterdir())
    written = kept.stat().st_mtime_ns
    damaged.write_bytes(damaged.read_bytes()[:-9])
    with pytest.raises(cc.InputError, match="damaged or missing"):
        cc.load(tmp_path).system  # noqa: B018
    assert cc.compare(REGIMES, **run).system.equals(results.system)
    assert kept.stat().st_mtime_ns == written


def test_a_run_that_raises_is_recorded_and_the_rest_go_on(small):
    class Fragile(cc.Multiplier):
        def scale(self, book):
            if book.quarter == 1 and book.published.gdp_growth == worst:
                raise ZeroDivisionError("mine")
            return 1.0

    first = [
        cc.BankingModel("basel1", rng=1, path=p, settings={"firms.count": 300, "banks.count": 4})
        for p in range(3)
    ]
    worst = first[1].statistics.gdp_growth
    with pytest.warns(UserWarning, match="1 of 3 runs failed"):
        results = cc.compare(cc.Regime("basel1", Fragile()), **small)
    assert results.failures[["path", "error"]].to_numpy().tolist() == [
        [1, "ZeroDivisionError: mine"]
    ]
    assert cc.summarise(results)[["paths", "failed"]].to_numpy().tolist() == [[2, 1]]


def test_workers_start_only_for_work_that_repays_them(monkeypatch):
    monkeypatch.setattr("creditcycle.runs.execute.executors.cpu_count", lambda: 4)
    short, long = plan("basel1", paths=2, quarters=8), plan("basel1", paths=1000)
    assert Execution().processes(short, short.run_count) == 1
    assert Execution().processes(long, long.run_count) == 4
    assert Execution(jobs=2).processes(short, short.run_count) == 2
