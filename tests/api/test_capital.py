from pathlib import Path

import pandas as pd
import pytest

import creditcycle as cc

TAPE = """id,exposure,pd,rating,lgd,maturity,turnover,class,bank
=SUM(A1),1000,0.01,BB,0.45,2.5,50,corporate,North
007,2500.5,0.01,Ba1,0.45,,5,corporate,North
c,400,0.01,,0.45,,,mortgage,South
d,100,1,D,0.6,,,retail,South
"""
GERMAN = """Kredite 2025

ID;Exposure;PD;Rating;LGD;Maturity;Turnover (€m);Class;Bank
a;1.000,00;1,00 %;bb;45 %;2,5;50;Corporate;North
b;2.500,50;1,00 %;Ba1;45 %;n/a;5;CORPORATE;north

c;400,00;1,00 %;;45 %;;;Mortgage;South
d;100,00;100 %;D;60 %;;;Retail;South
Total;4.000,50;;;;;;;
"""


@pytest.fixture
def tape(tmp_path):
    (tmp_path / "loans.csv").write_text(TAPE)
    return tmp_path / "loans.csv"


def test_the_command_adds_the_four_columns_and_keeps_text_as_text(cli, tape):
    printed = cli("capital", tape, "--regime", "basel2-irb", "--out", "priced.csv").out
    priced = pd.read_csv("priced.csv", dtype={"id": str})
    annex_5 = [0.9232, 0.7240, 0.5640, 0]
    assert priced["risk_weight"].tolist() == pytest.approx([1.06 * w for w in annex_5], abs=1e-4)
    assert priced["capital"].tolist() == pytest.approx(
        (0.08 * priced["risk_weight"] * priced["exposure"]).tolist()
    )
    assert priced["expected_loss"].tolist() == pytest.approx([4.5, 11.25225, 1.8, 60])
    assert priced["id"].tolist()[:2] == ["'=SUM(A1)", "007"]
    assert "4,000.50" in printed
    assert "already exists" in cli("capital", tape, "--out", "priced.csv", status=2).err


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_a_german_spreadsheet_gives_the_same_totals(tape, encoding):
    expected = cc.capital(tape).totals
    tape.write_text(GERMAN, encoding=encoding, newline="\r\n")
    pd.testing.assert_frame_equal(cc.capital(tape).totals, expected)


def test_basel_3_floors_a_bank_as_a_whole():
    loans = pd.DataFrame({"exposure": [100.0], "pd": [0.0]})
    priced, totals, _ = cc.capital(loans, "basel3")
    assert priced["risk_weight"].item() == pytest.approx(0.1965, abs=1e-4)  # Annex 5 at 0.05%
    assert totals["floored_rwa"].item() == 72.5
    assert totals["required_capital"].item() == pytest.approx(0.105 * 72.5)


def test_foundation_irb_ignores_own_lgd_and_maturity():
    loans = pd.DataFrame({"exposure": [1.0], "pd": [0.01], "lgd": [0.2], "maturity": [5]})
    assert cc.capital(loans, "basel2-firb").loans["risk_weight"].item() == pytest.approx(
        1.06 * 0.9232, abs=1e-4
    )


def test_ratings_get_the_long_run_pds_of_peura_and_jokivuolle():
    loans = pd.DataFrame({"exposure": 1.0, "rating": ["Baa3", "BB+", "B-", "CC"], "lgd": 1.0})
    losses = 100 * cc.capital(loans).loans["expected_loss"]
    assert losses.tolist() == pytest.approx([0.185, 0.897, 4.76, 30.47], rel=0.005)


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("2500.5", "25o0", "row 3, column 'exposure': '25o0' is not a number"),
        ("2500.5", "-1", "row 3, column 'exposure': '-1' is negative"),
        ("2500.5", "", "row 3, column 'exposure': '' is missing"),
        ("2500.5", "2,500.5", "row 3, column '10'"),
        ("400,0.01", "400,1.5", "row 4, column 'pd': '1.5' is not between 0 and 100%"),
        ("400,0.01", "400,", "row 4, column 'pd': '' leaves this loan with neither"),
        ("mortgage", "shipping", "row 4, column 'class'"),
        ("exposure", "size", "--column exposure=HEADING"),
    ],
)
def test_a_bad_cell_is_reported_with_its_row_and_column(cli, old, new, says):
    Path("loans.csv").write_text(TAPE.replace(old, new))
    assert says in cli("capital", "loans.csv", "--out", "priced.csv", status=2).err
    assert not Path("priced.csv").exists()


