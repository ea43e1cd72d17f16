import numpy as np
import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.abm.events.calendar import episode_quarters
from creditcycle.data.macro.gdp import History
from creditcycle.data.parsing.grid import Source
from creditcycle.policies.dated_regimes import Succession


def event(**fields):
    return {"events": {"x": fields}}


@pytest.mark.parametrize("regime", ["basel1", "basel2-irb"])
@pytest.mark.long
def test_one_more_point_of_capital_is_a_minimum_of_nine_percent_and_lowers_credit(regime):
    sizes = {"paths": 32, "quarters": 8, "seed": 2027, "jobs": 1}
    settings = event(action="requirement", at=5, size=0.01, quarters=1)
    row = cc.response(cc.compare(regime, settings=settings, **sizes))
    row = row.query("outcome == 'credit' and quarters == 4").iloc[0]
    higher = cc.Regime(regime, settings={"regulator.minimum": 0.09})
    dated = cc.compare([regime, Succession(cc.Regime(regime), {5: higher}, "dated")], **sizes)
    credit = dated.system.query("quarter == 8").pivot(index="path", columns="regime")["credit"]
    assert row["mean"] == pytest.approx((credit["dated"] / credit[regime] - 1).mean())
    assert row["high"] < 0


def test_banks_come_to_hold_the_whole_of_a_rise_in_the_minimum(small):
    """They aim for the minimum plus a fixed buffer, so the ratio ends one point higher."""
    settings = event(action="requirement", at=1, size=0.01, quarters=1)
    system = cc.compare("basel1", settings=settings, **small | {"paths": 8, "quarters": 80}).system
    ratios = system.query("quarter > 40").groupby("regime")["capital_ratio"].mean()
    assert ratios["basel1+events"] - ratios["basel1"] == pytest.approx(0.01, rel=0.1)


def test_the_paths_without_the_event_are_the_plain_ones(small):
    results = cc.compare("basel1", settings=event(action="requirement", at=5, size=0.02), **small)
    without, treated = (rows.reset_index(drop=True) for _, rows in results.system.groupby("regime"))
    assert without.equals(cc.compare("basel1", **small).system)
    np.testing.assert_allclose(treated["requirement"][3:9], [0.08, 0.085, 0.09, 0.095, 0.1, 0.1])


def test_releasing_the_countercyclical_buffer_leaves_the_conservation_buffer(run_path):
    steady = {"ccyb.neutral": 0.01, "ccyb.maximum": 0.01, "ccyb.release_below": -1}
    path = run_path("basel3+ccyb", steady | event(action="release-ccyb", at=3, quarters=2))
    # It comes back after the release's two quarters, and four of notice.
    np.testing.assert_allclose(path["buffer"][:10], [0.035] * 2 + [0.025] * 6 + [0.035] * 2)


def test_a_released_buffer_is_rebuilt_no_faster_than_its_speed(run_path):
    steady = {"ccyb.neutral": 0.01, "ccyb.maximum": 0.01, "ccyb.release_below": -1}
    release = event(action="release-ccyb", at=3, quarters=2)
    path = run_path("basel1+ccyb", steady | {"ccyb.speed": 0.02} | release)
    np.testing.assert_allclose(path["buffer"][:11], [0.01] * 2 + [0] * 6 + [0.005, 0.01, 0.01])


def test_a_ban_stops_dividends_for_its_length(run_path):
    dividends = run_path("basel1", event(action="dividend-ban", at=3, quarters=4))["dividends"]
    assert (dividends[:7] == 0).tolist() == [False, False, True, True, True, True, False]


def test_a_trigger_releases_the_buffer_once(run_path):
    system = run_path(
        "basel3", event(action="release", when="gdp_growth < 0", size=0.025, quarters=2)
    )
    first = (system["annual_gdp_growth"] < 0).idxmax() + 1
    assert system.index[system["buffer"] == 0].tolist() == [first, first + 1]


def test_a_switch_on_a_date(run_path):
    system = run_path("basel1", event(action="switch", at="1960 Q1", regime="basel2-irb"), gdp="us")
    assert np.isclose(system["requirement"][:5], 0.08).tolist() == [True] * 3 + [False] * 2


def test_an_imposed_recession_hits_the_twin_too(small):
    results = cc.compare("basel1", settings=event(action="recession", at=2, quarters=8), **small)
    system = results.system.set_index(["regime", "quarter"]).sort_index()
    assert system.loc["basel1+events"].loc[2:9, "recession"].all()
    twin = system["credit_unconstrained"].groupby(level=[0, 1]).mean()
    assert twin["basel1+events", 12] < 0.99 * twin["basel1", 12]


@pytest.mark.parametrize(
    ("fields", "says"),
    [
        ({"action": "requirement"}, "events.x needs a size"),
        ({"action": "recession", "at": 900}, "outside the run"),
        ({"action": "recession", "at": "2008Q1"}, "add --gdp"),
        ({"action": "recession", "when": "gdp<0"}, "gdp_growth<-0.01"),
        ({"action": "switch", "regime": "basle3"}, "Did you mean 'basel3'"),
    ],
)
def test_a_bad_event_is_explained(fields, says):
    with pytest.raises(cc.InputError, match=says):
        cc.compare("basel1", settings=event(**fields))


@pytest.mark.parametrize(
    ("episode", "expected"),
    [("9:20", (9, 20)), ("2008:2009", (33, 40)), ("Q3 2008:2008-12", (35, 36))],
)
def test_an_episode_takes_numbers_or_any_date_that_a_file_can_hold(episode, expected):
    growth = pd.Series(0.0, pd.period_range("2000Q1", "2010Q4", freq="Q"))
    history = History(growth, Source.of("gdp", b""))
    quarters = episode_quarters(episode, history, 0)
    assert (quarters[0], quarters[-1]) == expected
    assert episode_quarters("2008:2009", history, 2000) == range(2008, 2010)  # a run this long
