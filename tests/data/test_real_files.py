"""Files as people really save them: read rightly, or refused with the flag that settles it."""

import io
import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import creditcycle as cc
from creditcycle.analysis.methods.gap import gap_table
from creditcycle.data.inspection import inspect
from creditcycle.data.loans.bank_capital import parse_capital
from creditcycle.data.loans.tape import read_tape
from creditcycle.data.macro.defaults import read_defaults
from creditcycle.data.macro.gdp import read_history
from creditcycle.data.macro.panel import read_panel
from creditcycle.data.macro.scenario import read_scenario
from creditcycle.data.parsing.hints import NO_HINTS, Hints
from creditcycle.data.parsing.tables import read_grid

QUARTERS = pd.period_range("2000Q1", periods=24, freq="Q")
GDP = pd.Series(
    (1000 * np.exp(np.cumsum(0.006 + 0.008 * np.sin(np.arange(24))))).round(1), QUARTERS
)


@pytest.fixture
def saved(tmp_path):
    def save(*rows, name="file.csv"):
        text = "\n".join(row if isinstance(row, str) else ",".join(map(str, row)) for row in rows)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def years_once(at):
    return [q.year if q.quarter == at else "" for q in QUARTERS]


NAMES = [f"Q{q.quarter}" for q in QUARTERS]
SERIALS = [(q.start_time - pd.Timestamp("1899-12-30")).days for q in QUARTERS]
LAYOUTS = {
    "year and quarter rows": [["", *years_once(1)], ["", *NAMES], ["GDP", *GDP]],
    "years in the middle": [["", *years_once(2)], ["", *NAMES], ["GDP", *GDP]],
    "roman quarters, down": [
        "year,,GDP",
        *zip(years_once(1), ["I", "II", "III", "IV"] * 6, GDP, strict=True),
    ],
    "serials": ["date,GDP", *zip(SERIALS, GDP, strict=True)],
    "serials across": [["", *SERIALS], ["GDP", *GDP]],
    "beside another table": [
        "Year,Other,,Quarter,GDP",
        *(
            [2000 + n, 5 + n, "", q, GDP[q]] if n < 6 else ["", "", "", q, GDP[q]]
            for n, q in enumerate(QUARTERS)
        ),
    ],
    "hard by another table": [
        "Date,Other,Date,GDP",
        *zip(QUARTERS - 8, GDP + 1, QUARTERS, GDP, strict=True),
    ],
    "under another table": [
        "date,Other",
        *zip(QUARTERS, GDP + 1, strict=True),
        "",
        "date,GDP",
        *GDP.items(),
    ],
    "under another, across": [
        ["", *(QUARTERS - 8)],
        ["Other", *(GDP + 1)],
        "",
        ["", *QUARTERS],
        ["GDP", *GDP],
    ],
}
THRICE = {"Other": GDP + 1, "GDP": GDP, "Third": GDP + 2}
LAYOUTS |= {
    "section titles": ["date,GDP", "Past", *GDP[:9].items(), ",Projections", *GDP[9:].items()],
    "sections that repeat the dates": [
        "date,Level",
        *(row for name, series in THRICE.items() for row in (name, *series.items())),
    ],
    "titled tables, across": [
        row for name, series in THRICE.items() for row in (name, ["", *QUARTERS], ["x", *series])
    ],
    "merged cells over dates": [
        ["", *(name if n == 0 else "" for name in THRICE for n in range(24))],
        ["", *list(QUARTERS) * 3],
        ["Spain", *pd.concat(THRICE)],
    ],
    "merged cells over headings": [
        ",Other,,GDP",
        "date,Level,Change,Level",
        *zip(QUARTERS, GDP + 1, GDP + 2, GDP, strict=True),
    ],
    "each date written once": [
        "date,series,value",
        *([q if n == "Other" else "", n, s[q]] for q in QUARTERS for n, s in THRICE.items()),
    ],
    "dates among the headings": [
        ",GDP,Other,Third",
        "Start,2000Q1,1999Q1,1998Q1",
        "Observations,24,28,32",
        "Code,A1X,B2Y,C3Z",
        *zip(QUARTERS, GDP, GDP + 1, GDP + 2, strict=True),
    ],
    "quarter before year": [
        "Quarter,GDP,Year",
        *zip(QUARTERS.quarter, GDP, QUARTERS.year, strict=True),
    ],
    "labels after the dates": [[*QUARTERS, "Name"], [*GDP, "GDP"], [*(GDP + 1), "Other"]],
    "a remark beside a section title": [
        "date,GDP,Remark",
        *GDP[:9].items(),
        "Later,,new",
        *GDP[9:].items(),
    ],
    "a count of quarters": [
        "Step,date,GDP",
        *([f"T+{n // 4}", *x] for n, x in enumerate(GDP.items())),
    ],
    "flagged values": [
        ["", *QUARTERS],
        ["GDP", *(f"{x}{f}" for x, f in zip(GDP, ["E", "*", " (p)"] * 8, strict=True))],
    ],
}
for flag in (" (p)", "*", " p", " [r]", "e", "¹"):
    dates = [f"{q.year} Q{q.quarter}{flag if n > 21 else ''}" for n, q in enumerate(QUARTERS)]
    LAYOUTS[f"flagged {flag} across"] = [["", *dates], ["GDP", *GDP]]
    LAYOUTS[f"flagged {flag} down"] = ["date,GDP", *zip(dates, GDP, strict=True)]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_series(saved, layout):
    assert cc.read_series(saved(*LAYOUTS[layout]), "GDP").to_dict() == GDP.to_dict()


