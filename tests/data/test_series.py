"""One series, in the layouts and locales that users have."""

import csv
import re
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.core import files
from creditcycle.data.macro.defaults import read_defaults
from creditcycle.data.macro.gdp import read_history
from creditcycle.data.parsing.hints import Hints

QUARTERS = pd.period_range("2007Q4", periods=4, freq="Q")
VALUES = [1999.5, 2010.25, 2005.0, 1987.75]
LAYOUTS = {
    "fred": "observation_date,GDPC1\n2007-10-01,1999.5\n2008-01-01,2010.25\n2008-04-01,2005\n2008-07-01,1987.75\n",
    "german": "BIP, real\n\nDatum;Wert\n01.10.2007;1.999,50\n01.01.2008;2.010,25\n\n01.04.2008;2.005,00\n01.07.2008;1.987,75\nQuelle: Amt\n",
    "french": "Date;PIB\n01/10/2007;1\u202f999,5\n01/01/2008;2\u00a0010,25\n01/04/2008;2 005\n01/07/2008;1 987,75\n",
    "us": 'Date,GDP\n10/1/07,"1,999.50"\n1/1/08,"2,010.25"\n4/1/08,"2,005.00"\n7/1/08,"1,987.75"\n10/1/08,#N/A\n',
    "newest first": "period\tvalue\nQ3 2008\t1987.75\nq2 2008\t2005\nQ1 2008\t2010.25\nQ4 2007\t1999.5\n",
    "month names": "when,x\n31 Dec 2007,1999.5\n31 März 2008,2010.25\n30 juin 2008,2005\n30-Sep-2008,1987.75\n",
    "no heading": "2007Q4,1999.5\n2008Q1,2010.25\n2008Q2,2005\n2008Q3,1987.75\n",
    "two columns": "year,quarter,gdp\n2007,4,1999.5\n2008,1,2010.25\n2008,2,2005\n2008,3,1987.75\n",
    "ecb": '"DATE","TIME PERIOD","GDP (MNA.Q.Y.ES)"\n"2007-12-31","2007Q4","1999.5"\n"2008-03-31","2008Q1","2010.25"\n"2008-06-30","2008Q2","2005"\n"2008-09-30","2008Q3","1987.75"\n',
}
SEVERAL = {
    "eurostat wide": "freq,unit,geo\\TIME_PERIOD\t2007-Q3 \t2007-Q4 \t2008-Q1 \t2008-Q2 \t2008-Q3 \nQ,CLV,EST\t1 \t2 \t3 \t4 \t5 \nQ,CLV,ES\t: \t1999.5 \t2010.25 e\t2005 \t1987.75 p\n",
    "sdmx long": "DATAFLOW,LAST UPDATE,geo,Reference area,TIME_PERIOD,OBS_VALUE,OBS_FLAG,UNIT_MULT\n"
    + "".join(
        "GDP,01/02/25 "
        f"23:00:00,{code},{name},{q.year}-Q{q.quarter},{v + more},{'p' * (q.quarter == 3)},6\n"
        for code, name, more in [("ID", "Indonesia", 1), ("ES", "Spain", 0)]
        for q, v in zip(QUARTERS, VALUES, strict=True)
    ),
    "imf wide": "Country Name,Country Code,Attribute,2007Q4,2008Q1,2008Q2,2008Q3,\nES,184,Value,1999.5,2010.25,2005,1987.75,\nFR,132,Value,1,2,3,4,\n",
    "columns": "date,FR,ES\n2007Q4,1,1999.5\n2008Q1,2,2010.25\n2008Q2,3,2005\n2008Q3,..,1987.75\n",
}


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "x.csv").write_text(text, encoding=encoding, newline="\r\n")
        return tmp_path / "x.csv"

    return write


def assert_is_the_series(series):
    assert series.index.equals(QUARTERS)
    assert series.tolist() == VALUES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(write, layout, encoding):
    assert_is_the_series(cc.read_series(write(LAYOUTS[layout], encoding)))


@pytest.mark.parametrize("layout", SEVERAL)
def test_an_exact_label_comes_before_a_partial_one(write, layout):
    assert_is_the_series(cc.read_series(write(SEVERAL[layout]), "es"))
    with pytest.raises(cc.InputError, match=r"--select TEXT:(.|\n)*ES"):
        cc.read_series(write(SEVERAL[layout]))


def test_excel_parquet_and_frames(tmp_path):
    frame = pd.DataFrame({"date": QUARTERS.to_timestamp(), "gdp": VALUES})
    with pd.ExcelWriter(tmp_path / "x.xlsx") as book:
        pd.DataFrame({"about": ["Real GDP"]}).to_excel(book, sheet_name="README", index=False)
        frame.to_excel(book, sheet_name="Quarterly", index=False, startrow=2)
    frame.to_parquet(tmp_path / "x.parquet")
    for table in (tmp_path / "x.xlsx", tmp_path / "x.parquet", frame, frame.set_index("date")):
        assert_is_the_series(cc.read_series(table))


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("2008-01-01,2010.25\n", "", "no value of 'GDPC1' for 2008Q1"),
        ("2010.25", ".", "no value of 'GDPC1' for 2008Q1"),
        ("2010.25", "2O10", "row 3, column 'GDPC1': '2O10' is not a number"),
        ("2010.25", "2010,25", "row 3, column '3'"),
        ("2008-01-01", "2007-10-01", "same period as row 2"),
        ("2008-07-01", "2008-13-01", "no such month"),
        ("2008-07-01", "2008-7th", "row 5, column 'observation_date'"),
    ],
)
def test_a_fault_is_named(write, old, new, says):
    with pytest.raises(cc.InputError, match=re.escape(says)):
        cc.read_series(write(LAYOUTS["fred"].replace(old, new)))


