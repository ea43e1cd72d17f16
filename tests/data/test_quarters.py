"""Every command turns years and months into quarters in the same way."""

import numpy as np
import pandas as pd
import pytest

from creditcycle.analysis.country_fit.observed import read_observed
from creditcycle.analysis.methods.gap import gap_table
from creditcycle.data.macro.country import country_of_files, country_of_panel
from creditcycle.data.macro.gdp import read_history
from creditcycle.data.macro.panel import read_panel
from creditcycle.data.macro.quarters import flow_by_quarter, stock_by_quarter
from creditcycle.data.parsing.hints import NO_HINTS


@pytest.fixture(scope="module")
def panel(made_up_panel):
    return made_up_panel(["Erewhon"], 22)


@pytest.fixture(scope="module")
def annual(panel):
    return panel.set_index(pd.PeriodIndex(panel["year"].astype(str), freq="Y"))


def counterfactual_reads(**files):
    return country_of_files(files, {name: [] for name in files}, NO_HINTS, None).levels


def calibration_reads(**files):
    return read_observed(files, (), NO_HINTS)


def test_a_year_is_the_mean_of_a_flow_and_the_end_of_a_stock():
    # Log levels rise by 0.04 a year, so by 0.01 a quarter. A mean is dated half way between the
    # second and third quarters, and a stock in the fourth.
    logs = pd.Series(0.04 * np.arange(5), pd.period_range("2000", periods=5, freq="Y"))
    flow, stock = (np.log(way(np.exp(logs), print)) for way in (flow_by_quarter, stock_by_quarter))
    assert (str(flow.index[0]), str(stock.index[0])) == ("2000Q1", "2000Q4")
    assert flow.to_numpy() == pytest.approx(0.01 * (np.arange(20) - 1.5))
    assert stock.to_numpy() == pytest.approx(0.01 * np.arange(17), abs=1e-10)


def test_a_quarter_is_the_mean_of_a_flow_and_the_end_of_a_stock():
    months = pd.Series(range(2, 12), pd.period_range("2000-02", "2000-11", freq="M"))
    assert flow_by_quarter(months, print).rename(str).to_dict() == {"2000Q2": 5, "2000Q3": 8}
    ends = {"2000Q1": 3, "2000Q2": 6, "2000Q3": 9}
    assert stock_by_quarter(months, print).rename(str).to_dict() == ends


def test_a_panel_and_separate_files_give_the_same_quarters(panel, annual):
    together = np.log(country_of_panel(read_panel(panel)).levels).diff()[1:]
    apart = counterfactual_reads(gdp=annual["gdp"], credit=annual["credit"], prices=annual["price"])
    pd.testing.assert_frame_equal(np.log(apart).diff()[1:], together, atol=1e-10)
    replayed = read_history(annual["gdp"]).growth[together.index]
    assert replayed.to_numpy() == pytest.approx(together["gdp"].to_numpy(), abs=1e-10)


def test_a_calibration_finds_each_years_credit_growth_in_its_last_quarter(annual):
    growth = calibration_reads(gdp=annual["gdp"], credit=annual["credit"]).credit_growth
    expected = np.log(annual["credit"]).diff()[1:]
    assert growth[growth.index.quarter == 4].to_numpy() == pytest.approx(expected.to_numpy())


@pytest.mark.long
@pytest.mark.parametrize("form", ["real", "nominal", "share", "monthly"])
def test_a_calibration_and_a_counterfactual_read_the_same_credit(annual, form):
    gdp, credit = annual["gdp"], annual["credit"]
    prices = 1.03 ** np.arange(len(annual))
    ends = credit.set_axis(credit.index.asfreq("M", "end"))
    months = ends.reindex(pd.period_range(*ends.index[[0, -1]])).interpolate()
    files = {
        "real": {"credit": credit},
        "nominal": {"credit": credit * prices, "nominal_gdp": gdp * prices},
        "share": {"credit": (100 * credit / gdp).rename("Credit, % of GDP")},
        "monthly": {"credit": months},
    }[form]
    fitted = calibration_reads(gdp=gdp, **files).credit_growth
    solved = np.log(counterfactual_reads(gdp=gdp, **files)["credit"]).diff(4).dropna()
    pd.testing.assert_series_equal(fitted, solved, check_names=False)
    # A share is multiplied by GDP's arithmetic mean. That exceeds the geometric mean by half the
    # variance of the four log levels, which is 2.5e-4 where growth is 2% a quarter.
    within = 2.5e-4 if form == "share" else 1e-10
    assert fitted["1980Q4"] == pytest.approx(np.log(credit["1980"] / credit["1979"]), abs=within)


def test_the_gap_takes_monthly_credit_at_the_end_of_each_quarter():
    credit = pd.Series(200.0 + np.arange(60), pd.period_range("2000-01", periods=60, freq="M"))
    gdp = pd.Series(25.0, pd.period_range("2000Q1", periods=20, freq="Q"))
    table, _ = gap_table(credit.rename("credit"), nominal_gdp=gdp.rename("nominal"))
    assert table["ratio"].to_numpy() == pytest.approx(211 + 3 * np.arange(17))


def test_an_annual_survey_stays_annual_and_may_be_negative(annual):
    balance = pd.Series(np.resize([-10.0, 30.0], len(annual)), annual.index, name="tightening")
    assert calibration_reads(gdp=annual["gdp"], standards=balance).standards.equals(balance)


def test_an_annual_survey_is_cut_at_the_last_whole_year_of_a_fit(annual):
    balance = pd.Series(10.0, annual.index, name="tightening")
    observed = calibration_reads(gdp=annual["gdp"], standards=balance)
    for quarter, year in {"1980Q4": "1980", "1980Q3": "1979"}.items():
        assert str(observed.until(pd.Period(quarter)).standards.index[-1]) == year
