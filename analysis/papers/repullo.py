"""Repullo, Saurina and Trucharte (2010)."""

from typing import Any

import numpy as np
import pandas as pd

from ... import policies
from ..methods.smoothing import hp_trend
from .evidence import Chart, Recomputed, Simulator

GDP = "multiplier on GDP growth"


def figures(paper: dict[str, Any], simulator: Simulator) -> Recomputed:
    items = paper["items"]
    fits = simulator.smoothing.loc[paper["items"]["table_1"]["rows"]]
    tables = {
        "capital": 8 * policies.irb_risk_weight(np.array(items["capital"]["rows"]), maturity=1),
        "multiplier": policies.cycle_multiplier(1, 0, 1, items["multiplier"]["rows"][0]),
        "table_1": fits[["parameter", "performance"]] * [1, 100],
    }
    path = simulator.years.query("path == 0").set_index("period")
    actual = path["requirement"]
    growth = path["GDP growth"]
    scale = policies.cycle_multiplier(
        growth, growth.mean(), growth.std(), fits.at[GDP, "parameter"]
    )
    series = {
        "point in time": actual,
        "with the GDP multiplier": actual * scale,
        "trend": hp_trend(actual),
    }
    chart = Chart(
        "A requirement and its smoothing",
        "After the paper's figure 4, on one simulated path.",
        "Year",
        "Required capital, % of loans",
        pd.DataFrame(series),
    )
    errors = np.column_stack([np.full(len(fits), np.nan), 100 * (fits["high"] - fits["low"]) / 4])
    return Recomputed(tables, [chart], {"table_1": errors})


def claim(simulator: Simulator) -> dict[str, Any]:
    """Test whether a multiplier on GDP growth smooths better than one on another indicator.

    The two fits share their paths, so adding their variances errs on the wide side.
    """
    fits = simulator.smoothing
    leads = {}
    for other in ("credit growth", "stock returns"):
        pair = fits.loc[[GDP, f"multiplier on {other}"]]
        lead = -pair["performance"].diff().iloc[1]
        margin = np.hypot(*pair["high"] - pair["performance"])
        label = f"Distance from trend removed: GDP growth less {other}, points"
        leads[label] = 100 * np.array([lead, lead - margin, lead + margin])
    return leads
