"""Real banking systems, from the shipped tables and from the EBA's own files."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from typer.testing import CliRunner

import creditcycle as cc
from creditcycle.abm.firms.own_book import sort_loans
from creditcycle.abm.settings import Settings
from creditcycle.cli.app import app
from creditcycle.data.loans.bank_capital import parse_capital
from creditcycle.data.loans.systems import SHIPPED
from creditcycle.data.loans.tape import read_tape
from creditcycle.data.parsing.tables import read_grid
from creditcycle.runs.plan.system import describe, selected_system

# Read from the EBA's file by a separate script: banks, € billion, the shares of the top three and
# of IRB, and the weights of all loans, IRB corporates and IRB mortgages.
JUNE_2025 = {
    "ES": (10, 955, 0.648, 0.754, 0.430, 0.640, 0.187),
    "DE": (23, 1211, 0.522, 0.858, 0.325, 0.333, 0.148),
    "FR": (11, 2854, 0.746, 0.863, 0.333, 0.542, 0.110),
    "IT": (12, 844, 0.523, 0.754, 0.415, 0.532, 0.179),
    "NL": (7, 799, 0.927, 0.952, 0.224, 0.437, 0.097),
    "SE": (5, 488, 0.818, 0.990, 0.129, 0.223, 0.052),
}


@pytest.mark.parametrize(("country", "expected"), JUNE_2025.items())
def test_a_shipped_system_has_the_ebas_figures(country, expected):
    system = cc.read_system(country)
    names = "banks", "loans", "top_three", "irb_share", "risk_weight"
    banks, loans, *shares = (system.reported[name] for name in names)
    irb = system.loans.query("approach == 'irb'").groupby("class")[["rwa", "exposure"]].sum()
    weights = (irb["rwa"] / irb["exposure"])[["corporate", "mortgage"]]
    assert (banks, round(loans / 1000)) == expected[:2]
    assert [*shares, *weights] == approx(expected[2:], abs=0.001)
    assert system.loans.groupby("bank")["exposure"].sum().is_monotonic_decreasing


@pytest.mark.parametrize("country", ["SE", "FI", "ES"])
def test_the_two_tables_are_a_tape_and_a_capital_file_with_the_national_ratios(country):
    system = cc.read_system(country)
    books = system.loans.groupby("bank")[["exposure", "rwa"]].sum()
    banks = parse_capital(read_grid(system.capital), books["exposure"], True, tiers=True)
    rwa, tier1 = books["rwa"] + banks["other_rwa"], banks["capital"] + banks["additional_tier1"]
    assert list(banks["capital"] / rwa) == approx([system.reported["cet1_ratio"]] * len(banks))
    leverage = tier1 / (books["exposure"] + banks["other_assets"])
    assert list(leverage) == approx([system.reported["leverage_ratio"]] * len(banks))
    assert len(cc.read_loans(system.loans)) == len(system.loans)


def credit_file(*pools, country="IE", period=202506):
    """A bank's rows: portfolio, class, country's number, exposure, RWA, and the defaulted two."""
    rows = [
        (lei, country, period, 2_420_000 + item, portfolio, place, kind, status, amount)
        for lei, portfolio, kind, place, *amounts in pools
        for item, status, amount in zip((522, 532, 512, 542), (0, 0, 2, 2), amounts, strict=False)
    ]
    names = "LEI_Code NSA Period Item Portfolio Country Exposure Status Amount"
    return pd.DataFrame(rows, columns=names.split())


def test_the_pd_gives_basels_illustrative_weight_on_the_performing_loans():
    # Basel II, annex 5: 56.40% for a mortgage with a PD of 1% and an LGD of 45%.
    mortgages = "X", 2, 406, 0, 1100, 1000 * 0.564 * 15 / 45 + 70, 100, 70
    pool = cc.read_system(credit_file(mortgages)).loans.iloc[0]
    assert list(pool[["pd", "lgd", "bad_loan_share"]]) == approx([0.01, 0.15, 1 / 11], rel=1e-3)


def test_pricing_the_pools_gives_their_weights_back_or_says_that_it_cannot():
    pools = [("A", 2, 303, 0, 3000, 1500), ("A", 2, 302, 0, 1000, 400), ("A", 2, 409, 0, 100, 20)]
    low, high, too_low = (
        ("B", 2, 303, 0, 900, 130),
        ("B", 2, 406, 0, 50, 45),
        ("C", 2, 303, 0, 50, 1),
    )
    system = cc.read_system(credit_file(*pools, low, high, too_low))
    priced = cc.capital(system.loans, "basel3", sme_threshold=2.5).loans["rwa"]
    assert list(priced[:-1]) == approx(list(system.loans["rwa"][:-1]))
    assert list(system.loans["pd"][-3:]) == [0.0005, 0.1, 0.0005]
    assert system.loans["lgd"].iloc[-1] == 0.25
    assert "For 24.39% of loans" in (said := " ".join(system.assumptions))  # 1,000 of 4,100
    assert "For 1.22%, the weight is still out of reach" in said


def test_only_loans_at_home_count_and_each_once():
    abroad = [("A", 1, 303, place, size, size) for place, size in ((0, 900), (14, 500), (30, 400))]
    parts = [("A", 1, 302, 14, 200, 150), ("A", 1, 103, 14, 999, 0), ("A", 1, 601, 14, 50, 60)]
    elsewhere = [("C", 1, 303, 0, 70, 70), ("C", 1, 303, 30, 70, 70)]
    file = credit_file(*abroad, *parts, ("B", 1, 404, 0, 80, 60), *elsewhere)
    loans = cc.read_system(file).loans
    assert loans[["exposure", "rwa"]].to_numpy() == approx(
        np.array([[330, 386], [220, 174], [80, 60]])
    )
    assert list(loans["bank"]) == ["Bank 1", "Bank 1", "Bank 2"]


def test_one_bank_with_no_irb_loans_or_national_figures_gets_stated_defaults():
    system = cc.read_system(credit_file(("A", 1, 501, 0, 800, 300), country="GB"), "uk")
    assert 0.001 < system.loans["pd"].item() < 0.02
    assert (system.country, system.ccyb, len(system.capital)) == ("GB", 0, 1)
    for words in "no IRB loans", "for want of national figures", "taken as 0", "small banks":
        assert words in " ".join(system.assumptions)
    assert len(read_tape(system.loans, system.capital, tiers=[True]).banks) == 1


def test_the_latest_date_is_taken_unless_one_is_picked():
    sizes = {202409: 10, 202412: 20, 202506: 30}
    file = pd.concat(credit_file(("A", 1, 404, 0, n, n), period=p) for p, n in sizes.items())
    picks = [(), "2024", ["Ireland", "2024Q3"], "202412", "Sep 2024"]
    assert [selected_system(file, p).reported["loans"] for p in picks] == [30, 20, 10, 20, 10]
    with pytest.raises(cc.InputError, match="2024-09, 2024-12, 2025-06"):
        cc.read_system(file, date="2019")


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        (["XX"], "AT, DE, ES, FI, FR, IT, NL, SE"),
        (["Ireland"], "give the EBA's credit file"),
        (["ES", "FR"], "one country"),
        ([credit_file(("A", 1, 404, 0, 9, 9)), "PT"], "no banks in 'PT'.*: IE"),
        ([credit_file(("A", 1, 103, 0, 9, 9))], "no loans to firms or households"),
        ([credit_file(("A", 1, 404, 0, 9, "x"))], "row 3, column 'Amount'"),
        ([pd.DataFrame({"exposure": [1]})], "not the credit file"),
    ],
)
def test_a_system_that_cannot_be_read_is_told_why(arguments, says):
    with pytest.raises(cc.InputError, match=says):
        cc.read_system(*arguments)


def test_the_buffer_is_that_of_the_last_decision_in_force():
    """A Dutch decision of 2020 is misdated 2025 in the register, and Spain's 1% is for 2026."""
    assert [cc.read_system(code).ccyb for code in ("NL", "ES", "IT")] == [0.02, 0.005, 0]


