"""Which banks each firm can borrow from: a row of bank numbers for each firm.

The first in a row is the bank that a new firm starts at, and short rows repeat it. As a networkx
graph, the nodes are ('firm', i) and ('bank', j), counted from 0, and the edge to the house bank has
house=True.
"""

import networkx as nx
import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError
from .kernels.tables import FirmTable


def random_links(
    random: np.random.Generator, firms: int, sizes: Array, each: int, house: Array | None = None
) -> Array:
    """Different banks for each firm, drawn in proportion to their sizes, after any `house`."""
    links = np.empty((firms, min(each, len(sizes))), np.uint16)
    starts = sizes.cumsum() - sizes
    for n in range(links.shape[1]):
        taken = np.sort(links[:, :n], axis=1).T
        # A point on the line of the banks that are left, moved past those already taken.
        point = random.random(firms) * (sizes.sum() - sum(sizes[bank] for bank in taken))
        for bank in taken:
            point += sizes[bank] * (point >= starts[bank])
        drawn = np.searchsorted(starts, point, side="right") - 1
        links[:, n] = house if n == 0 and house is not None else drawn
    return links


def links_from_graph(graph: nx.Graph, firms: int, banks: int) -> Array:
    """Without an edge marked as the house bank's, a firm's first edge is."""
    counts = {"firm": firms, "bank": banks}
    for node in graph:
        kind, number = node if isinstance(node, tuple) and len(node) == 2 else (None, None)
        if number not in range(counts.get(str(kind), 0)):
            raise InputError(
                f"The network's node {node!r} is neither ('firm', 0 to {firms - 1}) nor "
                f"('bank', 0 to {banks - 1}). Rename it, or set firms.count and banks.count."
            )
    graph = graph.to_undirected(as_view=True) if graph.is_directed() else graph
    rows = []
    for firm in range(firms):
        edges = graph.adj.get(("firm", firm), {})
        if not edges or any(kind != "bank" for kind, _ in edges):
            raise InputError(f"In the network, link ('firm', {firm}) to one or more banks only.")
        house_first = sorted(edges.items(), key=lambda edge: not edge[1].get("house"))
        rows.append([bank for (_, bank), _ in house_first])
    width = max(map(len, rows))
    return np.array([row + row[:1] * (width - len(row)) for row in rows], np.uint16)


def graph_from_links(links: Array, house: Array, loans: Array, banks: int) -> nx.Graph:
    graph = nx.Graph()
    graph.add_nodes_from((("bank", bank) for bank in range(banks)), bipartite=0)
    graph.add_nodes_from((("firm", firm) for firm in range(len(links))), bipartite=1)
    for firm, row in enumerate(links.tolist()):
        for bank in row:
            is_house = bool(bank == house[firm])
            loan = float(loans[firm]) if is_house else 0.0
            graph.add_edge(("firm", firm), ("bank", bank), house=is_house, loan=loan)
    return graph


def link_table(firms: FirmTable, quarter: int, sample: int = 150) -> dict[str, Array]:
    """The links of a sample of firms as they stand, one row for each."""
    chosen = np.unique(np.linspace(0, len(firms.rows) - 1, sample).astype(int))
    pairs = [(firm, bank) for firm in chosen for bank in dict.fromkeys(firms.links[firm].tolist())]
    firm, bank = np.array(pairs).T
    rows = firms.rows[firm]
    house = firms.bank[firm] == bank
    return {
        "quarter": np.full(len(firm), quarter, np.int32),
        "firm": firm,
        "bank": bank,
        "house": house,
        "credit": np.where(house, rows["loan"].astype(float), 0.0),
        "asked": np.where(house, rows["asked"].astype(float), 0.0),
    }
