"""Random numbers that belong to one firm and quarter, and the normal distribution."""

from math import erfc, sqrt

import numpy as np

from .compiler import inlined

STEPS = 2**32  # a draw is a whole number below this


@inlined
def draw_whole(key: np.uint64, quarter: int, firm: int) -> tuple[np.int64, np.int64]:
    """Two numbers that belong to this firm and quarter, whatever else is drawn (SplitMix64)."""
    x = key + (np.uint64(quarter << 32) + np.uint64(firm)) * np.uint64(0x9E3779B97F4A7C15)
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    x ^= x >> np.uint64(31)
    return np.int64(x >> np.uint64(32)), np.int64(x & np.uint64(0xFFFFFFFF))


@inlined
def draw(key: np.uint64, quarter: int, firm: int) -> tuple[float, float]:
    """The two numbers of `draw_whole`, as uniforms on [0, 1)."""
    first, second = draw_whole(key, quarter, firm)
    return first / STEPS, second / STEPS


@inlined
def in_steps(chance: float) -> int:
    """A probability on the scale of integer draws, which fall below it with that probability."""
    return int(np.ceil(chance * STEPS))


@inlined
def normal_cdf(x: float) -> float:
    return 0.5 * erfc(-x / sqrt(2.0))
