"""The table of banks' capital, as people write it."""

import pandas as pd
import pytest
from pytest import approx

import creditcycle as cc
from creditcycle.data.loans.bank_capital import parse_capital
from creditcycle.data.loans.tape import read_tape
from creditcycle.data.loans.tiers import tier_of
from creditcycle.data.parsing.hints import Hints
from creditcycle.data.parsing.tables import read_grid


def read(table, unit="", **hints):
    """One bank's figures, against an exposure of 100,000, and the notes on them."""
    grid = read_grid(pd.DataFrame({"bank": ["Harbour"]} | table), Hints.of(hints))
    figures = parse_capital(grid, pd.Series({"Harbour": 1e5}), True, unit)
    return figures.iloc[0].dropna().to_dict(), " ".join(grid.notes), figures.attrs["counts_tier2"]


@pytest.mark.parametrize(
    ("heading", "tier"),
    [
        ("capital", "total_capital"),
        ("Total own funds", "total_capital"),
        ("Capital (Tier 1 + Tier 2)", "total_capital"),
        ("Capital (fully loaded)", "total_capital"),
        ("cet1", "cet1"),
        ("CET 1", "cet1"),
        ("Common Equity Tier 1 capital", "cet1"),
        ("Capital (CET1)", "cet1"),
        ("Tier 1 capital", "tier1"),
        ("Tier I", "tier1"),
        ("T1 capital EUR m", "tier1"),
    ],
)
def test_the_heading_gives_the_tier_and_a_note_its_minimum(heading, tier):
    figures, notes, counts_tier2 = read({heading: 9000})
    assert (figures, tier_of(heading), counts_tier2) == (
        {"capital": 9000},
        tier,
        tier == "total_capital",
    )
    assert ("minimum is 4.5%" in notes, "minimum is 6%" in notes) == (
        tier == "cet1",
        tier == "tier1",
    )


@pytest.mark.parametrize(
    ("columns", "hints"),
    [
        ({"CET1 (%)": 12.5}, {}),
        ({"CET1 ratio": 0.125}, {"rates": "percent"}),
        ({"Tier 1 ratio": 12.5}, {"rates": "fraction"}),
        ({"Capital adequacy ratio": 12.5}, {}),
        ({"capital": "12.5%"}, {}),
        ({"Ratio (leverage)": 5, "Ratio (total capital)": 12.5}, {}),
    ],
)
def test_a_ratio_is_known_by_its_heading_or_its_cells(columns, hints):
    assert read(columns, **hints)[0] == {"capital_ratio": 0.125}


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        ("Pre-provision profit (EUR bn)", 1.8),
        ("income_bn", 1.8),
        ("Income (€'000)", 1.8e6),
        ("Income (quarterly)", 450),
        ("Quarterly income", 450),
        ("Income (per month)", 150),
        ("Income (H1 2024)", 900),
        ("Income (9M 2024, EUR m)", 1350),
        ("PPNR (9 quarters)", 4050),
        ("PPNR 9Q", 4050),
        ("PPNR (nine-quarter total, $bn)", 4.05),
        ("Income (3 years)", 5400),
        ("Income (3-year average)", 1800),
        ("Income (Q4, annualised)", 1800),
        ("Income (2024)", 1800),
    ],
)
def test_income_is_a_years_in_the_unit_of_capital(heading, value):
    assert read({"Capital (EUR m)": 9000, heading: value})[0]["income"] == approx(1800)


def test_amounts_are_put_in_the_unit_of_the_tape():
    columns = {"Capital (EUR bn)": 9, "RWA (EUR thousands)": 8e7}
    assert read(columns, "Exposure (EUR m)")[0] == approx({"capital": 9000, "rwa": 80_000})
    loans = pd.DataFrame({"bank": ["A"], "Exposure (EUR m)": 100, "pd": 0.01})
    capital = pd.DataFrame({"bank": ["A"], "Capital (EUR k)": 9000})
    assert read_tape(loans, capital).capital["capital"].item() == approx(9)


@pytest.mark.parametrize(
    ("columns", "says"),
    [
        ({"capital": 9000, "Income (EUR bn)": 4.2}, "state each column's in its heading"),
        ({"capital": 9000, "RWA (% of assets)": 40}, "is a share"),
        ({"Capital (Tier 2)": 1500}, "no column headed 'capital'"),
        ({"Additional Tier 1": 1500}, "no column headed 'capital'"),
        ({"Capital (required)": 6400}, "no column headed 'capital'"),
        ({"Ratio (leverage)": 0.05}, "no column headed 'capital'"),
    ],
)
def test_a_doubtful_unit_or_a_part_of_the_capital_is_refused(columns, says):
    with pytest.raises(cc.InputError, match=says):
        read(columns)


@pytest.mark.parametrize("part", ["RWA (credit risk)", "Income (net)", "Income (net interest)"])
def test_a_part_is_not_taken_for_the_whole(part):
    figures, notes, _ = read({"Capital (Tier 2)": 1500, "Tier 1": 9000, part: 5000})
    assert figures == {"capital": 9000}
    assert f"'{part}' is not used" in notes


def test_other_words_in_brackets_get_a_note():
    assert "'Income (group)' is read as the income" in read({"cet1": 9e3, "Income (group)": 450})[1]
    assert not read({"Capital (EUR m, 2024)": 9000})[1]


