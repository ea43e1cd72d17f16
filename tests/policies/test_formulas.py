"""The rules as functions, against published values."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

import creditcycle as cc
from creditcycle import policies as p


@pytest.mark.parametrize(
    ("pd_", "expected"),
    [(0.0003, (14.44, 11.30, 4.15, 4.45, 0.98)), (0.01, (92.32, 72.40, 56.40, 45.77, 17.22))],
)
def test_basel_2_annex_5(pd_, expected):
    kinds = np.array(["corporate", "corporate", "mortgage", "retail", "revolving"])
    weights = p.irb_risk_weight(
        pd_, exposure_class=kinds, turnover=np.array([50, 5, 5, 5, 5]), scaling=1
    )
    np.testing.assert_allclose(100 * weights, expected, atol=0.006)


def test_the_2002_drafts_anchors():
    assert 8 * p.october_2002_risk_weight(0.0003) == pytest.approx(1.18, abs=0.005)
    assert 8 * p.october_2002_risk_weight(0.0107) == pytest.approx(8, abs=0.05)


def test_irb_edges():
    weight = p.irb_risk_weight
    assert weight(0.0) == weight(0.0003) < weight(0.00031)
    assert weight(1.0) == 0
    assert weight(0.01, maturity=0.1) == weight(0.01, maturity=1) < weight(0.01, maturity=5)
    assert weight(0.01, maturity=30) == weight(0.01, maturity=5)
    assert weight(0.01, turnover=0) == weight(0.01, turnover=5) < weight(0.01, turnover=50)
    assert weight(0.01, turnover=900) == weight(0.01, turnover=50)
    assert weight(0.01, exposure_class="retail", maturity=5) == weight(
        0.01, exposure_class="retail"
    )


def test_standardised_weights():
    grades = np.array(["AA", "A", "BBB", "BB", "B", "NR", "D"])
    assert p.standardised_risk_weight(grades).tolist() == [0.2, 0.5, 1, 1, 1.5, 1, 1.5]
    assert p.standardised_risk_weight(grades, basel=3, turnover=20).tolist() == [
        0.2,
        0.5,
        0.75,
        1,
        1.5,
        0.85,
        1.5,
    ]
    assert p.standardised_risk_weight("NR", np.array(["retail", "mortgage"])).tolist() == [
        0.75,
        0.35,
    ]
    with pytest.raises(cc.InputError, match="no notch"):
        p.standardised_risk_weight("BBB+")


def test_the_three_cyclical_lgds():
    assert p.repullo_lgd(0.06, 0.04) == pytest.approx(0.45 + 0.0522)
    assert p.resti_lgd(np.array([0, 0.02, 0.05, 0.2])) == pytest.approx([0.4, 0.5, 0.6, 0.6])
    ratios = np.array([0.49, 0.5, 0.75, 1.25, 1.5, 1.51])
    assert p.zsamboki_lgd(ratios, 1.0) == pytest.approx([0.35, 0.4, 0.45, 0.45, 0.5, 0.55])


def test_basel_3s_buffer_tables():
    held = (-0.01, 0.00625, 0.007, 0.0126, 0.025, 0.026)
    assert [p.payout_limit(h, 0.025) for h in held] == pytest.approx([0, 0, 0.2, 0.4, 0.6, 1])
    assert p.buffer_guide(np.array([0.0, 0.02, 0.06, 0.3])) == pytest.approx([0, 0, 0.0125, 0.025])


def test_the_gap_is_the_last_point_of_a_two_sided_filter():
    ratios = 100 + np.random.default_rng(1).normal(size=60).cumsum()
    expected = [hpfilter(ratios[:n], 1600)[0][-1] for n in range(3, 61)]
    np.testing.assert_allclose(p.credit_gap(ratios, 1600)[2:], expected, atol=1e-8)


@pytest.mark.long
@pytest.mark.parametrize("country", ["US", "ES"])
def test_the_gap_matches_the_bis(shared, country):
    file = shared / "bis_credit_gap_us_es.csv"
    ratio, published = (cc.read_series(file, [country, kind]) for kind in ("ratios", "gaps"))
    gap = pd.Series(p.credit_gap(ratio), ratio.index)
    np.testing.assert_allclose(gap[published.index], published, atol=0.001)
