"""The economics of the credit market: what firms ask for, which bank they choose, what they get."""

from math import exp, log
from typing import Any, NamedTuple

import numpy as np

from ....core.arrays import Array
from .compiler import allocating, compiled, inlined
from .tables import LAXITY_STEP, MOST_LAXITY, cell_of


class Terms(NamedTuple):
    """The terms of this quarter's credit market. Tables are by bank, segment and rating."""

    # In a batch, these have an axis of paths.
    offers: Array
    standards: Array  # by bank and segment: the log of what banks multiply requests by
    weights: Array  # what a loan uses of its bank's limit
    limits: Array  # by bank
    appeal: Array  # by bank: what borrowers take off its offers when they compare them
    demand: Any  # what a firm of size 1 asks for at the reference rate
    cent: Any
    # These are alike on all paths.
    reference_rates: Array  # by segment and rating
    rate_elasticity: float
    mobility: Array  # by segment
    term: Array  # by segment
    switching_gain: float
    reapply_above: float
    diversity: float


@inlined
def terms_on(terms: Terms, n: int) -> Terms:
    """The terms on a batch's path number n."""
    tables = terms.offers[n], terms.standards[n], terms.weights[n], terms.limits[n], terms.appeal[n]
    return Terms(*(tables + (terms.demand[n, 0], terms.cent[n, 0]) + terms[7:]))  # noqa: RUF005


@allocating
def amounts_asked(terms: Terms) -> Array:
    """What a firm of size 1 asks for at each offer.

    amount = demand · exp(rate_elasticity · (reference rate − offer) + standards)
    """
    wanted = np.empty(terms.offers.shape)
    for (bank, segment, rating), offer in np.ndenumerate(terms.offers):
        cheaper = terms.reference_rates[segment, rating] - offer
        looser = terms.standards[bank, segment]
        wanted[bank, segment, rating] = terms.demand * exp(terms.rate_elasticity * cheaper + looser)
    return wanted


@inlined
def patience(draw: float, terms: Terms) -> float:
    """A firm's thresholds for switching bank and for applying again, over the average firm's.

    It is uniform on 1 ± diversity, so that a small change in offers moves few firms.
    """
    return 1 + terms.diversity * (2 * draw - 1)


@inlined
def chosen_bank(
    firm: Any,
    house: np.uint16,
    rating: int,
    links: Array,
    gain: float,
    terms: Terms,
    load: Array,
    room: Array,
) -> np.uint16:
    """The cheapest of a firm's linked banks that has room for it.

    A firm stays with its house bank unless that is full, or dearer by more than `gain`.
    It would take up its size × `load` of a bank's `room`.
    """
    best = house
    to_beat = terms.offers[house, firm.segment, rating] - terms.appeal[house] - gain
    if room[house] < 0:
        to_beat = np.inf
    for bank in links:
        cell = cell_of(load, bank, firm.segment, rating)
        offer = terms.offers.flat[cell] - terms.appeal[bank]
        fits = np.float64(firm.size) * load.flat[cell] <= room[bank]
        if (offer < to_beat) & (bank != house) & fits:
            best = bank
            to_beat = offer
    return best


@compiled
def ration(asked: Array, weights: Array, budgets: Array, shares: Array) -> None:
    """Ration credit at each bank that cannot meet all requests, cutting the riskiest loans most.

    share granted = exp(−θ · risk weight), with θ such that the bank's budget just holds
    """
    _, segments, ratings = asked.shape
    for bank, budget in enumerate(budgets):
        theta = 0.0
        # Newton's method on the log of the budget used, which is convex, so it never overshoots.
        for _ in range(100):
            used = slope = 0.0
            for segment in range(segments):
                for rating in range(ratings):
                    cell = bank, segment, rating
                    if theta > 0 and weights[cell] > 0:
                        shares[cell] = exp(-theta * weights[cell])
                    used += asked[cell] * shares[cell] * weights[cell]
                    slope += asked[cell] * shares[cell] * weights[cell] ** 2
            if used <= budget * (1 + 1e-12):
                break
            theta += log(used / budget) * used / slope if budget > 0 and slope > 0 else np.inf


@allocating
def laxity(standards: Array) -> Array:
    """How much looser each bank's standards are than the mean, in steps.

    Debt overhang covers the looseness that all banks share.
    """
    banks, segments = standards.shape
    steps = np.empty(standards.shape, np.int8)
    for segment in range(segments):
        mean = 0.0
        for bank in range(banks):
            mean += standards[bank, segment] / banks
        for bank in range(banks):
            looser = np.rint((standards[bank, segment] - mean) / LAXITY_STEP)
            steps[bank, segment] = min(max(looser, -MOST_LAXITY), MOST_LAXITY)
    return steps
