"""What is compared with what, and what a result is said to rest on."""

import pytest

import creditcycle as cc
from creditcycle.analysis.measures.baselines import baselines
from creditcycle.analysis.reporting.warnings import extreme_pds


@pytest.fixture(scope="module")
def tiny(small):
    return small | {"paths": 2, "quarters": 12, "firms": 100, "settings": {"run.warmup": 0}}


def test_a_name_changes_neither_a_baseline_nor_a_difference(tiny):
    specs = ["basel1", "basel2-irb", "basel2-irb+dynamic"]
    names = ["Flat", "Flat+IRB", "With a fund"]
    named = cc.compare([cc.Regime(s, name=n) for s, n in zip(specs, names, strict=True)], **tiny)
    changes = cc.differences(named)
    assert changes["baseline"].tolist() == ["Flat", "Flat+IRB"]
    unnamed = cc.differences(cc.compare(specs, **tiny))
    assert changes["capital_held"].tolist() == unnamed["capital_held"].tolist()
    assert "under Flat+IRB. That is" in extreme_pds(named)[0]


def test_a_baseline_has_the_same_settings_and_lacks_only_the_events(tiny):
    thin = {"banks.buffer": 0.01}
    regimes = [
        cc.Regime("basel1", name="a"),
        cc.Regime("basel1", name="b", settings=thin),
        cc.Regime("basel1+el", name="c", settings=thin),
    ]
    event = {"events.rise": {"action": "requirement", "size": 0.01, "at": 2}}
    results = cc.compare(regimes, **tiny | {"paths": 1, "settings": tiny["settings"] | event})
    assert baselines(results) == {"b": "a", "c": "b"} | {f"{r}+events": r for r in "abc"}
