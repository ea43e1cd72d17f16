"""Zsámboki (2007)."""

from typing import Any

import numpy as np
import pandas as pd

from ...data.shipped.published import MODEL_BANKS
from ...policies import irb_risk_weight
from ..measures.summary import differences, interval_of
from ..methods import capital_history, capital_sensitivity
from .evidence import CYCLICAL_LGD, Chart, Recomputed, Simulator

SHARES = [percent / 100 for percent in MODEL_BANKS["G1"]["corporate"][1]]
BANDS = ["Baa2", "Ba1", "B1"]


def default_rates(paper: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame(paper["inputs"]["default_rates"], range(1983, 2007)) / 100


def figures(paper: dict[str, Any], simulator: Simulator) -> Recomputed:
    items = paper["items"]
    pds = np.array(paper["inputs"]["pds"])
    rates = default_rates(paper)
    book = dict(zip(BANDS, SHARES, strict=True))
    history = {
        "fixed LGD": capital_history(rates, book),
        "variable LGD": capital_history(rates, book, variable_lgd=True),
    }
    capital, losses = (
        pd.DataFrame({name: table[column] for name, table in history.items()})
        for column in ("capital", "expected_loss")
    )
    drift = pd.DataFrame(paper["inputs"]["drift"], BANDS).rename(columns=int).T
    drifted = capital_history(rates, drift.reindex(rates.index).fillna(book))["capital"]
    multiples = [[1, 1, 1], [2, 1, 1], [1, 2, 1], [1, 1, 2], [2, 2, 2]]
    doubled = [capital_sensitivity(SHARES, list(pds * m), pd_multiples=[1]) for m in multiples]
    maturities = np.array(items["table_4"]["rows"])[:, None]
    tables = {
        "table_3": irb_risk_weight(
            np.array(items["table_3"]["rows"]), 0.2, exposure_class="mortgage"
        ),
        "table_4": irb_risk_weight(
            np.array(items["table_4"]["columns"]), np.tile([0.45, 0.55], 3), maturity=maturities
        ),
        "table_5": pd.concat(doubled)["capital"],
        "history": capital.agg(["min", "max"]).T,
    }
    charts = [
        Chart(
            "Capital through history",
            "The large model bank's corporate loans, on five-year means of Moody's default rates. "
            "The paper gives rating drift for 2002 and 2004 only.",
            "Year",
            "% of exposure",
            drifted.to_frame("fixed LGD, with drift").join(capital),
        ),
        Chart("Expected loss through history", "The same loans.", "Year", "% of exposure", losses),
    ]
    return Recomputed({key: 100 * np.asarray(values) for key, values in tables.items()}, charts)


def claim(simulator: Simulator) -> dict[str, Any]:
    change = differences(simulator.results).set_index("regime").loc[CYCLICAL_LGD]
    label = "Requirement's standard deviation over its mean: change with cyclical-lgd, points"
    return {label: 100 * interval_of(change, "requirement_swing")}
