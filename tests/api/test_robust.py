"""Ranges over economies, equal capital, banks that choose, and what capital buys."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.abm.economy.economies import read_economy
from creditcycle.analysis.estimation import plausible
from creditcycle.analysis.studies.robustness import robustness
from creditcycle.analysis.studies.tradeoff import MINIMUM, SIMULATED, firms_table, peak_table

SHORT = {"run.warmup": 8}


@pytest.fixture
def three_economies(monkeypatch):
    few = plausible.shipped_economies(read_economy("estimated")).head(3)
    monkeypatch.setattr(plausible, "shipped_economies", lambda economy: few)


def test_the_shipped_set_is_centred_on_the_estimate_and_varies_how_banks_behave():
    members = plausible.shipped_economies(read_economy("estimated"))
    estimate = read_economy("estimated").settings.flat()
    centre = members.iloc[0].to_dict()
    assert centre.pop("banks.sizing") == estimate["banks.sizing"]
    assert centre == pytest.approx({key: estimate[key] for key in centre}, rel=1e-3, abs=2e-4)
    assert len(members) >= 10
    assert set(members["banks.sizing"]) == {"fixed", "ttc", "best"}


def test_the_range_is_told_apart_from_noise():
    random = np.random.default_rng(0)
    true = random.normal(1, 1, 400)
    changes = true[:, None] + random.normal(0, 4, (400, 16)) + random.normal(0, 0.1, 16)
    index = pd.MultiIndex.from_product([range(400), range(16)], names=["economy", "path"])
    values = pd.concat(
        {"a": pd.DataFrame({"m": 0.0}, index), "b": pd.DataFrame({"m": changes.ravel()}, index)},
        names=["regime"],
    )
    (row,) = robustness(values.reset_index(), {"b": "a"}).itertuples()
    assert (row.spread, row.noise, row.effect) == pytest.approx((1, 4 / 4, 1), abs=0.15)
    ends = np.array([-1.645, 1.645])
    assert (row.low, row.high) == pytest.approx(1 + ends, abs=0.3)
    assert (row.low_with_noise, row.high_with_noise) == pytest.approx(1 + ends * 2**0.5, abs=0.3)
    assert row.agree == pytest.approx(0.76, abs=0.05)  # N(1 / √2)


@pytest.mark.long
def test_compare_writes_its_ranges_and_resumes(cli, three_economies):
    words = "compare basel1 basel2-irb --robust --paths 2 --quarters 12 --firms 200".split()
    words += ["--set", "banks.payout=0.3", "--no-report"]
    assert "3 plausible economies" in cli(*words).out
    table = pd.read_csv("results/tables/robustness.csv")
    assert list(table)[:7] == ["regime", "baseline", "measure", "effect", "low", "high", "agree"]
    capital = table.set_index("measure").loc["capital_held"]
    assert capital["low"] < capital["effect"] < capital["high"]
    steps = cc.load("results/steps/economies")
    assert "banks.payout" not in steps.varied
    assert cc.load("results").economy["name"] == read_economy("estimated").name
    written = {f: f.stat().st_mtime_ns for f in Path("results/steps").rglob("*.parquet")}
    cli(*words)
    assert written == {f: f.stat().st_mtime_ns for f in Path("results/steps").rglob("*.parquet")}


@pytest.mark.long
def test_a_users_economy_is_varied_around_itself_and_the_stylised_one_cannot_be(
    cli, three_economies
):
    Path("mine.toml").write_text('economy = "estimated"\nprices.noise = 0.05')
    words = "compare basel1 basel3 --robust --paths 1 --quarters 4 --firms 50 --no-report".split()
    cli(*words, "--economy", "mine.toml")
    noise = cc.load("results/steps/economies").runs["prices.noise"].unique()
    assert len(noise) == 3
    assert noise == pytest.approx(0.05, abs=0.01)
    assert "no booms to vary" in cli(*words, "--economy", "stylised", status=2).err


@pytest.mark.long
def test_counterfactual_and_optimise_take_robust(small, three_economies, made_up_panel):
    options = small | {"paths": 2, "settings": SHORT, "robust": True}
    found = cc.optimise("basel2-irb+multiplier", points=4, rounds=1, **options).answers
    assert found["search"]["worst_change"].is_monotonic_increasing
    assert found["robustness"]["economies"].eq(3).any()
    panel = made_up_panel(["Oz"], 16)
    ranges = cc.counterfactual("basel3", panel=panel, **options | {"quarters": None})
    assert {"boom", "bust", "credit_growth_sd"} <= set(ranges.answers["robustness"]["measure"])


@pytest.mark.long
def test_equal_capital_brings_regimes_within_a_fifth_of_a_point(small):
    regimes = ["basel1", "basel2-irb", "basel3+ccyb"]
    options = small | {"paths": 10, "economy": "estimated", "settings": SHORT}
    results = cc.compare(regimes, equal_capital=True, **options)
    held = cc.summarise(results)["capital_held"]
    assert np.ptp(held) <= 0.002
    assert results.answers["minimums"]["minimum"][1] > 0.12


def test_equal_capital_by_weights_leaves_the_minimum_alone(cli):
    words = "--paths 2 --quarters 12 --firms 200 --jobs 1 --no-report".split()
    shown = cli("compare", "basel1", "basel2-irb", "--equal-capital-by", "weights", *words).out
    assert "The risk weights that give equal capital" in shown
    assert "joint effect" not in shown
    results = cc.load("results")
    table = results.answers["minimums"]
    assert np.ptp(cc.summarise(results)["capital_held"]) <= 0.002
    assert table["minimum"].tolist() == [0.08, 0.08]
    assert table["weight_scale"][0] == 1 < table["weight_scale"][1]
    assert results.study["command"] == ["compare", "--equal-capital-by", "weights"]
    Path("mine.toml").write_text(
        'format = 1\nregimes = ["basel1", "basel2-irb"]\nequal_capital = "weights"\n'
    )
    assert "Nothing was run" in cli("run", "mine.toml", *words).err
    refused = cli("compare", "basel1", "basel3", "--equal-capital-by", "size", status=2)
    assert "by minimum or weights" in refused.err


def test_capital_that_differs_or_cannot_be_made_equal_is_said(cli):
    words = "--paths 2 --quarters 12 --firms 200 --no-report".split()
    assert "--equal-capital separates" in cli("compare", "basel1", "basel2-irb", *words).out
    low = ["--set", "basel3.leverage=0.2", "--equal-capital", "--out", "low"]
    assert "No minimum gives basel3" in cli("compare", "basel1", "basel3", *words, *low).out


def test_the_peak_is_where_one_more_point_stops_paying():
    minimums = np.arange(4, 19) / 100
    failures = 0.05 * np.exp(-40 * minimums)
    values = pd.DataFrame(
        {MINIMUM: minimums, "capital_ratio": minimums, "output_lost": 0.02 * minimums}
    ).assign(failure_episode_rate=failures, economy=0, path=0)
    peaks = peak_table(values)
    valued = peaks[peaks["cost"] > 0]
    best = np.log(100 * valued["cost"]) / 40
    assert valued["minimum"].to_numpy() == pytest.approx(best, abs=0.005)
    assert peaks.set_index("crisis_cost").loc[SIMULATED, ["minimum", "at_end"]].tolist() == [
        0.04,
        True,
    ]


def test_a_peak_that_moves_with_the_number_of_firms_is_found():
    def peaking_at(best):
        values = pd.DataFrame(
            [(m, path) for m in (0.04, 0.08, 0.12) for path in range(4)], columns=[MINIMUM, "path"]
        )
        lost = (values[MINIMUM] - best).abs() * (1 + values["path"] / 10)
        return values.assign(output_lost=lost, failure_episode_rate=0.0, economy=0)

    moved = firms_table(peaking_at(0.08), peaking_at(0.12)).iloc[-1]
    assert (moved["minimum"], moved["with_fewer_firms"]) == (0.08, 0.12)
    assert 0 < moved["low"] < moved["gain"] == pytest.approx(0.04 * 1.15)
    assert not firms_table(peaking_at(0.08), peaking_at(0.08))["gain"].any()


@pytest.mark.long
def test_more_capital_costs_spreads_and_saves_failures(cli):
    words = (
        "tradeoff --minimums 0.04,0.08,0.16 --paths 4 --firms 300 --set banks.buffer=0.005".split()
    )
    assert "net benefit peaks" in cli(*words, "--jobs", 1).out
    costs = cc.load("tradeoff").answers["costs"].set_index([MINIMUM, "measure"])["mean"]
    assert (
        costs[0.16, "spread"]
        > 0
        > costs[0.16, "failure_episode_rate"]
        > costs[0.16, "failure_rate"]
    )
    curve = cc.load("tradeoff").answers["tradeoff"].set_index(["crisis_cost", MINIMUM])["mean"]
    assert curve[SIMULATED, 0.16] == pytest.approx(costs[0.16, "gdp_effect"])
    assert "75 firms in place of 300" in Path("tradeoff/report.html").read_text(encoding="utf-8")
    assert "The net benefit of capital" in Path("tradeoff/report.html").read_text(encoding="utf-8")


def buffers(regime, economy="estimated", **settings):
    model = cc.BankingModel(
        regime, rng=2, economy=economy, settings={"firms.count": 1000} | settings
    )
    model.run_model()
    return model.to_frame()


def test_a_through_the_cycle_buffer_does_not_vanish_in_good_times():
    cushionless = {"banks.cushion": 0}
    ttc, var = (buffers(f"basel1+{kind}-buffer", **cushionless) for kind in ("ttc", "var"))
    good = ttc["credit_factor"] > 0.5
    assert ttc["own_buffer"][good].mean() > 3 * var["own_buffer"][good].mean()
    assert ttc["own_buffer"].std() < var["own_buffer"].std() / 2


def test_a_best_response_holds_more_when_lending_is_dear_to_lose_and_equity_cheap():
    def mean(**settings):
        return buffers("basel2-irb+best-buffer", **settings)["own_buffer"].mean()

    assert mean(**{"banks.lost_lending": 0.3}) > mean() > mean(**{"banks.cost_of_equity": 0.3})


@pytest.mark.parametrize("kind", ["ttc", "best"])
def test_banks_that_choose_allow_for_provisions(kind):
    def mean(provisions):
        dear = {"banks.lost_lending": 0.5}
        return buffers(f"basel1{provisions}+{kind}-buffer", **dear)["own_buffer"].mean()

    # A dynamic fund absorbs losses, while lifetime provisions rise just when losses do.
    assert mean("+dynamic") < mean("") < mean("+cecl")


def test_a_planner_does_not_expect_pds_to_move_when_that_channel_is_cut():
    def mean(regime, **settings):
        return buffers(regime, "estimated-0.2", **settings)["own_buffer"].mean()

    cut = mean("basel2-irb+var-buffer", **{"channels.pd": False})
    assert cut == pytest.approx(mean("basel2-irb+ttc+var-buffer"), rel=0.1)
    assert cut < 0.7 * mean("basel2-irb+var-buffer")


def test_a_requirement_can_rise_for_some_banks_only():
    event = {"action": "requirement", "size": 0.02, "quarters": 1, "banks": [1]}
    model = cc.BankingModel("basel1", rng=1, settings={"firms.count": 100, "events": {"up": event}})
    model.step()
    assert [bank.minimum for bank in model.banks][:3] == [0.08, 0.1, 0.08]


def test_scaled_weights_are_refused_with_a_switch_that_they_would_carry_into():
    switch = {"events.s.action": "switch", "events.s.regime": "basel3", "events.s.at": 5}
    with pytest.raises(cc.InputError, match="would carry into"):
        cc.compare(["basel1", "basel2-irb"], equal_capital="weights", settings=switch)
