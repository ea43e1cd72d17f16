"""The capital plan, bad loans, failures, and banks that outgrow their peers."""

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.abm.banks.bad_loans import BadLoans
from creditcycle.abm.economy.overhang import Overhang
from creditcycle.abm.economy.settings import BadLoanSettings, OverhangSettings
from creditcycle.abm.firms.overreach import Overreach
from creditcycle.abm.firms.settings import LossSettings
from creditcycle.abm.settings import CARRIERS
from creditcycle.analysis.studies.attribution import coalitions, sampled_shapley

SMALL = {"firms.count": 300, "banks.count": 4, "run.warmup": 8, "run.quarters": 60}
HARSH = {"ratings.shift": 0.3, "losses.bank_correlation": 0.2}


def started(regime="basel1", **more):
    settings = SMALL | more.pop("settings", {})
    return cc.BankingModel(regime, rng=3, economy="estimated-0.3", settings=settings, **more)


def finished(*regime, **more):
    model = started(*regime, **more)
    model.run_model()
    return model


def test_steady_defaults_leave_a_stock_of_defaults_times_the_wait():
    bad = BadLoans(BadLoanSettings(workout=4, congestion=1, longest=4))
    for _ in range(200):
        recovered = bad.work_out(defaulted=1, provided=0.45, performing=100)
    assert (bad.gross, bad.provisions) == pytest.approx((4, 1.8))
    assert (recovered, bad.written_off) == pytest.approx((0.55, 0.45))


def test_bad_loans_are_resolved_however_far_the_book_has_shrunk():
    bad = BadLoans(BadLoanSettings(workout=4, longest=9))
    bad.work_out(defaulted=100, provided=45, performing=1e-6)
    before = bad.gross
    bad.work_out(defaulted=0, provided=0, performing=1e-6)
    assert bad.gross == pytest.approx(0.9 * before)


def test_investors_suspect_a_clean_bank_of_part_of_the_systems_excess():
    bad = BadLoans(BadLoanSettings(contagion=0.5))
    bad.assess(performing=100, system_excess=0.04)
    assert bad.excess == 0.02
    bad.gross = 10
    bad.assess(performing=90, system_excess=0.04)
    assert bad.excess == pytest.approx(0.07)


@pytest.mark.parametrize("regime", ["basel1", "basel2-sa"])
def test_bad_loans_are_weighted_net_of_their_provisions(regime):
    """Provisions of over a fifth bring the standardised weight down to 100%."""
    for bank in finished(regime, settings=HARSH).banks:
        assert bank.bad.provisions > 0.2 * bank.bad.gross > 0
        assert bank.other_rwa == pytest.approx(bank.bad.gross - bank.bad.provisions)


def test_a_bank_counts_on_earnings_only_while_its_loans_are_sound():
    bank = started(settings={"plan.distrust": 40}).banks[0]
    bank.margin, bank.allowance, bank.deductible_loss = 1.0, 0.5, 0.0
    bank.provision_cap = 0.0

    def projected(expected_losses, excess):
        bank.bad.excess = excess
        bank.project_earnings(expected_losses)
        return bank.projected_earnings

    assert projected(1.5, 0) == 4 - (1.5 - 0.5)  # what is provided for is not counted again
    assert projected(1.5, 0.0125) == 1.5
    assert projected(1.5, 0.05) == 0
    assert projected(6.5, 0.05) == -2  # but it always believes in losses


def test_a_bank_with_ample_capital_lends_as_if_it_were_unlimited():
    ample = {"banks.starting_capital": 50, "banks.payout": 0, "bad_loans.capital": 0}
    ample |= {"plan.loosening": 0, "banks.buffer": 0.035, "market.reference_capital": 0.115}
    rich, free = (finished(settings=ample, unconstrained=on).to_frame() for on in (False, True))
    assert rich["credit"].to_numpy() == pytest.approx(free["credit"], rel=1e-6)


