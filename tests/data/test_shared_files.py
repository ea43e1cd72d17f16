"""Every public download and every awkward file is read, and one value from each is checked.

The expected values are those of the folders' own notes, or figures printed in the files.
"""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import creditcycle as cc
from creditcycle.analysis.methods.gap import gap_table
from creditcycle.data.loans.bank_capital import find_capital, parse_capital
from creditcycle.data.loans.tape import read_tape
from creditcycle.data.macro.defaults import read_defaults
from creditcycle.data.macro.gdp import read_history
from creditcycle.data.macro.panel import read_panel
from creditcycle.data.macro.scenario import read_scenario
from creditcycle.data.parsing.hints import NO_HINTS, Hints
from creditcycle.data.parsing.tables import read_grid


def value(date, *select):
    return lambda file: cc.read_series(file, select)[date]


def extent(*select):
    """A series' length, first date, and first and last values."""

    def read(file):
        series = cc.read_series(file, select)
        return len(series), str(series.index[0]), series.iloc[0], series.iloc[-1]

    return read


def weights(regime="basel2-irb"):
    return lambda file: list((100 * cc.capital(file, regime).loans["risk_weight"]).round(1))


def losses(file):
    return list(cc.capital(file).loans["expected_loss"].round(6))


def troughs(*select):
    """A scenario's first quarter and length, and the troughs of GDP and prices in percent."""

    def read(file):
        scenario = read_scenario(file, list(select), NO_HINTS)
        gdp = scenario.growth.cumsum()
        prices = gdp * np.nan if scenario.prices is None else scenario.prices
        lows = (round(100 * np.expm1(x.min()), 1) for x in (gdp, prices - prices.iloc[0]))
        return str(gdp.index[0]), len(gdp), *(None if np.isnan(low) else low for low in lows)

    return read


def first_row(**hints):
    return lambda file: list(cc.read_matrix(file, **hints).iloc[0])


def credit_boom(country, first, last):
    """The growth of real credit between two years, and the years of banking crises."""

    def read(file):
        table = read_panel(file, country, "1970:2019").countries[country]
        growth = table["credit"][str(last)] / table["credit"][str(first)]
        return growth, *table.index.year[table["crisis"] == 1]

    return read


def asks(text, read, then=lambda file: None):
    """The file is refused with this text, and `then` reads it with the flag that was asked for."""

    def ask(file):
        with pytest.raises(cc.InputError, match=text):
            read(file)
        return then(file)

    return ask


def harbour(**hints):
    """The capital, RWA and yearly income of the first of the two sample banks."""

    def read(file):
        grid = read_grid(file, Hints.of(hints))
        figures = parse_capital(grid, pd.Series({"Harbour": 155e3, "Upland": 57e3}), True)
        return list(figures.loc["Harbour"].dropna())

    return read


def both(*readers):
    return lambda file: tuple(read(file) for read in readers)


@cache
def macrohistory(file):
    return read_panel(file, (), "1970:2019").countries


def spanish_boom(file):
    credit = macrohistory(file)["Spain"]["credit"]
    return credit["2008"] / credit["1998"]


