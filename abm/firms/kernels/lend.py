"""The loops in which applicants queue at their banks, some switch, and loans are booked."""

import numpy as np

from ....core.arrays import Array
from .borrowing import Terms, amounts_asked, chosen_bank, laxity, patience, ration, terms_on
from .compiler import allocating, compiled, inlined
from .draws import draw
from .tables import FirmTable, Sums, cell_of, fetch_ahead, firms_on, sums_on


@allocating
def clear_markets(
    batch: FirmTable, sums: Sums, scratch: Array, keys: Array, quarter: int, terms: Terms
) -> Array:
    """Clear each path's market. Returns the sums of new loans and of their interest, by path."""
    new = np.empty((len(keys), 2))
    for n in range(len(keys)):
        new[n, 0], new[n, 1] = clear_market(
            firms_on(batch, n), sums_on(sums, n), scratch, keys[n, 0], quarter, terms_on(terms, n)
        )
    return new


@allocating
def clear_market(
    firms: FirmTable, sums: Sums, scratch: Array, key: np.uint64, quarter: int, terms: Terms
) -> tuple[float, float]:
    """Firms apply, some switch bank, banks ration, and loans are booked."""
    applicants = scratch[: find_applicants(firms.due, quarter, scratch)]
    sizes = np.zeros(terms.offers.shape)
    mobile = np.empty(len(applicants), np.uint32)
    count = queue(firms, sums, applicants, key, quarter, terms.mobility, sizes, mobile)

    budgets = _left(terms.limits, sums.exposure, terms.weights, 0.0)
    wanted = amounts_asked(terms)
    load = _times(wanted, terms.weights)
    room = _left(budgets, sizes, load, -np.inf)
    # Turns start at a random applicant, so that none is always first to scarce room.
    first = int(draw(key, quarter, len(firms.rows))[0] * len(applicants))
    earlier = 0
    while earlier < count and mobile[earlier] < applicants[first]:
        earlier += 1
    switch_banks(firms, mobile[earlier:count], key, quarter, terms, load, room, sizes)
    switch_banks(firms, mobile[:earlier], key, quarter, terms, load, room, sizes)

    shares, laxities = np.ones(sizes.shape), laxity(terms.standards)
    ration(_times(sizes, wanted), terms.weights, budgets, shares)
    return lend(firms, sums, applicants, key, quarter, terms, wanted, shares, laxities)


@compiled
def find_applicants(due: Array, quarter: int, applicants: Array) -> int:
    """List and count the applicants: new firms, those whose loan is due, and rationed ones."""
    count = np.uint64(0)
    for number, applies in enumerate(due):
        applicants[count] = number  # kept only if the count moves on, which saves a branch
        count += np.uint64(applies <= quarter)
    return int(count)


@compiled
def queue(
    firms: FirmTable,
    sums: Sums,
    applicants: Array,
    key: np.uint64,
    quarter: int,
    mobility: Array,
    sizes: Array,
    mobile: Array,
) -> int:
    """Applicants pay off their old loans, and queue at their house bank.

    Their sizes are summed in `sizes`, by bank, segment and rating. Those that can change bank are
    listed in `mobile`, and counted.
    """
    demand = 0.0
    count = np.uint64(0)
    for turn, number in enumerate(applicants):
        fetch_ahead(firms.rows, applicants, turn)
        firm = firms.rows[number]
        bank, segment = firms.bank[number], firm.segment
        cell = cell_of(sizes, bank, segment, firms.rating[number])
        loan = np.float64(firm.loan)
        sizes.flat[cell] += firm.size
        sums.exposure.flat[cell] -= loan
        sums.interest[bank] -= loan * firm.rate
        sums.asked.flat[cell] -= firm.asked
        demand += firm.demand
        mobile[count] = number
        count += np.uint64(draw(key, quarter, number)[0] < mobility[segment])
    sums.demand[0] -= demand
    return int(count)


@compiled
def switch_banks(
    firms: FirmTable,
    mobile: Array,
    key: np.uint64,
    quarter: int,
    terms: Terms,
    load: Array,
    room: Array,
    sizes: Array,
) -> None:
    """Each mobile firm in turn chooses its bank, and takes up room there."""
    for turn, number in enumerate(mobile):
        fetch_ahead(firms.rows, mobile, turn)
        firm = firms.rows[number]
        house, segment, rating = firms.bank[number], firm.segment, firms.rating[number]
        gain = terms.switching_gain * patience(draw(key, quarter, number)[1], terms)
        best = chosen_bank(firm, house, rating, firms.links[number], gain, terms, load, room)
        if best != house:
            size = np.float64(firm.size)
            sizes[house, segment, rating] -= size
            sizes[best, segment, rating] += size
            room[house] += size * load[house, segment, rating]
            room[best] -= size * load[best, segment, rating]
            firms.bank[number] = best


@compiled
def lend(
    firms: FirmTable,
    sums: Sums,
    applicants: Array,
    key: np.uint64,
    quarter: int,
    terms: Terms,
    wanted: Array,
    shares: Array,
    laxities: Array,
) -> tuple[float, float]:
    """Book the new loans, and sum them and their interest. A rationed firm applies again."""
    demand = loans = interest = 0.0
    for turn, number in enumerate(applicants):
        fetch_ahead(firms.rows, applicants, turn)
        firm = firms.rows[number]
        bank, segment, rating = firms.bank[number], firm.segment, firms.rating[number]
        cell = cell_of(shares, bank, segment, rating)
        share = shares.flat[cell]
        rate = np.float32(terms.offers.flat[cell])
        asked = _amount(firm.size * wanted.flat[cell], terms.cent)
        loan = _amount(asked * share, terms.cent)
        reference = _amount(firm.size * terms.demand, terms.cent)

        topped_up = 0 < firm.loan < (1 - terms.reapply_above) * firm.asked
        if not topped_up:  # a firm that was left short still has its old loan
            firm.original_rating = rating
        firm.loan = loan
        firm.rate = rate
        firm.asked = asked
        firm.demand = reference
        firm.laxity = laxities[bank, segment]
        firm.made = quarter
        short = 1 - share > terms.reapply_above * patience(draw(key, quarter, number)[1], terms)
        firms.due[number] = quarter + (1 if short else terms.term[segment])

        sums.exposure.flat[cell] += loan
        sums.interest[bank] += loan * rate
        sums.asked.flat[cell] += asked
        demand += reference
        loans += loan
        interest += loan * rate
    sums.demand[0] += demand
    return loans, interest


@inlined
def _amount(value: float, cent: float) -> np.float64:
    """An amount rounded down to whole cents, exactly as a firm's row will hold it."""
    return np.float64(np.float32(np.floor(value * (1 / cent)) * cent))


# Written as loops, these take a fraction of the time to compile that array expressions do.
@allocating
def _times(one: Array, other: Array) -> Array:
    product = np.empty(one.shape)
    for cell in range(one.size):
        product.flat[cell] = one.flat[cell] * other.flat[cell]
    return product


@allocating
def _left(limits: Array, amounts: Array, rates: Array, least: float) -> Array:
    """What is left of each bank's limit: max(limit − Σ amounts · rates, least)."""
    left, each = np.empty(len(limits)), amounts.size // len(limits)
    for bank in range(len(limits)):
        used = 0.0
        for cell in range(bank * each, (bank + 1) * each):
            used += amounts.flat[cell] * rates.flat[cell]
        left[bank] = max(limits[bank] - used, least)
    return left
