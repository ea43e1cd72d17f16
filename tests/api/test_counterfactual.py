"""A country's own cycle under other regimes, the outlook from its end, and its scores."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.analysis.backtest.outcomes import (
    FIGURES,
    TARGETS,
    annual_tables,
    origin_table,
    origins,
)
from creditcycle.analysis.backtest.scores import area_under_roc, quantile_loss, shipped_widening
from creditcycle.analysis.backtest.widening import widened_on_others
from creditcycle.analysis.reporting.assumptions import regime_codes
from creditcycle.analysis.reporting.readouts.counterfactual import (
    counterfactual_sentences,
    outlook_sentences,
)
from creditcycle.analysis.reporting.warnings import unequal_capital
from creditcycle.analysis.studies.counterfactual import cycle_measures
from creditcycle.data.macro.panel import read_panel
from creditcycle.data.macro.quarters import flow_by_quarter

QUICK = {"paths": 1, "firms": 1000, "jobs": 1, "progress": False, "settings": {"run.warmup": 10}}

NEW = QUICK | {"economy": "estimated-0.3"}


@pytest.fixture(scope="module")
def erewhon(made_up_panel):
    return made_up_panel(["Erewhon"], 22)


def annual_error(results, panel, column, series, how):
    """Of growth, in the actual regime's first path, taken from the tables as a user would."""
    own = results.system.query("regime == @results.regimes[0] and path == 0 and observed")
    model = np.log(own[column]).groupby(own["date"].dt.year).agg(how).diff()
    data = np.log(panel.set_index("year")[series]).diff()
    return np.sqrt(((model - data).iloc[3:] ** 2).mean())


@pytest.mark.long
@pytest.mark.parametrize("actual", ["basel1", "basel1,basel2-irb@2008,basel3@2014"])
def test_the_actual_regime_gives_each_of_the_18_countries_record(shared, actual):
    panel = pd.read_csv(shared / "credit_cycles_18_countries.csv")
    for country, rows in panel[panel["year"] >= 1985].groupby("country"):
        results = cc.counterfactual(panel=rows, actual=actual, **NEW)
        assert annual_error(results, rows, "credit", "credit", "last") < 0.005, country
        assert annual_error(results, rows, "property_price", "price", "mean") < 1e-6, country
        assert results.answers["fit"].set_index("series").at["gdp", "error"] < 1e-9, country


@pytest.mark.long
@pytest.mark.parametrize("actual", ["basel1", "basel1,basel2-irb@1978,basel3+ltv+ifrs9@1986Q3"])
@pytest.mark.parametrize("economy", ["estimated-0.2", "estimated-0.3"])
def test_a_violent_crisis_is_matched_and_flagged(erewhon, actual, economy):
    growth = np.zeros(22)
    growth[8:15] = 0.25, 0.35, 0.4, -0.75, -0.4, -0.1, 0.3
    violent = erewhon.assign(
        credit=erewhon["credit"] * np.exp(growth.cumsum()),
        gdp=erewhon["gdp"] * np.exp(growth.cumsum() / 5),
    )
    results = cc.counterfactual(actual=actual, panel=violent, economy=economy, **QUICK)
    assert annual_error(results, violent, "credit", "credit", "last") < 0.005
    assert annual_error(results, violent, "property_price", "price", "mean") < 1e-6
    flags = results.answers["flags"].groupby("flag")["first"].first()
    assert flags["Credit fell faster than loans fall due"].startswith(("1980", "1981"))
    assert "Banks must have raised equity" in flags
    last = results.system.iloc[-1]
    assert last["credit"] == pytest.approx(violent["credit"].iloc[-1], rel=0.005)
    assets = last["gross_loans"] - last["allowance"] - last["specific_provisions"]
    assert assets == pytest.approx(last["deposits"] + last["equity"])


def test_a_sentence_that_rests_on_flagged_quarters_says_so(erewhon):
    results = cc.counterfactual("basel3", panel=erewhon, **QUICK)
    _, last = results.answers["cycle"].set_index("phase").loc["bust"]
    for quarter, doubtful in ((last, True), (str(pd.Period(last) + 1), False)):
        results.answers["flags"] = pd.DataFrame({"flag": ["x"], "first": quarter, "last": quarter})
        assert ("1 of the bust's quarters" in counterfactual_sentences(results)[1]) == doubtful


