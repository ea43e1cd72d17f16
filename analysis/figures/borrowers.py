"""Who is refused credit, and who borrows from whom."""

import networkx as nx
import numpy as np
from matplotlib.axes import Axes

from ...core.arrays import ratio
from ...runs.store.tables import Tables
from ..measures.incidence import incidence
from .canvas import GREY, NothingToDrawError, legend, make_room, plain, start, styles
from .marks import grouped_dots
from .public import figure

_KINDS = {"segment": "segment", "rating": "rating", "bank": "type of bank"}


@figure("compare")
def cut_off(results: Tables, ax: Axes | None = None, by: str = "rating") -> Axes:
    """The share of each kind of firm's requests that banks refused in downturns.

    Bars are 95% intervals.

    Parameters
    ----------
    by : {"rating", "segment", "bank"}
        How firms are grouped.
    """
    table = incidence(results).query("by == @by")
    table = table[
        table["group"].isin(table["group"].unique()[:30]) & (table["group"].nunique() > 1)
    ]
    title = f"Who is cut off, by {_KINDS.get(by, by)}"
    ax = start(ax, table, title, "Credit refused in downturns, % of that asked for")
    legend(ax, grouped_dots(ax, table, "group", "regime", styles(results.regimes), 100))
    return ax


@figure("compare")
def network(results: Tables, ax: Axes | None = None, regime: str | None = None) -> Axes:
    """The network of banks and firms, in the first path's quarter of most rationing.

    Squares are banks, and dots a sample of firms, sized by what they ask for. A dark line is a
    loan, and a faint one leads to a bank that the firm could move to.

    Parameters
    ----------
    regime : str, optional
        The regime to show. By default it is the one that refuses most credit.
    """
    if not (results.runs["path"] == 0).any():
        raise NothingToDrawError("The network is kept for the first path, and that one failed.")
    regime = regime or results.runs.query("path == 0").groupby("regime")["rationing"].max().idxmax()
    table = results.links[results.links["regime"] == regime]
    ax = start(ax, table, f"Banks and firms under {regime}", "")
    loans = table[table["house"]]
    banks = [("bank", n) for n in sorted(set(table["bank"]))]
    edges = [
        (("firm", r.firm), ("bank", r.bank), 1.0 if r.house else 0.12) for r in table.itertuples()
    ]
    graph = nx.Graph()
    graph.add_weighted_edges_from(edges)
    ring = nx.circular_layout(nx.empty_graph(banks))
    place = nx.spring_layout(graph, k=0.11, pos=ring, fixed=banks, seed=1)
    strong = table["house"].to_numpy()
    colours = np.where(strong, "#888888", "#ECECEC")
    order = np.argsort(strong, kind="stable")
    nx.draw_networkx_edges(
        graph, place, [edges[n][:2] for n in order], 0.5, list(colours[order]), ax=ax
    )

    asked = loans["asked"].to_numpy()
    refused = 100 * (1 - ratio(loans["credit"].to_numpy(), asked, 1.0))
    x, y = np.array([place["firm", firm] for firm in loans["firm"]]).T
    sizes = 8 + 90 * np.sqrt(asked / max(asked.max(), 1e-300))
    dots = ax.scatter(
        x,
        y,
        sizes,
        refused,
        cmap="cividis_r",
        vmin=0,
        vmax=100,
        zorder=3,
        edgecolors=GREY,
        linewidths=0.3,
    )
    for bank in banks:
        box = {"boxstyle": "square", "facecolor": "white", "edgecolor": "black"}
        ax.annotate(plain(bank[1]), place[bank], ha="center", va="center", fontsize=8, bbox=box)
    make_room(ax, 1.2)
    ax.set_axis_off()
    ax.figure.colorbar(dots, ax=ax, shrink=0.6, label="Refused, % of what the firm asked for")
    return ax
