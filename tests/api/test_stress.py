"""The stress test."""

import re
import shlex
from hashlib import sha256
from pathlib import Path
from statistics import NormalDist

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import creditcycle as cc
from creditcycle.analysis.reporting.assumptions import reproduction
from creditcycle.analysis.reporting.readouts.stress import stress_sentences, stress_tables
from creditcycle.analysis.studies.stress import by_quarter, split_table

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
ECONOMIES = pytest.mark.parametrize("economy", ["estimated-0.3", "estimated-0.2", "stylised"])
NORMAL = NormalDist()


def growth(*percent, **more):
    years = range(2027, 2027 + len(percent))
    return pd.DataFrame({"year": years, "GDP growth, %": percent} | more)


def quarterly(first="2026Q4", **series):
    length = max(map(np.size, series.values()))
    return pd.DataFrame(
        {"date": pd.period_range(first, periods=length, freq="Q").astype(str)} | series
    )


def stress(loans=POOLS, capital=CAPITAL, scenario=None, **more):
    scenario = growth(-4, -2) if scenario is None else scenario
    usual = {"baseline": growth(2, 2), "economy": "estimated-0.3", "progress": False}
    return cc.stress(loans=loans, capital=capital, scenario=scenario, **usual | more)


def banks(*given, **more):
    return stress(*given, **more).answers["stress"].set_index("bank")


def losses(loans, scenario, **more):
    """Each class's losses over its exposure, for one bank with ample capital."""
    capital = pd.DataFrame({"bank": ["A"], "capital_ratio": [0.5]})
    loans = pd.DataFrame({"bank": "A", "exposure": 100.0} | loans)
    table = stress(loans, capital, scenario, **more).answers["classes"]
    return table.set_index("class")["loss_share_fixed"]


@pytest.fixture(scope="module")
def results():
    return stress()


# The checks that need no data.


@pytest.mark.long
@ECONOMIES
def test_a_fixed_banks_result_does_not_depend_on_who_else_is_in_the_file(economy):
    others = POOLS.assign(lgd=[0.4, 0.15, 0.49, 0.05])[::-1]
    together = banks(others, CAPITAL.assign(capital=[4e9, 8e8]), economy=economy)
    alone = banks(POOLS[:2], CAPITAL[1:], economy=economy)
    own = [*alone.filter(regex="_fixed|_baseline|_start|breaking|no_income"), "exposure"]
    pd.testing.assert_frame_equal(
        together.loc[["North"], own], alone[own], check_exact=False, rtol=1e-12
    )


@pytest.mark.long
@ECONOMIES
def test_splitting_a_pool_into_two_rows_changes_nothing(economy):
    parts = pd.concat([POOLS.assign(exposure=share * POOLS["exposure"]) for share in (0.3, 0.7)])
    whole, split = (banks(loans, economy=economy) for loans in (POOLS, parts))
    pd.testing.assert_frame_equal(whole, split, rtol=1e-7)


@pytest.mark.long
@pytest.mark.parametrize(
    "regime",
    ["basel1", "basel2-sa", "basel2-irb", "basel2-firb", "basel3", "basel3-firb", "basel3-sa"],
)
def test_it_starts_where_capital_says_with_every_column_that_capital_reads(regime):
    rows = [
        {"class": "corporate", "financial": 1, "lgd": 0.2},
        {"class": "corporate", "large_institution": 1, "undrawn": 300, "ccf": 0.3},
        {"class": "corporate", "turnover": 900, "specialised_lending": 1, "maturity": 4},
        {"class": "corporate", "turnover": 8, "collateral": 60, "collateral_type": "cash"},
        {"class": "corporate", "rating": "BB", "pd": None, "provisions": 5},
        {"class": "corporate", "defaulted": 1, "provisions": 10},
        {"class": "mortgage", "ltv": 0.95, "lgd": 0.02},
        {"class": "commercial_property", "ltv": 0.5},
        {"class": "revolving", "transactor": 1, "undrawn": 400, "exposure": 0},
        {"class": "sovereign", "rating": "A", "pd": 0.0001},
        {"class": "equity", "pd": None},
    ]
    usual = {"exposure": 100, "pd": 0.01, "lgd": 0.4}
    floored = [{"class": "corporate", "pd": 0.0005, "undrawn": 500, "ccf": 0.1}, rows[5]]
    books = {"Mixed": rows, "Floored": floored}
    tape = pd.DataFrame([usual | row | {"bank": bank} for bank in books for row in books[bank]])
    totals = cc.capital(tape, regime).totals
    rwa = totals.get("floored_rwa", totals["rwa"])
    capital = pd.DataFrame({"bank": list(books), "capital": [150, 40]})
    table = banks(tape, capital, growth(-1), regime=regime)
    assert table["rwa_start"].to_dict() == approx(rwa.to_dict(), rel=1e-12)
    assert table["capital_ratio_start"].tolist() == approx(list([150, 40] / rwa), rel=1e-12)
    assert (table["bad_loans_start"] > 0).all()


