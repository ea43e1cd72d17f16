"""Peura and Jokivuolle (2003)."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ...data.shipped.published import HIGH_PORTFOLIO
from ..measures.intervals import ratio_interval
from ..methods.buffer import CYCLES, simulate
from ..methods.portfolio import read_portfolio
from .evidence import Chart, Recomputed, Simulator

REGIMES = ("basel1", "irb-2002")
QUARTERS = 10
PATHS = 40_000


def figures(paper: dict[str, Any], simulator: Simulator) -> Recomputed:
    """Recompute each cell as `size_buffer` does, sharing the simulated paths between cells."""
    items = paper["items"]
    losses = []
    sizes: dict[str, list[Any]] = {"table_8": [], "table_10": [], "table_13": []}
    for name, cycle in product(("high", "average"), CYCLES):
        book = read_portfolio(name)
        futures = simulate(book, cycle, 12, 0.2, PATHS, seed=1)
        flat, irb = (book.requirement(regime) for regime in REGIMES)
        net_loss = futures.shortfall(0 * flat, 1, 4, terminal=True)
        losses.append([net_loss.mean(), net_loss.std()])
        sizes["table_8"].append([futures.size(rule, QUARTERS) for rule in (flat, irb)])
        if name == "average":
            sizes["table_10"].append(
                [futures.size(flat, QUARTERS, c) for c in items["table_10"]["rows"]]
            )
        if (name, cycle) == ("average", "unconditional"):
            sizes["table_13"] = [
                [
                    futures.size(irb, 4 * years, income=i, terminal=terminal)
                    for i in items["table_13"]["rows"]
                ]
                for terminal, years in product((False, True), (1, 2, 3))
            ]

    def laid_out(columns: list[list[float]], rows: int) -> Any:
        """Columns come one portfolio after the other, and the paper stacks the portfolios."""
        return 100 * np.vstack(np.split(np.transpose(columns), rows // len(columns[0]), axis=1))

    ratios, errors = (
        {
            key: laid_out(
                [[getattr(s, field) for s in c] for c in columns], len(items[key]["rows"])
            )
            for key, columns in sizes.items()
        }
        for field in ("capital_ratio", "capital_ratio_standard_error")
    )
    chart = Chart(
        "Capital ratio by confidence",
        "The paper's table 10 as we compute it: the average portfolio under Basel I.",
        "Chance of staying above the minimum, %",
        "Capital ratio, %",
        pd.DataFrame(ratios["table_10"] / 100, 100 * np.array(items["table_10"]["rows"]), CYCLES),
    )
    return Recomputed(ratios | {"table_7": laid_out(losses, 4)}, [chart], errors)


def claim(simulator: Simulator) -> dict[str, Any]:
    regimes = "basel1+var-buffer", "basel2-irb+var-buffer"
    system = simulator.compare(*regimes, settings={"ratings.entry": HIGH_PORTFOLIO}).system
    held = system["own_buffer"] * system["rwa"] / system["credit"]
    flat, irb = (held.groupby([system["regime"], system["path"]]).mean()[name] for name in regimes)
    return {
        "Own buffer for each unit lent: basel2-irb over basel1, times": ratio_interval(irb, flat)
    }
