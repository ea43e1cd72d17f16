"""The loop in which ratings move, firms default or leave, and new firms take their places."""

from typing import NamedTuple

import numpy as np

from ....core.arrays import Array
from .compiler import allocating, compiled
from .draws import draw, draw_whole, in_steps, normal_cdf
from .ratings import Chances, Odds, chances_of, first_rating, next_rating, seasoned_laxity
from .tables import (
    DEFAULTED,
    LEFT,
    FirmTable,
    Sums,
    cell_of,
    fetch_ahead,
    firms_on,
    shared_cell_of,
    sums_on,
)


class Outcomes(NamedTuple):
    """A quarter's interest, repayments, defaults and losses."""

    interest: Array  # received, by bank
    repaid: Array  # loans of leavers, by bank
    defaulted: Array  # loans, by bank
    losses: Array  # on them
    defaults: Array  # count of firms, by the rating they had
    by_segment: Array  # losses


@allocating
def migrate(
    batch: FirmTable, all_sums: Sums, keys: Array, quarter: int, all_odds: Odds, scratch: Array
) -> tuple[Array, Array, Array]:
    """Migrate every firm on every path. Returns `Outcomes`, with those by bank in one table."""
    paths, banks = all_sums.interest.shape
    amounts, defaults = np.zeros((4, paths, banks)), np.zeros(all_sums.firms.shape, np.int64)
    by_segment = np.zeros((paths, all_sums.exposure.shape[2]))
    for n in range(paths):
        firms, sums = firms_on(batch, n), sums_on(all_sums, n)
        odds = Odds(all_odds.thresholds[n], all_odds.to_default[n], all_odds.lgd[n], *all_odds[3:])
        chances = chances_of(odds)
        low, span = draws_that_change_nothing(odds, chances)
        count = find_movers(firms, keys[n, 0], quarter, low, span, odds.exit_rate, scratch)
        outcomes = Outcomes(
            amounts[0, n], amounts[1, n], amounts[2, n], amounts[3, n], defaults[n], by_segment[n]
        )
        for bank, interest in enumerate(sums.interest):
            outcomes.interest[bank] = interest / 4
        move(firms, sums, scratch[:count], keys[n], quarter, odds, chances, outcomes)
    return amounts, defaults, by_segment


@allocating
def draws_that_change_nothing(odds: Odds, chances: Chances) -> tuple[Array, Array]:
    """The range of random draws, by bank and rating, for which a firm keeps its rating.

    A firm keeps it if its draw lies in [low, low + span), whatever its segment and penalties. Only
    the others need the full calculation.
    """
    banks, segments, ratings = chances.laxest.shape
    low = np.empty((banks, 1, ratings), np.int64)
    span = np.empty((banks, 1, ratings), np.uint64)
    for bank in range(banks):
        for rating in range(ratings):
            worse, not_better = 0.0, 1.0
            for segment in range(segments):
                worse = max(worse, chances.laxest[bank, segment, rating])
            own = min(bank, len(odds.thresholds) - 1)
            for segment in range(odds.thresholds.shape[1]):
                downgrade = odds.thresholds[own, segment, rating, rating] + odds.refusal_penalty
                worse = max(worse, normal_cdf(downgrade))
                if rating:
                    not_better = min(not_better, chances.usual[own, segment, rating, rating - 1])
            low[bank, 0, rating] = in_steps(worse)
            span[bank, 0, rating] = max(in_steps(not_better) - in_steps(worse), 0)
    return low, span


@compiled
def find_movers(
    firms: FirmTable,
    key: np.uint64,
    quarter: int,
    low: Array,
    span: Array,
    exit_rate: float,
    movers: Array,
) -> int:
    """List in `movers` the firms that may change rating or leave, and count them."""
    count = np.uint64(0)
    leaves_below = in_steps(exit_rate)
    for number in range(len(firms.rating)):
        rating_draw, exit_draw = draw_whole(key, quarter, number)
        cell = shared_cell_of(low, firms.bank[number], 0, firms.rating[number])
        # Below `low`, the difference wraps round to be huge.
        moves = np.uint64(rating_draw - low.flat[cell]) >= span.flat[cell]
        movers[count] = number  # kept only if the count moves on, which saves a branch
        count += np.uint64(moves | (exit_draw < leaves_below))
    return int(count)


@compiled
def move(
    firms: FirmTable,
    sums: Sums,
    movers: Array,
    keys: Array,
    quarter: int,
    odds: Odds,
    chances: Chances,
    outcomes: Outcomes,
) -> None:
    """Move ratings, and replace defaults and leavers with new firms."""
    default = len(sums.firms)
    for turn, number in enumerate(movers):
        fetch_ahead(firms.rows, movers, turn)
        firm = firms.rows[number]
        bank, segment, old = firms.bank[number], firm.segment, firms.rating[number]
        loan, asked = np.float64(firm.loan), np.float64(firm.asked)
        rating_draw, exit_draw = draw(keys[0], quarter, number)
        refused = 1 - loan / asked if loan < asked else 0.0
        laxity = seasoned_laxity(firm.laxity, quarter - firm.made, odds)
        new = next_rating(rating_draw, bank, segment, old, refused, laxity, odds, chances)

        best = cell_of(sums.exposure, bank, segment, 0)
        sums.exposure.flat[best + old] -= loan
        sums.asked.flat[best + old] -= asked
        sums.firms[old] -= odds.weight[segment]
        if new < default and exit_draw >= odds.exit_rate:
            sums.exposure.flat[best + new] += loan
            sums.asked.flat[best + new] += asked
            sums.firms[new] += odds.weight[segment]
            firms.rating[number] = new
            continue

        interest = loan * firm.rate
        if new == default:
            lgd = odds.lgd.flat[shared_cell_of(odds.lgd, bank, segment, old)]
            outcomes.defaulted[bank] += loan
            outcomes.losses[bank] += loan * lgd
            outcomes.by_segment[segment] += loan * lgd
            outcomes.interest[bank] -= interest / 4
            outcomes.defaults[old] += odds.weight[segment]
        else:
            outcomes.repaid[bank] += loan
        if not firm.fate:
            firm.fate = DEFAULTED if new == default else LEFT
        sums.interest[bank] -= interest

        firm.loan = firm.asked = 0.0
        firms.bank[number] = firms.links[number, 0]
        firms.due[number] = quarter
        rating = first_rating(draw(keys[1], quarter, number)[0], segment, old, odds)
        sums.firms[rating] += odds.weight[segment]
        firms.rating[number] = rating
