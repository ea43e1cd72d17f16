"""Risk weights and provisions against the texts. Weights are at a PD of 1%, unless given."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc


def priced(regime, settings=None, **columns):
    row = {"exposure": 100, "pd": 0.01} | {k.rstrip("_"): v for k, v in columns.items()}
    tape = pd.DataFrame({name: [value] for name, value in row.items() if value is not None})
    return cc.capital(tape, regime, settings=settings)


def weight(regime, **columns):
    return 100 * priced(regime, **columns).loans["risk_weight"].item()


def by_the_text(pd, maturity):
    """CRE31.4's weight in percent at an LGD of 45%, written apart from the package's."""
    normal = NormalDist()
    share = (1 - np.exp(-50 * pd)) / (1 - np.exp(-50))
    r = 0.12 * share + 0.24 * (1 - share)
    stressed = normal.cdf((normal.inv_cdf(pd) + r**0.5 * normal.inv_cdf(0.999)) / (1 - r) ** 0.5)
    b = (0.11852 - 0.05478 * np.log(pd)) ** 2
    return 1250 * 0.45 * (stressed - pd) * (1 + (maturity - 2.5) * b) / (1 - 1.5 * b)


PER_LGD = 92.32 / 45  # CRE99's corporate weight at a PD of 1%, for each point of LGD
REAL_ESTATE = {"collateral": 100, "collateral_type": "Real estate"}  # 60 after its haircut


@pytest.mark.parametrize(
    ("regime", "columns", "expected"),
    [
        ("basel3", {"lgd": 0.1}, 51.29),
        ("basel3", {"lgd": 0.1, "class_": "retail"}, 30.52),
        ("basel3", {"lgd": 0.45, "class_": "revolving"}, 19.14),
        ("basel3", {"lgd": 0.02, "class_": "mortgage"}, 6.27),
        ("basel2-irb", {"lgd": 0.05, "class_": "mortgage"}, 13.29),
        ("basel2-irb", {"lgd": 0.1}, 1.06 * 10 * PER_LGD),
        ("basel3", {"lgd": 0.3, "maturity": 5, "turnover": 501}, 82.06),
        ("basel3", {"lgd": 0.3, "turnover": 500}, 30 * PER_LGD),
        ("basel3", {"lgd": 0.01, **REAL_ESTATE}, (0.4 * 25 + 0.6 * 10) * PER_LGD),
        ("basel3-firb", REAL_ESTATE, (0.4 * 40 + 0.6 * 20) * PER_LGD),
        ("basel2-firb", REAL_ESTATE | {"collateral": 70}, 1.06 * (45 + 35) / 2 * PER_LGD),
        ("basel2-firb", REAL_ESTATE | {"collateral": 29}, 1.06 * 92.32),
        ("basel3", {"class_": "bank", "lgd": 0.1, "maturity": 1, "turnover": 5}, 92.32),
        ("basel3", {"class_": "bank", "large_institution": "yes"}, 117.95),
        ("basel3", {"class_": "sovereign", "lgd": 0.1}, 10 * PER_LGD),
        ("basel3", {"class_": "sovereign", "pd": 0.0003}, 14.44),
        ("basel3", {"class_": "sovereign", "pd": 0}, 0),
        ("basel3", {"pd": 1, "lgd": 0.45, "provisions": 35}, 125),
        ("basel3-firb", {"pd": 1, "provisions": 35}, 0),
        ("basel3-sa", {"turnover": 50}, 85),
        ("basel3-sa", {"turnover": 50.1}, 100),
        ("basel3-sa", {}, 100),
        ("basel3-sa", {"class_": "mortgage"}, 30),
        ("basel3-sa", {"class_": "mortgage", "ltv": "50%"}, 20),
        ("basel3-sa", {"class_": "mortgage", "ltv": 0.81}, 40),
        ("basel3-sa", {"class_": "mortgage", "ltv": 105}, 70),
        ("basel3-sa", {"class_": "QRRE", "transactor": 1}, 45),
        ("basel3-sa", {"class_": "Institutions", "rating": "A"}, 30),
        ("basel2-sa", {"class_": "Central governments", "rating": "AA-"}, 0),
        ("basel3-sa", {"pd": 1, "provisions": 10}, 150 * 0.9),
        ("basel3-sa", {"pd": 1, "provisions": 20}, 100 * 0.8),
        ("basel3-sa", {"collateral": 25, "collateral_type": "cash"}, 75),
        ("basel1", {"class_": "bank"}, 20),
        # Financial firms get foundation inputs, with an LGD of 45%. CRE30.34 and CRE32.6.
        ("basel3", {"lgd": 0.2, "large_institution": 1}, 117.95),
        ("basel3-firb", {"large_institution": 1}, 117.95),
        ("basel3", {"lgd": 0.2, "maturity": 5, "financial": 1}, 92.32),
        ("basel3", {"lgd": 0.2, "class_": "Financial corporates"}, 92.32),
        ("basel3", {"lgd": 0.3, "class_": "Non-financial corporates"}, 30 * PER_LGD),
        ("basel3", {"class_": "retail", "large_institution": 1}, 45.77),
        ("basel3", {"class_": "sovereign", "large_institution": 1}, 92.32),
        # Specialised lending keeps the bank's own at any size, and is not a small firm.
        ("basel3", {"lgd": 0.3, "turnover": 900, "class_": "Specialised lending"}, 30 * PER_LGD),
        ("basel3", {"lgd": 0.3, "turnover": 900, "specialised_lending": "yes"}, 30 * PER_LGD),
        ("basel3-sa", {"turnover": 10, "class_": "Object finance"}, 100),
        # Provisions on a performing loan are netted, and do not change its weight. CRE20.1.
        ("basel3-sa", {"provisions": 10}, 90),
        ("basel2-sa", {"rating": "A", "provisions": 30}, 50 * 0.7),
        # Values on a threshold, which floating point puts on the wrong side of it.
        ("basel3-sa", {"pd": 1, "exposure": 3, "provisions": 0.6}, 100 * 0.8),
        ("basel3-sa", {"class_": "mortgage", "ltv": 0.2 * 3}, 25),
        ("basel3-sa", {"turnover": 50 + 1e-14}, 85),
        ("basel3", {"lgd": 0.3, "turnover": 500 + 1e-13}, 30 * PER_LGD),
        (
            "basel2-firb",
            REAL_ESTATE | {"exposure": 6.7, "collateral": 2.01},
            1.06 * (45 - 10 * 0.3 / 1.4) * PER_LGD,
        ),
    ],
)
def test_risk_weights(regime, columns, expected):
    assert weight(regime, **columns) == pytest.approx(expected, abs=0.01)


def test_a_transactor_has_the_lower_pd_floor_and_expected_loss_uses_the_floors():
    card = {"class_": "revolving", "pd": 0.0001, "lgd": 0.2}
    losses = [priced("basel3", transactor=t, **card).loans["expected_loss"].item() for t in (0, 1)]
    assert losses == pytest.approx([100 * 0.001 * 0.5, 100 * 0.0005 * 0.5])


@pytest.mark.parametrize(
    ("regime", "own", "expected"),
    [
        ("basel3-sa", None, 140),
        ("basel2-firb", 0.1, 175),
        ("basel3", 0.1, 120),
        ("basel3", 0.6, 160),
    ],
)
def test_undrawn_amounts(regime, own, expected):
    loans = priced(regime, undrawn=100, ccf=own).loans
    assert loans["exposure_at_default"].item() == pytest.approx(expected)
    assert loans["rwa"].item() == pytest.approx(expected * loans["risk_weight"].item())


def test_a_sovereigns_weight_rises_with_a_tiny_pd():
    """The maturity adjustment's denominator is 0 at a PD of 2.93e-6."""
    pds = [1e-6, 2.95e-6, 3e-6, 1e-5, 1e-4]
    weights = [weight("basel3", class_="sovereign", maturity=5, pd=pd) for pd in pds]
    assert weights[0] > 0
    assert (np.diff(weights) > 0).all()
    assert weights[-2:] == pytest.approx([by_the_text(1e-5, 5), by_the_text(1e-4, 5)])


