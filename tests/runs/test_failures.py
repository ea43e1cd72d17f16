"""A failing bank is counted once, however many rescues it takes."""

import numpy as np
import pytest

import creditcycle as cc
from creditcycle.runs.simulate.crises import failure_starts


@pytest.mark.parametrize(
    ("quarters", "starts"),
    [
        ("FFFFFFFFFFFF", [0]),
        ("F...F", [0]),
        ("F....F", [0, 5]),
        ("F..b...F", [0]),
        ("F....bbF", [0, 7]),
        ("bbbb", []),
    ],
)
def test_a_failure_lasts_until_a_year_at_the_minimum(quarters, starts):
    """F is a rescue, b a breach of the minimum, and a dot a sound quarter."""
    states = np.array(list(quarters))[:, None]
    assert np.flatnonzero(failure_starts(states == "F", states != ".")).tolist() == starts


def test_the_rate_counts_each_banks_episodes(small):
    weak = {"regulator.minimum": 0.04, "banks.buffer": 0.0, "ratings.shift": 0.5}
    results = cc.compare("basel1", settings=weak, **small)
    episodes = 0
    for _, bank in results.banks.groupby(["path", "bank"]):
        states = "".join(np.where(bank["failures"], "F", np.where(bank["breaches"], "b", ".")))
        episodes += sum("F" in spell for spell in states.split("...."))
    summary = cc.summarise(results).iloc[0]
    bank_years = len(results.banks) / 4
    assert summary["failure_episode_rate"] == pytest.approx(episodes / bank_years)
    assert summary["failure_rate"] == pytest.approx(results.banks["failures"].sum() / bank_years)
    assert 0 < episodes < results.banks["failures"].sum()
