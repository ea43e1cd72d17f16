"""The one bootstrap, against what its theory says."""

import numpy as np
import pytest

from creditcycle.analysis.measures.bootstrap import bootstrap_draws


def test_a_resampled_mean_has_the_variance_of_the_sample_over_its_size():
    sample = np.arange(20.0) ** 2
    means = sample[bootstrap_draws(20, 5000)].mean(axis=1)
    # A variance from 5,000 near-normal draws has a relative error of √(2/5000) = 2%.
    assert means.var() == pytest.approx(sample.var() / 20, rel=3 * 0.02)


def test_blocks_are_consecutive_and_wrap_around_the_end():
    draws = bootstrap_draws(10, 200, block=4)
    assert draws.shape == (200, 10)
    follows = np.diff(draws) % 10 == 1
    assert follows.all(axis=0).tolist() == [True, True, True, False] * 2 + [True]
    assert set(draws[:, 0]) == set(range(10))


def test_the_observed_sample_replaces_only_the_first_draw():
    draws = bootstrap_draws(6, 9, observed_first=True)
    assert draws[0].tolist() == list(range(6))
    assert (draws[1:] == bootstrap_draws(6, 9)[1:]).all()