def test_a_run_of_flags_is_counted_in_quarters(erewhon):
    results = cc.counterfactual("basel3", panel=erewhon, quarters=12, **QUICK)
    results.answers["cycle"] = pd.DataFrame(
        {"phase": ["boom", "bust"], "first": ["1980Q1", "1985Q1"], "last": ["1985Q1", "1990Q4"]}
    )
    results.answers["flags"] = pd.DataFrame(
        {"flag": "x", "first": ["1984Q3", "1984Q4", "1991Q2"], "last": ["1985Q3"] * 2 + ["1991Q4"]}
    )
    assert "3 of the boom's quarters and 2 of the bust's" in counterfactual_sentences(results)[1]
    assert "3 of the last 8 quarters" in outlook_sentences(results)[0]


def test_other_regimes_meet_the_same_shocks_and_differ_only_from_their_date(erewhon):
    twin = cc.Regime("basel1", name="again")
    results = cc.counterfactual([twin, "basel2-irb@1980"], panel=erewhon, **QUICK)
    wide = results.system.pivot(index="date", columns="regime", values=["credit", "price_shock"])
    credit = wide["credit"]
    assert credit["again"].equals(credit["basel1"])
    assert credit["basel2-irb@1980"][:"1979"].equals(credit["basel1"][:"1979"])
    assert (credit["basel2-irb@1980"]["1980":] != credit["basel1"]["1980":]).all()
    assert (wide["price_shock"].nunique(axis=1) == 1).all()
    assert not results.answers["effects"].query("regime == 'again'")["change"].any()


def test_capital_that_differs_only_from_a_late_date_brings_a_warning(erewhon):
    # Four points more in 3 years of 21 are at most 0.6 point over the whole record.
    higher = cc.Regime("basel1", name="higher", settings={"regulator.minimum": 0.12})
    results = cc.counterfactual([{1989: higher}, "basel1@1980"], panel=erewhon, **QUICK)
    assert unequal_capital(results)[0].startswith("Capital differs.")
    assert not unequal_capital(cc.counterfactual("basel1@1980", panel=erewhon, **QUICK))


def test_a_dated_regime_is_given_its_own_code(erewhon):
    codes = regime_codes(cc.counterfactual("basel3@1980", panel=erewhon, **QUICK))
    assert codes == {"Basel I": "basel1", "Basel III IRB from 1980": "basel3@1980"}


def measured(gdp, **credit):
    """The measures of runs whose log credit joins these points. The first run is the record."""
    quarters = np.arange(41)

    def joining(points):
        return np.exp(np.interp(quarters, list(points), list(points.values())))

    trends = {"credit_trend": 0.0, "gdp_trend": 0.0}
    record = pd.DataFrame({"quarter": quarters, "gdp": joining(gdp)} | trends)
    flat = dict.fromkeys(["bad_loans", "losses", "capital", "failures", "spread"], 1.0)
    runs = [record.assign(regime=n, path=0, credit=joining(c), **flat) for n, c in credit.items()]
    past = pd.concat([run[1:] for run in runs], ignore_index=True)
    return cycle_measures(past, runs[0]).droplevel("path")


def test_a_boom_that_only_peaks_later_is_no_smaller():
    found = measured({0: 0}, actual={1: 0, 20: 0.3, 40: 0}, later={1: 0, 28: 0.3, 40: 0})
    assert found[["boom", "bust"]].to_numpy() == pytest.approx(0.3)


def test_a_crunch_in_a_recession_tames_neither_the_boom_nor_the_bust():
    """As in 2020, firms draw their credit lines once GDP has begun to fall."""
    found = measured(
        {0: 0, 20: 0.1, 22: 0, 40: 0.2},
        actual={1: 0, 20: 0.2, 22: 0.35, 40: 0},
        refused={1: 0, 20: 0.2, 22: 0.2, 40: 0},
        crunched={1: 0, 20: 0.2, 22: -0.1, 40: 0},
        tamed={1: 0, 20: 0.1, 22: 0.25, 40: 0},
    )
    assert found["boom"].to_dict() == pytest.approx(
        {"actual": 0.2, "refused": 0.2, "crunched": 0.2, "tamed": 0.1}
    )
    assert found["bust"].to_dict() == pytest.approx(
        {"actual": 0.2, "refused": 0.2, "crunched": 0.3, "tamed": 0.1}
    )


def test_gdps_fall_is_from_its_own_peak_whenever_credit_peaks():
    found = measured({0: 0, 24: 0.12, 30: 0.04, 40: 0.1}, actual={1: 0, 20: 0.3, 40: 0})
    assert found.at["actual", "gdp_fall"] == pytest.approx(0.08)


