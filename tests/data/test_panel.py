"""Panels of countries, clean and as people save them."""

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.data.macro.panel import read_panel
from creditcycle.data.parsing.hints import Hints


@pytest.fixture
def panel(made_up_panel):
    return made_up_panel(["Côte", "Erewhon"], 25)


def same(one, other):
    assert list(one.countries) == list(other.countries)
    for name, table in one.countries.items():
        pd.testing.assert_frame_equal(table, other.countries[name], check_like=True)


def test_a_panel_saved_by_a_european_spreadsheet_reads_the_same(panel, tmp_path):
    messy = panel.sample(frac=1, random_state=1).rename(columns=lambda name: f" {name.title()} ")
    text = messy.to_csv(sep=";", decimal=",", index=False, lineterminator="\r\n")
    (file := tmp_path / "panel.csv").write_bytes(f"My data\r\n{text};;;;\r\n".encode("cp1252"))
    same(read_panel(file), read_panel(panel))


def test_a_series_may_start_late_and_a_country_can_be_chosen(panel):
    panel.loc[:4, "price"] = np.nan
    (table,) = read_panel(panel, "côte").countries.values()
    assert table["price"].count() == 20
    with pytest.raises(cc.InputError, match="Did you mean 'Erewhon'"):
        read_panel(panel, "Erewon")


def test_years_that_are_left_out_are_noted(panel):
    read = read_panel(panel, years="1975:1992")
    assert read.countries["Erewhon"].index.year[[0, -1]].tolist() == [1974, 1992]
    assert "1975 to 1992" in read.notes[0]


def inflated(panel, columns, rate):
    factor = np.where(panel["country"] == "Erewhon", (1 + rate) ** (panel["year"] - 1970), 1)
    return panel.assign(**{column: panel[column] * factor for column in columns})


@pytest.mark.parametrize(
    ("spoil", "says"),
    [
        (lambda p: p.drop(35), "Erewhon, 1980: gdp is missing"),
        (lambda p: p.assign(credit=p["credit"].mask(p.index == 35)), "Erewhon, 1980: credit is"),
        (lambda p: pd.concat([p, p.loc[[35]]]), "'1980' falls in the same.*Erewhon"),
        (lambda p: p[:33], "Erewhon: gdp covers only 1970 to 1977"),
        (
            lambda p: p.assign(price=p["price"].mask(p.index == 35, -2)),
            "Erewhon, 1980: price is -2",
        ),
        (lambda p: p.assign(gdp=p["gdp"].mask(p.index >= 35, p["gdp"] * 1000)), "Erewhon, 1980"),
        (lambda p: inflated(p, ["gdp"], 0.12), r"Erewhon, 19\d\d: gdp .* nominal"),
        (lambda p: inflated(p, ["gdp", "credit", "price"], 0.05), "Erewhon, 1970 to 1994.*nominal"),
        (
            lambda p: inflated(p.assign(credit_to_gdp=p["credit"] / p["gdp"]), ["credit"], 0.03),
            "Erewhon.*credit looks nominal",
        ),
        (lambda p: p.drop(columns="price"), "no column headed 'price'"),
        (lambda p: p.assign(crisis=2), "not 1 or 0"),
    ],
)
def test_a_faulty_panel_is_refused_by_country_and_year(panel, spoil, says):
    with pytest.raises(cc.InputError, match=says):
        read_panel(spoil(panel).reset_index(drop=True))


def test_a_user_can_vouch_for_fast_growth(panel):
    assert read_panel(inflated(panel, ["gdp"], 0.12), hints=Hints(gdp_is="levels")).countries
