"""Which column takes which role, and in what unit: by whole words, or as the user says."""

import zipfile
from datetime import date
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from pytest import approx

import creditcycle as cc
from creditcycle.analysis.methods.gap import gap_table
from creditcycle.analysis.methods.requirements import from_file
from creditcycle.data.inspection import inspect
from creditcycle.data.loans import bank_capital, matrices, roles
from creditcycle.data.loans.classes import collateral_type, exposure_class
from creditcycle.data.loans.tape import read_tape
from creditcycle.data.macro import panel
from creditcycle.data.macro.baseline import against_baseline
from creditcycle.data.macro.country import CountryFiles
from creditcycle.data.macro.defaults import read_defaults
from creditcycle.data.macro.gdp import read_history
from creditcycle.data.macro.scenario import read_scenario
from creditcycle.data.macro.selection import share_out
from creditcycle.data.parsing.hints import NO_HINTS, ROLES, Hints


def columns(**headings):
    return Hints.of({"columns": headings})


def tape(**more):
    return pd.DataFrame({"exposure": [100, 200], "pd": [0.01, 0.02]} | more)


def workbook(file, sheets, formats=(), **properties):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, value in properties.items():
        setattr(book, name, value)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for column, code in formats:
            for cell in sheet[column]:
                cell.number_format = code
    book.save(file)
    return file


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("Retail - Secured by real estate non-SME", "mortgage"),
        ("Retail, not secured by real estate", "retail"),
        ("Retail excl. mortgages", "retail"),
        ("RetailMortgage", "mortgage"),
        ("nonmortgage_retail", "retail"),
        ("Non-financial corporations", "corporate"),
        ("Other non credit-obligation assets", "other"),
        ("Non-retail", None),
        ("Non-residential mortgage", "commercial_property"),
        ("Commercial real estate", "commercial_property"),
        ("Non-residential", None),
        ("Warehousing", None),
        ("Governmental", "sovereign"),
        ("retail2", "retail"),
    ],
)
def test_a_class_is_matched_on_whole_words_that_are_not_denied(label, expected):
    assert exposure_class(label) == expected


def test_a_capital_m_may_be_months_or_basels_maturity():
    short, long = (tape(**{"Maturity (M)": [3, most]}) for most in (5, 36))
    assert list(cc.read_loans(short)["maturity"]) == [3, 5]
    assert any("'Maturity (M)' is read as years" in note for note in cc.capital(short).notes)
    with pytest.raises(cc.InputError, match="months or in years"):
        cc.read_loans(long)
    for role, years in {"maturity": [3, 36], "maturity_months": [0.25, 3]}.items():
        assert list(cc.read_loans(long, columns={role: "Maturity (M)"})["maturity"]) == years


@pytest.mark.parametrize(
    ("more", "mixed"),
    [
        ({"Currency": ["EUR", "USD"]}, True),
        ({"loan_ccy": ["PLN", "CHF"]}, True),
        ({"exposure": ["$100", "€200"]}, True),
        ({"Undrawn (EUR)": [1, 2], "Provisions ($)": [1, 2]}, True),
        ({"Currency": ["EUR", "eur"], "Undrawn (EUR)": [1, 2], "Provisions (€)": [1, 2]}, False),
        ({"Currency": ["EUR", None], "Amount in local currency": [1, 2]}, False),
    ],
)
def test_amounts_in_several_currencies_get_a_note(more, mixed):
    assert any("several currencies" in note for note in cc.capital(tape(**more)).notes) == mixed


def test_a_word_inside_another_is_not_collateral():
    labels = "Debt securities", "Security interest", "Goldsmith's tools", "Non-cash"
    assert list(map(collateral_type, labels)) == ["financial", None, None, None]


@pytest.mark.parametrize(
    ("heading", "role", "expected"),
    [
        ("Annual Revenue (EUR m)", "turnover", 24),
        ("companyTurnover", "turnover", 24),
        ("Turnover (EUR thousands)", "turnover", 0.024),
        ("assetTurnover", "turnover", None),
        ("Sales growth", "turnover", None),
        ("revenue_per_employee", "turnover", None),
        ("Tenor (months)", "maturity", 2),
        ("TENORMONTHS", "maturity", 2),
        ("Maturity (m)", "maturity", 2),
        ("maturity_m", "maturity", 2),
        ("Residual maturity [mo]", "maturity", 2),
        ("Tenor (qtrs)", "maturity", 6),
        ("Maturity (d)", "maturity", 24 / 365),
        ("Maturity in years (M)", "maturity", 24),
        ("REMAININGMATURITY", "maturity", 24),
        ("ANNUALTURNOVER", "turnover", 24),
        ("UNDRAWNAMT", "undrawn", 24),
        ("maturity_bucket", "maturity", None),
        ("CurrentLTV", "ltv", 0.24),
        ("LGD estimate", "lgd", 0.24),
        ("LGD (bps)", "lgd", 0.0024),
        ("lgd_model_id", "lgd", None),
    ],
)
def test_a_heading_takes_a_role_only_if_it_is_sure(heading, role, expected):
    priced = cc.capital(table := tape(**{heading: [24, 24]}))
    loans = cc.read_loans(table)
    if expected is None:
        assert role not in loans
        assert any(f"'{heading}' is not used" in n and f"{role}=" in n for n in priced.notes)
    else:
        assert list(loans[role]) == approx([expected] * 2)


