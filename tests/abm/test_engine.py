import gc
import pickle
import weakref
from copy import deepcopy

import mesa
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import creditcycle as cc
from creditcycle.abm.economy.cycle import Cycle
from creditcycle.abm.firms.kernels.borrowing import ration
from creditcycle.abm.firms.kernels.draws import draw
from creditcycle.abm.firms.network import random_links
from creditcycle.abm.settings import Settings
from creditcycle.abm.streams import Streams

SMALL = {"firms.count": 500, "run.warmup": 8}


@pytest.mark.parametrize("account", ["equity", "deposits", "loans"])
def test_the_accounts_check_notices_a_leak(account):
    model = cc.BankingModel(rng=1, settings=SMALL)
    model.step()
    model.check_accounts()
    bank = model.banks[0]
    setattr(bank, account, getattr(bank, account) + 0.001)
    with pytest.raises(AssertionError, match="Bank 0"):
        model.check_accounts()


def test_with_unlimited_capital_nobody_is_rationed(run_path):
    assert run_path()["rationing"].max() > 0.01
    assert (run_path(unconstrained=True)["rationing"] == 0).all()
    rich = run_path(settings={"banks.starting_capital": 1000, "banks.payout": 0})
    assert (rich["rationing"] == 0).all()


def test_alpha_zero_is_exactly_no_multiplier(run_path):
    off = run_path("basel2-irb+multiplier", {"multiplier.alpha": 0})
    pd.testing.assert_frame_equal(off, run_path("basel2-irb"), check_exact=True)
    assert not run_path("basel2-irb+multiplier").equals(off)


def test_regimes_meet_the_same_shocks_firm_by_firm():
    quiet = SMALL | {"feedback.output": 0, "feedback.default": 0, "run.quarters": 40}
    one, other = (cc.BankingModel(r, rng=5, settings=quiet) for r in ("basel1", "basel2-irb"))
    one.run_model()
    other.run_model()
    assert one.firms.to_frame()["rating"].equals(other.firms.to_frame()["rating"])
    assert not one.firms.to_frame()["loan"].equals(other.firms.to_frame()["loan"])


def test_downturns_are_the_same_quarters_in_every_regime(run_path):
    one, other = run_path("basel1"), run_path("basel2-irb")
    assert one["downturn"].any()
    assert one["downturn"].equals(other["downturn"])
    assert not one["credit_factor"].equals(other["credit_factor"])


def test_refused_credit_raises_defaults(run_path):
    def defaults(harm):
        settings = {"feedback.output": 0, "feedback.default": harm}
        return run_path(settings=settings)["default_rate"].mean()

    assert defaults(1.0) > defaults(0.0)


def test_scarce_credit_lowers_output(run_path):
    with_feedback, without = run_path(), run_path(settings={"feedback.output": 0})
    level = (with_feedback["gdp_growth"] - without["gdp_growth"]).cumsum()
    np.testing.assert_allclose(
        level.diff()[1:], with_feedback["credit_effect"].diff()[1:], atol=1e-12
    )
    assert with_feedback["credit_effect"].corr(with_feedback["rationing"].shift()) < -0.8


def test_a_failed_bank_is_brought_back_to_the_minimum():
    model = cc.BankingModel("basel1", rng=1, settings=SMALL)
    failed, breached = model.banks[0], model.banks[1]
    failed.equity, breached.equity = 0.03 * failed.rwa, 0.06 * breached.rwa
    model.regulator.resolve_failed_banks()
    assert failed.failed
    assert failed.injections == pytest.approx(0.05 * failed.rwa)
    assert (breached.in_breach, breached.failed, breached.injections) == (True, False, 0)


def test_rationing_uses_the_budget_exactly_and_cuts_risky_loans_most():
    requests, weights = np.full((3, 1, 3), 10.0), np.tile([0.0, 0.5, 1.5], (3, 1, 1))
    shares = np.ones_like(requests)
    ration(requests, weights, np.array([25.0, 8.0, 0.0]), shares)
    np.testing.assert_allclose((requests * shares * weights).sum(axis=(1, 2)), [20, 8, 0])
    assert shares[1, 0, 2] == pytest.approx(shares[1, 0, 1] ** 3)
    assert (shares[:, 0, 0] == 1).all()


def test_firms_draws_are_uniform_and_independent():
    key = Streams(1, 0).key("test")
    draws = np.array([[draw(key, q, firm) for firm in range(5000)] for q in (-1, 0, 1)])
    assert stats.kstest(draws.ravel(), "uniform").pvalue > 0.01
    for a, b in [
        (draws[0], draws[1]),
        (draws[:, 1:], draws[:, :-1]),
        (draws[..., 0], draws[..., 1]),
    ]:
        assert stats.pearsonr(a.ravel(), b.ravel()).pvalue > 0.001