FIRST_ROW = approx([0.9, 0.08, 0.015, 0.005])
BEST_OF_SEVEN = approx([0.91, 0.08, 0.007, 0.002, 0.001, 0, 0, 0])
ALPHA = credit_boom("Alpha", 1990, 2019), approx((2.701, 2008), abs=5e-4)
DATA = {
    "JSTdatasetR6.xlsx": (spanish_boom, approx(3.29, abs=0.005)),
    "bis_credit_gap_us_es.csv": (value("1947Q4", "US", "actual data"), 47.060190285428),
    # Prices are the geometric mean of homes and commercial property, which is lowest in 2027Q3.
    "boe_2025_scenario.xlsx": (
        troughs("UK"),
        ("2025Q1", 20, -5.0, round(np.sqrt(72.2 * 68.6) - 100, 1)),
    ),
    "credit_cycles_18_countries.csv": (spanish_boom, approx(3.29, abs=0.005)),
    "eba_2016_capital.csv": (
        lambda file: find_capital(read_grid(file)).amounts("capital").iloc[0],
        16750.2,
    ),
    "eba_2016_exposures.csv": (
        lambda file: cc.read_loans(file).loc[1, "loss_rate"],
        approx((0.003445 + 0.00247 + 0.002164) / 3),
    ),
    "fed_2025_baseline.csv": (value("2025Q2", "House Price"), 325.4),
    "fed_2025_historic.csv": (value("1976Q1", "Real GDP growth"), 9.3),
    "fed_2025_severely_adverse.csv": (
        lambda file: np.expm1(4 * read_scenario(file, [], NO_HINTS).growth["2025Q1"]),
        approx(-0.089),
    ),
    "fed_2026_historic.csv": (value("1976Q2", "Unemployment"), 7.6),
    "fed_dfast_results_2013_2026.csv": (
        value("2012", "DFAST 2013", "Ally", "Severely", "tier1_common_min_rat"),
        1.5,
    ),
    "fed_scenarios_2013_2026.csv": (value("2013Q1", "2013", "baseline", "House Price"), 145.2),
    "moodys_default_rates_1983_2006.csv": (
        lambda file: read_defaults(file, "All Rated").rates["1983"],
        approx(0.00962),
    ),
    "sp_annual_1981_2016_with_nr.csv": (
        lambda file: cc.read_matrix(file).loc["B", "D"],
        approx(3.76 / (100 - 12.06)),
    ),
    "sp_default_counts_1981_2000.csv": (
        lambda file: read_defaults(file).counts.loc["1981", ("obligors", "A")],
        484,
    ),
    "sp_quarterly_expansion_bangia.csv": (lambda f: first_row()(f)[1], approx(1.66 / 100.02)),
    "sp_quarterly_recession_bangia.csv": (lambda f: first_row()(f)[1], approx(0.0176)),
    "us_business_delinquency_DRBLACBS.csv": (value("1987Q1"), 6.75),
    "us_business_loans_BUSLOANS.csv": (value("1980-02"), 285.6731),
    "us_chargeoffs_delinquency_by_class.csv": (value("1980Q2", "TDSP"), 10.6369),
    "us_lending_standards_DRTSCILM.csv": (value("1990Q2"), 54.4),
    "us_nominal_gdp_GDP.csv": (value("1980Q1"), 2789.842),
    "us_real_gdp_GDPC1.csv": (value("2020Q2"), 19056.617),
    "us_recessions_USREC.csv": (value("1980-02"), 1),
    "world_bank_databank_us_es.csv": (value("2001", "ESP", "FS.AST.PRVT.GD.ZS"), 94.9394409772958),
    "world_bank_npl_ratio.csv": (value("2011", "AFG", "2010:2011"), 4.6968178252385),
    "world_bank_npl_ratio_2013_vintage.csv": (value("2011", "Albania"), 18.8),
}
INPUTS = {
    "bracket_negatives.csv": (value("2000Q2"), -0.9),
    "capital_cet1_spelt_out.csv": (harbour(), [9000, 80_000]),
    "capital_income_in_billions.csv": (harbour(), approx([11_500, 80_000, 4200])),
    "capital_income_nine_quarters.csv": (harbour(), approx([11_500, 80_000, 1600])),
    "capital_income_quarterly.csv": (harbour(), [11_500, 80_000, 1600]),
    "capital_tier_1_only.csv": (harbour(), [10_000, 80_000]),
    "capital_tier_2_in_brackets.csv": (harbour(), [10_000, 80_000]),
    "capital_total_own_funds.csv": (
        asks("capital=Total own funds", harbour(), harbour(columns={"capital": "Total own funds"})),
        [11_500, 80_000],
    ),
    "default_counts_other_heading.csv": (
        asks(
            "--column obligors=borrowers_rated",
            read_defaults,
            lambda f: read_defaults(f, (), Hints(columns={"obligors": "borrowers_rated"})).rates[
                "2008"
            ],
        ),
        0.01,
    ),
    "flagged_dates_across.csv": (lambda file: extent()(file)[:3], (48, "2000Q1", 1018.4)),
    "gap_amounts.csv": (asks("--nominal-gdp", gap_table, value("1990Q1")), 60),
    "log_levels.csv": (
        asks(
            "--gdp-is log",
            read_history,
            lambda file: read_history(file, hints=Hints(gdp_is="log")).growth.mean(),
        ),
        approx(0.0057, abs=5e-5),
    ),
    "low_default_percent.csv": (
        asks(
            "--rates percent",
            read_defaults,
            lambda file: read_defaults(file, hints=Hints(rates="percent")).rates["1996"],
        ),
        approx(0.0031),
    ),
    "matrix_alphabetical.csv": (first_row(), BEST_OF_SEVEN),
    "matrix_beside_a_table.csv": (first_row(), approx([0.9, 0.08, 0.019, 0.001])),
    "matrix_in_order.csv": (first_row(), BEST_OF_SEVEN),
    "matrix_from_zero.csv": (first_row(), FIRST_ROW),
    "matrix_long_counts.csv": (first_row(), approx([0.9, 0.08, 0.02, 0])),
    "matrix_rounding_negative.csv": (first_row(), approx([0.9, 0.08, 0.02, 0])),
    "matrix_stacked.csv": (asks("--table", cc.read_matrix, first_row(table="1")), FIRST_ROW),
    "matrix_with_deviations.csv": (first_row(), FIRST_ROW),
    "panel_nominal_with_cpi.csv": ALPHA,
    "panel_raw_nominal.csv": ALPHA,
    "scenario_annualised_prices.csv": (troughs(), ("2031Q1", 4, -4.0, -12.0)),
    "scenario_counter_column.csv": (
        lambda file: [extent("WORST", name)(file)[2:] for name in ("GDP", "HPI")],
        [(1000, 911.94), (100, 79.36)],
    ),
    "scenario_fed_international.csv": (troughs("Euro area"), ("2031Q1", 4, -3.0, None)),
    "scenario_gap_from_baseline.csv": (troughs(), ("2031Q1", 20, -2.2, None)),
    "scenario_household_income.csv": (troughs("North"), ("2031Q1", 4, -4.0, -20.0)),
    "scenario_section_rows.csv": (troughs(), ("2031Q1", 4, -4.0, -20.0)),
    "serial_dates.csv": (lambda file: extent()(file)[:3], (48, "2000Q1", 1018.4)),
    "series_blank_region.csv": (
        both(
            extent("Norte", "Índice"), extent("Nacional", "Índice"), extent("no Región", "Índice")
        ),
        ((8, "2020Q1", 110, 118.75), *[(8, "2020Q1", 100, 108.75)] * 2),
    ),
    "series_dates_in_header.xlsx": (extent("Real output"), (24, "2015Q1", 1000, 1161)),
    "series_flagged_values.csv": (extent("Plots"), (12, "2020-01", 80, 83.3)),
    "series_paired_columns.csv": (extent("Late loans", "Amount"), (12, "2020-01", 5000, 5440)),
    "series_year_month_columns.csv": (extent("GDP"), (30, "1999-09", 100, 105.8)),
    "steady_growth.csv": (asks("--gdp-is growth", read_history, value("2000")), 7.9),
    "tape_bank_spellings.csv": (
        lambda file: list(cc.capital(file).totals["exposure"]),
        [3500, 900],
    ),
    "tape_broken_cell.xlsx": (
        asks(
            "row 3, column 'lgd': '#REF!'",
            cc.read_loans,
            lambda file: list(cc.read_loans(file, columns={"lgd": ""})["pd"]),
        ),
        [0.01, 0.02],
    ),
    "tape_default_flag.csv": (lambda file: losses(file)[1], 1000),
    "tape_negated_labels.csv": (
        both(weights("basel3-sa"), lambda file: list(cc.read_loans(file)["class"][2:])),
        ([100, 100, 75, 75], ["retail", "retail"]),
    ),
    "tape_other_names.csv": (lambda file: weights()(file)[1:], [33.2, 54.5, 82.0]),
    "tape_own_grades.csv": (lambda file: weights()(file)[-1], 239.2),
    "tape_own_grades_to_d.csv": (lambda file: (weights()(file)[-1], losses(file)[-1]), (181.9, 40)),
    "tape_percent_cells.xlsx": (weights("basel3-sa"), [30, 50, 70]),
    "tape_pools.csv": (lambda file: read_tape(file).loans["pooled"].all(), True),
    "tape_ratio_columns.csv": (weights(), [44.7, 94.1, 94.1]),
    "tape_recovery_and_seniority.csv": (losses, [500 * 0.01 * 0.45, 200 * 0.02 * 0.75]),
    "tape_repeated_row.csv": (lambda f: "repeats 'L2'" in "".join(cc.capital(f).notes), True),
    "tape_tiny_sovereign_pd.csv": (lambda file: max(weights("basel3")(file)), 14.8),
    "tape_unread_columns.csv": (weights(), [52.5, 45.1]),
    "two_tables.csv": (
        both(extent("Annual real GDP"), lambda file: extent("Quarterly")(file)[0]),
        ((12, "2000", 1016.3, 1311.5), 48),
    ),
    "two_tables_same_headings.csv": (extent("Annual", "Constant"), (12, "2000", 1000, 1243.4)),
    "year_and_quarter_rows.csv": (lambda file: extent()(file)[:3], (48, "2000Q1", 1018.4)),
}
ON_SYSTEMS = (  # test_systems.py reads these, or what is made from them
    "eba_2021_Data_Dictionary.xlsx",
    "eba_2021_TRA_OTH.csv",
    "eba_2025_TR_Metadata.xlsx",
    "eba_2025_tr_cre.csv",
    "eba_national_capital_2025.csv",
    "esrb_ccyb.xlsx",
)
CHECKS = {f"data/{name}": check for name, check in DATA.items()}
CHECKS |= {f"inputs/{name}": check for name, check in INPUTS.items()}


def test_every_file_has_a_check(shared):
    files = [file for folder in ("data", "inputs") for file in (shared.parent / folder).iterdir()]
    names = {f"{file.parent.name}/{file.name}" for file in files if file.name != "README.md"}
    assert names == set(CHECKS) | {f"data/{name}" for name in ON_SYSTEMS}


@pytest.mark.long
@pytest.mark.parametrize("name", CHECKS)
def test_a_value_from_each_file(shared, name):
    read, expected = CHECKS[name]
    assert read(shared.parent / name) == expected


def test_the_macrohistory_workbook_gives_the_panel_that_the_economy_is_estimated_on(shared):
    workbook = macrohistory(shared / "JSTdatasetR6.xlsx")
    prepared = macrohistory(shared / "credit_cycles_18_countries.csv")
    assert list(workbook) == list(prepared)
    for country, table in prepared.items():  # which is rounded to four decimals
        for name in ("gdp", "credit", "price"):
            growth = [np.log(t[name]).diff().to_numpy() for t in (workbook[country], table)]
            np.testing.assert_allclose(*growth, atol=1e-4)
        for name in ("credit_to_gdp", "crisis"):
            np.testing.assert_allclose(workbook[country][name], table[name], atol=1e-4)