def test_a_regime_that_needs_a_cycle_is_refused(cli, tape):
    assert (
        "needs a simulated cycle" in cli("capital", tape, "--regime", "basel3+ccyb", status=2).err
    )


def test_a_column_left_empty_counts_as_absent():
    loans = pd.DataFrame({"exposure": [1.0], "pd": [0.01]})
    blank = loans.assign(rating="", lgd="", **{"class": ""})
    assert cc.capital(blank).totals.equals(cc.capital(loans).totals)


def test_commercial_property_is_corporate_under_irb_and_has_its_own_standardised_table():
    """Basel II, paragraph 74; Basel III, CRE20.87."""
    tape = pd.DataFrame({"exposure": 1.0, "pd": 0.01, "ltv": [0.6, 0.8, 0.81, None]})

    def weights(kind, regime):
        return cc.capital(tape.assign(**{"class": kind}), regime).loans["risk_weight"].tolist()

    assert weights("commercial_property", "basel3-sa") == [0.7, 0.9, 1.1, 0.9]
    assert weights("CRE", "basel2-sa") == weights("CRE", "basel1") == [1] * 4
    for regime in ("basel2-irb", "basel3", "basel3-firb", "irb-2001-nov"):
        assert weights("commercial_property", regime) == weights("corporate", regime)


@pytest.mark.parametrize(
    ("columns", "factors"),
    [
        ({}, [0.7619] * 4),
        ({"Obligor ID": "A"}, [0.827975] * 4),
        ({"borrower": ["A", "a", None, None]}, [0.80595] * 2 + [0.7619] * 2),
        ({"customer_id": 7, "bank": ["N", "N", "S", "S"]}, [0.80595] * 4),
        ({"borrower": "A", "defaulted": [0, 0, 0, 1]}, [0.827975] * 3 + [1]),
        ({"borrower": "A", "class": ["corporate"] * 2 + ["mortgage"] * 2}, [0.80595] * 4),
        ({"borrower": "A", "class": "mortgage"}, [0.827975] * 4),
    ],
)
def test_the_sme_factor_goes_by_all_that_a_borrower_owes_its_bank(columns, factors):
    """CRR 501: a debt of 5 gets (0.7619 + 0.85) / 2, and one of 10 gets (0.7619 + 3 · 0.85) / 4."""
    tape = pd.DataFrame({"exposure": [2.5] * 4, "pd": 0.01, "turnover": 10} | columns)
    lowered, plain = (cc.capital(tape, "basel2-sa", sme_threshold=t).loans for t in (2.5, None))
    assert list(lowered["rwa"] / plain["rwa"]) == pytest.approx(factors)


@pytest.mark.parametrize("regime", ["basel1", "basel2-irb", "basel3"])
@pytest.mark.parametrize(
    "change",
    [
        {"regulator.minimum": 0.1},
        {"irb.confidence": 0.9999},
        {"basel3.conservation": 0.05},
        {"ratings.recession_weight": 0.5},
        {"ratings.correlation": 0.3},
        {"banks.leverage_buffer": 0.02},
    ],
)
def test_a_setting_gets_a_note_if_and_only_if_it_leaves_a_tapes_totals_alone(regime, change):
    tape = pd.DataFrame({"exposure": [100, 200], "rating": ["A", "BB"]})
    usual, changed = cc.capital(tape, regime), cc.capital(tape, regime, settings=change)
    assert any("no effect" in note for note in changed.notes) == changed.totals.equals(usual.totals)
