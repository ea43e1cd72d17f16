from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc

TRUTH = {
    "cycle.enter_recession": 0.07,
    "cycle.stay_in_recession": 0.7,
    "cycle.expansion_growth": 0.011,
    "cycle.recession_growth": -0.006,
    "cycle.noise": 0.006,
    "cycle.growth_weight": 0.6,
    "cycle.other_memory": 0.8,
    "ratings.correlation": 0.025,
    "ratings.shift": 0.08,
    "firms.output_elasticity": 2.5,
}


def own_data(seed):
    quiet = {
        "feedback.output": 0,
        "feedback.default": 0,
        "run.quarters": 240,
        "firms.count": 50_000,
    }
    model = cc.BankingModel("basel1", rng=seed, settings=TRUTH | quiet, unconstrained=True)
    model.run_model()
    system = model.to_frame().set_axis(pd.period_range("1960Q1", periods=240, freq="Q"))
    return {
        "gdp": 100 * np.exp(system["gdp_growth"].cumsum()),
        "defaults": system["default_rate"].groupby(system.index.asfreq("Y")).mean(),
        "credit": system["credit"],
    }


@pytest.mark.long
def test_intervals_cover_the_settings_that_made_the_data():
    fits = [cc.calibrate(**own_data(seed) | {"credit": None}).estimates for seed in range(8)]
    found = pd.concat(fits).query("identified")
    truth = found.index.map(TRUTH)
    covered = pd.Series((found["low"] <= truth) & (truth <= found["high"]), found.index)
    assert len(found) >= 64  # of 72
    # Were all intervals exactly 95%, fewer than 85% would cover once in a thousand tries.
    assert covered.mean() > 0.85, covered.groupby(level=0).mean()


@pytest.mark.long
def test_credit_data_identify_demand_and_say_what_they_do_not():
    data = own_data(0)
    estimates = cc.calibrate(**data | {"credit": data["credit"][-120:]}).estimates
    demand = estimates.loc["firms.output_elasticity"]
    assert demand["low"] < 2.5 < demand["high"]
    assert demand["high"] - demand["low"] < 3
    assert not estimates.loc["firms.rate_elasticity", "identified"]


def test_annual_gdp_leaves_the_length_of_recessions_unidentified():
    gdp = own_data(1)["gdp"]
    estimates = cc.calibrate(gdp.groupby(gdp.index.asfreq("Y")).mean()).estimates
    assert estimates["identified"][:5].tolist() == [False, False, True, True, True]


def test_us_recessions_line_up_with_the_nbers(shared):
    fitted = cc.calibrate(shared / "us_real_gdp_GDPC1.csv").recession_chance["1980":] > 0.5
    months = cc.read_series(shared / "us_recessions_USREC.csv")
    nber = months.groupby(months.index.asfreq("Q")).mean()[fitted.index] > 0.5
    assert (fitted == nber).mean() > 0.9
    assert {1980, 1982, 1990, 2008, 2020} <= set(fitted.index[fitted].year)


@pytest.mark.long
def test_calibrate_then_run(cli, shared):
    files = (
        "--gdp",
        shared / "us_real_gdp_GDPC1.csv",
        "--defaults",
        shared / "sp_default_counts_1981_2000.csv",
    )
    assert "not identified" in cli("calibrate", *files, "--out", "us.toml").out
    assert "The fitted recessions" in Path("us.html").read_text(encoding="utf-8")
    cli("run", "us.toml", "--paths", 2, "--quarters", 20, "--jobs", 1, "--no-report")
    assert cc.load("results").settings["cycle.noise"] != 0.005


@pytest.mark.long
def test_validation_is_blind_to_the_later_years(tmp_path):
    data = own_data(2)
    run = {"gdp": data["gdp"], "split": 2000, "paths": 2, "jobs": 1}
    honest = cc.validate(defaults=data["defaults"], **run)
    doubled = data["defaults"] * np.where(data["defaults"].index.year > 2000, 2, 1)
    changed = cc.validate(defaults=doubled, **run)
    columns = ["model", "benchmark"]
    pd.testing.assert_frame_equal(
        honest.series["Default rate"][columns], changed.series["Default rate"][columns]
    )
    assert changed.scores["model_error"].item() > honest.scores["model_error"].item()
    assert "2001-2019" in honest.save(tmp_path / "v.html").read_text(encoding="utf-8")