@ECONOMIES
def test_a_bank_with_ample_capital_goes_on_lending(economy):
    run = stress(capital=CAPITAL[["bank"]].assign(capital_ratio=0.6), economy=economy)
    system = run.system.query("regime == 'basel3'")
    assert system["credit"].to_numpy() == approx(system["credit_unconstrained"], rel=1e-12)
    assert system["output_lost"].abs().max() < 1e-12


@pytest.mark.long
@ECONOMIES
def test_price_indices_on_different_bases_give_the_same_result(economy):
    def path(gdp, prices, base):
        return quarterly(GDP=1000 * gdp ** np.arange(5), HPI=base * prices ** np.arange(5))

    one, other = (
        banks(scenario=path(0.99, 0.94, 100), baseline=path(1.005, 1.01, base), economy=economy)
        for base in (100, 317)
    )
    pd.testing.assert_frame_equal(one, other, rtol=1e-7)


def test_indices_with_no_starting_level_must_share_a_base():
    def path(level):
        return quarterly("2027Q1", **{"GDP growth, % q/q": [-1, -1], "HPI": level})

    run = stress(scenario=path(90), baseline=path(100))
    assert run.answers["scenario"]["house_prices"].tolist() == approx([-0.1, -0.1])
    with pytest.raises(cc.InputError, match=r"different bases\. Add their levels in 2026Q4"):
        stress(scenario=path(90), baseline=path(250))


@ECONOMIES
def test_banks_raise_no_equity_and_lend_on_none(economy):
    run = stress(capital=CAPITAL.assign(capital=[3e7, 8e8]), economy=economy)
    assert not run.banks["injections"].any()
    south = run.banks.query("regime == 'basel3' and bank_name == 'South'")
    assert south["capital"].iloc[-1] < 0
    assert (south["credit"].diff().dropna() < 0).all()
    changes = south["equity"].diff().dropna().to_numpy()
    assert changes == approx((south["profit"] - south["dividends"])[1:])


@pytest.mark.long
@ECONOMIES
@pytest.mark.parametrize("path", [growth(0, 0), growth(3, -2, HPI_growth=[4, -9], Unemployment=7)])
def test_a_scenario_equal_to_its_baseline_has_no_effect(economy, path):
    """South starts below its requirement, and makes losses even in the baseline."""
    capital = CAPITAL.assign(capital=[2e8, 8e8], income=[1e6, None])
    run = stress(capital=capital, scenario=path, baseline=path, economy=economy)
    table = run.answers["stress"]
    for name in ("losses", "capital_ratio_lowest", "shortfall", "income", "bad_loans"):
        assert table[name].to_numpy() == approx(table[f"{name}_baseline"], rel=1e-9)
        assert table[f"{name}_fixed"].to_numpy() == approx(table[f"{name}_baseline"], rel=1e-9)
    assert table["credit_change"].abs().max() < 1e-9
    assert run.system["output_lost"].abs().max() < 1e-9