def test_what_the_data_do_not_settle_is_asked(write):
    file = write("year;x\n2001;1.234\n2002;1.250\n")
    with pytest.raises(cc.InputError, match="--decimal"):
        cc.read_series(file)
    assert cc.read_series(file, decimal="comma").tolist() == [1234, 1250]
    file = write("date,x\n01/02/2008,1\n02/03/2008,2\n")
    with pytest.raises(cc.InputError, match="--dates"):
        cc.read_series(file)
    assert str(cc.read_series(file, dates="day-first").index[0]) == "2008-02"


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(files.MAX_FILE_BYTES + 1)
    with pytest.raises(cc.InputError, match="the limit is 500 MB"):
        cc.read_loans(tmp_path / "huge.csv")


def test_growth_rates_need_their_period_and_then_equal_levels(write):
    file = write("date,growth\n2008Q1,4.060401\n2008Q2,-7.763184\n")
    with pytest.raises(cc.InputError, match="--gdp-is"):
        read_history(file)
    growth = read_history(file, hints=Hints(gdp_is="annualised")).growth
    np.testing.assert_allclose(np.expm1(growth), [0.01, -0.02])


def test_annual_gdp_is_made_quarterly_and_keeps_each_years_geometric_mean(write):
    history = read_history(write("year,real\n2006,100\n2007,104\n2008,101\n2009,103\n"))
    levels = np.exp(np.append(0, history.growth.cumsum()).reshape(4, 4).mean(axis=1))
    np.testing.assert_allclose(100 * levels / levels[0], [100, 104, 101, 103])
    assert "smooth curve" in history.notes[0]


def resaved(file, folder, locale):
    """As a spreadsheet in that locale writes the file back."""
    separator, mark, dates = {
        "de": (";", ",", "%d.%m.%Y"),
        "fr": (";", ",", "%d/%m/%Y"),
        "us": (",", ".", "%m/%d/%y"),
        "xlsx": (None, None, None),
    }[locale]

    def cell(text):
        if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
            return date.fromisoformat(text).strftime(dates) if dates else date.fromisoformat(text)
        if re.fullmatch(r"-?\d+(\.\d+)?", text):
            return f"{float(text):.15g}".replace(".", mark) if mark else float(text)
        return text

    with file.open(encoding="utf-8-sig", newline="") as source:
        rows = [[cell(text) for text in row] for row in csv.reader(source)]
    if locale == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(folder / "saved.xlsx")
        return folder / "saved.xlsx"
    with (folder / "saved.csv").open("w", encoding="cp1252", newline="") as target:
        csv.writer(target, delimiter=separator).writerows(rows)
    return folder / "saved.csv"


PUBLIC = {
    "bis_credit_gap_us_es": lambda f: cc.read_series(f, ["ES", "gaps"]),
    "world_bank_databank_us_es": lambda f: cc.read_series(f, ["USA", "GDP (current LCU)"]),
    "moodys_default_rates_1983_2006": lambda f: read_defaults(f, "All Rated").rates,
    "sp_default_counts_1981_2000": lambda f: read_defaults(f).counts,
    "sp_annual_1981_2016_with_nr": cc.read_matrix,
    "sp_quarterly_expansion_bangia": cc.read_matrix,
    "sp_quarterly_recession_bangia": cc.read_matrix,
    "us_business_loans_BUSLOANS": cc.read_series,
    "us_lending_standards_DRTSCILM": cc.read_series,
    "us_nominal_gdp_GDP": cc.read_series,
    "us_real_gdp_GDPC1": cc.read_series,
    "us_recessions_USREC": cc.read_series,
}


@pytest.mark.parametrize("locale", ["de", "fr", "us", "xlsx"])
@pytest.mark.parametrize("name", PUBLIC)
@pytest.mark.long
def test_public_files_read_the_same_when_saved_again(shared, tmp_path, name, locale):
    original, again = (
        PUBLIC[name](f)
        for f in (shared / f"{name}.csv", resaved(shared / f"{name}.csv", tmp_path, locale))
    )
    assert again.index.equals(original.index)
    np.testing.assert_allclose(again, original, rtol=1e-13)


def test_public_files_have_their_printed_values(shared):
    def read(name):
        return PUBLIC[name](shared / f"{name}.csv")

    assert read("us_real_gdp_GDPC1")["2020Q2"] == 19056.617
    assert read("moodys_default_rates_1983_2006").mean() == pytest.approx(0.01601, abs=1e-5)
    assert read("sp_default_counts_1981_2000").loc["1981", ("obligors", "A")] == 484
    assert read("sp_annual_1981_2016_with_nr").loc["B", "D"] == pytest.approx(3.76 / (100 - 12.06))


@pytest.mark.long
def test_the_gap_command_takes_the_actual_ratio(cli, shared):
    cli("gap", shared / "bis_credit_gap_us_es.csv", "--select", "ES", "--out", "gap.csv")
    table, published = (
        pd.read_csv("gap.csv"),
        PUBLIC["bis_credit_gap_us_es"](shared / "bis_credit_gap_us_es.csv"),
    )
    assert list(table) == ["date", "ratio", "trend", "gap", "buffer_guide"]
    np.testing.assert_allclose(table["gap"][-len(published) :], published, atol=0.001)
    assert table["buffer_guide"].max() == 0.025


def test_inspect_says_how_a_file_was_read(cli, write):
    printed = cli("inspect", write(LAYOUTS["german"])).out
    assert "semicolon" in printed
    assert "4 quarterly values, 2007Q4 to 2008Q3" in printed