def test_safe_sovereigns_weigh_little_in_the_simulator():
    tape = pd.DataFrame({"exposure": [1.0] * 50, "rating": "AAA", "class": "sovereign"})
    model = cc.BankingModel("basel2-irb", rng=1, loans=tape)
    for factor in np.linspace(-1, 2, 13):  # AAA's PD passes the pole
        model.cycle.factor = factor
        model.regulator.set_requirements()
        pds, weights = model.forecast.pd_within(4), model.regulator.risk_weights[0, 0]
        assert 0 < weights[0] < 1.06 * by_the_text(1e-4, 2.5) / 100
        assert (np.diff(weights[np.argsort(pds)][:5]) > 0).all()


CARD = {"class_": "revolving", "undrawn": 900}


@pytest.mark.parametrize(
    ("regime", "columns", "expected"),
    [
        ("basel3-sa", CARD, 190),
        ("basel3-sa", CARD | {"cancellable": 0}, 460),
        ("basel3-sa", {"undrawn": 900, "Unconditionally cancellable": "Y"}, 190),
        ("basel3-firb", {"undrawn": 900, "cancellable": 1}, 190),
        ("basel3", CARD | {"ccf": 0}, 145),  # the floor is half of 10%
        ("basel3", {"undrawn": 900, "ccf": 0.1, "class_": "sovereign"}, 190),  # it has none
        ("basel3", {"undrawn": 900, "ccf": 0.9, "financial": 1}, 460),
        ("basel2-sa", CARD, 100),
        ("basel2-firb", {"undrawn": 900, "cancellable": 1}, 100),
        ("basel2-irb", CARD, 775),
        ("basel1", {"undrawn": 900, "cancellable": 1}, 100),
        ("basel1", {"undrawn": 900}, 550),
    ],
)
def test_conversion_factors(regime, columns, expected):
    assert priced(regime, **columns).loans["exposure_at_default"].item() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("regime", "columns", "says"),
    [
        ("basel3-sa", {"undrawn": 900, "ccf": 0.1}, "the ccf of 1 loans is not used"),
        ("basel3", {"undrawn": 900, "ccf": 0.1}, "the ccf of 1 loans is not used"),
        ("basel3", {"ccf": 0.5}, "no column gives the undrawn amount"),
        ("basel3-sa", CARD, "taken to be cancellable"),
        ("basel3-sa", {"cancellable": "perhaps"}, "'perhaps' in row 2 is not 1 or 0"),
        ("basel1", {"provisions": 5}, "no account of provisions"),
    ],
)
def test_what_is_not_used_or_is_presumed_gets_a_note(regime, columns, says):
    assert says in " ".join(priced(regime, **columns).notes)