@pytest.mark.parametrize("other", ["CET1 capital", "CET 1", "CET1 (%)"])
def test_a_tier_beside_the_total_is_asked_about(other):
    columns = {"Total own funds": 11_500, other: 11 if "%" in other else 9000}
    with pytest.raises(cc.InputError, match='--column "capital=Total own funds" or'):
        read(columns)
    assert read(columns, columns={"capital": "Total own funds"})[0] == {"capital": 11_500}
    expected = {"capital_ratio": 0.11} if "%" in other else {"capital": 9000}
    assert read(columns, columns={"capital": other})[0] == expected


def test_each_flag_that_is_offered_suits_its_column_and_book_equity_is_no_rival():
    flags = '"capital=Total own funds" or --column capital_ratio=cet1_ratio'
    with pytest.raises(cc.InputError, match=flags):
        read({"Total own funds": 11_500, "cet1_ratio": 0.11})
    assert read({"equity": 14_000, "Capital (CET1)": 9000})[0] == {"capital": 9000}


def tiers(table, **hints):
    grid = read_grid(pd.DataFrame({"bank": ["Harbour"]} | table), Hints.of(hints))
    figures = parse_capital(grid, pd.Series({"Harbour": 1e5}), tiers=True)
    return figures.iloc[0].to_dict()


@pytest.mark.parametrize(
    "columns",
    [
        {"cet1": 9000, "additional_tier1": 1000, "tier2": 1500},
        {"total_capital": 11_500, "tier1": 10_000, "cet1": 9000},
        {"Common Equity Tier 1 (EUR m)": 9000, "AT1 (EUR bn)": 1, "Total own funds": 11_500},
        {"Tier 1 capital": 10_000, "Additional Tier 1": 1000, "Capital (Tier 2)": 1500},
        {"CET 1": 9000, "T2": 1500, "capital": 11_500, "Equity": 14_000},
        {"CET1": 9000, "CET1 ratio": 0.18, "Tier 1 ratio": 20, "Tier 2 (%)": 3, "RWA": 50_000},
    ],
)
def test_any_columns_that_give_the_three_tiers_give_the_same(columns):
    assert tiers(columns) == approx({"capital": 9000, "additional_tier1": 1000, "tier2": 1500})


def test_tiers_may_be_ratios():
    columns = {"cet1_ratio": 0.14, "tier1_ratio": 0.16, "total_capital_ratio": "18.6%"}
    ratios = {"capital_ratio": 0.14, "additional_tier1_ratio": 0.02, "tier2_ratio": 0.026}
    assert tiers(columns) == approx(ratios)
    amounts = {"additional_tier1": 1000, "tier2": 1300}
    assert tiers(columns | {"rwa": 50_000}) == approx(ratios | amounts)


@pytest.mark.parametrize(
    ("columns", "hints", "expected"),
    [
        ({"pillar2": 0.02, "systemic": 0}, {"rates": "percent"}, {"pillar2": 0.02, "systemic": 0}),
        ({"P2R": 2, "Pillar 2 guidance": "1%"}, {}, {"pillar2": 0.02, "guidance": 0.01}),
        (
            {"Systemic buffer (%)": 0.5, "P2G (bps)": 125},
            {},
            {"systemic": 0.005, "guidance": 0.0125},
        ),
        ({"systemic": 0.5}, {"rates": "percent"}, {"systemic": 0.005}),
        ({"other_rwa": 9e3, "tier2": None}, {}, {"other_rwa": 9e3, "tier2": 0}),
        ({"leverage_exposure": 130_000}, {}, {"other_assets": 30_000}),
    ],
)
def test_requirements_and_other_business_are_there_only_if_given(columns, hints, expected):
    assert tiers({"cet1": 9000} | columns, **hints) == approx({"capital": 9000} | expected)


@pytest.mark.parametrize(
    ("columns", "says"),
    [
        ({"tier1": 8000}, "'Harbour', row 2, column 'tier1': '8000' is less than CET1"),
        ({"tier1": 10_000, "total_capital": 9500}, "'9500' is less than Tier 1"),
        ({"tier2": 1000, "total_capital": 9500}, "'9500' is not Tier 1 plus tier2"),
        ({"tier1": 10_000, "additional_tier1": 300}, "'10000' is not CET1 plus"),
        ({"systemic": 0.5}, "column 'systemic': '0.5' could be percent or a fraction"),
        ({"systemic": 1}, "could be percent or a fraction"),
        ({"Pillar 2 (%)": 0.02}, "could be percent or a fraction"),
        ({"pillar2": 200}, "not between 0 and 100%"),
        ({"Tier 1 ratio": 0.16}, "needs the bank's `rwa`"),
        ({"rwa": 5e4, "other_rwa": 6e4}, "more than the bank's total"),
        ({"leverage_exposure": 50_000}, "less than the bank's loans"),
    ],
)
def test_tiers_out_of_order_and_unclear_rates_name_their_cell(columns, says):
    with pytest.raises(cc.InputError, match=says):
        tiers({"cet1": 9000} | columns)


def test_capital_alone_means_what_it_meant_and_beside_a_tier_must_be_named():
    assert tiers({"capital": 9000, "pillar2": 0.02}) == {"capital": 9000, "pillar2": 0.02}
    columns = {"capital": 9000, "tier2": 1500, "systemic": "yes"}
    figures, notes, _ = read(columns)
    assert figures == {"capital": 9000}
    assert "only a regime with tiers of capital uses tier2, systemic" in notes
    with pytest.raises(cc.InputError, match="--column cet1=capital"):
        tiers(columns)
    told = {"cet1": "capital", "systemic": ""}
    assert tiers(columns, columns=told) == {"capital": 9000, "tier2": 1500}
