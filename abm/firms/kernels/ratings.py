"""The economics of a firm's rating: where it moves, and where a new firm starts.

A firm's own shock is standard normal. It ends the quarter in a state worse than j if that shock is
below threshold [rating, j], and the last state is default. Its uniform draw stands for the shock.
"""

from typing import NamedTuple

import numpy as np

from ....core.arrays import Array
from .compiler import allocating, inlined
from .draws import normal_cdf
from .tables import LAXITY_STEP, MOST_LAXITY, shared_cell_of


class Odds(NamedTuple):
    """This quarter's credit risk. An axis of length 1 stands for all banks, segments or ratings."""

    thresholds: Array  # by bank, segment, rating and state
    to_default: Array  # the threshold of the last state, by bank, segment and rating
    lgd: Array  # by bank, segment and rating
    refusal_penalty: float  # rise in the thresholds for a firm that was refused everything
    laxity_penalty: float  # rise in the default threshold for a unit of laxity, once seasoned
    seasoning: int  # quarters
    exit_rate: float
    entry: Array  # cumulative shares of new firms' ratings, by segment
    keeps_grades: bool  # whether a new firm takes the rating of the one that it replaces instead
    weight: Array  # the real firms that one stands for, by segment


class Chances(NamedTuple):
    """The probabilities Φ(threshold), computed once so that few firms need a call to Φ."""

    usual: Array  # of a firm with no penalty, for each state but default
    laxest: Array  # of default, by bank, segment and rating, with the largest penalties


@allocating
def chances_of(odds: Odds) -> Chances:
    chances = Chances(np.empty(odds.thresholds.shape), np.empty(odds.to_default.shape))
    states = odds.thresholds.shape[3]
    for row in range(0, odds.thresholds.size, states):
        for cell in range(row, row + states - 1):
            chances.usual.flat[cell] = normal_cdf(odds.thresholds.flat[cell])
    largest = odds.refusal_penalty + odds.laxity_penalty * LAXITY_STEP * MOST_LAXITY
    for cell, threshold in enumerate(odds.to_default.flat):
        chances.laxest.flat[cell] = normal_cdf(threshold + largest)
    return chances


@inlined
def next_rating(
    draw: float,
    bank: int,
    segment: int,
    old: int,
    refused: float,
    laxity: float,
    odds: Odds,
    chances: Chances,
) -> np.uint64:
    """A firm's next rating, or one past the worst if it defaults.

        next rating = the number of states j with draw < Φ(threshold[j] + penalty)
        penalty = refusal_penalty · the share of its request that was refused

    The default threshold alone also rises by laxity_penalty · laxity, so that ratings give no
    warning of loose lending.
    """
    penalty = odds.refusal_penalty * refused
    default = np.uint64(odds.thresholds.shape[3])
    cell = shared_cell_of(odds.to_default, bank, segment, old)
    if draw < chances.laxest.flat[cell] and draw < normal_cdf(
        odds.to_default.flat[cell] + (penalty + odds.laxity_penalty * laxity)
    ):
        return default

    worst, rating = default - np.uint64(1), np.uint64(0)
    first = shared_cell_of(odds.thresholds[..., 0], bank, segment, old) * default
    for state in range(worst):
        rating += np.uint64(draw < chances.usual.flat[first + state])
    if penalty > 0:
        while rating < worst and draw < normal_cdf(odds.thresholds.flat[first + rating] + penalty):
            rating += np.uint64(1)
    return rating


@inlined
def seasoned_laxity(steps: int, age: int, odds: Odds) -> float:
    """How much looser than its peers' a loan's standards were, as far as that is felt at its age.

    seasoned laxity = laxity · min(age / seasoning, 1)
    """
    return LAXITY_STEP * steps * min(age / odds.seasoning, 1.0)


@inlined
def first_rating(draw: float, segment: int, old: int, odds: Odds) -> np.uint64:
    """A new firm's rating, drawn from its segment's shares."""
    if odds.keeps_grades:
        return np.uint64(old)
    rating = np.uint64(0)
    for state in range(odds.entry.shape[1] - 1):
        rating += np.uint64(draw >= odds.entry[segment, state])
    return rating