def test_a_ccf_that_is_used_gets_no_note():
    assert "ccf" not in " ".join(priced("basel3", undrawn=900, ccf=0.5).notes)


CASH = {"collateral": 100, "collateral_type": "cash"}


@pytest.mark.parametrize(
    ("regime", "columns", "expected"),
    [
        ("basel3-sa", CASH, 400),
        ("basel2-sa", CASH, 500),
        ("basel3-sa", CASH | {"exposure": 0}, 300),
        ("basel3-firb", CASH, 400 * 0.40 * PER_LGD),
        ("basel2-firb", CASH, 750 * 1.06 * 0.9232),
        ("basel3", CASH | {"lgd": 0.01}, 400 * 0.25 * PER_LGD),
        ("basel3-sa", {"provisions": 150}, 350),
        ("basel3-sa", {"pd": 1, "provisions": 10}, 490 * 1.5),
        ("basel3-sa", {"pd": 1, "provisions": 20}, 480),  # a fifth of what is outstanding
        ("basel3", {"pd": 1, "provisions": 35}, 12.5 * (0.45 * 500 - 35)),
    ],
)
def test_collateral_and_provisions_come_after_the_conversion_factor(regime, columns, expected):
    rwa = priced(regime, undrawn=1000, **columns).loans["rwa"].item()
    assert rwa == pytest.approx(expected, rel=1e-4)


