"""Ratings move, firms default or leave, and new firms take their places."""

from typing import NamedTuple

import numpy as np

from ....policies.book import Array
from .compiler import allocating, compiled
from .draws import draw, draw_whole, in_steps, normal_cdf
from .tables import DEFAULTED, LAXITY_STEP, LEFT, MOST_LAXITY, FirmTable, Sums, cell_of, fetch_ahead


class Odds(NamedTuple):
    """This quarter's chances."""

    thresholds: Array  # for a firm's own shock, by rating and by the state to end up worse than
    harm: float  # rise in the thresholds for a firm that was refused everything
    laxity_harm: float  # rise in the default threshold for a unit of laxity, once seasoned
    seasoning: int  # quarters
    exit_rate: float
    entry: Array  # cumulative shares of new firms' ratings, by segment
    lgd: Array  # by segment


class Outcomes(NamedTuple):
    """What a quarter did to the banks' borrowers."""

    interest: Array  # received, by bank
    repaid: Array  # loans of leavers, by bank
    defaulted: Array  # loans, by bank
    losses: Array  # on them
    defaults: Array  # count of firms, by the rating they had


@allocating
def migrate(
    firms: FirmTable, sums: Sums, keys: Array, quarter: int, odds: Odds, scratch: Array
) -> tuple[Array, Array]:
    """One quarter in the life of every firm. Returns the amounts of `Outcomes`, and its counts."""
    ratings = len(odds.thresholds)
    worse = np.empty((ratings, ratings))  # the chance of falling below each threshold
    at_worst = np.empty((ratings, ratings))  # the same for a firm that was refused everything
    low = np.empty(ratings, np.int64)
    span = np.empty(ratings, np.uint64)
    exposed = np.zeros(ratings)  # with more luck than this, no laxity makes a firm default
    for rating in range(ratings):
        for state in range(ratings):
            worse[rating, state] = normal_cdf(odds.thresholds[rating, state])
            at_worst[rating, state] = normal_cdf(odds.thresholds[rating, state] + odds.harm)
        if odds.laxity_harm:
            most = odds.harm + odds.laxity_harm * LAXITY_STEP * MOST_LAXITY
            exposed[rating] = normal_cdf(odds.thresholds[rating, ratings - 1] + most)
        low[rating] = in_steps(max(at_worst[rating, rating], exposed[rating]))
        high = in_steps(worse[rating, rating - 1] if rating else 1.0)
        span[rating] = max(high - low[rating], 0)
    count = find_movers(firms.rating, keys[0], quarter, low, span, odds.exit_rate, scratch)

    amounts = np.zeros((4, len(sums.interest)))
    outcomes = Outcomes(
        interest=amounts[0],
        repaid=amounts[1],
        defaulted=amounts[2],
        losses=amounts[3],
        defaults=np.zeros(ratings, np.int64),
    )
    for bank, interest in enumerate(sums.interest):
        outcomes.interest[bank] = interest / 4
    move(firms, sums, scratch[:count], keys, quarter, odds, worse, at_worst, exposed, outcomes)
    return amounts, outcomes.defaults


@compiled
def find_movers(
    rating: Array,
    key: np.uint64,
    quarter: int,
    low: Array,
    span: Array,
    exit_rate: float,
    found: Array,
) -> int:
    """List in `found` the firms that may change rating or leave, and count them.

    Luck within `span` above `low` leaves a rating as it is.
    """
    count = np.uint64(0)
    leaves_below = in_steps(exit_rate)
    for number in range(len(rating)):
        luck, leaving = draw_whole(key, quarter, number)
        own = rating[number]
        moves = np.uint64(luck - low[own]) >= span[own]  # below `low`, it wraps round to be huge
        found[count] = number  # kept only if the count moves on, which saves a branch
        count += np.uint64(moves | (leaving < leaves_below))
    return int(count)


@compiled
def move(
    firms: FirmTable,
    sums: Sums,
    movers: Array,
    keys: Array,
    quarter: int,
    odds: Odds,
    worse: Array,
    at_worst: Array,
    exposed: Array,
    outcomes: Outcomes,
) -> None:
    """Move ratings, and replace defaults and leavers with new firms."""
    default = len(worse)
    for turn, number in enumerate(movers):
        fetch_ahead(firms.rows, movers, turn)
        firm = firms.rows[number]
        bank, segment = firm.bank, firm.segment
        loan, asked = np.float64(firm.loan), np.float64(firm.asked)
        luck, leaving = draw(keys[0], quarter, number)
        old = firms.rating[number]
        new = np.uint64(0)
        for state in range(default):
            new += np.uint64(luck < worse[old, state])
        harm = odds.harm * (1 - loan / asked) if loan < asked else 0.0
        if harm > 0 and new < default and luck < at_worst[old, new]:  # most need no exact chance
            while new < default and luck < normal_cdf(odds.thresholds[old, new] + harm):
                new += np.uint64(1)
        if luck < exposed[old]:  # laxity moves defaults alone, so ratings give no warning of it
            seasoned = min((quarter - firm.made) / odds.seasoning, 1.0)
            harm += odds.laxity_harm * LAXITY_STEP * firm.laxity * seasoned
            fails = luck < normal_cdf(odds.thresholds[old, default - 1] + harm)
            new = np.uint64(default) if fails else min(new, np.uint64(default - 1))

        best = cell_of(sums.exposure, bank, segment, 0)
        sums.exposure.flat[best + old] -= loan
        sums.asked.flat[best + old] -= asked
        sums.firms[old] -= 1
        if new < default and leaving >= odds.exit_rate:
            sums.exposure.flat[best + new] += loan
            sums.asked.flat[best + new] += asked
            sums.firms[new] += 1
            firms.rating[number] = new
            continue

        interest = loan * firm.rate
        if new == default:
            outcomes.defaulted[bank] += loan
            outcomes.losses[bank] += loan * odds.lgd[segment, 0]
            outcomes.interest[bank] -= interest / 4
            outcomes.defaults[old] += 1
        else:
            outcomes.repaid[bank] += loan
        if not firm.fate:
            firm.fate = DEFAULTED if new == default else LEFT
        sums.interest[bank] -= interest

        firm.loan = firm.asked = 0.0
        firm.bank = firms.links[number, 0]
        firms.due[number] = quarter
        pick = draw(keys[1], quarter, number)[0]
        rating = np.uint64(0)
        for state in range(default - 1):
            rating += np.uint64(pick >= odds.entry[segment, state])
        sums.firms[rating] += 1
        firms.rating[number] = rating
