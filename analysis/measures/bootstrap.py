"""The bootstrap: sampling error from drawing the observed units again, with replacement."""

import numpy as np


def bootstrap_draws(
    units: int, count: int, *, block: int = 1, observed_first: bool = False
) -> np.ndarray:
    """The positions of the units in each of `count` resamples, as a table of resample × unit.

    A unit is whatever is independent of the others, such as a country or a path. For a time series,
    `block` draws runs of so many consecutive units, which wrap around its end (the circular block
    bootstrap of Politis and Romano, 1992). With `observed_first`, the first row is the sample
    itself, so that a statistic's first value is its estimate. The seed is fixed, so that the same
    sample always gives the same interval.
    """
    blocks = units if block == 1 else units // block + 1
    starts = np.random.default_rng(0).integers(units, size=(count, blocks, 1))
    draws = ((starts + np.arange(block)) % units).reshape(count, -1)[:, :units]
    if observed_first:
        draws[0] = np.arange(units)
    return draws
