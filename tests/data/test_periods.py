"""Periods in the headings of flows and PDs, and matrices of numbered grades."""

import pandas as pd
import pytest
from pytest import approx

import creditcycle as cc


def income(heading):
    loans = pd.DataFrame({"bank": ["A"], "exposure": 1000, "pd": 0.01})
    capital = pd.DataFrame({"bank": ["A"], "capital": 100, heading: 12})
    slump = pd.DataFrame({"year": [2027], "GDP growth, %": [-4]})
    results = cc.stress(loans=loans, capital=capital, scenario=slump, progress=False)
    return results.answers["bank_inputs"]["income_given"].item()


@pytest.mark.parametrize(("period", "a_year"), [("p.q.", 48), ("2025-2027 cumulative", 4)])
def test_income_is_turned_into_a_years(period, a_year):
    assert income(f"Income ({period})") == approx(a_year)


@pytest.mark.parametrize("period", ["Q1 2025", "2025Q3", "YTD", "cumulative"])
def test_an_unclear_period_is_asked_about(period):
    with pytest.raises(cc.InputError, match="what period"):
        income(f"Income ({period})")


@pytest.mark.parametrize(("period", "years"), [("quarterly", 0.25), ("5 year", 5)])
def test_a_pd_over_another_period_is_compounded_if_it_is_chosen(period, years):
    tape = pd.DataFrame({"exposure": [100], (heading := f"PD ({period})"): 0.005})
    annual = cc.read_loans(tape, columns={"pd": heading})["pd"].item()
    assert (1 - annual) ** years == approx(0.995)


@pytest.mark.parametrize("grades", [(1, 10, 2), (3, 2, 1), (8, 9, 10)])
def test_numbered_grades_may_come_in_any_order(tmp_path, grades):
    rows = [
        [grade, *(0.9 - grade / 100 if grade == other else 0.05 for other in grades), grade / 100]
        for grade in grades
    ]
    pd.DataFrame(rows, columns=["", *grades, "D"]).to_csv(file := tmp_path / "m.csv", index=False)
    assert cc.read_matrix(file)["D"].tolist() == approx([*(g / 100 for g in sorted(grades)), 1])