@pytest.mark.long
@pytest.mark.parametrize("country", SHIPPED)
def test_the_shipped_tables_are_what_the_ebas_file_gives(shared, country):
    read = cc.read_system(shared / "eba_2025_tr_cre.csv", country)
    pd.testing.assert_frame_equal(read.loans, cc.read_system(country).loans)


def test_the_ebas_amounts_give_its_reported_ratios(shared):
    file = pd.read_csv(path := shared / "eba_2021_TRA_OTH.csv", encoding="cp1252")
    reported = file.query("Scenario == 1").pivot_table("Amount", "Bank_name", "Item")
    loans = reported[213501]
    banks = parse_capital(read_grid(path), loans, True, tiers=True)
    held = banks[["capital", "additional_tier1", "tier2"]].cumsum(axis=1)
    ratios = held.div(banks["rwa"], axis=0).to_numpy()
    assert ratios == approx(reported[[213761, 213762, 213763]].to_numpy(), abs=1e-6)
    santander = banks.loc["Banco Santander S.A.", ["pillar2", "systemic"]]
    assert list(santander) == approx([0.015, 0.01], abs=1e-4)


@pytest.mark.long
def test_a_home_book_takes_its_groups_ratios_from_the_ebas_capital_file(shared):
    files = shared / "eba_2025_tr_cre.csv", shared / "eba_2021_TRA_OTH.csv"
    banks = cc.read_system(files[0], "NL", capital=files[1]).capital
    rabobank, ing = (banks["cet1"] / banks["rwa"])[:2]
    assert (rabobank, ing) == approx((0.1684, 0.1544), abs=1e-4)


