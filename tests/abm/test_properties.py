"""Whatever valid settings a user picks, results are finite and the accounts close."""

from typing import get_args

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import creditcycle as cc
from creditcycle.abm.settings import Settings
from creditcycle.policies.catalogue import BASES, MIXES, MODIFIERS
from creditcycle.policies.settings import MultiplierSettings

SIZES = {
    "firms.count": st.integers(1, 300),
    "banks.count": st.integers(1, 12),
    "run.warmup": st.integers(0, 20),
    "run.quarters": st.integers(1, 40),
}


def whole_range(value, about):
    if isinstance(value, bool):
        return st.booleans()
    if isinstance(value, int):
        return st.integers(about.low, about.high)
    return st.sampled_from([about.low, about.high]) | st.floats(about.low, about.high)


CHOICES = {
    "multiplier.indicator": st.sampled_from(
        get_args(MultiplierSettings.model_fields["indicator"].annotation)
    ),
    "lgd.form": st.sampled_from(["repullo", "zsamboki", "resti"]),
    "reserve.through": st.sampled_from(["profit", "distributions"]),
    "banks.pricing": st.sampled_from(["risk-based", "flat"]),
}
OTHERS = {
    key: whole_range(value, about)
    for key, value, about in Settings().describe()
    if isinstance(value, int | float) and key not in SIZES
}


@st.composite
def any_settings(draw):
    keys = draw(st.lists(st.sampled_from(sorted(OTHERS)), max_size=20, unique=True))
    return draw(st.fixed_dictionaries(SIZES | CHOICES | {key: OTHERS[key] for key in keys}))


def run_checked(model):
    while model.running:
        model.step()
        model.check_accounts()
    system = model.to_frame()
    assert np.isfinite(system.to_numpy(float)).all()
    assert system["rationing"].between(-1e-9, 1).all()
    assert (system[["credit", "allowance", "dividends", "injections"]] >= 0).all(axis=None)
    return system


@settings(max_examples=300)
@given(
    st.sampled_from([*BASES, *MIXES]),
    st.lists(st.sampled_from(list(MODIFIERS)), max_size=2, unique=True),
    any_settings(),
    st.sampled_from(["stylised", "estimated-0.2", "estimated-0.3"]),
)
def test_accounts_close_every_quarter(base, modifiers, changes, economy):
    try:
        model = cc.BankingModel(
            "+".join([base, *modifiers]), rng=1, settings=changes, economy=economy
        )
    except cc.InputError:
        assume(False)
    run_checked(model)


BOOMS = [
    key for key in OTHERS if key.startswith(("prices.", "standards.", "overhang.", "feedback."))
]


@settings(max_examples=60)
@given(st.fixed_dictionaries({key: OTHERS[key] for key in BOOMS}))
@pytest.mark.long
def test_accounts_close_through_the_wildest_booms(changes):
    sizes = {"firms.count": 100, "banks.count": 3, "run.warmup": 0, "run.quarters": 120}
    run_checked(cc.BankingModel("basel3+ltv", rng=1, settings=changes | sizes, economy="estimated"))


BANKS = [key for key in OTHERS if key.startswith(("plan.", "bad_loans.", "failures.", "losses."))]


@pytest.mark.long
@settings(max_examples=60)
@given(
    st.sampled_from(["basel1+dynamic", "basel2-sa", "basel2-irb+el", "basel3+ifrs9"]),
    st.fixed_dictionaries({key: OTHERS[key] for key in BANKS}),
)
def test_accounts_close_however_banks_plan_fail_and_work_out_loans(regime, changes):
    sizes = {"firms.count": 60, "banks.count": 3, "run.warmup": 0, "run.quarters": 80}
    model = cc.BankingModel(regime, rng=1, settings=changes | sizes, economy="estimated-0.3")
    system = run_checked(model)
    assert system["bad_loans"].between(0, 1).all()
    # Every specific provision is either still held, or has been written off.
    held = (system["losses"] - system["write_offs"]).cumsum()
    assert system["specific_provisions"].to_numpy() == pytest.approx(held, abs=1e-6)


@pytest.mark.long
@pytest.mark.parametrize("base", [*BASES, *MIXES])
def test_every_base_runs_with_every_modifier(base):
    changes = {"firms.count": 300, "run.warmup": 14, "run.quarters": 12}
    refused = set()
    for modifier in MODIFIERS:
        try:
            run_checked(cc.BankingModel(f"{base}+{modifier}", rng=1, settings=changes))
        except cc.InputError as error:
            assert "contradicts itself" in str(error)
            refused.add(modifier)
    lgds = {"downturn-lgd", "cyclical-lgd"}
    if base == "basel1" or base.endswith("-sa"):
        assert refused == {"ttc", "hybrid-pd", "average-pd", "confidence"} | lgds
    else:
        assert refused == (
            lgds if "firb" in base else {"confidence"} if base.startswith("irb") else set()
        )


NEVER = [[float(row == column) for column in range(8)] for row in range(7)]
ALWAYS = [[0.0] * 7 + [1.0]] * 7


@pytest.mark.parametrize(
    ("changes", "holds"),
    [
        ({"banks.count": 1}, "failures <= 1"),
        ({"banks.count": 40, "firms.count": 3}, "credit >= 0"),
        (
            {"ratings.expansion": NEVER, "ratings.recession": NEVER},
            "default_rate == 0 and losses == 0",
        ),
        ({"ratings.expansion": ALWAYS, "ratings.recession": ALWAYS}, "default_rate == 1"),
        ({"segments.large.firm_share": 0, "segments.large.credit_share": 0}, "credit > 0"),
        ({"firms.count": 2, "segments.large.firm_share": 0.0001}, "credit >= 0"),
    ],
    ids=[
        "one bank",
        "more banks than firms",
        "no defaults",
        "all default",
        "no segment",
        "empty segment",
    ],
)
@pytest.mark.parametrize("regime", ["basel1", "basel2-irb+multiplier+dynamic"])
def test_limiting_cases(regime, changes, holds):
    sizes = {"firms.count": 200, "run.warmup": 0, "run.quarters": 30}
    system = run_checked(cc.BankingModel(regime, rng=2, settings=sizes | changes))
    assert system.eval(holds).all()


def test_every_bank_can_fail_at_once():
    changes = {"banks.starting_capital": 0, "run.warmup": 0, "run.quarters": 20, "firms.count": 500}
    system = run_checked(cc.BankingModel("basel1", rng=2, settings=changes))
    assert system["failures"].iloc[0] == 10