def test_values_under_a_date_that_cannot_be_read_are_not_dropped(saved):
    with pytest.raises(cc.InputError, match="'2005 Q4 flash' is not a date"):
        cc.read_series(saved(["", *QUARTERS[:-1], "2005 Q4 flash"], ["GDP", *GDP]))


def test_quarters_with_no_year_at_all_are_refused(saved):
    file = saved("year,quarter,GDP", *zip([""] * 24, NAMES, GDP, strict=True))
    with pytest.raises(cc.InputError, match="date"):
        cc.read_series(file)


def test_brackets_and_a_trailing_minus_are_negative(saved):
    file = saved("date,growth", "2000Q1,1.8", "2000Q2,(0.9)", "2000Q3,(1.5%)", "2000Q4,0.2-")
    assert cc.read_series(file).tolist() == [1.8, -0.9, -1.5, -0.2]


def test_a_series_that_cannot_be_read_is_offered_and_its_fault_named(saved):
    file = saved(["", *QUARTERS], ["GDP", *GDP], ["Plots", *(f"{x}m" for x in GDP)])
    with pytest.raises(cc.InputError, match="Plots"):
        cc.read_series(file)
    with pytest.raises(cc.InputError, match=f"'{GDP.iloc[0]}m' is not a number"):
        cc.read_series(file, "Plots")


def test_a_hole_is_avoided_by_the_dates_that_the_message_gives(saved):
    file = saved("date,GDP", *GDP.drop(QUARTERS[5]).items())
    with pytest.raises(cc.InputError, match="--select 2001Q3:2005Q4"):
        cc.read_series(file)
    assert cc.read_series(file, "2001Q3:2005Q4").to_dict() == GDP[6:].to_dict()


@pytest.mark.parametrize("scale", [1, 100])
def test_logarithms_are_asked_about(scale):
    logs = (scale * np.log(1000 * GDP)).rename("gdp")
    with pytest.raises(cc.InputError, match="--gdp-is log"):
        read_history(logs)
    growth = read_history(logs, hints=Hints(gdp_is="log")).growth
    assert growth.to_numpy() == pytest.approx(np.log(GDP).diff()[1:])


def annual(values, name):
    return pd.Series(values, pd.period_range("1990", periods=len(values), freq="Y"), name=name)


def test_readings_that_make_no_economic_sense_are_asked_about():
    with pytest.raises(cc.InputError, match="--gdp-is growth"):
        read_history(annual([8, 8.3, 8.9, 9.4, 9.1, 8.8, 8.4] * 3, "gdp"))
    assert read_history(annual(5 * 1.03 ** np.arange(21), "trillions")).growth.mean() > 0
    with pytest.raises(cc.InputError, match="--rates percent"):
        read_defaults(annual([0, 0, 0.12, 0, 0, 0.31, 0, 0.02], "default rate"))
    with pytest.raises(cc.InputError, match="--rates percent"):
        cc.read_loans(pd.DataFrame({"exposure": 1, "pd": [0.25, 0.6, 0.9]}))