def test_default_rates_pin_defaults(erewhon):
    rates = pd.Series(0.015, pd.period_range("1971", "1991", freq="Y"), name="default_rate")
    rates["1980":"1982"] = 0.05
    options = QUICK | {"firms": 20_000}
    system = cc.counterfactual(panel=erewhon, defaults=rates, **options).system
    found = system.groupby(system["date"].dt.year)["default_rate"].mean()
    assert found.to_numpy() == pytest.approx(rates.to_numpy(), abs=0.005)


BAD_LOANS = pd.Series(
    [1, 1, 2, 6, 11, 16, 20, 12, 4.0], pd.period_range("1980", "1988", freq="Y"), name="NPL ratio"
)


def year_ends(results, column):
    system = results.system[results.system["date"].dt.month == 10]
    return system.groupby(["regime", system["date"].dt.year])[column].mean()


def test_bad_loans_follow_a_series_that_covers_part_of_the_record(erewhon):
    again = cc.Regime("basel1", name="again")
    options = NEW | {"firms": 20_000}
    results = cc.counterfactual(again, panel=erewhon, bad_loans=BAD_LOANS, **options)
    found = year_ends(results, "bad_loans")
    assert found["basel1"].loc[1980:1988].to_numpy() == pytest.approx(BAD_LOANS / 100, abs=0.01)
    assert found["again"].equals(found["basel1"])
    assert results.answers["fit"].set_index("series")["error"].max() < 0.005
    assert not year_ends(results, "default_shock")["basel1"].loc[:1976].any()
    assert results.answers["flags"]["flag"].str.contains("resolved faster").any()
    banks = results.banks
    assets = banks["gross_loans"] - banks["allowance"] - banks["specific_provisions"]
    assert assets.to_numpy() == pytest.approx(banks["deposits"] + banks["equity"])
    assert cc.figures.data(cc.figures.recorded_bad_loans(results))["record"].max() == 0.2


def test_bad_loans_that_rise_faster_than_firms_can_default_are_flagged(erewhon):
    sudden = BAD_LOANS.mask(BAD_LOANS.index.year == 1983, 40)
    flags = cc.counterfactual(panel=erewhon, bad_loans=sudden, **NEW).answers["flags"]
    missed = flags[flags["flag"] == "Bad loans were missed by over a point"]
    assert ((missed["first"] <= "1983Q4") & (missed["last"] >= "1983Q4")).any()


def test_a_panels_column_of_bad_loans_is_the_same_as_a_file(erewhon):
    column = erewhon["year"].map(BAD_LOANS.set_axis(BAD_LOANS.index.year) / 100)
    panel = erewhon.assign(bad_loans=column)
    from_file = cc.counterfactual(panel=erewhon, bad_loans=BAD_LOANS, **NEW)
    assert cc.counterfactual(panel=panel, **NEW).system.equals(from_file.system)
    older = cc.counterfactual(panel=panel, economy="estimated-0.2", **QUICK)
    assert any("bad loans are not used" in note for note in older.manifest["notes"])


def test_bad_loans_cannot_be_followed_if_the_longest_wait_is_zero(erewhon):
    options = NEW | {"settings": NEW["settings"] | {"bad_loans.longest": 0}}
    with pytest.raises(cc.InputError, match="no loan stays bad"):
        cc.counterfactual(panel=erewhon, bad_loans=BAD_LOANS, **options)


@pytest.mark.long
@pytest.mark.parametrize(
    ("file", "country", "period", "percent"),
    [
        ("world_bank_npl_ratio.csv", "Canada", "2016Q4", 0.6),  # always under 1.3
        ("world_bank_npl_ratio.csv", "UK", "2011Q4", 4.0),  # and not Ukraine
        ("world_bank_npl_ratio_2013_vintage.csv", "USA", "2009Q4", 5.4),
    ],
)
def test_the_world_banks_bad_loans_are_read_as_downloaded(shared, file, country, period, percent):
    panel = {"panel": shared / "credit_cycles_18_countries.csv", "years": "2000:2016"}
    results = cc.counterfactual(**panel, select=country, bad_loans=shared / file, **NEW)
    record = results.answers["record"].set_index("period")
    assert 100 * record.at[period, "bad_loans"] == pytest.approx(percent, abs=0.05)


