"""Tiers of capital, the maximum distributable amount (MDA), and the EU's rules."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import creditcycle as cc

RATES = st.floats(0, 0.06)
SMALL = {"firms.count": 300, "banks.count": 2, "run.warmup": 8, "run.quarters": 40}


@pytest.fixture(scope="module")
def bank():
    """A bank with RWA of 100,000, Pillar 2 of 2%, buffers of 4.5% and a profit of 600."""
    settings = SMALL | {"tiers.pillar2": 0.02, "tiers.systemic": 0.02, "basel3.leverage": 0}
    one = cc.BankingModel("basel3-sa+tiers", rng=1, settings=settings).banks[0]

    def holding(cet1, at1, tier2):
        one.rwa, one.profit, one.failed = 100_000, 600, False
        one.equity, one.additional_tier1, one.tier2_debt = (1e5 * x for x in (cet1, at1, tier2))
        return one

    return holding


@pytest.mark.parametrize(
    ("tiers", "need", "distance", "most"),
    [
        ((0.14, 0.02, 0.026), 0.05625, 0.03875, 3875),
        ((0.11, 0.005, 0.03), 0.07, -0.005, 360),
        ((0.095, 0.01, 0.015), 0.075, -0.025, 120),
    ],
)
def test_three_worked_banks(bank, tiers, need, distance, most):
    one = bank(*tiers)
    assert cc.policies.cet1_requirement(0.02, *tiers[1:]) == approx(need)
    assert one.above_trigger / one.rwa == approx(distance)
    assert one.allowed_dividend() == approx(most)


@given(st.floats(0, 0.25), RATES, RATES)
def test_the_distance_is_the_least_surplus_over_the_three_stacks(bank, cet1, at1, tier2):
    held = np.cumsum([cet1, at1, tier2])
    required = np.array([0.045, 0.06, 0.08]) + 0.02 * np.array([0.5625, 0.75, 1]) + 0.045
    assert bank(cet1, at1, tier2).above_trigger / 1e5 == approx(min(held - required), abs=1e-12)


def test_the_limit_covers_coupons_on_at1(bank):
    one = bank(0.06, 0.02, 0.026)  # in the first quarter of its buffer
    one.pay_dividends()
    assert one.coupons == one.dividends == 0
    one = bank(0.14, 0.02, 0.026)
    one.pay_dividends()
    assert one.coupons == approx(2000 * (0.03 + 0.04) / 4)


def test_with_nothing_but_cet1_a_bank_is_one_with_a_single_kind_of_capital(run_path):
    names = "pillar2", "guidance", "systemic", "additional_tier1", "tier2", "other_rwa"
    settings = SMALL | {f"tiers.{name}": 0 for name in (*names, "other_assets")}
    settings |= {"regulator.strict_payouts": True, "ratings.shift": 0.4}
    one, three = (
        run_path(f"basel3+ccyb+ifrs9{more}", settings, economy="estimated")
        for more in ("", "+tiers")
    )
    assert one["breaches"].any()
    pd.testing.assert_frame_equal(one, three[one.columns], check_exact=True)


def test_a_bank_starts_with_its_files_figures_whatever_else_runs():
    loans = pd.DataFrame({"bank": "A", "exposure": [10.0] * 100, "rating": "BB"})
    capital = pd.DataFrame({"bank": ["A"], "cet1": 140, "additional_tier1": 5, "tier2": 30})
    capital = capital.assign(pillar2="2%", systemic="2%", rwa=1250)
    files = {"loans": loans, "capital": capital, "progress": False}
    slump = pd.DataFrame({"year": [2027], "GDP growth, %": [-4]})
    start = cc.stress("crr3", scenario=slump, **files).answers["stress"].iloc[0]
    assert start["cet1_ratio_start"] == approx(0.112)
    assert start["mda_distance_start"] == approx(0.112 - (0.10 - 0.004 - 0.024) - 0.045)
    alone, beside = (
        cc.compare(regimes, paths=1, quarters=2, **files).system.query("regime == 'basel3'")
        for regimes in (["basel3"], ["basel3", "crr3"])
    )
    pd.testing.assert_frame_equal(alone, beside[alone.columns])


def priced(settings=None, **columns):
    return cc.capital(pd.DataFrame({"exposure": [100.0]} | columns), "crr3", settings=settings)


def test_the_eu_splits_a_mortgage():
    """20% up to 55% of value, and 75% on the rest."""
    loan = priced(pd=0.01, ltv=0.8, approach="standardised", **{"class": "mortgage"}).loans
    assert loan["risk_weight"].item() == approx((0.55 * 0.2 + 0.25 * 0.75) / 0.8)


@pytest.mark.parametrize(("year", "floored"), [(2030, 0.725 * 65), (2033, 72.5), (2024, None)])
def test_the_floor_follows_the_year_and_its_transitional_rules(year, floored):
    totals = priced({"crr3.year": year}, pd=0.0005, turnover=100).totals.iloc[0]
    assert totals["floored_rwa"] == approx(floored or totals["rwa"])


def test_until_2029_the_floor_adds_at_most_a_quarter():
    totals = priced(pd=0.0005, turnover=100).totals.iloc[0]
    assert 0.55 * 65 > totals["floored_rwa"] == approx(1.25 * totals["rwa"])


def test_small_firms_get_the_sme_factor_once():
    tape = pd.DataFrame({"exposure": [10.0], "pd": 0.01, "turnover": 10})
    basel, eu = (cc.capital(tape, regime, sme_threshold=2.5) for regime in ("basel3", "crr3"))
    assert eu.totals["rwa"].item() == approx(basel.totals["rwa"].item())
    assert eu.totals["rwa"].item() == approx(0.828 * cc.capital(tape, "basel3").totals["rwa"], 1e-4)


def test_one_bank_can_have_irb_and_standardised_loans():
    tape = pd.DataFrame({"exposure": 100.0, "rating": "BB", "approach": ["irb", "SA"] * 20})
    irb = cc.capital(tape[:1], "basel2-irb").totals["rwa"].item()
    assert cc.capital(tape, "basel2-irb").loans["rwa"].tolist() == approx([irb, 100] * 20)
    whole, part = (
        cc.BankingModel("basel2-irb", rng=1, loans=rows).banks[0] for rows in (tape, tape[::2])
    )
    assert whole.rwa == approx(part.rwa + 2000)
    assert whole.deductible_loss == approx(part.deductible_loss)


def test_a_buffer_on_the_only_class_is_a_general_one(run_path):
    settings = SMALL | {"segments.small.exposure_class": "corporate"}
    settings |= {"syrb.exposure_class": "corporate", "ccyb.neutral": 0.03, "ccyb.maximum": 0.03}
    settings |= {"ccyb.release_below": 0.03}
    sectoral, general = (run_path(f"basel1+{name}", settings) for name in ("syrb", "ccyb"))
    assert {0, 0.03} == set(general["buffer"].round(9))
    pd.testing.assert_frame_equal(sectoral, general)


def test_a_buffer_on_mortgages_moves_lending_away_from_them():
    def mortgages(regime):
        settings = SMALL | {"firms.portfolio": "zsamboki-g1", "syrb.rate": 0.3}
        model = cc.BankingModel(regime, rng=1, settings=settings | {"syrb.releasable": False})
        rates = model.market.terms(model.cycle, 0.0).offers.mean(axis=(0, 1, 3))
        return rates[model.segments.names.index("mortgage")] - rates.mean()

    assert mortgages("basel1+syrb") > mortgages("basel1") + 0.002


def test_a_dynamic_fund_stands_on_top_of_ifrs_9(run_path):
    ample = SMALL | {"banks.starting_capital": 50, "banks.payout": 0}
    plain, funded, empty = (
        run_path("basel1+ifrs9" + more, ample | {"dynamic.cap": cap})["allowance"]
        for more, cap in (("", 1), ("+dynamic", 1), ("+dynamic", 0))
    )
    assert empty.tolist() == approx(plain.tolist())
    assert (funded >= plain - 1e-9).all()
    assert (funded > 1.1 * plain).any()
