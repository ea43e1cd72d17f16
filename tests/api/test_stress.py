"""The stress test."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.abm.firms.migration import annual_pds
from creditcycle.analysis.studies.stress import by_quarter, split_table
from creditcycle.data.macro.scenario import read_scenario
from creditcycle.data.parsing.hints import NO_HINTS

POOLS = pd.DataFrame(
    {
        "bank": ["North", "North", "South", "South"],
        "class": ["corporate", "mortgage"] * 2,
        "exposure": [4e9, 6e9, 2.5e9, 2e9],
        "pd": [0.012, 0.008, 0.018, 0.01],
        "lgd": [0.4, 0.15, 0.42, 0.18],
    }
)
CAPITAL = pd.DataFrame({"bank": ["South", "North"], "capital": [3.2e8, 8e8]})
QUICK = {"paths": 4, "jobs": 1, "progress": False}


def growth(*percent):
    return pd.DataFrame({"year": range(2027, 2027 + len(percent)), "GDP growth, %": percent})


def stress(loans=POOLS, capital=CAPITAL, scenario=None, **more):
    scenario = growth(-4, -2, 1) if scenario is None else scenario
    return cc.stress(
        loans=loans,
        capital=capital,
        scenario=scenario,
        **{"baseline": growth(2, 2, 2)} | QUICK | more,
    )


@pytest.fixture(scope="module")
def results():
    return stress()


def test_missing_property_prices_are_noted_once(results):
    def about_prices(run):
        return [note for note in run.manifest["notes"] if "property prices, so" in note]

    assert about_prices(results) == [
        "No series is used for property prices, so they follow GDP as in the model."
    ]
    with_prices = growth(-4, -2, 1).assign(**{"House price growth, %": [-12, -9, -2]})
    assert about_prices(stress(scenario=with_prices)) == [
        "The baseline has no property prices, so they are taken as steady."
    ]


def test_banks_keep_their_names_and_units(results):
    table = results.answers["stress"].set_index("bank")
    assert table["exposure"].to_dict() == pytest.approx({"North": 1e10, "South": 4.5e9})
    assert (table["capital_ratio_start"] * table["rwa_start"]).tolist() == pytest.approx(
        [8e8, 3.2e8]
    )
    assert set(results.banks["bank_name"]) == {"North", "South"}


def test_a_fixed_balance_sheet_is_fixed_and_meets_the_scenario_as_given(results):
    fixed = results.system.query("regime == 'basel3 fixed'")
    assert fixed["credit"].to_numpy() == pytest.approx(1.45e10, rel=1e-5)
    assert 4 * fixed["gdp_growth"][:12:4].to_numpy() == pytest.approx(np.log([0.96, 0.98, 1.01]))


def test_reacting_banks_lend_less_which_costs_output_and_saves_capital(results):
    table = results.answers["stress"]
    assert (table["losses_fixed"] > 1.5 * table["losses_baseline"]).all()
    assert (table["credit_change"] < 0).all()
    assert (table["capital_ratio_lowest"] > table["capital_ratio_lowest_fixed"]).all()
    output = results.system.groupby("regime")["gdp_growth"].sum()
    assert output["basel3"] < output["basel3 fixed"]


def test_each_part_of_the_fall_is_what_the_accounts_say():
    """A bank starts with capital of 10 on RWA of 100, and an allowance of 1.

    It earns 3, writes off 4, adds 2 to its allowance and pays out 1, so profit is −3 and capital
    is 6, before a rescue of 5 that does not count. Its RWA rise to 120, and its ratio is 5%.
    """
    start = pd.DataFrame(
        [{"bank": "A", "capital": 10, "rwa": 100, "allowance": 1, "minimum": 0.08}]
    )
    flows = {"losses": 4.0, "profit": -3.0, "dividends": 1.0, "injections": 5.0}
    stocks = {"credit": 100.0, "rwa": 120.0, "capital": 11.0, "allowance": 3.0}
    banks = pd.DataFrame([{"path": 0, "quarter": 1, "bank": 0} | flows | stocks])
    parts = split_table(by_quarter(banks, start), start).iloc[0]
    expected = {"income": 0.02, "losses": -0.06, "risk_weights": -0.01, "change": -0.05}
    assert parts[list(expected)].to_dict() == pytest.approx(expected)


def test_losses_and_risk_weights_lower_the_ratio_and_flat_weights_have_no_part_in_it(results):
    split = results.answers["split"]
    assert (split["income"] > 0).all()
    assert (split.query("variant == 'fixed'")[["losses", "risk_weights"]] < 0).all(axis=None)
    flat = stress(regime="basel1", paths=1).answers["split"].query("variant == 'fixed'")
    assert flat["risk_weights"].abs().max() < 1e-6


def test_at_its_breaking_scale_a_bank_just_meets_its_minimum(results):
    scale = results.answers["stress"].set_index("bank").at["South", "breaking_scale"]
    scaled = 100 * np.expm1(np.log(1.02) + scale * np.log(np.array([0.96, 0.98, 1.01]) / 1.02))
    table = stress(scenario=growth(*scaled)).answers["stress"].set_index("bank")
    assert table.at["South", "capital_ratio_lowest_fixed"] == pytest.approx(0.08, abs=0.002)


def test_a_pools_baseline_loss_rate_comes_back_in_the_baseline():
    pools = POOLS.drop(columns="pd").assign(loss_rate=[0.005, 0.001, 0.012, 0.002])
    calm = {"prices.noise": 0, "cycle.growth_weight": 1}
    table = stress(pools, paths=8, settings=calm).answers["stress"]
    expected = (3 * pools["exposure"] * pools["loss_rate"]).groupby(pools["bank"]).sum()
    assert table["losses_baseline"].to_numpy() == pytest.approx(expected.to_numpy(), rel=0.08)


def test_pools_with_counts_become_many_borrowers_with_the_same_pd():
    model = cc.BankingModel("basel1", rng=1, loans=POOLS.assign(obligors=[2500, 3e5, 1, 1e5]))
    firms = model.firms.to_frame()
    assert len(firms) > 20_000
    assert firms["loan"].max() == pytest.approx(2.5e9)
    north = firms[(firms["bank"] == 0) & firms["segment"].str.startswith("corporate")]
    assert len(north) == 2500
    assert annual_pds(model.settings.ratings)[north["rating"].cat.codes].mean() == pytest.approx(
        0.012, rel=0.01
    )


@pytest.mark.parametrize(
    ("given", "says"),
    [
        ({"capital": CAPITAL[:1]}, "no row for bank 'North'"),
        ({"loans": POOLS[:2]}, "'South' has no loans"),
        (
            {"capital": CAPITAL.assign(capital=[320, 8e8])},
            "bank 'South' has capital of 320 .* one unit",
        ),
        ({"baseline": growth(2, 2)}, "no growth for 2029Q1"),
    ],
)
def test_files_that_do_not_go_together_are_refused(given, says):
    with pytest.raises(cc.InputError, match=says):
        stress(**given)


def test_the_federal_reserves_files_are_read_as_downloaded(cli, shared):
    adverse, baseline = (shared / f"fed_2025_{n}.csv" for n in ("severely_adverse", "baseline"))
    assert read_scenario(adverse, [], NO_HINTS).growth.iloc[0] == pytest.approx(
        np.log(1 - 0.089) / 4
    )
    POOLS.to_csv("pools.csv", index=False)
    CAPITAL.to_csv("capital.csv", index=False)
    files = ["--loans", "pools.csv", "--capital", "capital.csv", "--scenario", adverse]
    cli("stress", "basel3", *files, "--baseline", baseline, "--paths", 2, "--jobs", 1)
    assert list(pd.read_csv("stress/tables/stress.csv"))[:7] == [
        "bank", "exposure", "losses", "capital_ratio_start", "capital_ratio_lowest", "shortfall",
        "credit_change",
    ]  # fmt: skip
    first = [pd.read_csv(file).filter(like="Price Index").iloc[0] for file in (adverse, baseline)]
    prices = cc.load("stress").system.query("regime == 'basel3 fixed'")["property_price"]
    assert prices.iloc[0] == pytest.approx(np.sqrt((first[0] / first[1]).prod()))
    assert "Why capital ratios fall" in Path("stress/report.html").read_text(encoding="utf-8")