def test_a_banks_result_does_not_depend_on_chance_or_on_other_banks_growth(results):
    chance = {"losses.overreach": 3, "losses.bank_correlation": 0.3, "standards.own_spread": 0.4}
    other = stress(settings=chance, seed=7)
    pd.testing.assert_frame_equal(other.answers["stress"], results.answers["stress"])
    assert all(f"Setting {key} has no effect" in str(other.manifest["notes"]) for key in chance)


def test_amounts_follow_the_files_unit_and_ratios_do_not(results):
    table = results.answers["stress"].set_index("bank")
    loans = POOLS.assign(exposure=POOLS["exposure"] / 1e9)
    billions = banks(loans, CAPITAL.assign(capital=CAPITAL["capital"] / 1e9))
    amounts = table.filter(
        regex="^(exposure|losses|shortfall|income|(credit_)?rwa|capital_(start|end))"
    )
    billions[amounts.columns] *= 1e9
    pd.testing.assert_frame_equal(billions, table, rtol=1e-7)


# Losses by class.


def test_an_unsecured_class_moves_its_default_threshold_with_the_slump():
    """Unemployment jumps by 3 points and stays, so the slump is 3 · 0.9^t."""
    path = quarterly(GDP=1000, Unemployment=[5, 8, 8, 8, 8])
    pools = {"class": ["corporate", "revolving", "sovereign", "bank"], "pd": 0.02, "lgd": 0.5}
    slopes = {"classes.business.slump": 0.2, "classes.consumer.slump": 0.1}
    shares = losses(pools, path, baseline=None, settings=slopes | {"losses.sovereign_share": 0.25})

    def expected(slope):
        shifts = (slope * 3 * 0.9**t for t in range(1, 5))
        return 0.5 * sum(NORMAL.cdf(NORMAL.inv_cdf(0.005) + shift) for shift in shifts)

    assert shares.tolist() == approx([expected(slope) for slope in (0.2, 0.1, 0.05, 0.05)])


def test_each_secured_class_follows_its_own_prices():
    pools = {"class": ["mortgage", "commercial_property", "corporate"], "loss_rate": 0.001}

    def with_prices(house, commercial):
        path = quarterly(GDP=1000, Unemployment=5, HPI=house, **{"CRE prices": commercial})
        return losses(pools, path, baseline=None)

    fall = [100, 90, 80, 70, 70]
    houses, offices = with_prices(fall, 100), with_prices(100, fall)
    assert houses.iloc[0] > 0.005
    assert offices.iloc[1] > 0.005
    assert [*houses.iloc[1:], *offices.iloc[::2]] == approx([0.001] * 4)


@pytest.mark.long
def test_a_secured_books_stress_is_set_by_its_ltv_and_not_by_its_calm_losses():
    bust = growth(-3, -2, **{"House price growth, %": [-15, -15]})

    def added(loss_rate, ltv):
        pool = {"class": ["mortgage"], "loss_rate": loss_rate, "ltv": ltv}
        return losses(pool, bust).item() - 2 * loss_rate

    assert added(0, 0.7) == approx(added(0.004, 0.7))
    assert 0 < 3 * added(0.001, 0.5) < added(0.001, 0.7) < added(0.001, 0.9) / 2


def test_losses_of_over_half_a_book_come_with_a_warning(results):
    extreme = stress(POOLS.assign(ltv=[None, None, None, 2.5]))
    warned = [" ".join(stress_sentences(run)) for run in (extreme, results)]
    assert re.search(r"South loses \d+% of its mortgage exposure, far beyond the data", warned[0])
    assert "far beyond" not in warned[1]


@ECONOMIES
def test_a_stress_costs_no_more_than_the_exposure(economy):
    ruin = growth(*[-15] * 6, **{"House price growth, %": [-30] * 6})
    loans = pd.DataFrame({"bank": "North", "class": ["corporate", "mortgage"], "exposure": 4e9})
    loans = loans.assign(pd=0.1, lgd=0.9)
    run = stress(loans, CAPITAL[1:], ruin, baseline=growth(*[2] * 6), economy=economy)
    classes = run.answers["classes"]
    added = classes["losses_fixed"] - classes["losses_baseline"]
    assert added.tolist() == approx([4e9, 4e9])
    assert classes["losses_fixed"].sum() == approx(run.answers["stress"]["losses_fixed"].item())


