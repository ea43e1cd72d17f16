"""Rules in a counterfactual see only what was known at the time."""

import numpy as np
import pandas as pd
import pytest

import creditcycle as cc

QUICK = {"paths": 1, "firms": 500, "jobs": 1, "progress": False}
SHORT = {"run.warmup": 10, "history.real_time": True}


@pytest.fixture(scope="module")
def erewhon(made_up_panel):
    return made_up_panel(["Erewhon"], 22)


def by_date(results, column):
    return results.system.pivot(index="date", columns="regime", values=column)


@pytest.mark.parametrize("level_is_known", [True, False])
def test_later_years_do_not_move_the_gap_or_the_buffer(erewhon, level_is_known):
    panel = erewhon.assign(credit=erewhon["credit"] * np.exp(0.0012 * np.arange(22) ** 2))
    if level_is_known:
        panel["credit_to_gdp"] = 1.5 * panel["credit"] / panel["gdp"]
    settings = SHORT | {"ccyb.release_below": -1}
    short, long = (
        cc.counterfactual("basel3+ccyb", panel=rows, settings=settings, **QUICK)
        for rows in (panel[:17], panel)
    )
    assert by_date(short, "buffer")["basel3+ccyb"].std() > 0.003
    for column in ("credit_gap", "buffer"):
        earlier = by_date(short, column)
        assert by_date(long, column)[: len(earlier)].to_numpy() == pytest.approx(earlier, abs=1e-9)


def test_later_quarters_move_no_published_figure_that_has_a_trend(erewhon):
    names = "gdp_growth_mean credit_growth credit_to_gdp property_price property_price_growth"
    quarters = pd.period_range("1970Q1", periods=88, freq="Q")
    steps = np.random.default_rng(1).normal(0.005, 0.005, (88, 3))
    steps[70:] -= 0.02
    panel = pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), columns=["gdp", "credit", "price"])
    panel = panel.assign(country="Erewhon", year=quarters.astype(str))

    def seen_in_quarter_60(rows):
        class Watcher(cc.Buffer):
            def rate(self, book):
                if book.quarter == 60:
                    seen.append([getattr(book.published, name) for name in names.split()])
                return 0.0

        seen = []
        cc.counterfactual(
            actual=cc.Regime("basel1", Watcher()), panel=rows, settings=SHORT, **QUICK
        )
        return seen[0]

    seen = seen_in_quarter_60(panel)
    assert seen == pytest.approx(seen_in_quarter_60(panel[:70]), abs=1e-4)
    assert seen[1] == pytest.approx(steps[56:60, 1].sum(), abs=1e-4)


@pytest.mark.long
def test_the_gap_is_the_one_that_the_bis_publishes(shared):
    file = shared / "bis_credit_gap_us_es.csv"
    published = pd.read_csv(file, dtype=str)
    rows = published[published.isin(["US"]).any(axis=1)]
    row = rows[rows.apply(lambda cells: cells.str.contains("actual-trend").any(), axis=1)].iloc[0]
    results = cc.counterfactual(
        "basel3+ccyb",
        gdp=shared / "us_real_gdp_GDPC1.csv",
        credit=file,
        select=["credit:US", "credit:actual data", "gdp:1990:2019"],
        **QUICK,
    )
    gaps = by_date(results, "credit_gap").to_period("Q")
    expected = row[gaps.index.strftime("%Y-Q%q")].astype(float).to_numpy()
    assert 100 * gaps["basel1"].to_numpy() == pytest.approx(expected, abs=0.1)
    assert 100 * gaps["basel3+ccyb"].to_numpy() == pytest.approx(expected, abs=0.1)


def test_the_ratio_goes_on_with_each_regimes_credit_after_the_record(erewhon):
    ratios = erewhon["credit"] / erewhon["gdp"]
    results = cc.counterfactual(
        "basel2-irb@now", panel=erewhon.assign(credit_to_gdp=ratios), quarters=4, **QUICK
    )
    gaps, credit = (by_date(results, column).iloc[-4] for column in ("credit_gap", "credit"))
    more_credit = credit["basel2-irb@now"] / credit["basel1"] - 1
    # The trend takes up about 5% of a quarter's change, and GDP has not yet answered.
    assert gaps["basel2-irb@now"] - gaps["basel1"] == pytest.approx(
        0.95 * ratios.iloc[-1] * more_credit, rel=0.1
    )
    assert more_credit


def test_the_gap_starts_from_the_years_before_those_chosen(erewhon):
    panel = erewhon.assign(credit_to_gdp=erewhon["credit"] / erewhon["gdp"])
    whole, part = (
        by_date(cc.counterfactual(panel=panel, years=years, **QUICK), "credit_gap")
        for years in (None, "1976:1991")
    )
    assert part.to_numpy() == pytest.approx(whole["1976":], abs=1e-9)


def test_hindsight_is_noted(erewhon):
    results = cc.counterfactual(panel=erewhon, economy="estimated-0.2", **QUICK)
    assert any("have hindsight" in note for note in results.manifest["notes"])
