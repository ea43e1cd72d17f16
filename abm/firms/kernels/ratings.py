"""The economics of a firm's rating: where it moves, and where a new firm starts.

A firm's own shock is standard normal. It ends the quarter in a state worse than j if that shock is
below threshold [rating, j], and the last state is default. Its uniform draw stands for the shock.
"""

from typing import NamedTuple

import numpy as np

from ....core.arrays import Array
from .compiler import allocating, inlined
from .draws import normal_cdf
from .tables import LAXITY_STEP, MOST_LAXITY


class Odds(NamedTuple):
    """This quarter's credit risk. An axis of length 1 stands for all banks, segments or ratings."""

    thresholds: Array  # by bank, segment, rating and state
    lgd: Array  # by bank, segment and rating
    refusal_penalty: float  # rise in the thresholds for a firm that was refused everything
    laxity_penalty: float  # rise in the default threshold for a unit of laxity, once seasoned
    seasoning: int  # quarters
    exit_rate: float
    entry: Array  # cumulative shares of new firms' ratings, by segment
    weight: Array  # the real firms that one stands for, by segment


class Chances(NamedTuple):
    """The probabilities Φ(threshold), computed once so that few firms need a call to Φ."""

    usual: Array  # of a firm with no penalty
    laxest: Array  # of default, by bank, segment and rating, with the largest penalties


@allocating
def chances_of(odds: Odds) -> Chances:
    shape = odds.thresholds.shape
    chances = Chances(np.empty(shape), np.zeros(shape[:3]))
    for cell, threshold in enumerate(odds.thresholds.flat):
        chances.usual.flat[cell] = normal_cdf(threshold)
    if odds.laxity_penalty:
        largest = odds.refusal_penalty + odds.laxity_penalty * LAXITY_STEP * MOST_LAXITY
        for cell in range(chances.laxest.size):
            to_default = odds.thresholds.flat[(cell + 1) * shape[3] - 1]
            chances.laxest.flat[cell] = normal_cdf(to_default + largest)
    return chances


@inlined
def next_rating(
    draw: float, row: np.uint64, refused: float, laxity: float, odds: Odds, chances: Chances
) -> np.uint64:
    """A firm's next rating, or one past the worst if it defaults.

        next rating = the number of states j with draw < Φ(threshold[j] + penalty)
        penalty = refusal_penalty · the share of its request that was refused

    The default threshold alone also rises by laxity_penalty · laxity, so that ratings give no
    warning of loose lending. `row` is the place of its bank, segment and rating in the tables.
    """
    default = np.uint64(odds.thresholds.shape[3])
    first = row * default
    rating = np.uint64(0)
    for state in range(default):
        rating += np.uint64(draw < chances.usual.flat[first + state])

    penalty = odds.refusal_penalty * refused
    if penalty > 0:
        while rating < default and draw < normal_cdf(
            odds.thresholds.flat[first + rating] + penalty
        ):
            rating += np.uint64(1)

    if draw < chances.laxest.flat[row]:
        worst = default - np.uint64(1)
        penalty += odds.laxity_penalty * laxity
        defaults = draw < normal_cdf(odds.thresholds.flat[first + worst] + penalty)
        rating = default if defaults else min(rating, worst)
    return rating


@inlined
def seasoned_laxity(steps: int, age: int, odds: Odds) -> float:
    """How much looser than its peers' a loan's standards were, as far as that is felt at its age.

    seasoned laxity = laxity · min(age / seasoning, 1)
    """
    return LAXITY_STEP * steps * min(age / odds.seasoning, 1.0)


@inlined
def first_rating(draw: float, segment: int, odds: Odds) -> np.uint64:
    """A new firm's rating, drawn from its segment's shares."""
    rating = np.uint64(0)
    for state in range(odds.entry.shape[1] - 1):
        rating += np.uint64(draw >= odds.entry[segment, state])
    return rating
