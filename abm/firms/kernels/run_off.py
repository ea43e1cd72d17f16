"""A portfolio that runs off, for sizing a buffer."""

from math import log1p

import numpy as np

from ....core.arrays import Array
from .compiler import compiled
from .draws import draw, normal_cdf


@compiled
def run_off(
    start: Array,
    thresholds: Array,
    states: Array,
    shifts: Array,
    key: np.uint64,
    scratch: Array,
    by_rating: Array,
    by_first_rating: Array,
) -> None:
    """Equal loans migrate and default, unreplaced. Survivors are counted by path and quarter.

    Few loans move, so it skips from one mover to the next by a geometric draw.
    """
    paths, quarters, ratings = by_rating.shape
    counts, changes = scratch[0], scratch[1]  # by first and present rating
    for path in range(paths):
        drawn = 0
        for first in range(ratings):
            for rating in range(ratings):
                counts[first, rating] = start[first] if first == rating else 0
        for quarter in range(quarters):
            limits, shift = thresholds[states[quarter, path]], shifts[quarter, path]
            for old in range(ratings):
                down = normal_cdf(limits[old, old] + shift)
                up = 1 - normal_cdf(limits[old, old - 1] + shift) if old else 0.0
                log_stay, first, ahead = log1p(-min(down + up, 1.0)), 0, 0.0
                while log_stay < 0:
                    gap, move = draw(key, path, drawn)
                    drawn += 1
                    ahead += np.floor(log1p(-gap) / log_stay) + 1
                    while first < ratings and ahead > counts[first, old]:
                        ahead -= counts[first, old]
                        first += 1
                    if first == ratings:
                        break
                    move *= down + up
                    new, move = (old + 1, move) if move < down else (0, 1 - (move - down))
                    while new < ratings and move < normal_cdf(limits[old, new] + shift):
                        new += 1
                    changes[first, old] -= 1
                    if new < ratings:
                        changes[first, new] += 1
            for first in range(ratings):
                for rating in range(ratings):
                    counts[first, rating] += changes[first, rating]
                    changes[first, rating] = 0
                    by_rating[path, quarter, rating] += counts[first, rating]
                    by_first_rating[path, quarter, first] += counts[first, rating]
