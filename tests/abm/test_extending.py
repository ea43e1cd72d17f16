"""What someone who changes the model relies on: own banks, own series, Mesa, and the seams."""

import mesa
import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import creditcycle as cc
from creditcycle.abm.firms.credit_risk import CreditRisk
from creditcycle.abm.firms.kernels.tables import DEFAULTED
from creditcycle.abm.firms.migration import mixed_matrix

SMALL = {"firms.count": 300, "run.warmup": 4, "run.quarters": 12}


def bank_with(*series):
    return type("Mine", (cc.Bank,), {"series": series})


def run(regime="basel3", settings=None):
    model = cc.BankingModel(regime, rng=1, settings=SMALL | (settings or {}))
    model.run_model()
    return model


def test_a_subclass_that_changes_nothing_changes_nothing():
    mine = run(cc.Regime("basel3", bank=bank_with())).to_frame()
    pd.testing.assert_frame_equal(mine, run().to_frame(), check_exact=True)


def test_the_regulator_cuts_a_planned_dividend():
    class Greedy(cc.Bank):
        def planned_dividend(self):
            return self.equity

    ban = {"events.ban": {"action": "dividend-ban", "at": 5, "quarters": 4}}
    model = run(cc.Regime("basel3", bank=Greedy), ban)
    model.check_accounts()
    banks = pd.DataFrame(model.records.banks())
    paying = banks[banks["dividends"] > 0]
    assert len(paying) > 20
    assert not paying["quarter"].between(5, 8).any()
    assert paying["capital_ratio"].min() >= 0.08


def test_a_series_adds_up_as_declared():
    kind = bank_with(
        cc.RecordedSeries("own_funds", "", "amount", read="equity"),
        cc.RecordedSeries("leverage", "", "ratio", read="equity", per="credit"),
        cc.RecordedSeries("mean_number", "", "index", read="number", weight="credit"),
    )
    model = run(cc.Regime("basel1", bank=kind), {"banks.sizes": [5, 1]})
    system, banks = model.to_frame().iloc[-1], list(model.banks)
    equity, loans = [bank.equity for bank in banks], [bank.loans for bank in banks]
    assert system["own_funds"] == pytest.approx(sum(equity))
    assert system["leverage"] == pytest.approx(sum(equity) / sum(loans))
    assert system["mean_number"] == pytest.approx(np.average(range(10), weights=loans))


@pytest.mark.parametrize(
    ("series", "message"),
    [
        (cc.RecordedSeries("leverage", "", "ratio"), "how it adds up"),
        (cc.RecordedSeries("leverage", "", "ratio", per="capital_ratio"), "how it adds up"),
        (cc.RecordedSeries("equity", "", "amount"), "already a column"),
        ("equity", "tuple of RecordedSeries"),
    ],
)
def test_a_series_that_cannot_be_added_up_is_refused(series, message):
    with pytest.raises(cc.InputError, match=message):
        run(cc.Regime("basel1", bank=bank_with(series)))


def test_an_edited_bank_is_not_taken_for_the_old_one(tmp_path):
    def compare(share):
        kind = type("Mine", (cc.Bank,), {"planned_dividend": lambda bank: share * bank.profit})
        options = {"paths": 1, "jobs": 1, "report": False, "progress": False}
        cc.compare(cc.Regime("basel1", bank=kind), settings=SMALL, out=tmp_path, **options)

    compare(0.5)
    compare(0.5)
    with pytest.raises(cc.InputError, match="Mine"):
        compare(0.6)


def test_a_subclass_collects_its_own_data():
    class Watched(cc.BankingModel):
        def __init__(self):
            super().__init__(rng=1, settings=SMALL)
            self.datacollector = mesa.DataCollector(agent_reporters={"equity": "equity"})

        def step(self):
            super().step()
            self.datacollector.collect(self)

    model = Watched()
    model.run_model()
    collected = model.datacollector.get_agent_vars_dataframe()["equity"].dropna()
    assert collected.tolist() == model.records.banks()["equity"].tolist()


def test_the_order_of_the_banks_agent_set_changes_nothing():
    options = {"rng": 1, "economy": "estimated", "settings": SMALL}
    plain, shuffled = cc.BankingModel(**options), cc.BankingModel(**options)
    shuffled.banks.shuffle(inplace=True)
    plain.run_model()
    shuffled.run_model()
    pd.testing.assert_frame_equal(shuffled.to_frame(), plain.to_frame(), check_exact=True)


def test_removing_a_bank_is_refused():
    model = cc.BankingModel(rng=1, settings=SMALL)
    with pytest.raises(cc.InputError, match=r"banks\.count"):
        model.banks[0].remove()
    model.step()
    model.banks.remove(model.banks[0])
    with pytest.raises(cc.InputError, match=r"banks\.count"):
        model.step()


def test_banks_and_segments_can_have_different_years():
    factors = np.array([[-3.0, 0.0, 0.0], [0.0, 0.0, 3.0]])
    lgd = np.linspace(0.1, 0.9, 2 * 3 * 7).reshape(2, 3, 7)

    class Uneven(CreditRisk):
        def factors(self, cycle):
            return factors

        def lgd(self, cycle, collateral):
            return lgd

    settings = {"firms.count": 300_000, "banks.count": 2, "run.warmup": 0}
    model = cc.BankingModel("basel1", rng=1, settings=settings)
    model.firms.risk = Uneven(model.migration, model.segments, model.settings)
    firms = model.firms.columns
    bank, segment, rating = firms.bank.copy(), firms.segment.copy(), firms.rating.copy()
    loan = firms.loan.astype(float)
    model.step()

    defaulted = firms.fate == DEFAULTED
    long_run = norm.ppf(mixed_matrix(model.settings.ratings)[rating, -1])
    pds = norm.cdf((long_run - 0.2 * factors[bank, segment]) / np.sqrt(1 - 0.04))
    cell = 3 * bank + segment
    counted, expected = np.bincount(cell, defaulted), np.bincount(cell, pds)
    assert (abs(counted - expected) < 3.5 * np.sqrt(expected)).all()
    losses = np.bincount(bank, defaulted * loan * lgd[bank, segment, rating])
    assert model.banks.get("losses") == pytest.approx(losses)


def test_a_subclass_keeps_its_parents_series():
    parent = bank_with(cc.RecordedSeries("own_funds", "", "amount", read="equity"))
    series = (cc.RecordedSeries("funding", "", "amount", read="deposits"),)
    child = type("Child", (parent,), {"series": series})
    assert {"own_funds", "funding"} <= set(run(cc.Regime("basel3", bank=child)).to_frame())


def test_a_dividend_that_is_not_a_number_is_refused():
    kind = type("Mine", (cc.Bank,), {"planned_dividend": lambda bank: np.nan})
    with pytest.raises(cc.InputError, match="NaN"):
        run(cc.Regime("basel3", bank=kind))


def test_a_bank_can_be_made_to_fail_with_its_accounts_closed():
    model = cc.BankingModel("basel3", rng=1, settings=SMALL)
    bank = model.banks[0]
    loss = 2 * bank.equity
    bank.equity -= loss
    bank.deposits += loss
    model.step()
    model.check_accounts()
    assert model.records.banks()["failures"][0]