def test_a_capital_file_may_name_items_by_their_labels_or_be_the_users_own():
    labels = ["COMMON EQUITY TIER 1 CAPITAL (net of deductions)", "TOTAL RISK EXPOSURE AMOUNT"]
    eba = pd.DataFrame({"LEI_Code": "A", "NSA": "FI", "Period": 202506, "Item": [2520102, 2520138]})
    banks = cc.read_system("FI", capital=eba.assign(Label=labels, Amount=[20, 100])).capital
    assert list(banks["cet1"] / banks["rwa"]) == approx([0.2] * 3)
    own = pd.DataFrame({"bank": ["Bank 1", "Bank 2", "Bank 3"], "CET1 (%)": 15, "P2R": 2})
    banks = cc.read_system("FI", capital=own).capital
    assert list(banks.loc[0, ["cet1_ratio", "pillar2"]]) == [0.15, 0.02]


def test_inspect_describes_a_system_and_writes_tables_that_read_back(tmp_path):
    done = CliRunner().invoke(app, ["inspect", "--system", "fi", "--out", str(tmp_path)])
    assert "FI in 2025-06" in done.output
    tape = read_tape(tmp_path / "loans.csv", tmp_path / "capital.csv", tiers=(True,))
    assert list(tape.tiers["capital"]) == approx(list(cc.read_system("FI").capital["cet1"]))
    with pytest.raises(cc.InputError, match="may hold your edits"):
        describe(cc.read_system("SE"), tmp_path)


def test_approaches_are_read_as_people_spell_them_and_never_share_a_segment():
    irb = ["IRB", "A-IRB", "FIRB", "Foundation IRB", "Internal ratings-based", "IRBA"]
    standardised = ["SA", "STA", "Standardized", "Standardised approach", "Non-IRB"]
    loans = pd.DataFrame({"exposure": 1, "pd": 0.01, "Approach": [*irb, *standardised, ""]})
    read = cc.read_loans(loans)["approach"]
    assert list(read.fillna("")) == ["irb"] * 6 + ["standardised"] * 5 + [""]
    segment = sort_loans(read_tape(loans), Settings().ratings).segment
    assert sorted(np.bincount(segment)) == [5, 7]  # a blank is IRB
    with pytest.raises(cc.InputError, match=r"row 3.*'SA/IRB' is not irb or standardised"):
        cc.read_loans(loans[:2].assign(Approach=["IRB", "SA/IRB"]))
    assert "approach" not in cc.read_loans(loans.assign(Approach="by post"))