def test_a_higher_ltv_never_loses_less():
    ltvs = ["1%", "50%", "100%", "150%", "200%", "300%", "500%"]
    loans = pd.DataFrame({"bank": ltvs, "class": "mortgage", "exposure": 100, "pd": 0.01})
    capital = loans[["bank"]].assign(capital=50)
    table = banks(loans.assign(ltv=ltvs), capital, growth(-2, **{"House price growth, %": [-10]}))
    assert table["losses_fixed"].is_monotonic_increasing


@pytest.mark.long
def test_a_pool_loses_what_its_loans_do_when_they_are_listed_one_by_one():
    """Their LTVs have the standard deviation of 0.2 that a pool's are taken to be made with."""
    bust = growth(-3, -2, **{"House price growth, %": [-15, -15]})
    ltvs = np.exp([0.2 * NORMAL.inv_cdf((n + 0.5) / 500) for n in range(500)])
    loans = {"class": "mortgage", "pd": 0.0, "ltv": 0.7 * ltvs / ltvs.mean()}
    pool = losses(loans | {"ltv": [0.7]}, bust).item()
    assert losses(loans | {"obligors": 1}, bust).item() == approx(pool, rel=0.01)
    assert losses(loans | {"obligors": 50}, bust).item() > 1.1 * pool


@pytest.mark.parametrize("regime", ["basel3-sa", "basel3+ifrs9"])
def test_the_paths_account_for_all_of_the_change_in_capital(regime):
    run = stress(regime=regime)
    paths = run.answers["paths"]
    start = paths["bank"].map(CAPITAL.set_index("bank")["capital"])
    spent = paths[["losses", "provisions", "dividends"]].sum(axis=1)
    assert paths["capital"].to_numpy() == approx(start + paths["income"] - spent)
    last = paths.query("variant == 'fixed' and quarter == 8")["provisions"]
    assert (last > 0).all() if "ifrs9" in regime else (paths["provisions"] == 0).all()


def test_control_characters_in_a_name_are_not_drawn():
    names = {"North": "North \x96 group", "South": "So\x01uth"}
    run = stress(POOLS.replace(names), CAPITAL.replace(names))
    assert run.answers["stress"]["bank"].tolist() == list(names.values())
    labels = [label.get_text() for label in cc.figures.lowest_ratios(run).get_yticklabels()]
    assert sorted(map(str.split, labels)) == [["North", "group"], ["So", "uth"]]


def test_what_a_scenario_lacks_is_derived_from_gdp_with_a_note(results):
    met = results.answers["scenario"].iloc[-1]
    assert met["gdp"] == approx(0.96 * 0.98 / 1.02**2 - 1)
    assert met["unemployment"] > 0.03
    assert met["house_prices"] == met["commercial_prices"] < -0.05
    notes = " ".join(results.manifest["notes"])
    assert "follows GDP by Okun's law" in notes
    assert "property prices, so they follow GDP" in notes


@pytest.mark.long
@pytest.mark.parametrize(
    ("scenario", "baseline"),
    [
        ({"Unemployment rate, %": [7, 9]}, {"Unemployment rate, %": [5, 5]}),
        ({"unemployment": [0.07, 0.09]}, {"unemployment": [0.05, 0.05]}),
        ({"Unemployment, deviation from baseline (pp)": [2, 4]}, {}),
        ({"Change in unemployment, points": [2, 2]}, {}),
    ],
)
def test_unemployment_is_read_as_rates_or_as_differences(scenario, baseline):
    run = stress(scenario=growth(-4, -2, **scenario), baseline=growth(2, 2, **baseline))
    assert run.answers["scenario"]["unemployment"].tolist() == approx(0.005 * np.arange(1, 9))


