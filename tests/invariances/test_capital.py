"""What must not change a tape's capital, and what must only raise it, under every shipped base."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.policies.catalogue import BASES

RETAIL = ["retail", "mortgage", "revolving"]
WHOLESALE = ["corporate", "sovereign", "bank"]
AMOUNTS = ["exposure", "undrawn", "collateral", "provisions"]
FLAGS = ["defaulted", "transactor", "financial", "large_institution", "specialised_lending"]
COLLATERAL = ["financial", "receivables", "real estate", "other"]
# From 0, through the pole of the maturity adjustment and the floors, to the edge of default.
PDS = np.unique([0, 2.93e-6, 4.07e-6, *np.geomspace(1e-9, 0.01, 90), *np.linspace(0.01, 0.999, 50)])

every_base = pytest.mark.parametrize("base", BASES)


def is_draft(base):
    return base.startswith("irb-")


def classes_of(base):
    return ["corporate", *RETAIL] if is_draft(base) else [*WHOLESALE, *RETAIL, "equity", "other"]


def random_tape(base, rows=400):
    """Loans with every optional column, many of them exactly on one of Basel's thresholds."""
    rng = np.random.default_rng(20)
    exposure = rng.integers(0, 60, rows) / 10
    columns = {
        "exposure": exposure,
        "bank": rng.choice(["North", "South", "West"], rows),
        "class": rng.choice(classes_of(base), rows),
        "pd": np.exp(rng.uniform(np.log(1e-6), np.log(0.3), rows)),
        "rating": rng.choice(["AAA", "A", "BBB", "B", ""], rows),
        "lgd": rng.uniform(0, 1, rows),
        "maturity": rng.uniform(0.5, 7, rows),
        "turnover": rng.choice([3, 50, 200, 500, 900], rows),
        "undrawn": rng.choice([0, 0, 1, 20], rows),
        "ccf": rng.choice([np.nan, 0, 0.3, 1], rows),
        "cancellable": rng.choice([np.nan, 0, 1], rows),
        "collateral": exposure * rng.choice([0, 0.3, 1, 2], rows),
        "collateral_type": rng.choice(COLLATERAL, rows),
        "ltv": rng.choice([np.nan, 0.5, 0.6, 0.8, 1.1], rows),
        "provisions": exposure * rng.choice([0, 0.1, 0.2, 1], rows),
    }
    return pd.DataFrame(columns | {name: 1 * (rng.random(rows) < 0.25) for name in FLAGS})


def priced(tape, base, **options):
    return cc.capital(tape, base, rates="fraction", **options)


def scaled(tape, factor):
    return tape.assign(**{name: tape[name] * factor for name in AMOUNTS})


def assert_same(one, other):
    assert np.isfinite(one.to_numpy()).all()
    pd.testing.assert_frame_equal(one.sort_index(), other.sort_index(), rtol=1e-9, atol=1e-12)


def grid(base, varied, values, **fixed):
    """Loans of 1 in which one input rises. The priced rows come in blocks of `len(values)`."""
    inputs = {"class": classes_of(base)} | fixed | {varied: values}
    tape = pd.DataFrame(product(*inputs.values()), columns=list(inputs)).assign(exposure=1.0)
    return priced(tape, base).loans


def steps(series, values):
    """The change from each value of a grid's rising input to the next."""
    assert np.isfinite(series).all()
    return np.diff(series.to_numpy().reshape(-1, len(values)))


@every_base
def test_the_unit_of_amounts_does_not_matter(base):
    tape = random_tape(base)
    expected = priced(tape, base, sme_threshold=2.5)
    unit = 1e6 / 3
    result = priced(scaled(tape, unit), base, sme_threshold=2.5 * unit)
    assert_same(result.loans[["risk_weight"]], expected.loans[["risk_weight"]])
    assert_same(result.totals / unit, expected.totals)


@every_base
def test_neither_the_order_of_rows_nor_other_rows_matter(base):
    tape = random_tape(base)
    expected = priced(tape, base)
    shuffled = tape.sample(frac=1, random_state=1)
    assert_same(priced(shuffled, base).totals, expected.totals)
    few = shuffled[shuffled["class"] == "corporate"]
    weights = priced(few, base).loans[["risk_weight"]].set_axis(few.index)
    assert_same(weights, expected.loans.loc[few.index, ["risk_weight"]])


@pytest.mark.parametrize(("obligors", "factor"), [(100, 0.7619), (20, (0.7619 + 0.85) / 2)])
def test_the_sme_factor_takes_a_pool_as_its_obligors(obligors, factor):
    """CRR 501: 0.7619 on the first 2.5 that each firm owes, and 0.85 on the rest."""
    pool = pd.DataFrame({"exposure": [100], "pd": 0.01, "turnover": 10, "obligors": obligors})
    assert priced(pool, "basel2-sa", sme_threshold=2.5).totals["rwa"].item() == pytest.approx(
        100 * factor
    )


@every_base
def test_splitting_a_row_does_not_matter(base):
    """The SME factor is left out, since it takes each row as all that one firm owes."""
    tape = random_tape(base)
    halves = pd.concat([scaled(tape, 0.3), scaled(tape, 0.7)], ignore_index=True)
    assert_same(priced(halves, base).totals, priced(tape, base).totals)


