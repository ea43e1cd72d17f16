"""A stress test, the calculator and a simulation weigh loans and lose on them alike."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import creditcycle as cc

AMPLE = pd.DataFrame({"bank": ["A"], "capital_ratio": [0.5]})
SLUMP = pd.DataFrame({"year": [2027, 2028], "GDP growth, %": [-4, -2]})
BUST = SLUMP.assign(**{"House price growth, %": [-15, -15]})
USUAL = SLUMP.assign(**{"GDP growth, %": 2})


def tape(**columns):
    return pd.DataFrame({"bank": "A"} | columns)


def stress(regime, loans, capital=AMPLE, scenario=SLUMP, **changes):
    files = {"loans": loans, "capital": capital, "scenario": scenario, "baseline": USUAL}
    return cc.stress(regime, **files, economy="estimated-0.3", settings=changes, progress=False)


def bank(*given, **changes):
    return stress(*given, **changes).answers["stress"].iloc[0]


def path(results, variant="fixed"):
    paths = results.answers["paths"]
    return paths[paths["variant"] == variant].set_index("quarter")


def test_a_loans_own_conversion_factor_sets_its_losses():
    loans = tape(exposure=[1000], undrawn=3000, ccf=0.9, pd=0.01, lgd=0.8, **{"class": "revolving"})
    a_year = (1000 + 0.9 * 3000) * 0.01 * 0.8
    assert cc.capital(loans, "basel3").totals["expected_loss"].item() == approx(a_year)
    assert bank("basel3", loans)["losses_baseline"] == approx(2 * a_year)


def test_cash_collateral_takes_the_loss_on_what_it_covers():
    def lost(cover):
        loans = tape(exposure=[100, 1e-6], pd=0.02, lgd=0.45, collateral=[cover, 0])
        return bank("basel3-sa", loans.assign(collateral_type="financial"))["losses_fixed"]

    assert [lost(50), lost(200)] == approx([lost(0) / 2, 0], abs=1e-6)


def test_smoother_pds_never_make_the_test_harsher():
    loans = tape(exposure=[100, 100], pd=0.01, **{"class": ["corporate", "mortgage"]})
    plain, hybrid, average, long_run = (
        path(stress("basel2-irb" + rule, loans, AMPLE, BUST))["rwa"].max()
        for rule in ("", "+hybrid-pd", "+average-pd", "+ttc")
    )
    assert plain > hybrid > long_run
    assert plain > average > long_run


def test_a_pool_moves_to_stage_2_a_part_at_a_time():
    loans = tape(exposure=[100], pd=0.01, lgd=0.2, ltv=0.8, **{"class": "mortgage"})
    shares = path(stress("basel3+ifrs9", loans, AMPLE, BUST))["stage_2"]
    assert 0.05 < shares[0] < 0.2  # the range of EU countries
    assert shares[0] < shares.max() < 0.6
    assert shares.diff().abs().max() < 0.15


def test_lifetime_losses_are_discounted():
    """A one-quarter loan's loss is a quarter away."""

    def allowance(rate):
        changes = {"firms.count": 50, "run.warmup": 0, "ifrs9.discount_rate": rate}
        changes |= {f"segments.{name}.term": 1 for name in ("small", "medium", "large")}
        return sum(cc.BankingModel("basel1+ifrs9", rng=1, settings=changes).banks.get("allowance"))

    assert allowance(0.1) == approx(allowance(0) / 1.1**0.25)


def test_losses_do_not_jump_with_the_number_of_rows():
    loans = tape(exposure=50.0, pd=0.01, ltv=np.linspace(0.4, 1, 21), **{"class": "mortgage"})
    loans.loc[20, "exposure"] = 1e-6
    twenty, more = (stress("basel3", rows, AMPLE, BUST) for rows in (loans[:20], loans))
    assert path(twenty)["losses"][8] == approx(path(more)["losses"][8])
    assert any("taken as pools" in note for note in more.manifest["notes"])


def test_the_neutral_buffer_is_in_force_from_the_start():
    changes = {"ccyb.neutral": 0.01, "ccyb.speed": 0.004, "ccyb.release_below": -1}
    results = stress("basel3+ccyb", tape(exposure=[100], pd=0.01), **changes)
    assert results.banks.query("quarter == 1")["buffer"].tolist() == approx([0.035] * 3)


def test_a_mortgage_that_defaults_in_a_run_weighs_what_the_calculator_says():
    """CRR, article 127: 100% of what is not provided for."""
    loans = tape(exposure=[100], pd=0.05, lgd=0.16, **{"class": "mortgage"})
    last = stress("basel3-sa", loans, **{"channels.lgd": False}).banks.iloc[-1]
    bad = last["gross_loans"] - last["credit"]
    assert last["rwa"] - 0.3 * last["credit"] == approx(0.84 * bad)


def test_the_output_floor_is_on_the_whole_bank():
    """Own RWA of x with other risks of y are floored at 0.725 · (100 + y), since it is unrated."""
    loans = tape(exposure=[100], pd=0.0005, turnover=100)
    own = cc.capital(loans, "basel3", settings={"basel3.output_floor": 0}).totals["rwa"].item()
    results = stress("basel3+ttc", loans, AMPLE.assign(rwa=145), **{"bad_loans.workout": 0})
    assert own + 100 < 145 == approx(0.725 * (100 + 100))
    assert results.banks["floor_bound"].all()
    assert path(results)["rwa"].tolist() == approx([145] * 9)