@pytest.mark.parametrize(("economy", "within"), [("estimated-0.3", 1e-9), ("estimated-0.2", 0.08)])
def test_a_pools_baseline_loss_rate_comes_back_in_the_baseline(economy, within):
    pools = POOLS.drop(columns="pd").assign(loss_rate=[0.005, 0.001, 0.012, 0.002])
    table = banks(pools, scenario=growth(-4, -2, 1), baseline=growth(2, 2, 2), economy=economy)
    expected = (3 * pools["exposure"] * pools["loss_rate"]).groupby(pools["bank"]).sum()
    assert table["losses_baseline"].to_numpy() == approx(expected, rel=within)


def test_in_the_earlier_economies_classes_are_alike():
    pools = {"class": ["corporate", "retail"], "pd": 0.02, "lgd": 0.5}
    assert losses(pools, growth(-4, -2), economy="estimated-0.2").nunique() == 1


# The bank's own figures, and its reaction.


def test_a_bank_starts_from_its_own_rwa_and_earns_its_own_income():
    """Under Basel I, North's loans weigh 7e9 and South's 3.5e9."""
    own = CAPITAL.assign(rwa=[1.75e9, 9e9], income=[4e7, -1e7])
    run = stress(capital=own, regime="basel1", settings={"bad_loans.workout": 0})
    table = run.answers["stress"].set_index("bank")
    assert table["capital_ratio_start"].tolist() == approx([8 / 90, 3.2 / 17.5])
    assert table["rwa_end_fixed"].tolist() == approx([9e9, 1.75e9])
    assert table["income_fixed"].tolist() == approx([-2e7, 8e7])
    north = table.loc["North"]
    assert north["capital_end_fixed"] == approx(8e8 - 2e7 - north["losses_fixed"])
    inputs = run.answers["bank_inputs"]
    assert inputs["rwa_of_loans"].tolist() == approx([7e9, 3.5e9])


def test_without_income_a_bank_earns_a_stated_return_and_never_more_in_the_stress(results):
    """North's baseline losses are 4e9 · 1.2% · 40% + 6e9 · 0.8% · 15% a year."""
    assert results.answers["bank_inputs"]["income_used"][0] == approx(2.64e7 + 0.0025 * 1e10)
    income = results.banks.assign(income=lambda b: b["profit"] + b["losses"]).pivot(
        index=["bank", "quarter"], columns="regime", values="income"
    )
    assert income.le(income["basel3 baseline"] * (1 + 1e-9), axis=0).all(axis=None)
    table = results.answers["stress"]
    assert (table["income_fixed"] < table["income_baseline"]).all()
    assert (table["capital_ratio_lowest_no_income"] < table["capital_ratio_lowest_fixed"]).all()


def test_a_bank_reacts_only_when_it_would_fall_below_its_requirement_and_buffer():
    ample = CAPITAL[["bank"]].assign(capital_ratio=0.25)
    calm, cautious = (banks(capital=ample, settings={"stress.buffer": b}) for b in (0.01, 0.14))
    assert calm["capital_ratio_lowest"].min() > 0.15
    assert calm["supply_change"].abs().max() < 1e-12
    assert (cautious["supply_change"] < -0.01).all()


def test_a_card_lenders_usual_bad_loans_do_not_make_it_distrust_its_earnings():
    cards = POOLS[:1].assign(pd=0.12, **{"class": "revolving"})

    def supply(distrust):
        capital = pd.DataFrame({"bank": ["North"], "capital_ratio": [0.1]})
        run = banks(cards, capital, growth(1, 2), settings={"plan.distrust": distrust})
        assert run["bad_loans_baseline"].item() > 0.1
        return run["supply_change"].item()

    assert supply(40) == approx(supply(0), abs=1e-9)