def test_the_cycle_has_the_moments_derived_for_it():
    cycle = Cycle(Settings.resolve({"cycle.factor_limit": 6}), Streams(1, 0))
    rows = []
    for _ in range(100_000):
        cycle.advance(cycle.draw_growth(), 0.0)
        cycle.set_factor(0.0)
        rows.append((cycle.growth, cycle.factor))
    growth, factor = (pd.Series(column) for column in zip(*rows, strict=True))
    assert growth.mean() == pytest.approx(0.009 * 5 / 6 - 0.004 / 6, rel=0.02)
    assert growth.rolling(4).sum().std() == pytest.approx(cycle.moments.annual_growth_sd, rel=0.02)
    assert factor.std() == pytest.approx(1, abs=0.03)
    assert factor.autocorr() == pytest.approx(cycle.moments.factor_persistence, abs=0.005)


def test_segments_have_their_shares():
    firms = cc.BankingModel(rng=1, settings={"run.warmup": 0}).firms
    by_segment = firms.to_frame().groupby("segment", observed=True)["loan"]
    assert by_segment.size().tolist() == [3000, 1500, 500]
    np.testing.assert_allclose(by_segment.sum(), [1000, 1750, 2250], rtol=1e-6)
    assert firms[17].loan == firms.to_frame().loc[17, "loan"]
    assert firms[17].bank in firms[17].links


def test_links_are_distinct_and_follow_bank_size():
    links = random_links(np.random.default_rng(1), 20_000, np.array([6.0, 2, 1, 1]), 3)
    assert (np.diff(np.sort(links).astype(int)) > 0).all()
    np.testing.assert_allclose(np.bincount(links[:, 0]) / 20_000, [0.6, 0.2, 0.1, 0.1], atol=0.01)


def test_a_users_network_is_followed():
    graph = nx.Graph([(("firm", firm), ("bank", firm % 2)) for firm in range(40)])
    graph.add_edge(("firm", 0), ("bank", 2), house=True)
    settings = {"firms.count": 40, "banks.count": 3, "run.warmup": 0}
    model = cc.BankingModel(rng=1, settings=settings, network=graph)
    assert model.firms[0].bank == 2
    model.run_model()
    assert nx.utils.edges_equal(model.network.edges, graph.edges)
    assert model.network.size("loan") == pytest.approx(model.to_frame()["credit"].iloc[-1])
    graph.remove_node(("firm", 7))
    with pytest.raises(cc.InputError, match=r"\('firm', 7\)"):
        cc.BankingModel(settings=settings, network=graph)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_mesa_batch_run_runs_the_model():
    parameters = {"regime": ["basel1", "basel2-irb"], "settings": [SMALL | {"run.seed": 4}]}
    rows = mesa.batch_run(cc.BankingModel, parameters, max_steps=6, display_progress=False)
    for row in rows:
        alone = cc.BankingModel(row["regime"], rng=4, settings=SMALL)
        for _ in range(row["quarter"]):
            alone.step()
        assert row["credit"] == alone.to_frame()["credit"].iloc[-1]
    assert len(rows) == 2


def test_a_finished_model_is_freed():
    model = weakref.ref(cc.BankingModel(rng=1, settings=SMALL))
    gc.collect()
    assert model() is None


@pytest.mark.parametrize("duplicate", [deepcopy, lambda model: pickle.loads(pickle.dumps(model))])
@pytest.mark.parametrize(
    "regime", ["basel2-irb", "basel1/basel3+ifrs9+ccyb+multiplier", "irb-2002+var-buffer+dynamic"]
)
def test_a_copy_steps_on_exactly_as_the_original_does(duplicate, regime):
    events = {"up": {"action": "requirement", "at": 9, "size": 0.02}}
    settings = SMALL | {"run.quarters": 30, "events": events, "channels.migration": False}
    model = cc.BankingModel(regime, rng=1, settings=settings)
    for _ in range(5):
        model.step()
    assert len(model.datacollector.get_model_vars_dataframe()) == 5
    copy = duplicate(model)
    copy.run_model()
    assert len(model.to_frame()) == 5
    model.run_model()
    copy.check_accounts()
    pd.testing.assert_frame_equal(copy.to_frame(), model.to_frame(), check_exact=True)
    assert copy.firms.to_frame().equals(model.firms.to_frame())
    assert [bank.rwa for bank in copy.banks] == [bank.rwa for bank in model.banks]
