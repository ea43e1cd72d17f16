"""What a report says first: regimes in words, the cost beside the benefit, and warnings."""

import re
from html import unescape
from types import SimpleNamespace

import pandas as pd
import pytest

import creditcycle as cc
from creditcycle.analysis.figures.canvas import blank
from creditcycle.analysis.reporting import report
from creditcycle.analysis.reporting.assumptions import regime_codes
from creditcycle.analysis.reporting.readouts.costs import costs
from creditcycle.analysis.reporting.readouts.verdict import verdict
from creditcycle.analysis.reporting.studies import STUDIES
from creditcycle.analysis.reporting.warnings import extreme_pds, thin_headroom, unequal_capital
from creditcycle.policies.catalogue import BASES, MIXES, MODIFIERS, TITLES, in_words

REMEDIES = ["basel1", "basel2-irb", "basel2-irb+ttc", "basel2-irb+multiplier"]


@pytest.fixture(scope="module")
def remedies(small):
    return cc.compare(REMEDIES, **small | {"paths": 8, "quarters": 60})


def test_every_base_and_modifier_has_a_name_in_words():
    assert TITLES.keys() == {*BASES, *MIXES, *MODIFIERS}


@pytest.mark.parametrize(
    ("text", "spelt_out"),
    [
        ("Under basel2-irb+dynamic.", "Under Basel II IRB + dynamic provisions."),
        ("basel3-sa/basel3+ifrs9", "Basel III standardised / Basel III IRB + IFRS 9"),
        ("basel1,basel3@2014Q2.", "Basel I, then Basel III IRB from 2014Q2."),
        *((same, same) for same in ("`basel3`", "basel3.conservation", "basel1.csv", "mybasel1")),
    ],
)
def test_codes_are_spelt_out_but_settings_and_files_are_not(text, spelt_out):
    assert in_words(text) == spelt_out


@pytest.mark.long
def test_the_first_screen_gives_each_code_once(remedies, tmp_path, monkeypatch):
    monkeypatch.setattr(report, "pictures", lambda *_: [])
    cc.report(remedies, tmp_path / "report.html")
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    front = unescape(re.search('<section class="front">(.*?)</section>', html, re.S)[1])
    front = re.sub("<code>creditcycle .*?</code>", "", front)  # the command for more paths
    assert re.findall(r"basel\d[\w+-]*", front) == REMEDIES
    assert "Basel II IRB + multiplier" in front
    assert "Each lasting change is against the regime that the verdict names" in front
    assert 'class="warning">PDs are fully point-in-time under Basel II IRB.' in front


def test_a_code_comes_with_the_changed_settings_of_its_modifiers(small):
    options = small | {"paths": 1, "quarters": 4, "settings": {"ccyb.neutral": 0.02}}
    codes = regime_codes(cc.compare(["basel1", "basel1+ccyb"], **options))
    assert list(codes.values()) == ["basel1", "basel1+ccyb ccyb.neutral=0.02"]


def test_the_share_taken_back_is_a_ratio_of_changes_in_volatility(remedies):
    flat, irb, *others = cc.summarise(remedies)["credit_growth_sd"]
    shares = re.findall(r"(\d+) ± \d+% by", verdict(remedies)[1])
    assert list(map(int, shares)) == [round(100 * (irb - other) / (irb - flat)) for other in others]


def test_the_boom_and_bust_shows_differences_on_the_same_paths(remedies):
    ax = cc.figures.boom_and_bust(remedies, blank())
    table = cc.figures.data(ax).set_index(["regime", "years"])
    expected = table["mean"]["basel2-irb"] - table["mean"]["basel1"]
    assert table["change_mean"]["basel2-irb"].tolist() == pytest.approx(expected.tolist())
    ax.figure.draw_without_rendering()
    assert [panel.get_position().width > 0.4 for panel in ax.figure.axes] == [True, True]


def test_required_capital_peaks_in_the_worst_year_only_under_irb(remedies):
    table = cc.figures.data(cc.figures.worst_year(remedies, blank())).set_index(["regime", "years"])
    flat, irb = table["mean"]["basel1"], table["mean"]["basel2-irb"]
    assert 0 <= irb.idxmax() <= 1
    assert flat.max() / flat.min() < 1.05 < irb.max() / irb.min()
    assert not table["credit_mean"]["basel1"].any()


def test_a_cost_is_named_only_if_it_is_beyond_chance():
    changes = pd.DataFrame(
        {
            "spread": [-0.0004] * 3,
            "credit_against_trend": [-0.1, 0.1, -0.1],
            "gdp_effect": [-0.008, -0.009, -0.010],
            "capital_held": 0.0,
        }
    )
    assert costs(changes) == (  # 4.30 · 0.1 / √3 · √(1 + 16 / 9) = 0.41
        "loans are 0.04 points cheaper and GDP is 0.90 ± 0.41% lower in the long run"
    )


def test_the_verdict_on_a_cap_gives_its_lasting_loss_of_credit_and_gdp(small):
    sizes = small | {"paths": 10, "quarters": 40}
    said = " ".join(verdict(cc.compare(["basel1", "basel1+ltv"], economy="estimated-0.2", **sizes)))
    assert re.search(r"credit is [\d. ±]+% lower in the long run.* GDP is [\d. ±]+% lower", said)


@pytest.mark.parametrize(
    ("regime", "warned"),
    [
        ("basel3", True),
        ("basel3-sa/basel2-irb", True),
        (cc.Regime("basel3+ttc", settings={"ttc.weight": 0}), True),
        ("basel3+hybrid-pd", False),
        ("basel3+average-pd", False),
        ("basel3-sa", False),
    ],
    ids=str,
)
def test_point_in_time_pds_bring_a_warning(regime, warned, small):
    assert bool(extreme_pds(cc.compare(regime, **small | {"paths": 1, "quarters": 4}))) == warned


@pytest.mark.parametrize(("breaches", "warned"), [([0.1, 0.3], True), ([0.1, 0.1], False)])
def test_a_raised_minimum_that_banks_often_breach_brings_a_warning(breaches, warned):
    results = SimpleNamespace(
        regimes=["a", "b"],
        runs=pd.DataFrame({"regime": list("aabb"), "breach_rate": [0.0, 0.02, *breaches]}),
        answers={"minimums": pd.DataFrame({"regime": ["a", "b"], "minimum": [0.08, 0.18]})},
    )
    said = " ".join(thin_headroom(results))
    assert ("minimum of 18.0% under b" in said and "20% of the time, against 1%" in said) == warned


def test_capital_that_differs_by_over_a_point_brings_a_warning(small):
    def warnings(minimum):
        higher = cc.Regime("basel1", name="higher", settings={"regulator.minimum": minimum})
        return unequal_capital(cc.compare(["basel1", higher], **small | {"paths": 1}))

    assert not warnings(0.085)
    assert warnings(0.1)[0].startswith("Capital differs.")
    assert {unequal_capital, extreme_pds} <= set(STUDIES["counterfactual"].own_warnings)