def test_a_failed_bank_is_made_whole_once_and_its_borrowers_lose_credit():
    def after_failure(tightening):
        model = started(settings={"failures.tightening": tightening})
        bank = model.banks[0]
        bank.receive_equity(-bank.equity)
        model.run_to(6)
        return pd.DataFrame(model.records.banks()).query("bank == 0").reset_index()

    costly, free = after_failure(0.5), after_failure(0)
    assert costly["failures"].tolist() == [1, 0, 0, 0, 0, 0]
    assert costly.at[0, "standards"] - free.at[0, "standards"] == pytest.approx(-0.5)
    assert (costly["credit"] < free["credit"]).all()


def test_credit_that_is_kept_alive_in_a_slump_adds_no_overhang():
    def after(growth):
        overhang = Overhang(OverhangSettings(repayment=0, income=0, smoothing=0.25))
        for quarter in range(1, 13):
            overhang.update(growth * quarter, 0)
        return overhang.level

    assert after(-0.02) == after(-0.005) == 0 < after(0.005)


def test_a_banks_growth_is_felt_most_after_the_lag_and_only_against_its_peers():
    overreach = Overreach(LossSettings(overreach_lag=14), banks=2)
    overreach.update(np.ones((2, 1, 1)))
    loans, levels = np.reshape([1.1, 1], (2, 1, 1)), []
    for _ in range(40):
        loans = 1.01 * loans
        overreach.update(loans)
        levels.append(overreach.level)
    # The response to one quarter's growth is n · (1 − 1/14)ⁿ⁻¹ / 14, which is largest at 13 and 14.
    assert np.argmax(levels, axis=0)[0] + 1 in (13, 14)
    assert np.array(levels) @ [1.1, 1] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("channel", ["plan", "bad_loans", "scars", "bank_risk", "failures"])
def test_each_mechanism_acts_and_its_channel_silences_it(channel):
    def credit(changes):
        return finished(settings=HARSH | changes).to_frame()["credit"]

    cut = credit({f"channels.{channel}": False})
    assert not cut.equals(credit({}))
    assert cut.equals(
        credit({f"channels.{channel}": False} | dict.fromkeys(CARRIERS[channel], 0.1))
    )


def test_every_regime_meets_the_same_bank_specific_shocks():
    one, other = (finished(regime).firms.risk.bank_factors for regime in ("basel1", "basel3+ccyb"))
    assert one.tolist() == other.tolist()
    assert len(set(one)) == 4


def test_sampled_orders_give_exact_shares_where_channels_meet_only_in_pairs():
    """Each player gets its own worth, and half of the worth of each pair that it is in."""
    players = list("abcdefghijklmn")
    members = pd.DataFrame(coalitions(players)).drop_duplicates()
    assert len(members) < 250
    worth = members @ np.arange(14.0) + 6 * (members["a"] & members["n"]) + 1
    values = worth.set_axis(pd.MultiIndex.from_frame(members)).sort_index().to_frame()
    for sample in sampled_shapley(values):
        assert sample[0].tolist() == pytest.approx([3, *range(1, 13), 16, 1, 98])


def test_a_risky_book_is_not_in_a_crisis_for_ever():
    model = finished(settings={"ratings.shift": 0.4, "run.quarters": 200, "firms.count": 2000})
    system = model.to_frame()
    assert system["bad_loans"].min() > model.settings.bad_loans.usual
    assert system["standards"].median() > -0.7
    assert started().scars.riskiness == 1


class SmallAllowance(cc.ProvisionRule):
    def allowance(self, book):
        return book.total(0.005)


def test_an_allowance_that_counts_as_capital_changes_no_lending():
    """Below the cap on Tier 2 it only relabels equity, so the plan must not count it again."""
    plain, provided = (
        finished(cc.Regime("basel1", *rules), settings=HARSH).to_frame()
        for rules in ([], [SmallAllowance()])
    )
    assert provided["allowance"].min() > 0
    for column in ("credit", "capital"):
        assert provided[column].to_numpy() == pytest.approx(plain[column], rel=1e-6)
