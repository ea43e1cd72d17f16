"""Results in calm times and in crises, and experiment files that ask for a study."""

from pathlib import Path

import numpy as np
import pytest

import creditcycle as cc

SMALL = {"economy": "estimated-0.3", "firms": 300, "jobs": 1, "progress": False}


def test_every_regime_has_the_calm_years_and_crises_of_the_unconstrained_economy():
    settings = {"run.warmup": 8, "ltv.cap": 0.5, "ratings.shift": 0.1}
    results = cc.compare(["basel1", "basel3+ltv"], paths=1, settings=settings, **SMALL)
    free = cc.BankingModel(
        "basel1",
        rng=1,
        economy="estimated-0.3",
        settings=settings | {"firms.count": 300},
        unconstrained=True,
    )
    free.run_model()
    years = free.to_frame().groupby(np.arange(160) // 4)
    severe = years["losses"].sum() / years["credit"].mean() > 0.024
    crisis = (severe | severe.shift(fill_value=False)).to_numpy().repeat(4)
    assert 0 < crisis.mean() < 1
    assert results.runs["crisis"].tolist() == [crisis.mean()] * 2
    assert results.runs["calm"].nunique() == 1
    expected = [
        rows["credit_effect"][crisis].mean() for _, rows in results.system.groupby("regime")
    ]
    assert cc.summarise(results)["crisis_gdp"].tolist() == pytest.approx(expected)


@pytest.mark.long
def test_a_file_names_regimes_with_settings_and_asks_for_equal_capital_and_a_range(cli):
    Path("e.toml").write_text(
        """
        regimes = ["basel1", {name = "more", spec = "basel1+ccyb", ccyb.neutral = 0.02}]
        economy = "estimated-0.2"
        equal_capital = true
        robust = true
        run = {paths = 3, robust_paths = 1, pilot_paths = 2, quarters = 4, warmup = 8}
        firms.count = 100
        """
    )
    cli("run", "e.toml", "--no-report", "--jobs", 1)
    results = cc.load("results")
    assert results.regime_settings("more")["ccyb.neutral"] == 0.02
    assert results.regime_settings("more")["regulator.minimum"] < 0.075
    steps = [cc.load(f"results/steps/{name}") for name in ("capital-1", "economies")]
    assert [each.runs["path"].nunique() for each in (results, *steps)] == [3, 2, 1]
    cli("run", "e.toml", "--no-report", "--jobs", 1, "--set", "run.robust_paths=2")  # goes on
    assert cc.load("results/steps/economies").runs["path"].nunique() == 2
    swept = cli("sweep", "e.toml", "--vary", "banks.buffer=0.02", "--no-report", "--jobs", 1)
    assert "robust in e.toml is not used" in swept.out


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ('regimes = [{name = "x"}]', "needs a spec"),
        ('regimes = [{spec = "basel9"}]', "e.toml: Unknown regime"),
        ('regimes = [{spec = "basel1", ccyb.neutrl = 0.01}]', "ccyb.neutral"),
        ('regimes = ["basel1"]\nrobust = "yes"', "true or false"),
        ('regimes = ["basel1"]\n[run]\nrobust = true', "move 'robust' to the top"),
        ('regimes = ["basel1", "basel3"]\nminimums = [0.04, 0.08, 0.1]', "takes one regime"),
        ('regimes = ["basel1"]\nminimums = true', "three minimums"),
    ],
)
def test_a_mistake_in_those_keys_is_named(cli, text, says):
    Path("e.toml").write_text(text)
    assert says in cli("run", "e.toml", status=2).err