def test_the_gap_asks_for_a_ratio_and_can_make_one():
    credit = (3 * GDP.rolling(4).sum()).dropna().rename("Credit, EUR billion")
    with pytest.raises(cc.InputError, match="--nominal-gdp"):
        gap_table(credit)
    assert gap_table(credit, nominal_gdp=GDP.rename("nominal"))[0][
        "ratio"
    ].to_numpy() == pytest.approx(300)


def percent_weights(file):
    return (100 * cc.capital(file).loans["risk_weight"]).round(1).tolist()


def test_a_pd_outranks_a_banks_own_letter(saved):
    file = saved("exposure,rating,pd,lgd", "1000,A,0.005,0.45", "1000,D,0.10,0.40")
    assert percent_weights(file)[1] == 181.9
    assert cc.capital(file).loans["expected_loss"][1] == pytest.approx(40)
    standardised = cc.capital(saved("exposure,rating,pd", "1,A,0.005", "1,E,0.2"), "basel2-sa")
    assert standardised.loans["risk_weight"].tolist() == [1, 1]
    assert any("the bank's own" in note for note in standardised.notes)


@pytest.mark.parametrize("grades", [("3", "12"), ("Pass", "Watch")])
def test_a_scale_with_no_agency_letter_at_all_leaves_the_pds_to_decide(saved, grades):
    file = saved("exposure,rating,pd,lgd", f"1000,{grades[0]},0.01,0.45", f"1,{grades[1]},0.1,0.4")
    assert percent_weights(file)[1] == 181.9


def test_a_number_too_large_to_add_up_is_named(saved):
    with pytest.raises(cc.InputError, match="row 2, column 'exposure': '1e308' is too large"):
        cc.capital(saved("exposure,pd", "1e308,0.01", "1e308,0.01"))


@pytest.mark.parametrize(
    ("first", "last", "said"),
    [
        ("", "1.2", "no value for 2027, so the scenario runs only from 2028Q1 to 2029Q4"),
        ("-2.5", "n/a", "no value for 2029, so the scenario runs only from 2027Q1 to 2028Q4"),
    ],
)
def test_a_scenario_that_a_blank_cuts_short_says_so(saved, first, last, said):
    file = saved("year,GDP growth %", f"2027,{first}", "2028,-1.5", f"2029,{last}")
    notes = " ".join(read_scenario(file, [], NO_HINTS).notes)
    assert said in notes


@pytest.mark.parametrize("units", [",%,(%)", ",A191RL,in dollars"])
def test_a_row_of_units_does_not_hide_a_scenarios_headings(saved, units):
    file = saved("year,GDP growth,House price growth", units, "2027,-2.5,-12", "2028,-1.5,-9")
    scenario = read_scenario(file, [], NO_HINTS)
    assert np.exp(scenario.growth.sum()) == pytest.approx(0.975 * 0.985)
    assert np.exp(scenario.prices.iloc[-1]) == pytest.approx(0.88 * 0.91)


def test_a_scenario_of_one_level_is_refused(saved):
    with pytest.raises(cc.InputError, match="Add more dates"):
        read_scenario(saved("year,GDP", "2027Q1,2050", "2028Q1,"), [], NO_HINTS)


@pytest.mark.parametrize(("heading", "no", "yes"), [("default_flag", 0, 1), ("NPL", "N", "Y")])
def test_a_default_flag_is_read(saved, heading, no, yes):
    file = saved(f"exposure,pd,lgd,{heading}", f"1000,0.01,0.45,{no}", f"2000,0.02,0.5,{yes}")
    assert cc.capital(file).loans["expected_loss"].tolist() == pytest.approx([4.5, 1000])


