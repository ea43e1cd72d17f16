"""The twin differs from a path by the limit on bank capital, and by nothing else."""

import numpy as np
import pytest

import creditcycle as cc
from creditcycle.abm.economy.economies import read_economy
from creditcycle.policies.dated_regimes import Succession
from creditcycle.runs.plan.experiment import plan
from creditcycle.runs.simulate import twin
from creditcycle.runs.store.manifest import new_manifest, obstacles

SIZES = {"firms.count": 300, "banks.count": 4, "run.quarters": 24}
QUICK = {"economy": "estimated", "paths": 1, "jobs": 1, "progress": False}


class TightCap(cc.LoanToValueCap):
    def cap(self, book):
        return 0.6


def unconstrained(regime, settings):
    model = cc.BankingModel(
        regime, rng=1, economy="estimated", settings=SIZES | settings, unconstrained=True
    )
    model.run_model()
    return model.to_frame()[list(twin.Twin._fields)]


def switch(regime):
    return {"events.x.action": "switch", "events.x.at": 9, "events.x.regime": regime}


def dated(first, later):
    return Succession(first, {9: later}, "dated")


def capped(base, cap):
    return cc.Regime(f"{base}+ltv", settings={"ltv.cap": cap})


@pytest.mark.parametrize(
    "case",
    [
        lambda base: (f"{base}+ltv", {}),
        lambda base: (f"{base}+ltv", {"ltv.cap": 0.6}),
        lambda base: (f"{base}+ltv/{base}", {}),
        lambda base: (cc.Regime(base, TightCap()), {}),
        lambda base: (base, switch(f"{base}+ltv")),
        lambda base: (f"{base}+ltv", switch(base)),
        lambda base: (dated(capped(base, 0.6), cc.Regime(f"{base}+ltv")), {}),
        lambda base: (base, {"channels.standards": False}),
        lambda base: (base, {"channels.pd": False}),
    ],
)
def test_the_twin_is_the_same_run_with_flat_weights_and_unlimited_capital(case):
    regime, settings = case("basel3")
    results = cc.compare([regime], settings=SIZES | settings, **QUICK)
    credit = results.system["credit_unconstrained"].to_numpy()[-24:]
    assert credit == pytest.approx(unconstrained(*case("basel1"))["credit"].to_numpy())
    assert credit != pytest.approx(unconstrained("basel1", {})["credit"].to_numpy())


def test_the_twin_is_the_same_whatever_the_settings_that_it_is_declared_not_to_read(other_values):
    settings = read_economy("estimated").settings
    unread = {key for key, _, about in settings.describe() if not about.twin} - {"ltv.cap"}
    other = other_values(settings, unread)
    assert unread - other.keys() == {"basel3.floor_year"}  # it excludes `output_floor`
    assert unconstrained("basel1+ltv", other).equals(unconstrained("basel1+ltv", {}))


def test_a_caps_lasting_effect_is_the_gap_between_the_two_regimes():
    options = QUICK | {"economy": "estimated-0.3"}  # where one path shows the sign
    results = cc.compare(["basel3", "basel3+ltv"], settings=SIZES, **options)
    free, held = (rows.reset_index() for _, rows in results.system.groupby("regime"))
    change = cc.differences(results).iloc[0]
    assert change["credit_against_trend"] == pytest.approx(
        np.log(held["credit"] / free["credit"]).mean()
    )
    output = held["credit_effect"] - free["credit_effect"]
    assert change["gdp_effect"] == pytest.approx(output.mean())
    assert change["credit_against_trend"] < 0
    assert change["gdp_effect"] < 0


@pytest.mark.parametrize(
    ("regime", "settings", "corrected"),
    [
        ("basel3", {}, False),
        ("basel3+ltv", {}, True),
        (cc.Regime("basel3", TightCap()), {}, True),
        ("basel3", switch("basel3+ltv"), True),
        ("basel3", {"channels.standards": False}, True),
    ],
)
def test_an_old_folder_whose_twin_was_wrong_is_not_built_on(regime, settings, corrected):
    now = new_manifest(plan([regime], settings), ("runs",))
    old = now | {"versions": {"creditcycle": "0.2.0"}}
    assert bool(obstacles(old, now)) == corrected