def test_the_output_floor_nets_collateral_from_its_own_exposure():
    totals = priced("basel3", pd=0.0005, undrawn=1000, ccf=0.9, **CASH).totals
    assert totals["floored_rwa"].item() == pytest.approx(0.725 * 400)


def test_the_leverage_ratio_is_net_of_provisions_but_not_of_collateral():
    loan = CASH | {"class_": "sovereign", "rating": "AAA", "undrawn": 100, "cancellable": 1}
    totals = priced("basel3-sa", provisions=30, **loan).totals
    assert totals["required_capital"].item() == pytest.approx(0.03 * (100 + 10 - 30))


@pytest.mark.parametrize(
    ("kind", "expected"), [("mortgage", 0.35 * 0.7619), ("revolving", 0.75 * 0.7619), ("bank", 0.5)]
)
def test_the_sme_factor_covers_mortgages_and_all_retail(kind, expected):
    tape = pd.DataFrame({"exposure": [1], "pd": 0.01, "turnover": 10, "class": kind})
    loans = cc.capital(tape, "basel2-sa", sme_threshold=2.5).loans
    assert loans["risk_weight"].item() == pytest.approx(expected)


def test_large_specialised_lending_keeps_its_own_lgd_in_the_simulator():
    def rwa(kind, lgd):
        loans = {"exposure": [1.0] * 20, "rating": "B", "turnover": 900, "class": kind, "lgd": lgd}
        return cc.BankingModel("basel3", rng=1, loans=pd.DataFrame(loans)).banks[0].rwa

    assert rwa("Project finance", 0.8) == pytest.approx(2 * rwa("corporate", 0.8))  # 80% over 40%


def test_the_floors_phase_in_and_the_sme_factor():
    assert (
        priced("basel3", {"basel3.floor_year": 2025}, pd=0.0005).totals["floored_rwa"].item() == 60
    )
    tape = pd.DataFrame({"exposure": [1, 5, 5], "rating": "BB", "turnover": [10, 10, 60]})
    weights = cc.capital(tape, "basel3-sa", sme_threshold=2.5).loans["risk_weight"]
    assert weights.tolist() == pytest.approx([0.7619, (0.7619 + 0.85) / 2, 1])


def test_the_leverage_ratio_does_not_set_the_payout_quartile():
    bank = cc.BankingModel("basel3", rng=1, settings={"firms.count": 100}).banks[0]
    # 10.2% of RWA is in the top quartile of the buffer, and just above 3% of loans.
    bank.loans, bank.rwa, bank.equity, bank.deductible_loss = 1000, 300, 30.6, 0
    bank.profit = 0.5
    assert bank.allowed_dividend() == pytest.approx(0.3)
    bank.profit = 5
    assert bank.allowed_dividend() == pytest.approx(0.6)  # never into the leverage minimum


@pytest.mark.parametrize(("regime", "cap"), [("basel2-irb", 0.006), ("basel2-sa", 0.0125)])
def test_provisions_above_expected_loss_count_up_to_the_cap(regime, cap):
    settings = {"firms.count": 200, "regulator.counts_provisions": True}
    bank = cc.BankingModel(regime, rng=1, settings=settings).banks[0]
    for excess, counted in ((0.002, 0.002), (0.05, cap)):
        bank.allowance = bank.deductible_loss + excess * bank.rwa
        assert bank.capital - bank.equity == pytest.approx(counted * bank.rwa)


def leveraged(tier1, **settings):
    """A bank with loans of 1,000 net of an allowance of 20, of which 2.5 counts as Tier 2.

    The leverage ratio needs 30 of Tier 1 and its target 40. The risk-based target is far lower.
    """
    settings |= {"firms.count": 100, "regulator.counts_provisions": True, "banks.count": 1}
    model = cc.BankingModel("basel3-sa", rng=1, settings=settings)
    bank = model.banks[0]
    bank.loans = bank.last_loans = bank.asked = 1020
    bank.allowance, bank.rwa, bank.equity = 20, 200, tier1
    bank.profit = bank.issuance = 0
    assert bank.capital == pytest.approx(tier1 + 2.5)
    return model, bank