@pytest.mark.long
def test_the_outlook_branches_from_the_record_and_takes_events(erewhon):
    rise = {"events.up.action": "requirement", "events.up.size": 0.03, "events.up.at": "1992Q1"}
    options = QUICK | {"paths": 2, "settings": rise}
    results = cc.counterfactual(panel=erewhon, quarters=12, **options)
    system, outlook = results.system, results.outlook
    first = outlook[outlook["future"] == 0]
    assert first["credit"].to_numpy() == pytest.approx(system[~system["observed"]]["credit"])
    assert outlook.query("quarter == quarter.max()")["credit"].nunique() == 2 * 2 * 8
    table = results.answers["outlook"].set_index(["regime", "series", "years", "statistic"])
    assert table.at[("basel1+events", "credit", 2, "median"), "change"] < 0
    ahead = outlook[outlook["date"] == "1992-10-01"].query("regime == 'basel1'")["credit"]
    median, low = np.log(ahead / erewhon["credit"].iloc[-1]).quantile([0.5, 0.05])
    assert table.at[("basel1", "credit", 1, "5th percentile"), "value"] == pytest.approx(
        median + shipped_widening()["credit", 1] * (low - median), abs=0.001
    )


def test_a_chance_that_is_the_same_on_every_path_claims_no_interval(erewhon):
    results = cc.counterfactual(panel=erewhon, quarters=12, **QUICK)
    table = results.answers["outlook"]
    table.loc[table["statistic"] == "chance", ["value", "low", "high"]] = 5 / 8
    assert "in 5 of 8 futures" in outlook_sentences(results)[0]


def test_a_negative_trend_is_noted_and_not_carried_on(erewhon):
    shrinking = erewhon.assign(gdp=erewhon["gdp"] * np.exp(-0.04 * np.arange(22)))
    results = cc.counterfactual(panel=shrinking, quarters=40, **QUICK | {"paths": 2})
    assert abs(4 * results.outlook["gdp_growth"].mean()) < 0.01
    said = " ".join(outlook_sentences(results))
    assert "0.0% a year for GDP" in said
    assert re.search(r"ends at −[23]\.\d% for GDP", said)


@pytest.mark.parametrize(("rate", "under_way"), [(0.01, False), (0.1, True)])
def test_a_crisis_that_is_under_way_is_named_and_can_go_on(erewhon, rate, under_way):
    rates = pd.Series(0.01, pd.period_range("1971", "1991", freq="Y"), name="default_rate")
    rates["1990":] = rate
    panel = erewhon.assign(crisis=(erewhon["year"] == 1990) * 1)
    results = cc.counterfactual(panel=panel, defaults=rates, quarters=12, **NEW)
    crises = results.answers["outlook"].query("series == 'crisis'").set_index("statistic")
    assert crises.at["under way", "value"] == under_way
    assert crises.at["chance", "value"] > 0 or not under_way
    assert ("under way" if under_way else "date one in 1990") in outlook_sentences(results)[0]


@pytest.mark.long
def test_the_command_reads_downloads_and_writes_a_folder_that_loads(cli, shared):
    files = {
        "--gdp": "us_real_gdp_GDPC1.csv",
        "--credit": "us_business_loans_BUSLOANS.csv",
        "--nominal-gdp": "us_nominal_gdp_GDP.csv",
    }
    words = [word for flag, name in files.items() for word in (flag, shared / name)]
    small = ["--paths", 2, "--firms", 500, "--jobs", 1, "--quarters", 4]
    said = cli("counterfactual", "basel3+ccyb", *words, *small).out
    assert "divided by the GDP deflator" in said
    assert "the boom would have been" in said
    assert "Trust the outlook no further" in said
    assert cc.load("counterfactual").answers["fit"]["error"].max() < 0.005
    page = Path("counterfactual/report.html").read_text(encoding="utf-8")
    assert "The solved shocks" in page
    assert "creditcycle counterfactual basel3+ccyb --actual basel1" in page
    nominal = cli("counterfactual", *words[:4], *small, "--out", "n", "--no-report").out
    assert "looks nominal" in nominal


def series(erewhon, name, first=1970, last=1991):
    rows = erewhon[erewhon["year"].between(first, last)]
    return rows.set_index(pd.PeriodIndex(rows["year"].astype(str), freq="Y"))[name]


def test_credit_as_a_share_of_gdp_gives_the_same_credit_growth(erewhon):
    quarters = {n: flow_by_quarter(series(erewhon, n), print) for n in ("gdp", "credit")}
    share = (100 * quarters["credit"] / quarters["gdp"].rolling(4).mean()).dropna()
    amount, ratio = (
        cc.counterfactual(gdp=quarters["gdp"], credit=credit, **QUICK).answers["record"]["credit"]
        for credit in (quarters["credit"][3:], share.rename("Credit, % of GDP"))
    )
    assert (amount / ratio).std() < 1e-9 * (amount / ratio).mean()