def test_a_column_is_named_on_the_command_line_in_python_and_in_an_experiment_file(cli):
    table = pd.DataFrame({"Size": [100, 300], "PD A": 0.01, "Risk": 0.02, "lgd": 0.1, "Term": 48})
    table.to_csv("loans.csv", index=False)
    named = {"exposure": "size", "pd": "Risk", "lgd": "", "maturity_months": "#5"}
    loans = cc.read_loans("loans.csv", hints={"columns": named})
    assert loans.to_dict("list") == {"exposure": [100, 300], "pd": [0.02] * 2, "maturity": [4, 4]}

    flags = [word for pair in named.items() for word in ("--column", "=".join(pair))]
    cli("capital", "loans.csv", *flags, "--out", "priced.csv")
    assert list(pd.read_csv("priced.csv")["expected_loss"]) == approx([0.9, 2.7])
    shown = cli("inspect", "loans.csv", *flags).out
    assert "pd from 'Risk'" in shown
    assert "Not used: 'PD A', 'lgd'." in shown

    Path("run.toml").write_text(
        'regimes = ["basel1"]\nloans = "loans.csv"\n[hints.columns]\nexposure = "Size"\n'
    )
    sizes = "--paths", 1, "--quarters", 4, "--jobs", 1, "--no-report"
    cli("run", "run.toml", "--column", "pd=Risk", *sizes, "--out", "out")
    assert "exposure=Size" in (manifest := Path("out/manifest.json").read_text())
    assert "pd=Risk" in manifest


@pytest.mark.parametrize(
    ("named", "says"),
    [({"lgdd": "x"}, "Did you mean 'lgd'"), ({"lgd": "x"}, "no column 'x'"), ("pd=x", "must map")],
)
def test_a_mistaken_role_or_heading_is_refused(named, says):
    with pytest.raises(cc.InputError, match=says):
        cc.read_loans(tape(), columns=named)


def test_every_role_that_a_reader_has_can_be_named():
    tables = roles._NAMES, bank_capital._NAMES, matrices._PAIRS, panel._HEADINGS
    known = {role for kind in ROLES.values() for role in kind} | {"year"}
    assert {role for table in tables for role in table} <= known


def test_two_files_can_give_one_role_different_headings():
    capital = pd.DataFrame({"Name": ["A", "B"], "capital": [10, 30], "ratio": 0.5})
    hints = columns(**{"loans:bank": "Who", "capital:bank": "Name", "capital": "capital"})
    assert list(read_tape(tape(Who=["A", "B"]), capital, hints).capital["capital"]) == [10, 30]


def test_a_tape_that_was_priced_before_is_priced_again():
    priced = cc.capital(tape(rwa=[1, 2]), "basel1").loans
    assert (list(priced["rwa"]), list(priced["rwa_in_tape"])) == ([100, 200], ["1", "2"])


def test_series_counts_and_pairs_take_named_columns():
    table = pd.DataFrame(
        {"Issued": [2020, 2021], "As of": [2001, 2002], "N": [50, 80], "Bad": [1, 4]}
    )
    series = cc.read_series(table, columns={"date": "As of", "value": "N"})
    assert series.rename(str).to_dict() == {"2001": 50, "2002": 80}
    hints = columns(year="As of", obligors="N", defaults="Bad")
    assert list(read_defaults(table, hints=hints).rates) == [0.02, 0.05]
    moves = pd.DataFrame({"n": [3, 1, 1, 1], "b": list("ABBD"), "a": list("AABB"), "year": 2001})
    matrix = cc.read_matrix(moves, columns={"from": "a", "to": "b", "count": "n"})
    assert matrix.to_numpy().tolist() == [[0.75, 0.25, 0], [0, 0.5, 0.5], [0, 0, 1]]


