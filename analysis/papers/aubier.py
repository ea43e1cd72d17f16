"""Aubier (2007)."""

from itertools import product
from typing import Any

import numpy as np

from ..measures.incidence import refusals
from ..measures.intervals import interval, linearised_ratio
from ..methods import small_firm_pricing
from ..methods.pricing import SIZES
from .evidence import IRB, Chart, Recomputed, Simulator


def figures(paper: dict[str, Any], simulator: Simulator) -> Recomputed:
    pds = paper["items"]["table_1"]["rows"]
    priced = {
        lgd: small_firm_pricing(pds, lgd).set_index(["approach", "size", "pd"]).sort_index()
        for lgd in (0.45, 0.4, 0.5, 0.7)
    }
    weights = [
        priced[lgd].loc["advanced", size]["risk_weight"] for size, lgd in product(SIZES, priced)
    ]
    small = priced[0.45].xs("small", level="size").drop("advanced")
    cost = small["capital_cost"]["foundation"]
    chart = Chart(
        "The capital cost of lending to a small firm",
        "Sales of €5m. IRB banks are cheaper for safe firms and dearer for risky ones. "
        "For an unrated firm, the standardised approach is the same as Basel I.",
        "Probability of default, %",
        "% of the loan, a year",
        small["capital_cost"].drop("basel1").unstack("approach").rename(lambda pd: 100 * pd),
    )
    tables = {
        "table_1": 100 * np.transpose(weights),
        "footnote_18": 1e4 * (cost[0.05] - cost[0.005]),
    }
    return Recomputed(tables, [chart])


def claim(simulator: Simulator) -> dict[str, Any]:
    paths = refusals(simulator.results).query(
        "regime == @IRB and by == 'segment'", local_dict={"IRB": IRB}
    )
    rates = linearised_ratio(paths["refused"], paths["asked"], [paths["group"]])
    by_size = paths.assign(rate=rates).pivot(index="path", columns="group", values="rate")
    label = "Credit refused in downturns under basel2-irb: small firms less large ones, points"
    return {label: 100 * interval(by_size["small"] - by_size["large"])}
