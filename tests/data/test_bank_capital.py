"""The table of banks' capital, as people write it."""

import pandas as pd
import pytest
from pytest import approx

import creditcycle as cc
from creditcycle.data.loans.bank_capital import parse_capital, tier_of
from creditcycle.data.loans.tape import read_tape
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
        ("capital", "total"),
        ("Total own funds", "total"),
        ("Capital (Tier 1 + Tier 2)", "total"),
        ("Capital (fully loaded)", "total"),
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
    assert (figures, tier_of(heading), counts_tier2) == ({"capital": 9000}, tier, tier == "total")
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
    assert (
        "'Income (Q4 2024)' is read as the income"
        in read({"cet1": 9e3, "Income (Q4 2024)": 450})[1]
    )
    assert not read({"Capital (EUR m, 2024)": 9000})[1]


@pytest.mark.parametrize("other", ["CET1 capital", "CET 1", "CET1 (%)"])
def test_a_tier_beside_the_total_is_asked_about(other):
    columns = {"Total own funds": 11_500, other: 11 if "%" in other else 9000}
    with pytest.raises(cc.InputError, match='--column "capital=Total own funds" or'):
        read(columns)
    assert read(columns, columns={"capital": "Total own funds"})[0] == {"capital": 11_500}
    expected = {"capital_ratio": 0.11} if "%" in other else {"capital": 9000}
    assert read(columns, columns={"capital": other})[0] == expected