@pytest.mark.parametrize(("default", "pds"), [("#3", [2 / 90, 10 / 95]), ("#4", [10 / 98, 5 / 90])])
def test_the_default_column_of_a_matrix_with_no_headings_is_named_by_its_place(
    tmp_path, default, pds
):
    (file := tmp_path / "matrix.csv").write_text("80,8,2,10\n5,80,10,5\n")
    with pytest.raises(cc.InputError, match=r"--column .?default=#3.? or --column .?default=#4"):
        cc.read_matrix(file)
    assert sorted(cc.read_matrix(file, columns={"default": default})["D"][:2]) == approx(
        sorted(pds)
    )


def test_a_panel_of_borrowers_takes_named_columns():
    rows = np.arange(400)
    names, years = [f"Firm {n}" for n in rows // 2], 2001 + rows % 2
    table = pd.DataFrame(
        {"Name": names, "year": years, "Bad": 1 * (rows % 5 == 0), "Lent": rows + 1}
    )
    with pytest.raises(cc.InputError, match="--column id=name"):
        cc.methods.fit_pds(from_file(table, "default", columns(default="Bad"))[0])
    named, _ = from_file(table, "default", columns(default="Bad", id="name", exposure="Lent"))
    assert list(cc.methods.fit_pds(named.assign(odd=rows % 2)).pds["pit"]) == approx([0.2] * 400)
    with pytest.raises(cc.InputError, match="can explain default"):
        cc.methods.fit_pds(named)


def test_inspect_counts_the_columns_behind_a_mean_loss_rate_as_used():
    table = tape(baseline_loss_2016=0.01, baseline_loss_2017=0.03, adverse_loss_2016=0.05)
    _, _, used, unused, *_ = inspect(table, (), NO_HINTS)
    assert "loss_rate from 'baseline_loss_2016 and baseline_loss_2017'" in used
    assert unused == "Not used: 'adverse_loss_2016'."


def quarterly(start="2031Q1", **series):
    length = len(next(iter(series.values())))
    return pd.DataFrame(series, pd.period_range(start, periods=length, freq="Q", name="date"))


def test_a_text_goes_to_one_file_by_its_flag_as_it_is_spelt():
    table = quarterly(Real=[1, 2], Nominal=[3, 4])
    picks = share_out("nominal-gdp:Nominal", {"gdp": table, "nominal_gdp": table}, NO_HINTS)
    assert picks == {"gdp": [], "nominal_gdp": ["Nominal"]}


@pytest.mark.parametrize(
    ("name", "growth"), [("Commercial Real Estate Prices", 1), ("Real house prices", 1.1)]
)
def test_real_estate_does_not_mean_real(name, growth):
    series = {"gdp": [100, 100], "nominal_gdp": [100, 110], name: [100, 110]}
    files = dict(zip(("gdp", "nominal_gdp", "prices"), quarterly(**series).items(), strict=True))
    tables = {flag: column for flag, (_, column) in files.items()}
    prices = CountryFiles(tables, dict.fromkeys(tables, ()), NO_HINTS).real_prices(None)
    assert prices.iloc[1] / prices.iloc[0] == approx(growth)


def test_a_panel_deflates_only_what_is_not_called_real(made_up_panel):
    real = made_up_panel(["A"], 20)
    cpi = 1.03 ** np.arange(20)
    table = real.assign(cpi=100 * cpi, credit=real["credit"] * cpi, price=real["price"] * cpi)
    table = table.rename(columns={"gdp": "Real GDP"})
    for hints, credit in ((NO_HINTS, real["credit"]), (columns(cpi=""), table["credit"])):
        read = panel.read_panel(table, hints=hints).countries["A"]
        assert (list(read["gdp"]), list(read["credit"])) == (list(real["gdp"]), approx(credit))
    with pytest.raises(cc.InputError, match="--column cpi=HEADING"):
        panel.read_panel(real.rename(columns={"credit": "tloans"}))


@pytest.mark.parametrize(
    ("heading", "quarter"),
    [("GDP growth, q/q", 1.04), ("GDP, % change at annual rate", 1.04**0.25), ("GDP y/y %", None)],
)
def test_growth_takes_its_period_from_its_heading(heading, quarter):
    table = quarterly(**{heading: [4, 4]})
    if quarter is None:
        with pytest.raises(cc.InputError, match="year before"):
            read_history(table)
    else:
        assert list(np.exp(read_history(table).growth)) == approx([quarter] * 2)


def test_a_scenarios_prices_are_refused_or_named_where_their_unit_is_not_usable():
    table = quarterly(GDP=[100, 99], **{"House prices, % y/y": [-2, -5], "Homes": [-2, -5]})
    with pytest.raises(cc.InputError, match="growth on the year before"):
        read_scenario(table, [], NO_HINTS)
    with pytest.raises(cc.InputError, match="--column price_growth=Homes"):
        read_scenario(table, [], columns(price="Homes"))
    prices = read_scenario(table, [], columns(price_growth="Homes")).prices
    assert list(np.exp(prices)) == approx([0.98, 0.98 * 0.95])
    assert read_scenario(table, [], columns(price="")).prices is None
    assert "--column" in read_scenario(table, ["GDP"], NO_HINTS).notes[0]


def test_a_difference_from_the_baseline_is_added_to_the_baseline():
    rows = [["Real GDP", -2, -3], ["House prices", -10, -20]]
    table = pd.DataFrame(rows, columns=["Variable", "2031", "2032"])
    table.insert(1, "Unit", "Deviation from baseline (%)")
    gap = against_baseline(read_scenario(table, [], NO_HINTS), None, 0.005, 0.005).gap
    assert list(np.exp(gap[["gdp", "house"]].sum())) == approx([0.97, 0.8])


def bank_of_england(divider, gdp):
    """The layout of the Bank's other years, with parts of a market beside their aggregate."""
    office = "UK commercial real estate price index - "
    headings = ["UK real GDP", "UK CPI", office + "aggregate", office + "prime", "US real GDP"]
    return [
        [None, *headings],
        ["Historical data"],
        ["Q3 2030", 90, 90, 90, 90, 1],
        ["Q4 2030", 100, 100, 100, 100, 1],
        [divider],
        ["Q1 2031", gdp, 102, 80, 50, 1],
        ["Sources: ONS and Bank calculations."],
    ]


@pytest.mark.parametrize("divider", ["Projections", "Stress scenario"])
def test_a_scenario_and_its_baseline_can_be_sheets_of_one_workbook(tmp_path, divider):
    sheets = {
        "Macroeconomic variables (Base) ": bank_of_england(divider, 101),
        "Macroeconomic variables(Stress)": bank_of_england(divider, 95),
    }
    file = workbook(tmp_path / "paths.xlsx", sheets)
    with pytest.raises(cc.InputError, match=r'--sheet "Macroeconomic variables \(Base\)"'):
        read_scenario(file, ["UK"], NO_HINTS)
    hints = Hints.of({"sheet": ["Stress", "baseline:Macroeconomic variables (Base)"]})
    stress, base = (read_scenario(file, ["UK"], hints, flag) for flag in ("scenario", "baseline"))
    assert [np.exp(s.growth.item()) for s in (stress, base)] == approx([0.95, 1.01])
    assert np.exp(against_baseline(stress, None, 0, 0).gap["commercial"].item()) == approx(
        0.8 / 1.02
    )
    shown = "\n".join(inspect(file, "UK", hints))
    assert "gdp from 'UK real GDP'" in shown
    assert "Not used: 'UK commercial real estate price index - prime', 'US real GDP'" in shown


@pytest.mark.parametrize("code", ["0%", "0.0%"])
def test_a_cell_in_percent_format_holds_a_fraction(tmp_path, code):
    def saved(*rows):
        return workbook(tmp_path / "x.xlsx", {"Data": rows}, [("B", code)])

    assert cc.read_loans(saved(["exposure", "PD %"], [1, 0.005]))["pd"].item() == 0.005
    scenario = saved(["year", "GDP growth"], [2031, -0.03], [2032, 0.01])
    assert np.exp(read_scenario(scenario, [], NO_HINTS).growth.sum()) == approx(0.97 * 1.01)
    ratio = saved(["date", "Credit, % of GDP"], *([f"2000Q{q}", 1.5] for q in (1, 2, 3)))
    assert list(gap_table(ratio)[0]["ratio"]) == [150] * 3


def test_a_percent_heading_over_small_values_is_asked_about():
    table = tape(**{"LTV %": [0.7, 0.9]})
    with pytest.raises(cc.InputError, match="--rates fraction"):
        cc.read_loans(table)
    assert list(cc.read_loans(table, rates="fraction")["ltv"]) == [0.7, 0.9]


def test_a_workbook_may_count_its_days_from_1904(tmp_path):
    days = [(date(2010, month, 1) - date(1904, 1, 1)).days for month in (1, 4, 7, 10)]
    rows = [["date", "GDP"], *([day, 100] for day in days)]
    file = workbook(tmp_path / "mac.xlsx", {"Data": rows}, epoch=CALENDAR_MAC_1904)
    assert str(cc.read_series(file).index[0]) == "2010Q1"


def test_a_format_whose_errors_cannot_be_seen_says_so(tmp_path):
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(map(text.format, row))}</table:table-row>"
        for row in (("exposure", "pd"), (1, 0.01))
    )
    with zipfile.ZipFile(tmp_path / "tape.ods", "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        file.writestr("content.xml", f'<table:table table:name="Loans">{rows}</table:table>')
    assert any("only in .xlsx" in note for note in cc.capital(tmp_path / "tape.ods").notes)
