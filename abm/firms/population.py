"""The firms that an economy starts with: drawn at random, or from a loan tape."""

from math import floor, log2

import networkx as nx
import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError
from ...data.loans.tape import Tape
from ..settings import Settings
from ..streams import Streams
from .kernels.tables import ROW, FirmTable
from .network import links_from_graph, random_links
from .own_book import sort_loans
from .segments import Segments


def smallest_amount(sizes: Array) -> float:
    """The 'cent' that loans are whole multiples of: about a trillionth of all credit."""
    return 2.0 ** (floor(log2(sizes.sum(dtype=float))) - 40)


def first_firms(
    settings: Settings,
    segments: Segments,
    streams: Streams,
    settled_mix: Array,
    rates: Array,
    quarter: int,
    tape: Tape | None,
    network: nx.Graph | None,
) -> FirmTable:
    """Create the initial firms. Each has all the credit it wants, at the reference `rates`."""
    random = streams.generator("firms")
    links = _links(settings, streams, tape, network)
    if tape:
        book = sort_loans(tape, settings.ratings, settings.losses.steady)
        segment = book.segment
        rating = book.rating.copy()
        size = tape.loans["exposure"].to_numpy(np.float32)
    else:
        segment, size, rating = _at_random(settings, segments, settled_mix, random)
    remaining = (1 + random.random(len(size)) * segments.term[segment]).astype(np.int16)
    if tape:
        stated = np.ceil(4 * tape.loans["maturity"]).clip(lower=1)
        remaining = np.where(tape.loans["term_known"], stated, remaining).astype(np.int16)

    cent = smallest_amount(size)
    rows = np.zeros(len(size), ROW)
    rows["size"] = size
    rows["loan"] = rows["asked"] = rows["demand"] = np.floor(size / cent) * cent
    rows["rate"] = rates.astype(np.float32)[segment, rating]
    rows["segment"] = segment
    rows["original_rating"] = rating
    return FirmTable(
        rows=rows, bank=links[:, 0].copy(), rating=rating, due=quarter + remaining, links=links
    )


def _at_random(
    settings: Settings, segments: Segments, settled_mix: Array, random: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Draw segments, lognormal sizes with a mean of 1, and ratings at their long-run shares.

    Firms that are sampled in proportion to credit all have the same size.
    """
    firms = settings.firms
    members = np.diff(np.round(firms.count * segments.sampled.cumsum()), prepend=0).astype(int)
    segment = random.permutation(np.repeat(np.arange(len(members), dtype=np.uint8), members))
    size = random.lognormal(0, firms.size_spread * (firms.sampling == "firms"), firms.count)
    rating = np.empty(firms.count, np.uint8)
    for s in np.flatnonzero(members):
        inside = segment == s
        size[inside] *= segments.credit_share[s] / size[inside].sum()
        rating[inside] = random.choice(settled_mix.shape[1], members[s], p=settled_mix[s])
    size *= firms.count / size.sum()
    return segment, size.astype(np.float32), rating


def _links(
    settings: Settings, streams: Streams, tape: Tape | None, network: nx.Graph | None
) -> Array:
    firms = settings.firms
    banks = settings.banks
    house = tape.loans["bank"].to_numpy() if tape else None
    if network is None:
        if tape:
            sizes = np.bincount(tape.loans["bank"], tape.loans["exposure"])
        else:
            sizes = np.array(banks.each("sizes", 1.0))
        return random_links(streams.generator("links"), firms.count, sizes, firms.links, house)
    links = links_from_graph(network, firms.count, banks.count)
    if house is not None and (links[:, 0] != house).any():
        raise InputError("In the network, make each firm's house bank the one that the tape gives.")
    return links
