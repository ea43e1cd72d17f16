"""The same data under headings that state another unit give the same numbers, or are refused."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import creditcycle as cc
from creditcycle.analysis.methods.gap import gap_table
from creditcycle.data.inspection import inspect
from creditcycle.data.loans.classes import collateral_type, exposure_class
from creditcycle.data.loans.tape import read_tape
from creditcycle.data.macro.bad_loans import read_bad_loans
from creditcycle.data.macro.country import CountryFiles
from creditcycle.data.macro.defaults import read_defaults
from creditcycle.data.macro.gdp import read_history
from creditcycle.data.macro.panel import read_panel
from creditcycle.data.macro.scenario import read_scenario
from creditcycle.data.parsing.hints import NO_HINTS, Hints

GROWTH = 0.005 + 0.01 * np.sin(np.arange(48))
LEVELS = 100 * np.exp(GROWTH.cumsum())
YEARS = np.arange(1990, 2038)
CPI = 1.02 ** (YEARS - 1990)
CREDIT = LEVELS * np.linspace(0.8, 1.4, 48)


def quarterly(series):
    table = pd.DataFrame(series)
    return table.assign(date=pd.period_range("2000Q1", periods=len(table), freq="Q").astype(str))


def panel(series, **columns):
    table = pd.DataFrame({"country": "Alpha", "year": YEARS, "cpi": 100 * CPI} | series)
    return read_panel(table, hints=Hints(columns=columns), needs_prices=False).countries["Alpha"]


@pytest.mark.parametrize(
    ("heading", "values", "kind"),
    [
        ("GDP, % change from preceding period, annual rate", 100 * np.expm1(4 * GROWTH), None),
        ("GDP (% q/q a.r.)", 100 * np.expm1(4 * GROWTH), None),
        ("GDP q/q annualized", 100 * np.expm1(4 * GROWTH), None),
        ("GDP, previous quarter = 100", 100 * np.exp(GROWTH), None),
        ("CLV_PCH_ANN", 100 * np.expm1(4 * GROWTH), None),
        ("CLV_PCH_PRE", 100 * np.expm1(GROWTH), None),
        ("GDP growth, q-on-q (bps)", 1e4 * np.expm1(GROWTH), "growth"),
        ("log10 GDP", np.log10(LEVELS), "log"),
    ],
)
def test_gdp_is_the_same_in_any_stated_unit(heading, values, kind):
    history = read_history(quarterly({heading: values}), hints=Hints(gdp_is=kind))
    assert history.growth.to_numpy()[-47:] == approx(GROWTH[1:])


@pytest.mark.parametrize(
    ("heading", "base"),
    [("GDP (% y/y)", 0), ("CLV_PCH_SM", 0), ("GDP, same quarter of previous year = 100", 100)],
)
def test_quarterly_gdp_on_the_year_before_is_refused(heading, base):
    with pytest.raises(cc.InputError, match="is growth on the year before"):
        read_history(quarterly({heading: base + 400 * GROWTH}))


def test_inspect_says_when_stress_would_refuse_a_scenario():
    table = quarterly({"Real GDP": LEVELS[:5], "House price inflation (annual %)": -5})
    with pytest.raises(cc.InputError, match="year before"):
        read_scenario(table, [], NO_HINTS)
    assert "year before" in "".join(inspect(table, [], NO_HINTS))


def test_a_scenario_tells_its_series_apart():
    series = dict.fromkeys(["Real GDP", "House prices", "Non-residential property prices"], LEVELS)
    scenario = read_scenario(quarterly(series | {"Real GDP per capita": CREDIT}), [], NO_HINTS)
    assert scenario.growth.to_numpy() == approx(GROWTH[1:])
    assert set(scenario.indices) == {"house", "commercial"}
    nominal = read_scenario(quarterly({"Nominal GDP": LEVELS}), [], NO_HINTS)
    assert "is taken as real GDP" in "".join(nominal.notes)
    mixed = dict.fromkeys(["Real GDP", "Real house prices", "Commercial property prices"], LEVELS)
    with pytest.raises(cc.InputError, match="only some property prices in real terms"):
        read_scenario(quarterly(mixed), [], NO_HINTS)


def test_a_panels_credit_may_be_a_share_of_gdp():
    read = panel({"gdp": LEVELS * CPI, "Credit (% of GDP)": 100 * CREDIT / LEVELS})
    assert read["credit"].to_numpy() == approx(CREDIT)
    assert read["credit_to_gdp"].to_numpy() == approx(CREDIT / LEVELS)


def test_a_panel_takes_levels_and_deflates_them_once():
    read = panel({"GDP at 2015 prices": LEVELS, "credit": CREDIT}, gdp="GDP at 2015 prices")
    assert read["gdp"].to_numpy() == approx(LEVELS)
    with pytest.raises(cc.InputError, match="'log gdp' is not a level"):
        panel({"log gdp": np.log(LEVELS), "credit": CREDIT}, gdp="log gdp")


def test_a_tapes_amounts_are_put_in_one_unit():
    tape = {"Exposure (EUR m)": [1], "pd": 0.01, "Collateral (EUR k)": 500, "Turnover (EUR)": 1e7}
    loans = cc.read_loans(pd.DataFrame(tape | {"collateral_type": "cash"}))
    assert loans.loc[0, ["collateral", "turnover"]].tolist() == approx([0.5, 10])


@pytest.mark.parametrize(
    ("heading", "loans"),
    [
        ("Loans (EUR million)", 4000),
        ("Loans (EUR thousand million)", 4),
        ("Loans (EUR trillion)", 0.004),
        ("BSI.M.U2.Y.U.A20", 4),
    ],
)
def test_the_gap_puts_credit_and_gdp_in_one_unit(heading, loans):
    credit = quarterly({heading: [loans] * 48})
    table, _ = gap_table(credit, nominal_gdp=quarterly({"GDP (EUR billion)": [2] * 48}))
    assert table["ratio"].to_numpy() == approx(50)


@pytest.mark.parametrize(("banks", "total"), [(["A", "B", "Total"], 200), (["Total"] * 3, 400)])
def test_a_total_is_a_footer_in_any_column_unless_other_rows_share_it(banks, total):
    tape = pd.DataFrame({"exposure": [100, 100, 200], "pd": 0.01, "bank": banks})
    assert cc.read_loans(tape)["exposure"].sum() == total


def test_defaults_per_thousand_equal_counts_under_any_headings():
    years, counts = YEARS[:12], np.array([3, 8] * 6)
    rates = read_defaults(pd.DataFrame({"year": years, "Default rate (per 1000)": counts})).rates
    hints = Hints(columns={"obligors": "N", "defaults": "D"})
    counted = read_defaults(pd.DataFrame({"year": years, "N": 1000, "D": counts}), hints=hints)
    assert rates.to_numpy() == approx(counts / 1000)
    assert counted.rates.to_numpy() == approx(counts / 1000)


def test_a_trade_is_not_a_class():
    for label in "Retailer", "Retail trade", "Consumer goods":
        assert exposure_class(label) is None
    assert exposure_class("Corporate revolving") == "corporate"
    assert exposure_class("Commercial banks") == "bank"


def test_a_security_is_financial_collateral_and_a_patent_is_not_real_estate():
    assert collateral_type("Security") == "financial"
    for label in "Intellectual property", "Financial guarantee", "Cash flow":
        assert collateral_type(label) is None


def test_a_code_is_read_as_the_words_that_it_runs_together():
    classes = {
        "retail": ["CONSUMERCREDIT", "retailloans", "Consumer1", "Consumer goods loans"],
        "corporate": ["SMEcorporate", "smallbusiness", "nonfinancialcorporates"],
        "mortgage": ["BTLmortgage", "residentialrealestate", "remortgage"],
        "revolving": ["QRRE1", "creditcard"],
        "sovereign": ["sovereignbonds", "Sovereign1"],
        None: ["nonretail", "Warehousing"],
    }
    for kind, labels in classes.items():
        assert set(map(exposure_class, labels)) == {kind}
    for label in "Government security", "Eurobonds", "termdeposit", "cashcollateral":
        assert collateral_type(label) == "financial"
    assert collateral_type("Tradereceivables") == "receivables"


def test_a_change_in_money_is_not_a_growth_rate():
    table = quarterly({"GDP, change on previous quarter (EUR million)": 1000 * GROWTH})
    with pytest.raises(cc.InputError, match="change in an amount"):
        read_history(table)


def test_a_gap_in_basis_points_is_a_hundredth_of_one_in_percent():
    table = quarterly({"GDP, deviation from baseline (bps)": [-50, -80, -60]})
    gaps = np.expm1(read_scenario(table, [], NO_HINTS).growth.cumsum())
    assert gaps.tolist() == approx([-0.005, -0.008, -0.006])


def test_a_ratio_is_not_a_price_and_a_head_count_is_not_unemployment():
    others = ["House price to earnings ratio", "Home affordability", "Unemployment (millions)"]
    table = quarterly({"Real GDP": LEVELS, "House prices": CREDIT} | dict.fromkeys(others, 3.0))
    scenario = read_scenario(table, [], NO_HINTS)
    assert np.exp(scenario.prices).to_numpy() == approx(CREDIT)
    assert scenario.unemployment is None


def test_an_index_starts_from_the_base_in_its_heading():
    series = {"Real GDP (2024=100)": [98, 95], "House prices (2024 = 100)": [95, 80]}
    scenario = read_scenario(pd.DataFrame({"year": [2025, 2026]} | series), [], NO_HINTS)
    assert np.exp(scenario.growth.sum()) == approx(0.95)
    assert np.exp(scenario.prices.iloc[[0, -1]]).tolist() == approx([100, 80])


@pytest.mark.parametrize(
    ("names", "amounts", "total"),
    [
        (["Total", "a", "b"], [300, 100, 200], 300),
        (["a", "b", "Total portfolio"], [100, 200, 300], 300),
        (["a", "b", "North total", "c", "Subtotal"], [100, 200, 300, 50, 50], 350),
        (["a", "Total SA", "b"], [100, 70, 200], 370),
    ],
)
def test_a_row_that_adds_up_others_is_not_a_loan(names, amounts, total):
    tape = pd.DataFrame({"name": names, "exposure": amounts, "pd": 0.01})
    assert cc.read_loans(tape)["exposure"].sum() == total


@pytest.mark.parametrize("heading", ["PD (5 year)", "PD (quarterly)", "PD (36m)"])
def test_a_pd_over_another_period_is_used_only_if_it_is_named(heading):
    tape = pd.DataFrame({"exposure": [1], "rating": "BB", heading: 0.1})
    assert "pd" not in cc.read_loans(tape)
    assert "pd" in cc.read_loans(tape, columns={"pd": heading})


@pytest.mark.parametrize("column", [{"Provisions (%)": 2}, {"provisions": "2%"}])
def test_a_share_is_not_taken_for_an_amount(column):
    with pytest.raises(cc.InputError, match="is a share"):
        cc.read_loans(pd.DataFrame({"exposure": [1000], "pd": 0.01} | column))


@pytest.mark.parametrize(
    "spelling", ["2008K{}", "2008KW0{}", "2008Q0{}", "{}. Quartal 2008", "2008 Quarter {}", "{}Q08"]
)
def test_quarters_are_read_as_statistical_offices_spell_them(spelling):
    table = pd.DataFrame({"date": [spelling.format(n) for n in (1, 2, 3)], "GDP": [7, 8, 9]})
    assert cc.read_series(table)["2008Q2"] == 8


def loans(**columns):
    return pd.DataFrame({"exposure": [100, 200], "pd": [0.01, 0.02]} | columns)


@pytest.mark.parametrize(
    ("columns", "role", "expected"),
    [
        ({"Turnover (quarterly)": 5}, "turnover", [20, 20]),
        ({"Loss rate (3 years)": 0.03}, "loss_rate", [0.01, 0.01]),
        ({"LTV (bps)": 7000}, "ltv", [0.7, 0.7]),
        ({"Amount (undrawn)": 30}, "undrawn", [30, 30]),
        ({"Recovery rate (%)": [55, 25], "seniority": "junior"}, "lgd", [0.45, 0.75]),
        ({"lgd": [0.1, None], "recovery_rate": 0.6}, "lgd", [0.1, 0.4]),
        ({"lgd": [0.1, None], "Seniority": "Subordinated"}, "lgd", [0.1, 0.75]),
        ({"seniority": ["Non-subordinated", "Senior subordinated"]}, "lgd", [np.nan, 0.75]),
        ({"is_subordinated": [0, 1]}, "lgd", [np.nan, 0.75]),
        ({"lgd": [0.1, None], "recovery_rate": "high"}, "lgd", [0.1, np.nan]),
        ({"class": ["Retailer", "Retail"]}, "class", ["corporate", "retail"]),
    ],
)
def test_a_tapes_headings_and_labels_are_heeded(columns, role, expected):
    assert list(cc.read_loans(loans(**columns))[role]) == approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("columns", "note"),
    [
        ({"Turnover (days)": 30}, "'Turnover (days)' is not used"),
        ({"LGD (prior year)": 0.3}, "'LGD (prior year)' is read as the lgd"),
        ({"bank": ["Harbour", "Harbour."]}, "'Harbour' and 'Harbour.' are two banks"),
        ({"loan_id": "L2"}, "row 3 repeats 'L2' under 'loan_id'"),
        ({"class": "Retailer"}, "'Retailer' names a trade"),
    ],
)
def test_what_a_tape_leaves_in_doubt_gets_a_note(columns, note):
    assert note in " ".join(cc.capital(loans(**columns)).notes)


def test_two_banks_may_use_one_loan_id():
    assert "repeats" not in " ".join(cc.capital(loans(id=1, bank=["A", "B"])).notes)


def test_an_error_is_refused_only_in_a_cell_that_is_used():
    table = loans(ltv=[0.5, "#DIV/0!"], margin="#DIV/0!", id="#REF!")
    assert cc.read_loans(table.assign(**{"class": ["mortgage", "retail"]}))["ltv"].count() == 1
    with pytest.raises(cc.InputError, match="row 3, column 'ltv'"):
        cc.read_loans(table.assign(**{"class": "mortgage"}))
    assert len(read_tape(loans(ccf="#DIV/0!")).loans) == 2
    assert cc.capital(loans(maturity="#REF!"), "basel1").totals["rwa"].item() == 300
    with pytest.raises(cc.InputError, match="spreadsheet error"):
        cc.capital(loans(maturity="#REF!"))


@pytest.mark.parametrize(
    ("columns", "unit"),
    [({"PD (%)": 0.5, "lgd": 0.45}, "percent"), ({"PD (%)": 0.005, "lgd": 45}, "fraction")],
)
def test_the_unit_that_a_pd_needs_does_not_spoil_the_lgd(columns, unit):
    table = pd.DataFrame({"exposure": [100]} | columns)
    with pytest.raises(cc.InputError, match=f"--rates {unit}"):
        cc.read_loans(table)
    assert cc.read_loans(table, rates=unit).loc[0, ["pd", "lgd"]].tolist() == [0.005, 0.45]


def test_the_unit_of_rates_can_be_given_for_one_file():
    scenario, hints = (
        quarterly({"GDP growth q/q": [-0.3, 0.1]}),
        Hints.of({"rates": "scenario:percent"}),
    )
    with pytest.raises(cc.InputError, match="--rates scenario:percent"):
        read_scenario(scenario, [], NO_HINTS)
    assert np.expm1(read_scenario(scenario, [], hints).growth).tolist() == approx([-0.003, 0.001])
    assert read_tape(loans(), hints=hints).loans["pd"].tolist() == [0.01, 0.02]


@pytest.mark.parametrize("select", [(), "Bad"])
def test_counts_under_other_headings_are_not_read_as_percent(select):
    table = pd.DataFrame({"year": [2008, 2009], "Rated": [900, 1000], "Bad": [9, 20]})
    with pytest.raises(cc.InputError, match="--column obligors=Rated --column defaults=Bad"):
        read_defaults(table, select)
    hints = Hints(columns={"obligors": "Rated", "defaults": "Bad"})
    assert read_defaults(table, select, hints).rates.tolist() == [0.01, 0.02]
    with pytest.raises(cc.InputError, match="--column obligors=HEADING"):
        read_defaults(table[["year"]].assign(defaults=[9, 20]))


@pytest.mark.parametrize(
    ("columns", "select"),
    [
        ({"Default rate (% per quarter)": [1.5, 2]}, ()),
        ({"Default rate (quarterly)": [6, 8]}, ()),
        ({"obligors": 900, "Defaults (%)": [6, 8]}, "Defaults"),
    ],
)
def test_default_rates_are_a_years(columns, select):
    assert read_defaults(quarterly(columns), select).rates.tolist() == approx([0.06, 0.08])


def test_basis_points_are_heeded_in_bad_loans_and_unemployment():
    bad = read_bad_loans(quarterly({"NPL ratio (bps)": [50, 70]}), [], NO_HINTS)
    assert bad.ratios.tolist() == approx([0.005, 0.007])
    table = quarterly({"Real GDP": LEVELS[:3], "Unemployment (bps)": [500, 550, 700]})
    assert read_scenario(table, [], NO_HINTS).unemployment.tolist() == approx([5, 5.5, 7])


@pytest.mark.parametrize(
    "spelling", ["2000:{}", "2000 {}", "2000-Q{}", "{}/2000", "{} trimestre 2000"]
)
def test_quarters_may_be_roman_numerals(spelling):
    dates = [spelling.format(numeral) for numeral in ("I", "II", "III", "IV")]
    series = cc.read_series(pd.DataFrame({"date": dates, "GDP": [7, 8, 9, 6]}))
    assert series.rename(str).to_dict() == {"2000Q1": 7, "2000Q2": 8, "2000Q3": 9, "2000Q4": 6}


@pytest.mark.parametrize(
    ("gdp", "credit", "differ"),
    [
        ("Spain, real GDP (constant 2015 US$)", "Q:US:P:A", True),
        ("GDP, ESP", "Credit in Portugal", True),
        ("Spain, real GDP", "Q:ES:P:A", False),
        ("Spain, real GDP", "Credit, US dollars, SA", False),
    ],
)
def test_gdp_and_credit_of_different_countries_get_a_note(gdp, credit, differ):
    files = {"gdp": quarterly({gdp: LEVELS}), "credit": quarterly({credit: CREDIT})}
    reader = CountryFiles(files, dict.fromkeys(files, ()), NO_HINTS)
    reader.real_credit()
    assert ("and GDP is for Spain" in " ".join(reader.notes)) == differ


def test_the_feds_international_growth_is_at_an_annual_rate():
    table = quarterly({"Japan real GDP growth": [-4.0] * 4, "Japan inflation": 1.0})
    with pytest.raises(cc.InputError, match="--gdp-is"):
        read_scenario(table, ["Japan"], NO_HINTS)
    table["Japan bilateral dollar exchange rate (yen/USD)"] = 150
    assert np.exp(read_scenario(table, ["Japan"], NO_HINTS).growth.sum()) == approx(0.96)