@every_base
def test_an_optional_column_of_zeros_changes_nothing(base):
    """A 0 is a statement in three columns, which are left out: lgd, ccf and turnover."""
    tape = random_tape(base, 200)
    # A revolving loan is cancellable unless the tape says otherwise.
    tape.loc[tape["class"] == "revolving", "undrawn"] = 0
    for names in (["undrawn", "collateral", "provisions"], ["ltv", "cancellable", *FLAGS]):
        without, zeros = tape.drop(columns=names), tape.assign(**dict.fromkeys(names, 0))
        assert_same(priced(zeros, base).totals, priced(without, base).totals)


@every_base
def test_a_simulation_starts_from_the_weights_that_the_calculator_gives(base):
    """Each bank has one kind of loan, so no segment averages over unlike loans."""
    kinds = [
        {"class": "corporate", "turnover": 20},
        {"class": "corporate", "turnover": 900},
        {"class": "Project finance", "turnover": 900},
        *({"class": name} for name in classes_of(base)[1:]),
    ]
    rows = [
        kind | {"bank": f"Bank {n}", "rating": rating, "exposure": 1.0, "lgd": 0.3, "maturity": 4}
        for n, kind in enumerate(kinds)
        for rating in ("AAA", "BBB", "B")
    ]
    tape = pd.DataFrame(rows)
    settings = {"basel3.output_floor": 0, "crr3.year": 2024, "tiers.other_rwa": 0, "ttc.hybrid": 0}
    model = cc.BankingModel(base, rng=1, loans=tape, settings=settings)
    pds = dict(zip(model.settings.ratings.scale, model.forecast.pd_within(4), strict=True))
    expected = priced(tape.assign(pd=tape["rating"].map(pds)), base).totals["rwa"]
    assert [bank.rwa for bank in model.banks] == pytest.approx(expected.tolist(), rel=1e-6)


@every_base
def test_weights_rise_with_pd_up_to_20_percent(base):
    pds = PDS[PDS <= 0.2]
    loans = grid(base, "pd", pds, maturity=[1, 2.5, 5], turnover=[5, 900], large_institution=[0, 1])
    assert (loans["risk_weight"] >= 0).all()
    assert steps(loans["risk_weight"], pds).min() >= -1e-12


@pytest.mark.parametrize("base", [base for base in BASES if not is_draft(base)])
def test_weight_and_expected_loss_together_rise_with_pd_up_to_default(base):
    """Basel's weight covers unexpected loss, which falls back to 0 as the PD nears 1.

    So the test is on weight + 12.5 × expected loss. Even that falls near 1 if unexpected loss is
    scaled up, so the maturity is one year and Basel II's 1.06 is taken out. A foundation loan's
    maturity is fixed at 2.5 years, and it is tested up to a PD of 70%.
    """
    loans = grid(base, "pd", PDS, maturity=[1], turnover=[5, 200])
    scaling = 1.06 if base in ("basel2-irb", "basel2-firb") else 1
    total = loans["risk_weight"] / scaling + 12.5 * loans["expected_loss"]
    foundation = loans["class"].isin(WHOLESALE if "firb" in base else ["bank"] * (base == "basel3"))
    exempt = (foundation & (loans["pd"] > 0.7)).to_numpy().reshape(-1, len(PDS))[:, 1:]
    assert steps(total, PDS)[~exempt].min() >= -1e-12


@pytest.mark.parametrize(
    "curve",
    [
        lambda pd, maturity: cc.policies.irb_risk_weight(pd, maturity=maturity, pd_floor=0),
        lambda pd, maturity: cc.policies.october_2002_risk_weight(pd, maturity=maturity),
        lambda pd, _: cc.policies.november_2001_risk_weight(pd),
        lambda pd, _: cc.policies.january_2001_risk_weight(pd),
    ],
    ids=["final", "october 2002", "november 2001", "january 2001"],
)
def test_every_curve_rises_from_0_without_a_pd_floor(curve):
    pds = np.append(0, np.geomspace(1e-9, 0.2, 3000))
    for maturity in (1, 2.5, 5):
        weights = curve(pds, maturity)
        assert weights[0] == 0
        assert (np.diff(weights) > 0).all()


@every_base
def test_weights_rise_with_lgd(base):
    lgds = np.linspace(0, 1, 21)
    loans = grid(base, "lgd", lgds, pd=[1e-6, 0.01, 0.9, 1], provisions=[0, 0.3])
    assert steps(loans["risk_weight"], lgds).min() >= -1e-12


@every_base
def test_weights_fall_with_collateral(base):
    values = np.linspace(0, 4, 41)
    others = {"pd": [0.01, 1], "lgd": [0.02], "undrawn": [0, 2], "provisions": [0.1]}
    loans = grid(base, "collateral", values, collateral_type=COLLATERAL, **others)
    assert (loans["risk_weight"] >= 0).all()
    assert steps(loans["risk_weight"], values).max() <= 1e-12


@every_base
def test_an_undrawn_amount_never_lowers_risk_weighted_assets(base):
    values = np.linspace(0, 20, 11)
    secured = {"collateral": [0, 1], "collateral_type": ["financial"], "provisions": [0, 0.2]}
    loans = grid(base, "undrawn", values, pd=[0.01, 1], **secured)
    assert steps(loans["rwa"], values).min() >= -1e-12
