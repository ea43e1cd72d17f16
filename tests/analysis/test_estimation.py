"""The moments of credit cycles, and the economy that is estimated on them."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.abm.economy.economies import read_economy
from creditcycle.analysis.estimation import simulator
from creditcycle.analysis.estimation.economy_file import regime_and_quarters
from creditcycle.analysis.estimation.emulator import Emulator
from creditcycle.analysis.estimation.parameters import PARAMETERS
from creditcycle.analysis.estimation.search import Search
from creditcycle.analysis.moments.annual_growth import years_of_panel, years_of_paths
from creditcycle.analysis.moments.definitions import moments_of
from creditcycle.analysis.moments.targets import shipped_targets
from creditcycle.data.macro.panel import read_panel
from creditcycle.runs.simulate.crises import crisis_starts


def test_the_shipped_facts_are_those_of_the_public_panel(shared):
    file = shared / "credit_cycles_18_countries.csv"
    facts = moments_of(years_of_panel(read_panel(file, years="1970:2019")))
    assert shipped_targets().facts["value"].to_numpy() == pytest.approx(facts, rel=1e-4)

    # Two of them again, by another road.
    growth = np.log(
        pd.read_csv(file).pivot(index="year", columns="country", values="credit")
    ).diff()
    own = [column.dropna() for _, column in growth.loc[1970:2019].items()]
    own = [g - np.polyval(np.polyfit(g.index, g, 1), g.index) for g in own]
    pooled = pd.concat([pd.DataFrame({"now": g, "before": g.shift(3)}) for g in own])
    assert facts["credit_sd"] == pytest.approx(pooled["now"].std(ddof=0))
    assert facts["credit_lag_3"] == pytest.approx(pooled.corr().iat[0, 1])


def test_a_crisis_needs_severe_losses_after_five_quiet_years():
    losses = np.full((1, 20), 0.01)
    losses[0, [3, 4, 9, 15]] = 0.03
    assert np.flatnonzero(crisis_starts(losses)).tolist() == [3, 15]


def test_a_path_gives_the_same_facts_as_its_quarters_read_as_a_panel():
    model = cc.BankingModel("basel1", rng=1, economy="estimated", settings={"firms.count": 500})
    model.run_model()
    system = model.to_frame()
    panel = pd.DataFrame(
        {
            "country": "Path",
            "date": pd.period_range("1980Q1", periods=160, freq="Q").astype(str),
            "gdp": np.exp(system["gdp_growth"].cumsum()),
            "credit": system["credit"],
            "price": system["property_price"],
        }
    )
    read = moments_of(years_of_panel(read_panel(panel))).dropna()
    assert len(read) == 20  # all but those of crises
    assert read.to_numpy() == pytest.approx(moments_of(years_of_paths(system))[read.index])


def test_a_search_takes_slopes_only_from_the_paths_that_give_a_statistic():
    def statistics(candidates, paths, dated_by=None):
        noise = pd.DataFrame(candidates)["cycle.noise"]
        found = pd.DataFrame(dict.fromkeys([*simulator.SMOOTH, *simulator.SMOOTH.values()], noise))
        return found.assign(rare=3 * noise) if any(path % 4 == 0 for path in paths) else found

    start = PARAMETERS.at["cycle.noise", "start"]
    targets = pd.DataFrame({"value": 3.3 * start, "error": 1e-5}, ["rare", "never"])
    search = Search(SimpleNamespace(statistics=statistics), targets, PARAMETERS, 8, lambda _: None)
    emulator = search.run(3)
    assert emulator.slopes.at["rare", "cycle.noise"] == pytest.approx(3, rel=0.01)
    assert not emulator.slopes.loc["never"].any()
    assert emulator.at["cycle.noise"] == pytest.approx(1.1 * start, rel=0.01)


def test_an_emulator_recovers_what_the_facts_identify_and_no_more():
    prior = PARAMETERS
    seen = ["cycle.noise", "prices.noise"]
    slopes = pd.DataFrame(0.0, ["a", "b"], prior.index)
    slopes[seen] = [[1, 1], [1, -1]]
    emulator = Emulator(prior["start"], pd.Series(0.0, slopes.index), slopes)
    targets = pd.DataFrame({"value": [0.003, 0.001], "error": 1e-5}, slopes.index)
    moved = emulator.refit(targets, prior) - prior["start"]
    assert moved[seen].tolist() == pytest.approx([0.002, 0.001], rel=1e-3)
    assert moved.drop(seen).abs().max() < 1e-9
    leaning = emulator.prior_weight(targets, prior)
    assert leaning[seen].max() < 0.001
    assert leaning.drop(seen).min() == pytest.approx(1)
    errors = np.sqrt(np.diag(emulator.covariance(targets, pd.DataFrame(), prior)))
    assert errors[0] == pytest.approx(1e-5 / np.sqrt(2), rel=1e-3)
    assert errors[1] == pytest.approx(prior["spread"].iloc[1])


@pytest.mark.long
def test_one_country_leans_on_the_shipped_estimate_and_a_stopped_fit_resumes(
    cli, made_up_panel, monkeypatch
):
    made_up_panel(["Erewhon"], 16).to_csv("panel.csv", index=False)
    words = "calibrate --panel panel.csv --paths 8 --rounds 1 --regime basel2-sa --jobs 1 --out"
    words = words.split()
    simulate, calls, known = simulator._simulate, [], {}

    def small(experiment, task):
        calls.append(key := repr(task))
        if len(calls) == 40:
            raise KeyboardInterrupt
        sizes = {"firms.count": 100, "banks.count": 2, "run.warmup": 0}
        if key not in known:  # the whole fit asks for what the resumed one did
            known[key] = simulate(experiment, task._replace(changes={**task.changes, **sizes}))
        return known[key]

    monkeypatch.setattr(simulator, "_simulate", small)
    cli(*words, "resumed.toml", status=130)
    assert len(json.loads(Path("resumed.progress.json").read_text())["work"]) == 39
    said = cli(*words, "resumed.toml").out
    assert len(calls) == len(set(calls)) + 1
    assert "leans on the shipped estimate: by" in said
    assert not Path("resumed.progress.json").exists()
    cli(*words, "whole.toml")
    assert Path("whole.toml").read_text() == Path("resumed.toml").read_text()
    economy = read_economy("whole.toml")
    assert regime_and_quarters(economy) == ("basel2-sa", 64)  # the panel's 16 years
    assert economy.record["made"]["regime"] == "basel2-sa"
    assert economy.sources()["prices.noise"] == "estimated"
    leaning = economy.record["estimates"]["leaning"]
    assert np.nanmean(leaning) > np.nanmean(
        read_economy("estimated").record["estimates"]["leaning"]
    )


@pytest.mark.long
def test_evidence_recomputes_the_facts_from_a_panel(cli, made_up_panel):
    made_up_panel(["Erewhon", "Oz"], 30).to_csv("panel.csv", index=False)
    small = "--paths 3 --firms 200 --jobs 1".split()
    said = cli("evidence", "--panel", "panel.csv", "--economy", "stylised", *small).out
    facts = pd.read_csv("evidence/tables/facts.csv").set_index("fact")
    assert facts.at["price_sd", "data"] == pytest.approx(0.05, rel=0.25)  # as it was made
    assert facts.at["price_sd", "model"] == 0
    assert "cannot be judged on: price growth with last year's" in said
    page = Path("evidence/report.html").read_text(encoding="utf-8")
    assert "Correlations over lags" in page
    experiments = pd.read_csv("evidence/tables/experiments.csv").set_index("name")
    assert (
        experiments.at["transition_spread", "model"]
        > 0
        > experiments.at["one_bank_credit", "model"]
    )
    assert "Berrospide and Edge" in page
    assert "creditcycle evidence --panel panel.csv" in page