@pytest.mark.parametrize(("tier1", "in_breach"), [(29.9, True), (30.1, False)])
def test_the_leverage_minimum_is_tier_1_over_net_loans(tier1, in_breach):
    model, bank = leveraged(tier1)
    model.regulator.resolve_failed_banks()
    assert bank.in_breach == in_breach


def test_tier_2_supports_no_lending_or_dividend_under_the_leverage_ratio():
    _, bank = leveraged(44, **{"banks.usable_buffer": 0, "banks.payout": 0.5})
    bank.plan_lending()
    assert bank.limit == pytest.approx(44 / 0.04 + 20)
    bank.pay_dividends()
    assert bank.dividends == pytest.approx(0.5 * (44 - 40))
    _, bank = leveraged(31)
    bank.profit = 100
    assert bank.allowed_dividend() == pytest.approx(1)


def test_a_bank_raises_and_starts_with_tier_1_for_its_leverage_target():
    _, bank = leveraged(36, **{"banks.issuance": 0.5})
    bank.raise_equity()
    assert bank.issuance == pytest.approx(0.5 * (40 - 36))
    settings = {"basel3.leverage": 0.2, "regulator.counts_provisions": True}
    bank = all_rated("BB", "basel3-sa+cecl", **settings).banks[0]
    assert bank.capital > bank.equity == pytest.approx(0.21 * (50 - bank.allowance))


def all_rated(rating, regime, **settings):
    tape = pd.DataFrame({"exposure": [1.0] * 50, "rating": rating})
    return cc.BankingModel(regime, rng=1, loans=tape, settings=settings)


def test_stage_1_stops_at_maturity():
    model = all_rated("BB", "basel1+ifrs9")
    by_life = [model.forecast.pd_within(min(left, 4))[4] for left in range(1, 13)]
    assert model.banks[0].allowance / 50 == pytest.approx(0.45 * np.mean(by_life))


def test_rationing_keeps_a_loans_first_rating():
    settings = {"firms.count": 3000, "banks.starting_capital": 0.5, "run.warmup": 0}
    model = cc.BankingModel("basel1", rng=1, settings=settings | {"firms.exit_rate": 0})
    firms, seen = model.firms.columns, 0
    for _ in range(6):
        short = (firms.loan > 0) & (firms.loan < 0.9 * firms.asked)
        before, firms.fate[:] = firms.original_rating.copy(), 0
        model.step()
        kept = short & (firms.fate == 0)
        assert (firms.original_rating[kept] == before[kept]).all()
        seen += (firms.rating[kept] != before[kept]).sum()
    assert seen > 10


def test_staging_on_the_outlook_makes_a_cliff_in_a_slump_only():
    def allowance(staging, factor):
        model = all_rated("BB", "basel1+ifrs9", **{"ifrs9.staging": staging})
        model.cycle.factor = factor
        model.regulator.set_requirements()
        return model.banks[0].allowance / 50, model

    assert allowance("outlook", 0)[0] == allowance("long-run", 0)[0]
    in_slump, model = allowance("outlook", -3)
    assert in_slump == pytest.approx(0.45 * model.forecast.lifetime_pd(12)[4])
    assert in_slump > 1.5 * allowance("long-run", -3)[0]


@pytest.mark.parametrize(("rating", "alpha"), [("A", 0.006), ("BB", 0.018)])
def test_spains_fund_stays_between_its_floor_and_its_cap(rating, alpha):
    assert all_rated(rating, "basel1+dynamic-spain").banks[0].allowance == pytest.approx(
        0.33 * alpha * 50
    )
    never = [[float(row == column) for column in range(8)] for row in range(7)]
    calm = {"ratings.expansion": never, "ratings.recession": never, "firms.output_elasticity": 0}
    model = all_rated(rating, "basel1+dynamic-spain", **calm)
    model.run_model()
    bank = model.banks[0]
    assert 1.1 < bank.allowance / (alpha * bank.loans) < 1.3  # the cap, on last quarter's loans