def test_columns_under_a_banks_own_names_are_read_or_asked_about(saved):
    head = "ID,Exposure at Default,PD_12M,Loss Given Default,Residual Maturity (years),Asset Class"
    rows = (
        "L2,2000,0.01,0.25,4,Residential Mortgage",
        "L3,500,0.02,0.80,1,QRRE",
        "L4,800,0.02,0.60,2,Other Retail",
    )
    assert percent_weights(saved(head, *rows)) == [33.2, 54.5, 82.0]
    head = "exposure,pd,lgd_downturn,maturity_months"
    assert percent_weights(saved(head, "1000,0.01,0.20,48", "2000,0.02,0.20,12")) == [52.5, 45.1]
    with pytest.raises(cc.InputError, match="lgd_downturn and lgd_mean"):
        cc.capital(saved("exposure,pd,lgd_downturn,lgd_mean", "1,0.01,0.3,0.2"))


@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#VALUE!"])
def test_an_error_cell_is_named_in_a_workbook_as_in_text(saved, tmp_path, error):
    rows = [["exposure", "pd", "lgd"], [100, 0.01, 0.3], [200, 0.02, error]]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "tape.xlsx")
    for file in (tmp_path / "tape.xlsx", saved(*rows)):
        with pytest.raises(cc.InputError, match=f"row 3, column 'lgd': '{error}'"):
            cc.capital(file)


def test_names_that_look_the_same_are_one_bank(saved):
    names = "Crédit Nord", "Crédit\u00a0Nord", "Cre\u0301dit  nord ", "Crédit Nord\u200b", "Sud"
    rows = [(name, 1, 0.01) for name in names]
    for table in (
        saved("bank,exposure,pd", *rows),
        pd.DataFrame(rows, columns=["bank", "exposure", "pd"]),
    ):
        assert cc.capital(table).totals["exposure"].tolist() == [4, 1]


def test_parquet_keeps_every_digit_of_its_ids_and_survives_odd_columns(tmp_path):
    columns = {
        "id": pa.array([2**63 - 1, None], pa.int64()),
        "blob": [b"\xff\x00", b"ok"],
        "nested": [[1, 2], []],
        "exposure": [1, 2],
        "pd": [0.01, 0.02],
    }
    pq.write_table(pa.table(columns), tmp_path / "tape.parquet")
    assert cc.capital(tmp_path / "tape.parquet").loans["id"].tolist() == [str(2**63 - 1), ""]


MATRIX = [[90, 8, 1.5, 0.5], [5, 85, 8, 2], [1, 9, 80, 10]]
LABELLED = [[name, *row] for name, row in zip(("A", "BBB", "BB"), MATRIX, strict=True)]
LONGER = [["A", 74, 19, 5, 2], ["BBB", 12, 64, 17, 7], ["BB", 3, 19, 53, 25]]
HEAD = "From/to,A,BBB,BB,D"


@pytest.mark.parametrize(
    "rows",
    [
        ["0,1,2,3", *MATRIX, [0, 0, 0, 100]],
        [",0,1,2,3", *([n, *row] for n, row in enumerate([*MATRIX, [0, 0, 0, 100]]))],
        [HEAD, *(line for row in LABELLED for line in (row, ",(4.1),(3.2),(0.9),(0.3)"))],
        [HEAD, *([name, *(f"{share} (1.1)" for share in row)] for name, *row in LABELLED)],
        [HEAD, *MATRIX],
    ],
)
def test_matrices_as_agencies_and_pandas_print_them(saved, rows):
    assert 100 * cc.read_matrix(saved(*rows)).to_numpy()[:3] == pytest.approx(np.array(MATRIX))


@pytest.mark.parametrize("between", [[], ["Three years", HEAD]])
def test_stacked_matrices_are_asked_about(saved, between):
    file = saved(HEAD, *LABELLED, *between, *LONGER)
    with pytest.raises(cc.InputError, match=r"2 matrices.*--table"):
        cc.read_matrix(file)
    assert [cc.read_matrix(file, table=n).iat[0, 0] for n in ("1", "2")] == pytest.approx(
        [0.9, 0.74]
    )


