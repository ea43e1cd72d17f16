"""The papers' tables, and their methods as tools."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import creditcycle as cc
from creditcycle import methods
from creditcycle.analysis.papers import zsamboki
from creditcycle.analysis.reporting import papers as page
from creditcycle.data.shipped import published
from creditcycle.policies.capital import irb


@pytest.fixture
def small_economy(monkeypatch):
    """The claims need only be computed here. The tables do not use the simulator."""

    def compare(regimes, **options):
        return cc.compare(
            regimes, **options | {"paths": 3, "firms": 400, "quarters": 60, "jobs": 1}
        )

    monkeypatch.setattr("creditcycle.api.reproduce.compare", compare)


@pytest.mark.long
def test_every_table_is_within_its_tolerance(small_economy, tmp_path):
    found = cc.reproduce(progress=False)
    judged = found.cells[found.cells["kind"] == "reproduced"]
    assert len(judged) == (16 + 28 + 24) + 3 + (3 + 18 + 5) + 35 + 72
    assert ((judged["ours"] - judged["published"]).abs() <= judged["tolerance"]).all()
    assert found.claims["paper"].nunique() == 5
    assert found.claims[["mean", "low", "high"]].notna().all(axis=None)
    html = page.write(found, tmp_path / "page.html").read_text(encoding="utf-8")
    assert html.count("<img") == 7
    assert all(word in html for word in ("reproduced", "approximate", "method only"))


def test_a_changed_formula_makes_reproduce_fail(small_economy, cli, monkeypatch):
    monkeypatch.setitem(irb._CORRELATIONS, "corporate", (0.12, 0.23, 50))
    assert "MISS" in cli("reproduce", "aubier", status=1).out
    assert "MISS" in Path("reproduction.html").read_text(encoding="utf-8")
    assert "Did you mean 'resti'" in cli("reproduce", "rest", status=2).err


def test_the_bundled_default_rates_are_moodys(shared):
    ours = zsamboki.default_rates(published.paper("zsamboki"))
    theirs = pd.read_csv(shared / "moodys_default_rates_1983_2006.csv")
    np.testing.assert_allclose(100 * ours, theirs[["Baa2", "Ba1", "B1", "All Rated"]])


def test_the_buffer_command_gives_the_papers_row(cli):
    words = "buffer --portfolio high --regime irb-2002 --cycle recession --json"
    size = json.loads(cli(*words.split()).out)
    assert size["minimum_capital"] == pytest.approx(0.0402, abs=0.00005)
    assert size["capital_ratio"] == pytest.approx(0.148, abs=0.004)
    assert 0 < size["standard_error"] < 0.001
    assert "confidence = 99 is out of range" in cli("buffer", "--confidence", 99, status=2).err
    assert "no modifier" in cli("buffer", "--regime", "basel2-irb+ar", status=2).err


def test_buffer_options_are_consistent():
    def size(**options):
        return methods.size_buffer("average", "basel1", paths=4000, **options)

    usual = size()
    assert size(observed_ratio=usual.capital_ratio).implied_confidence == pytest.approx(
        0.99, abs=0.001
    )
    assert size(terminal=True).buffer <= usual.buffer < size(income=0).buffer
    assert size(economic_confidence=0.99).binding == "regulatory"
    strained = size(confidence=0.5, economic_confidence=0.997, correlation=0.9)
    assert strained.binding == "economic"
    errors = [size(seed=seed) for seed in range(12)]
    assert np.std([e.buffer for e in errors]) == pytest.approx(
        np.mean([e.standard_error for e in errors]), rel=0.6
    )


def test_the_deterministic_scenario_by_hand():
    """One quarter of CCC loans under Basel I: 13.2% default, lose 45%, and free their 8%."""
    tape = pd.DataFrame({"exposure": [1.0], "rating": ["CCC"]})
    size = methods.size_buffer(tape, "basel1", horizon=0.25, income=0, deterministic=True)
    assert size.buffer == pytest.approx(0.132 * (0.45 - 0.08))


def test_banks_that_size_their_buffer_hold_more_for_riskier_rules(run_path):
    def held(base, **changes):
        settings = {f"var_buffer.{key}": value for key, value in changes.items()}
        return run_path(f"{base}+var-buffer", settings | {"run.quarters": 40})["own_buffer"]

    irb = held("basel2-irb")
    assert irb.std() > 0
    assert held("basel1").mean() < irb.mean() > held("basel2-irb", confidence=0.9).mean()


@pytest.fixture
def planted():
    """A requirement that the multiplier with α 0.15 on `gdp` makes exactly flat."""
    gdp, noise = np.random.default_rng(1).normal(size=(2, 30))
    scale = 2 * norm.cdf(0.15 * (gdp - gdp.mean()) / gdp.std(ddof=1))
    return pd.DataFrame(
        {"year": range(1990, 2020), "requirement": 0.08 / scale, "gdp": gdp, "stocks": noise}
    )


def test_smoothing_recovers_a_planted_alpha(cli, planted):
    planted[::-1].assign(Remarks="checked").to_csv("series.csv", index=False, sep=";", decimal=",")
    assert "'Remarks' holds no numbers" in cli("smooth", "series.csv", "--out", "fits.csv").out
    fits = pd.read_csv("fits.csv").set_index("adjustment")
    assert fits.at["multiplier on gdp", "parameter"] == pytest.approx(0.15, abs=0.02)
    assert fits.at["multiplier on stocks", "performance"] < 0.1
    flat = methods.rank_smoothing(planted.rename(columns={"year": "period"}), flat=True)
    assert flat.set_index("adjustment").at["multiplier on gdp", "performance"] > 0.85
    planted.drop(5).to_csv("hole.csv", index=False)
    assert "no row for 1995" in cli("smooth", "hole.csv", status=2).err


def test_smoothing_takes_a_results_folder(cli, small):
    cc.compare(
        ["basel1", "basel2-irb", "basel2-irb+ttc"],
        **small | {"quarters": 48},
        out="r",
        report=False,
    )
    shown = cli("smooth", "r", "--by-bank").out
    assert all(
        text in shown
        for text in ("under basel2-irb.", "own credit growth", "through-the-cycle", "±")
    )
    cc.compare("basel2-irb", **small | {"quarters": 1}, out="short", report=False)
    assert "8 or more periods" in cli("smooth", "short", status=2).err
    assert "nothing to smooth" in cli("smooth", "r", "--regime", "basel1", status=2).err


def test_the_logit_recovers_planted_coefficients(cli):
    random = np.random.default_rng(2)
    year = np.repeat(np.arange(2000, 2012), 2500)
    gdp, size = random.normal(size=12)[year - 2000], random.normal(size=len(year))
    default = random.random(len(year)) < 1 / (1 + np.exp(3 + 0.5 * gdp + 0.8 * size))
    panel = pd.DataFrame({"period": year, "default": 1 * default, "gdp": gdp, "size": size})
    fit = methods.fit_pds(panel)
    errors = (fit.coefficients["coefficient"] - [-0.5, -0.8, -3]) / fit.coefficients[
        "standard_error"
    ]
    assert (errors.abs() < 3).all()
    assert fit.requirements["ttc"].std() < fit.requirements["requirement"].std() / 5
    panel.to_csv("panel.csv", index=False)
    assert "multiplier on gdp" in cli("smooth", "panel.csv", "--panel").out


def test_the_simulators_panel_has_its_defaults():
    panel = methods.borrower_panel(settings={"firms.count": 2000, "run.quarters": 80})
    fit = methods.fit_pds(panel).coefficients["coefficient"]
    assert fit["gdp_growth"] < 0 < fit["rating_CCC"] - fit["rating_BB"]


def test_capital_history_by_hand():
    rates = pd.DataFrame({"loans": [0.0, 0.02, 0.04]}, [2000, 2001, 2002])
    history = methods.capital_history(rates, {"loans": 1}, window=2, maturity=1)
    assert history["capital"].tolist() == pytest.approx([0.0621, 0.0932], abs=0.00005)  # Repullo's
    assert history["expected_loss"].tolist() == pytest.approx([0.0045, 0.0135])


def test_break_even_loans_earn_the_cost_of_equity():
    pd_, lgd, capital = 0.03, 0.5, 0.08
    spread = methods.break_even_spread(pd_, lgd, capital)
    received = (1 - pd_) * (1.05 + spread) + pd_ * (1 - lgd)
    assert received == pytest.approx((1 - capital) * 1.05 + capital * 1.10)


def test_lending_capacity_in_a_year_when_nothing_moves():
    still = {2000: np.eye(7, 8)}
    year = methods.lending_capacity(still).iloc[0]
    assert year["from_requirement"] == pytest.approx(0)
    assert year["capacity"] == pytest.approx(year["spread"] / year["requirement"])
    rates = pd.Series([0.01, 0.05, 0.01])
    assert methods.lending_capacity(rates)["default_rate"][0] == pytest.approx(0.01)
    swings = [
        methods.lending_capacity(rates, variable_lgd=v)["capacity"].std() for v in (False, True)
    ]
    assert swings[0] < swings[1]