def test_reacting_banks_lend_less_which_costs_output_and_saves_capital(results):
    table = results.answers["stress"]
    assert (table["losses_fixed"] > 1.5 * table["losses_baseline"]).all()
    assert (table["bad_loans_fixed"] > 1.5 * table["bad_loans_baseline"]).all()
    assert (table["credit_change"] < table["supply_change"]).all()
    assert table["supply_change"].min() < -0.01
    assert (table["capital_ratio_lowest"] > table["capital_ratio_lowest_fixed"]).all()
    output = results.system.groupby("regime")["gdp_growth"].sum()
    assert output["basel3"] < output["basel3 fixed"]


def test_a_fixed_balance_sheet_is_fixed_and_meets_the_scenario_as_given(results):
    fixed = results.system.query("regime == 'basel3 fixed'")
    assert fixed["credit"].to_numpy() == approx(1.45e10)
    assert 4 * fixed["gdp_growth"][::4].to_numpy() == approx(np.log([0.96, 0.98]))
    by_class = results.answers["classes"].groupby("bank")["losses_fixed"].sum()
    assert by_class.to_numpy() == approx(results.answers["stress"]["losses_fixed"])


@pytest.mark.parametrize(
    "regime",
    [
        "basel3+ifrs9+ccyb",
        "basel2-irb+cecl+ttc",
        "basel1+dynamic-spain",
        "basel2-irb+el+average-pd",
    ],
)
def test_provisions_and_modifiers_keep_the_start_and_the_accounts(regime):
    run = stress(regime=regime)
    assert run.answers["stress"]["capital_start"].tolist() == approx([8e8, 3.2e8])
    b = run.banks
    assert (b["allowance"] > 0).any()
    assets = b["gross_loans"] - b["specific_provisions"] - b["allowance"]
    assert assets.to_numpy() == approx(b["deposits"] + b["equity"])


def test_each_part_of_the_fall_is_what_the_accounts_say():
    """A bank starts with capital of 10 on RWA of 100, and an allowance of 1.

    It earns 3, writes off 4, adds 2 to its allowance and pays out 1, so profit is −3 and capital
    is 6, before new equity of 5 that does not count. Its RWA rise to 120, and its ratio is 5%.
    """
    start = pd.DataFrame(
        [{"bank": "A", "capital": 10, "rwa": 100, "allowance": 1, "minimum": 0.08}]
    )
    flows = {"losses": 4.0, "profit": -3.0, "dividends": 1.0, "injections": 5.0}
    stocks = {"credit": 100.0, "rwa": 120.0, "capital": 11.0, "allowance": 3.0}
    table = pd.DataFrame([{"quarter": 1, "bank": 0} | flows | stocks])
    parts = split_table(by_quarter(table, start), start).iloc[0]
    expected = {"income": 0.02, "losses": -0.06, "risk_weights": -0.01, "change": -0.05}
    assert parts[list(expected)].to_dict() == approx(expected)


def test_at_its_breaking_scale_a_bank_just_meets_its_minimum(results):
    scale = results.answers["stress"].set_index("bank").at["South", "breaking_scale"]
    scaled = 100 * np.expm1(np.log(1.02) + scale * np.log(np.array([0.96, 0.98]) / 1.02))
    lowest = banks(scenario=growth(*scaled)).at["South", "capital_ratio_lowest_fixed"]
    assert lowest == approx(0.08, abs=0.002)


# Files.


@pytest.mark.parametrize(
    ("given", "says"),
    [
        ({"capital": CAPITAL[:1]}, "no row for bank 'North'"),
        ({"loans": POOLS[:2]}, "'South' has no loans"),
        ({"loans": POOLS.drop(columns="bank")}, "'South' has no loans .* tape's `bank` column"),
        ({"capital": CAPITAL.assign(capital=[320, 8e8])}, "'South' has capital of 320 .* one unit"),
        ({"capital": CAPITAL.assign(capital=[None, 8e8])}, "bank 'South'.* missing. Fill it in"),
        ({"capital": CAPITAL.assign(rwa=[3e9, 6e3])}, "'North' has rwa of 6,000 .* one unit"),
        ({"capital": CAPITAL.assign(rwa=[0, 6e9])}, "bank 'South'.* is zero. Give its total"),
        ({"capital": CAPITAL.assign(income=[0.02, 1e8])}, "'South' has income of 0.02 .* one unit"),
        ({"capital": CAPITAL.assign(income=["much", 1e8])}, "bank 'South'.*much"),
        ({"loans": POOLS.assign(pd=[0.01, 0.01, None, 0.01])}, "bank 'South'.* neither a PD"),
        ({"loans": POOLS.assign(defaulted=[1, 1, 0, 0])}, "'North' has no performing loan"),
        ({"baseline": growth(2)}, "no growth for 2028Q1"),
        ({"banks": 3}, "tape decides banks.count"),
    ],
)
def test_odd_files_are_refused_with_the_bank_and_the_fix(given, says):
    with pytest.raises(cc.InputError, match=says):
        stress(**given)