READERS = [
    lambda file: inspect(file, (), NO_HINTS),
    read_history,
    read_defaults,
    gap_table,
    cc.read_matrix,
    lambda file: cc.capital(file, "basel3"),
    read_tape,
    read_panel,
    lambda file: read_scenario(file, [], NO_HINTS),
    lambda file: parse_capital(read_grid(file), pd.Series({"Harbour": 1e5, "Upland": 5e4})),
]
ODD = (
    "", " ", "0", "-1", "1e308", "1e-320", "inf", "nan", "(1)", "()", "%", "50%", "#REF!", "2008",
    "2008Q1", "9999Q1", "Q1", "IV", "Jan", "36526", "31/02/2001", "D", "NR", "AAA", "total", '"',
    "1,5", "é", "year", "date", "pd", "exposure", "bank", "٣", "²",
)  # fmt: skip


def mangled(table, luck):
    rows = [list(row) for row in table]
    for _ in range(luck.choice([1, 1, 2, 4])):
        r = luck.choice([0, luck.randrange(len(rows))])
        c = luck.randrange(len(rows[r]) or 1)
        match luck.randrange(8):
            case 0:
                rows = rows[: r + 1]
            case 1:
                rows.insert(luck.randrange(len(rows)), list(rows[r]))
            case 2:
                rows = [row[:c] + row[c + 1 :] for row in rows]
            case 3:
                rows = [row + row[c:] for row in rows]
            case 4:
                odd = luck.choice(ODD)
                rows = [rows[0], *([*row[:c], odd, *row[c + 1 :]] for row in rows[1:])]
            case 5:
                rows = [list(line) for line in zip(*rows, strict=False)] or [[""]]
            case _:
                rows[r][c : c + 1] = [luck.choice(ODD)]
    return rows


def odd_files(count, seed, folder):
    samples = Path(cc.__file__).parent / "data" / "shipped" / "samples"
    texts = [
        file.read_text(encoding="utf-8").splitlines()[:20] for file in sorted(samples.glob("*.csv"))
    ]
    texts += [*list(LAYOUTS.values())[:10], [HEAD, *LABELLED], [HEAD, *LABELLED, *LONGER], MATRIX]
    tables = [
        [row.split(",") if isinstance(row, str) else list(map(str, row)) for row in text]
        for text in texts
    ]
    luck = random.Random(seed)
    for _ in range(count):
        rows = mangled(luck.choice(tables), luck)
        (file := folder / "odd.csv").write_text("\n".join(map(",".join, rows)), encoding="utf-8")
        yield file


@pytest.mark.filterwarnings("error")
@pytest.mark.long
def test_no_file_gives_a_traceback(tmp_path):
    read = 0
    for file in odd_files(20, 1, tmp_path):
        for reader in READERS:
            with suppress(cc.InputError):
                reader(file)
                read += 1
    assert read > 5


@pytest.mark.parametrize("separator", [",", ";", "\t"])
def test_a_long_regular_file_reads_as_one_with_quotes_does(tmp_path, separator):
    rows = [["id", "exposure", "pd", "bank", "rating"]]
    rows += [[f"0{n}", f" {n}", "0.01", ["NA", "Crédit "][n % 2], ""] for n in range(10_001)]
    text = "".join(separator.join(row) + "\n" for row in rows)
    (tmp_path / "bare.csv").write_text(text, encoding="utf-8")
    (tmp_path / "quoted.csv").write_text(text.replace("id", '"id"', 1), encoding="utf-8")
    bare, quoted = (cc.capital(tmp_path / name) for name in ("bare.csv", "quoted.csv"))
    pd.testing.assert_frame_equal(bare.loans, quoted.loans)
    assert bare.totals["exposure"].to_dict() == {"NA": 5000 * 5001, "Crédit": 5000**2}


def test_csv_files_open_rightly_in_excel(tmp_path):
    for text, marked in (("Crédit", True), ("plain", False)):
        cc.save_table(pd.DataFrame({"change": [text]}), tmp_path / "table.csv")
        content = (tmp_path / "table.csv").read_bytes()
        assert content.startswith(b"\xef\xbb\xbf") == marked
        assert pd.read_csv(io.BytesIO(content))["change"].item() == text


def test_digits_of_other_scripts_are_named_as_no_number():
    with pytest.raises(cc.InputError, match="'٣' is not a number"):
        cc.capital(pd.DataFrame({"exposure": ["1", "٣"], "pd": [0.01, 0.02]}))
