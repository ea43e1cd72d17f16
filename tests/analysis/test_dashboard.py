"""What the dashboard plays, without a browser."""

from dataclasses import replace

import pytest

from creditcycle.analysis.dashboard.pair import Pair, Setup


def test_a_release_adds_the_countercyclical_buffer_to_headroom_and_touches_no_other():
    settings = {"firms.count": 500, "ccyb.neutral": 0.02, "ccyb.release_below": -1}
    setup = Setup(("basel1", "basel1+ccyb"), settings | {"banks.payout": 0, "run.warmup": 8})
    held, released = (
        Pair(choice, 3).system().set_index(["quarter", "regime"]).loc[3]
        for choice in (setup, replace(setup, releases=(3,)))
    )
    assert released.loc["basel1"].drop("events").equals(held.loc["basel1"].drop("events"))
    for shown, required in ((held, 0.08 + held["buffer"]), (released, 0.08)):
        assert shown["headroom"].to_numpy() == pytest.approx(shown["capital_ratio"] - required)
    assert held.at["basel1+ccyb", "buffer"] > 0.019