def test_the_verdict_puts_the_weakest_first_and_says_who_fails_without_any_stress():
    cet1 = CAPITAL[["bank"]].assign(cet1_ratio=[0.04, 0.3])
    run = stress(capital=cet1, settings={"regulator.minimum": 0.045})
    assert "1 of 2 banks go below the minimum, 1 of them even in the" in stress_sentences(run)[0]
    assert next(iter(stress_tables(run).values())).index.tolist() == ["South", "North"]
    advised = ["CET1" in str(r.manifest["notes"]) for r in (run, stress(capital=cet1))]
    assert advised == [False, True]


def test_a_setting_that_the_test_does_not_read_gets_a_note():
    run = stress(
        settings={"firms.links": 2, "stress.buffer": 0.02, "collateral.drift": 0.1}, paths=8
    )
    idle = [
        note.split(" has no effect")[0] for note in run.manifest["notes"] if "no effect" in note
    ]
    assert idle == ["--paths", "Setting firms.links"]


@pytest.mark.long
def test_the_workbook_holds_every_table_and_keeps_text_as_text(cli):
    names = {"North": '=HYPERLINK("x")', "South": "007"}
    for name, table in {"pools": POOLS, "capital": CAPITAL, "adverse": growth(-4, -2)}.items():
        table.replace(names).to_csv(f"{name}.csv", index=False)
    files = "--loans", "pools.csv", "--capital", "capital.csv", "--scenario", "adverse.csv"
    cli("stress", *files, "--economy", "estimated-0.3")
    book = openpyxl.load_workbook("stress/stress.xlsx")
    assert {"Banks", "Losses by class", "Inputs of banks", "Inputs of loans"} < set(book.sheetnames)
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert [cell.value for cell in book["Banks"]["A"]] == ["bank", *names.values()]
    run = cc.load("stress")
    assert book["Banks"]["C2"].value == approx(run.answers["stress"]["losses"][0])
    page = Path("stress/report.html").read_text(encoding="utf-8")
    assert "0.25% of exposure a year" in page.partition("Bear in mind")[0]
    assert not any(words in page for words in ("95% interval", "That is the extreme case"))
    digests = "".join(sha256(Path(file).read_bytes()).hexdigest() for file in files[1:4:2])
    assert f"joined in that order, is {sha256(digests.encode()).hexdigest()}" in page

    cli(*shlex.split(reproduction(run).code)[1:], "--out", "again", "--no-report")
    pd.testing.assert_frame_equal(cc.load("again").answers["stress"], run.answers["stress"])


def test_the_federal_reserves_files_are_read_as_downloaded(shared):
    adverse, baseline = (shared / f"fed_2025_{n}.csv" for n in ("severely_adverse", "baseline"))
    run = stress(scenario=adverse, baseline=baseline)
    assert list(run.answers["stress"])[:7] == [
        "bank", "exposure", "losses", "capital_ratio_start", "capital_ratio_lowest", "shortfall",
        "credit_change",
    ]  # fmt: skip
    first = run.answers["scenario"].iloc[0, 2:].tolist()
    gaps = [(0.911 / 1.021) ** 0.25 - 1, 0.056 - 0.043, 275.1 / 323.7 - 1, 302.4 / 310.9 - 1]
    assert first == approx(gaps)
