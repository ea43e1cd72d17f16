"""Sensitivity, search and attribution, on cases whose answers are known."""

import shlex
from itertools import product

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.analysis.measures.incidence import refusals
from creditcycle.analysis.methods.requirements import INDICATORS, from_results
from creditcycle.analysis.reporting.assumptions import reproduction
from creditcycle.analysis.studies.attribution import shapley
from creditcycle.analysis.studies.indices import Design
from creditcycle.analysis.studies.search import search
from creditcycle.runs.plan.designs import Range

FLAGS = "--paths 2 --quarters 12 --firms 100 --banks 2 --set run.warmup=0 --jobs 1 --no-report"
QUICK = {"paths": 2, "firms": 150, "banks": 2, "jobs": 1, "progress": False}


def test_sobol_indices_of_the_ishigami_function():
    design = Design(["x", "y", "z"], "sobol", 2048, seed=1)
    x, y, z = np.pi * (2 * design.positions.T - 1)
    found = design.indices((np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x))[:, None])
    first, second, joint = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 8 * 0.01 * np.pi**8 / 225
    exact = np.array([first + joint, second, joint, first, second, 0]) / (first + second + joint)
    np.testing.assert_allclose(found["mean"], exact, atol=0.03)
    assert found["low"].lt(exact).all()
    assert found["high"].gt(exact).all()


def test_morris_finds_slopes_and_its_intervals_cover_the_paths():
    design = Design(["x", "y"], "morris", 8, seed=1)
    slopes = np.array([[2, 3, 4], [0, 0, 0]])  # of each setting, on each of three paths
    found = design.indices(design.positions @ slopes)
    assert found["mean"].tolist() == pytest.approx([3, 0])
    assert found["high"][0] - 3 == pytest.approx(4.303 / np.sqrt(3), abs=0.001)


def test_sensitivity_of_basel_1s_requirement_is_to_the_minimum_alone(cli):
    """The requirement is the minimum, and the standardised one is always a fraction of it."""
    words = (
        "--outcome requirement --samples 4 --vary regulator.minimum=0.06:0.1 --vary ar.speed=0:1"
    )
    cli("sensitivity", "basel1", *words.split(), *FLAGS.split())
    assert cc.load("sensitivity").answers["indices"]["mean"].tolist() == pytest.approx([0.04, 0])
    shown = cli(
        "sensitivity", "basel1", "basel2-sa", *words.split(), *FLAGS.split(), "--out", "two"
    )
    assert "basel2-sa is below basel1 at the usual settings, and in 100%" in shown.out


@pytest.mark.parametrize("best", [{"x": 0.37}, {"x": 0.37, "y": 0.81}])
def test_the_search_finds_the_bottom_of_a_bowl(best):
    def bowl(_, points):
        table = pd.DataFrame(points)
        return table.assign(value=((table - best) ** 2).sum(axis=1), feasible=True)

    tried = search(bowl, dict.fromkeys(best, Range(0, 1, False)), 16 * len(best), 5, seed=1)
    assert tried.iloc[0][list(best)].to_dict() == pytest.approx(best, abs=0.005)


@pytest.mark.long
def test_the_optimiser_stops_at_a_limit_and_can_be_run_again(cli):
    """Under Basel I the requirement is the minimum, and return on equity falls as that rises."""
    words = "optimise basel1 --outcome return_on_equity --vary regulator.minimum=0.05:0.21"
    words = [*words.split(), *FLAGS.split(), "--set", "ratings.shift=-1.5"]
    cli(*words, "--max-requirement", 0.1234)
    results = cc.load("optimum")
    assert 0.1234 - 0.16 / 128 < results.answers["best"]["regulator.minimum"][1] <= 0.1234
    assert results.settings["run.seed"] == 2
    again = cli(*shlex.split(reproduction(results).code)[1:], "--no-report")
    assert {line.split(":")[0] for line in again.err.splitlines()} == {"Nothing was run"}
    assert cc.load("optimum").answers["search"].equals(results.answers["search"])
    assert (
        "No point tried meets" in cli(*words, "--max-requirement", 0.01, "--out", "x", status=2).err
    )


def test_the_multipliers_alpha_is_set_beside_the_trend_fitted_one():
    results = cc.optimise("basel2-irb+multiplier", points=4, rounds=1, quarters=48, **QUICK)
    assert results.regimes[1:] == ["basel2-irb+multiplier+best", "basel2-irb+multiplier+trend-fit"]
    unsmoothed = from_results(cc.compare("basel2-irb", quarters=48, **QUICK), "basel2-irb")
    fits = cc.methods.rank_smoothing(unsmoothed).set_index("adjustment")["parameter"]
    alpha = results.answers["best"]["multiplier.alpha"][2]
    assert 0 < alpha == pytest.approx(fits[f"multiplier on {INDICATORS['gdp']}"], abs=1e-4)


def test_shapley_values_of_the_glove_game():
    index = pd.MultiIndex.from_tuples(product((False, True), repeat=3), names=["left", "a", "b"])
    pairs = pd.DataFrame({0: [float(left and (a or b)) for left, a, b in index]}, index)
    assert shapley(pairs)[0].tolist() == pytest.approx([2 / 3, 1 / 6, 1 / 6, 0, 1])


@pytest.mark.long
@pytest.mark.parametrize("regime", ["basel1", "basel2-irb+multiplier"])
def test_attribution_sums_to_the_total(regime):
    settings = {
        "run.warmup": 0,
        "run.seed": 1,
        "events.slump.action": "recession",
        "events.slump.quarters": 8,
    }
    results = cc.explain(regime, episode="3:10", quarters=10, settings=settings, **QUICK)
    parts = results.answers["attribution"].set_index("channel")["mean"]
    credit = results.system.pivot(index="quarter", columns="path", values="credit")
    fall = np.log(credit.loc[10] / credit.loc[2]).mean() / 2 - 4 * np.log(1.005)
    assert parts["Total"] == pytest.approx(fall, abs=1e-12)
    assert parts.drop("Total").sum() == pytest.approx(fall, abs=1e-12)
    assert parts["Demand"] < 0 == parts["Provisions"]
    assert (parts["Rating migration"] == 0) == (regime == "basel1")
    assert (parts["Countercyclical rule"] == 0) == (regime == "basel1")


def test_incidence_adds_up_to_the_systems_rationing(small):
    results = cc.compare("basel2-mixed", **small, settings={"run.episode": "1:24"})
    table = cc.incidence(results)
    assert table.query("by == 'bank'")["group"].tolist() == ["basel2-sa", "basel2-irb"]
    by_kind = refusals(results).groupby("by")["refused"].sum()
    assert by_kind.tolist() == pytest.approx([results.system["rationing"].sum()] * 3)


@pytest.mark.parametrize("episode", ["2008Q1:2009Q1", "5", "9:3", "0:4", "1:999", "a:b"])
def test_a_bad_episode_is_named(cli, episode):
    assert "run.episode" in cli("explain", "basel1", "--episode", episode, status=2).err
