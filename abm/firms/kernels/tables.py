"""How firms are held in memory, and the sums that are kept over them."""

from typing import NamedTuple

import numpy as np

from ....core.arrays import Array
from .compiler import compiled, inlined, prefetch

# A quarter touches about one firm in five. In a large economy the wait for memory costs more than
# the work, so what is read of one firm lies together. What is read of all firms is kept apart.
ROW = np.dtype(
    [
        ("size", np.float32),
        ("loan", np.float32),
        ("rate", np.float32),
        ("asked", np.float32),  # at its last application
        ("demand", np.float32),  # what it would have asked at the reference rate
        ("segment", np.uint8),
        ("original_rating", np.uint8),  # when its loan was made
        ("fate", np.uint8),  # how the first firm to end in this place did so, since last zeroed
        ("laxity", np.int8),  # how much looser than peers' its loan's standards were, in steps
        ("made", np.int16),  # the quarter in which its loan was made
    ],
    align=True,
)
LAXITY_STEP = 1 / 128  # in logs
MOST_LAXITY = 127  # steps
DEFAULTED = 1
LEFT = 2
_AHEAD = 20  # firms


class FirmTable(NamedTuple):
    """The state of all firms, as arrays with one entry for each firm."""

    rows: Array
    bank: Array  # the house bank, which holds its loan
    rating: Array
    due: Array  # the quarter in which it next applies
    links: Array


class Sums(NamedTuple):
    """Sums over firms, kept up to date from the few that change each quarter.

    Amounts are whole multiples of a tiny power of two, so they add and cancel exactly.
    """

    exposure: Array  # loans by bank, segment and rating
    interest: Array  # annual interest by bank
    asked: Array  # what those firms asked for
    demand: Array  # one total
    firms: Array  # count of the real firms that they stand for, by rating


@inlined
def firms_on(firms: FirmTable, n: int) -> FirmTable:
    """The firms of a batch's path number n."""
    return FirmTable(firms.rows[n], firms.bank[n], firms.rating[n], firms.due[n], firms.links[n])


@inlined
def sums_on(sums: Sums, n: int) -> Sums:
    return Sums(sums.exposure[n], sums.interest[n], sums.asked[n], sums.demand[n], sums.firms[n])


@inlined
def cell_of(table: Array, bank: int, segment: int, rating: int) -> np.uint64:
    """The index of a cell in a flattened table. It serves all tables of that shape."""
    _, segments, ratings = table.shape
    return np.uint64((bank * segments + segment) * ratings + rating)


@inlined
def shared_cell_of(table: Array, bank: int, segment: int, rating: int) -> np.uint64:
    """The index of a cell, where an axis of length 1 stands for all banks, segments or ratings."""
    banks, segments, ratings = table.shape
    return cell_of(
        table, min(bank, banks - 1), min(segment, segments - 1), min(rating, ratings - 1)
    )


@inlined
def fetch_ahead(rows: Array, listed: Array, turn: int) -> None:
    """Start to fetch the row of a firm whose turn comes soon."""
    firm = listed[np.uint64(min(turn + _AHEAD, len(listed) - 1))]
    prefetch(rows, firm)
    prefetch(rows, firm + 1)  # a row can end in the cache line in which the next one starts


@compiled
def sum_by_origin(batch: FirmTable, exposure: Array) -> None:
    for path in range(len(exposure)):
        firms, loans = firms_on(batch, path), exposure[path]
        for number, firm in enumerate(firms.rows):
            bank, rating = firms.bank[number], firms.rating[number]
            loans[bank, firm.segment, rating, firm.original_rating] += firm.loan


@compiled
def sum_afresh(batch: FirmTable, all_sums: Sums, weight: Array) -> None:
    for path in range(len(batch.rows)):
        firms, sums = firms_on(batch, path), sums_on(all_sums, path)
        for number, firm in enumerate(firms.rows):
            bank, rating = firms.bank[number], firms.rating[number]
            sums.exposure[bank, firm.segment, rating] += firm.loan
            sums.asked[bank, firm.segment, rating] += firm.asked
            sums.interest[bank] += np.float64(firm.loan) * firm.rate
            sums.demand[0] += firm.demand
            sums.firms[rating] += weight[firm.segment]