def test_lgd_stays_put_when_its_channel_is_off():
    loans = tape(exposure=[100], pd=0.01, lgd=0.2, ltv=0.9, **{"class": "mortgage"})
    last = stress("basel3", loans, AMPLE, BUST, **{"channels.lgd": False}).banks.iloc[7]
    assert last["specific_provisions"] == approx(0.2 * (last["gross_loans"] - last["credit"]))


def test_a_failed_bank_makes_no_more_loans():
    results = stress("basel1", tape(exposure=[100], pd=0.05), AMPLE.assign(capital_ratio=0.03))
    assert results.answers["stress"]["failed"].item()
    assert (path(results, "reacting")["credit"].pct_change()[1:] < -1 / 12).all()


def test_provisions_never_count_in_a_cet1_ratio():
    loans, counted = tape(exposure=[100], pd=0.02), {"regulator.counts_provisions": True}
    cet1, total = (pd.DataFrame({"bank": ["A"], name: [9]}) for name in ("cet1", "total capital"))
    lowest = [
        bank("basel3-sa+ifrs9", loans, capital, **changes)["capital_ratio_lowest_fixed"]
        for capital, changes in ((cet1, counted), (total, {"regulator.counts_provisions": False}))
    ]
    assert lowest[0] == approx(lowest[1])


@pytest.mark.parametrize("strict", [False, True])
def test_strict_payouts_stop_at_the_buffer_and_at_a_failure(strict):
    changes = {"firms.count": 100, "regulator.strict_payouts": strict}
    one = cc.BankingModel("basel3-sa", rng=1, settings=changes).banks[0]
    one.rwa, one.equity, one.profit, one.loans = 100, 10.6, 1.0, 100
    assert one.allowed_dividend() == approx(0.1 if strict else 1.0)
    one.failed = True
    assert one.allowed_dividend() == approx(0.0 if strict else 1.0)


ROWS = st.fixed_dictionaries(
    {
        "class": st.sampled_from(["corporate", "retail", "mortgage", "revolving"]),
        "exposure": st.integers(1, 1000),
        "rating": st.sampled_from(["BBB", "BB", "B"]),
    }
)


@settings(max_examples=6)
@given(st.lists(ROWS, min_size=1, max_size=6), st.sampled_from(["basel2-irb+ttc", "basel3-sa"]))
def test_all_three_agree_on_exposure_rwa_and_expected_loss(rows, regime):
    """A simulation holds a PD as a rating, so the tape gives each loan its rating's."""
    loans = pd.DataFrame(rows).assign(bank="A", lgd=0.4)
    model = cc.BankingModel(regime, rng=1, loans=loans, economy="estimated-0.3")
    scale = model.settings.ratings.scale
    loans["pd"] = loans["rating"].map(dict(zip(scale, model.forecast.ttc_pd, strict=True)))
    priced = cc.capital(loans, regime.removesuffix("+ttc")).totals.iloc[0]
    tested, (simulated,) = bank(regime, loans), model.banks
    assert [tested["exposure"], simulated.loans] == approx([priced["exposure"]] * 2)
    assert [tested["rwa_start"], simulated.rwa] == approx([priced["rwa"]] * 2)
    a_year = [tested["losses_baseline"] / 2, 0.4 * simulated.expected_defaults]
    assert a_year == approx([priced["expected_loss"]] * 2)


@settings(max_examples=6)
@given(
    st.lists(ROWS, min_size=1, max_size=6),
    st.sampled_from(["basel1", "basel2-irb", "basel3-firb", "basel3", "basel3-sa"]),
    st.floats(0, 500),
)
def test_a_stress_test_starts_from_the_calculators_rwa_with_any_columns(rows, regime, amount):
    loans = pd.DataFrame(rows).assign(bank="A", undrawn=amount, ccf=0.8, ltv=0.7, pd=0.02)
    loans = loans.assign(collateral=amount / 1000, collateral_type="financial")
    priced = cc.capital(loans, regime).totals.iloc[0]
    assert bank(regime, loans)["rwa_start"] == approx(priced.get("floored_rwa", priced["rwa"]))


def test_banks_take_mixed_regimes_by_name_in_any_order_of_rows():
    loans = pd.DataFrame({"bank": ["A", "B"], "exposure": 100, "pd": 0.001})
    capital = loans[["bank"]].assign(capital=20)
    one, other = (stress("basel1/basel2-irb", rows, capital) for rows in (loans, loans[::-1]))
    pd.testing.assert_frame_equal(one.answers["stress"], other.answers["stress"])
    assert one.answers["stress"].set_index("bank").at["A", "rwa_start"] == 100


def test_a_defaulted_loan_that_cash_covers_needs_no_capital():
    loans = tape(exposure=[100], pd=0.02, lgd=0.4, collateral=200, collateral_type="financial")
    tested = bank("basel2-irb", loans)
    assert tested["rwa_end_baseline"] == approx(tested["rwa_start"])


def test_one_rows_borrower_says_nothing_of_the_others():
    loans = tape(exposure=[1000, 1e-6], pd=0.01, lgd=0.15, ltv=0.8, **{"class": "mortgage"})
    plain, named = (
        bank("basel3", loans.assign(**more), AMPLE, BUST) for more in ({}, {"borrower": ["", "X"]})
    )
    assert named["losses_fixed"] == approx(plain["losses_fixed"])
