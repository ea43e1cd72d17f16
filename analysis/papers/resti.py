"""Resti (2002)."""

from typing import Any

import numpy as np
import pandas as pd

from ... import policies
from ...core.arrays import Array
from ...data.shipped import published
from ...policies.capital.drafts import PD_FLOOR
from ...policies.regimes import Regime
from ..measures.summary import differences, interval_of
from ..methods import lending_capacity
from .evidence import TTC, Chart, Recomputed, Simulator
from .zsamboki import default_rates

ROUNDING = 0.5e-5  # of the PDs in table A.1


def figures(paper: dict[str, Any], simulator: Simulator) -> Recomputed:
    pds = np.array(published.RESTI_PDS)
    moved = np.array(paper["inputs"]["downgraded"])
    top = []
    for pd_, printed in zip(pds, paper["items"]["table_a1_top"]["published"], strict=False):
        near = _capital(pd_ + np.linspace(-ROUNDING, ROUNDING, 21))
        top.append(near[np.abs(near - printed).max(axis=1).argmin()])
    january = _capital(np.maximum(pds, PD_FLOOR))[:, 0]
    rates = default_rates(published.paper("zsamboki"))["all"]
    cases = [
        lending_capacity(rates),
        lending_capacity(rates, policies.november_2001_risk_weight),
        lending_capacity(rates, variable_lgd=True),
        lending_capacity(rates, provisions=True),
    ]
    capacity = pd.concat(
        [c["capacity"] for c in cases], axis=1, keys=paper["items"]["capacity"]["rows"]
    )
    tables = {
        "table_a1": _capital(pds[2:]),
        "table_a1_top": top,
        "table_a1_printed": _capital(pds[:2]),
        "table_5": [moved @ [*weights, 50] for weights in (np.full(7, 8), january)],
        "capacity": 100 * capacity.std(),
    }
    parts = {"from_earnings": "earnings less defaults", "from_requirement": "rating migration"}
    axes = "Year", "Change in loans that capital allows, %"
    charts = [
        Chart("Lending capacity", "After the paper's figures 8 and 9.", *axes, capacity),
        Chart(
            "What moves lending capacity",
            "Its two parts under the January 2001 draft.",
            *axes,
            cases[0][list(parts)].rename(columns=parts),
        ),
    ]
    return Recomputed(tables, charts)


def _capital(pds: Array) -> Array:
    kinds = np.array(["corporate", "retail"]), np.array(["corporate", "mortgage", "retail"])
    january = policies.january_2001_risk_weight(pds[:, None], exposure_class=kinds[0])
    november = policies.november_2001_risk_weight(pds[:, None], exposure_class=kinds[1])
    return 8 * np.hstack([january, november])


def claim(simulator: Simulator) -> dict[str, Any]:
    """Test the paper's main claim in the simulator. As in the paper, each rating keeps its PD."""
    cut = [Regime(TTC, name=c, settings={f"channels.{c}": False}) for c in ("losses", "migration")]
    change = differences(simulator.compare(*cut)).iloc[0]
    label = "Credit growth in downturns under ttc: without migration less without losses, points"
    return {label: 100 * interval_of(change, "downturn_credit_growth")}