@pytest.mark.parametrize(
    ("given", "says"),
    [
        (
            lambda e: {"gdp": series(e, "gdp", last=1978), "credit": series(e, "credit", 1982)},
            "do not overlap: gdp covers 1970Q1 to 1978Q4, and credit covers 1982Q4",
        ),
        (
            lambda e: {"gdp": series(e, "gdp"), "credit": series(e, "credit", 1982)},
            "share 1982Q4 to 1991Q4, and 15",
        ),
        (
            lambda e: {"gdp": series(e, "gdp"), "credit": series(e.drop(5), "credit")},
            "no value of 'credit' for 1975",
        ),
        (lambda e: {"gdp": series(e, "gdp")}, "--gdp FILE and --credit FILE"),
        (lambda e: {"panel": pd.concat([e, e.assign(country="Oz")])}, "--select: Erewhon, Oz"),
        (lambda e: {"panel": e, "actual": "basel3@1980"}, "what was in force from 1971Q1"),
        (lambda e: {"panel": e, "actual": "basel1,basel3"}, "a later date"),
        (lambda e: {"panel": e, "bad_loans": BAD_LOANS, "defaults": BAD_LOANS}, "only one"),
        (lambda e: {"panel": e, "bad_loans": BAD_LOANS, "economy": "stylised"}, "no loan stays"),
        (lambda e: {"panel": e, "bad_loans": BAD_LOANS / 30}, "could be in either unit"),
        (lambda e: {"panel": e, "bad_loans": BAD_LOANS * 1000}, "not as an amount"),
        (
            lambda e: {"panel": e, "bad_loans": BAD_LOANS.set_axis(BAD_LOANS.index + 30)},
            "do not overlap: the record covers 1970Q4 to 1991Q4",
        ),
        (lambda e: {"panel": e, "regimes": "basel3@now"}, "--quarters"),
        (lambda e: {"panel": e, "regimes": "basel3@soon"}, "'soon' is not a date"),
    ],
)
def test_bad_input_is_named(erewhon, given, says):
    with pytest.raises(cc.InputError, match=says):
        cc.counterfactual(**given(erewhon), **QUICK)


def test_scores_by_hand():
    assert area_under_roc(np.array([1, 2, 2, 3]), np.array([0, 0, 1, 1])) == 3.5 / 4
    assert quantile_loss(np.array([0.0, 2.0]), np.ones(2), 0.05).tolist() == [0.95, 0.05]


def test_fans_are_widened_by_what_the_other_countries_needed():
    """Erewhon's outcomes lie twice as far out as its fans reach, and Oz's three times."""
    index = pd.MultiIndex.from_product([["Erewhon", "Oz"], [1, 2]], names=["country", "year"])
    outcomes = pd.DataFrame({f"{t}_ahead": [5, -1, 7, -2] for t in TARGETS}, index)
    fan = dict(zip(FIGURES, [1, 0, 0.5, 1, 2, 3], strict=True))
    forecast = {f"{t}_{figure}": value for t in TARGETS for figure, value in fan.items()}
    widened = widened_on_others(outcomes, pd.DataFrame(forecast | {"crisis": 0}, index))
    assert widened["credit_3_q95"].tolist() == [7, 7, 5, 5]
    assert widened["credit_3_q5"].tolist() == [-2, -2, -1, -1]


@pytest.mark.long
def test_no_forecast_uses_what_came_later(made_up_panel):
    panel = made_up_panel(["Erewhon", "Oz"], 24).assign(crisis=lambda p: (p["year"] % 9 == 0) * 1)
    later = panel["year"] > 1990
    altered = panel.assign(**{n: panel[n].mask(later, panel[n] * 1.1) for n in ("gdp", "credit")})
    altered["crisis"] = panel["crisis"].mask(later, 1)
    options = {"years": "1990:1993", "futures": 8, "jobs": 1, "progress": False}
    one, other = (cc.backtest(table, **options) for table in (panel, altered))
    by_method = one.forecasts.set_index(["method", "country"])
    assert by_method.loc["trend alone", "gdp_3_mean"].equals(by_method.loc["model", "gdp_trend"])
    assert one.forecasts.equals(other.forecasts)
    assert not one.scores["value"].equals(other.scores["value"])


def test_the_gaps_area_is_the_one_computed_apart_from_this_code(shared):
    table = origin_table(annual_tables(read_panel(shared / "credit_cycles_18_countries.csv")))
    rows = table.loc[origins(table, 1980, 2019)]
    area = area_under_roc(rows["gap"].to_numpy(), rows["crisis_ahead"].to_numpy())
    assert area == pytest.approx(0.72, abs=0.01)
