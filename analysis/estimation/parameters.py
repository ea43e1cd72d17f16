"""What the estimation of an economy may move, and what it takes as given."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...abm.economy.moments import Moments
from ...abm.economy.settings import CycleSettings

# The search starts at `start`. Where the facts say little, a normal prior of this `spread` holds
# the estimate near it. The starts come from trial fits to the 18 countries, and the rest is
# judgement.
PARAMETERS = pd.DataFrame.from_dict(
    {
        "cycle.noise": (0.0115, 0.003, 0.002, 0.04),
        "cycle.recession_growth": (-0.0045, 0.003, -0.04, -0.003),
        "cycle.stay_in_recession": (0.67, 0.06, 0.5, 0.9),
        "cycle.gap_memory": (0.91, 0.04, 0.7, 0.985),
        "cycle.factor_scale": (0.8, 0.2, 0.2, 1.5),
        "cycle.growth_weight": (0.87, 0.08, 0.4, 0.98),
        "firms.output_elasticity": (0.45, 0.3, 0.2, 3.0),
        "prices.noise": (0.014, 0.007, 0.002, 0.06),
        "prices.momentum": (0.69, 0.12, 0.0, 0.9),
        "prices.growth": (0.56, 0.3, 0.0, 2.0),
        "prices.credit": (0.065, 0.08, 0.0, 0.5),
        "prices.reversion": (0.008, 0.005, 0.002, 0.05),
        "prices.demand": (0.32, 0.25, 0.0, 1.5),
        "prices.factor": (9.0, 6.0, 0.0, 35.0),
        "standards.noise": (0.043, 0.025, 0.005, 0.2),
        "standards.memory": (0.98, 0.01, 0.9, 0.987),
        "standards.drift": (0.013, 0.007, 0.0, 0.05),
        "standards.prices": (0.12, 0.08, 0.0, 0.5),
        "standards.capital": (0.6, 0.3, 0.0, 2.0),
        "overhang.habit": (0.062, 0.025, 0.015, 0.25),
        "overhang.speed": (0.072, 0.03, 0.02, 0.4),
        "overhang.factor": (9.5, 5.0, 0.0, 40.0),
        "overhang.centre": (0.029, 0.02, 0.0, 0.12),
        "overhang.output": (0.33, 0.15, 0.0, 0.9),
        "feedback.output": (0.17, 0.06, 0.0, 0.35),
        "feedback.spending": (0.3, 0.15, 0.0, 1.0),
        "banks.usable_buffer": (0.45, 0.2, 0.1, 1.0),
        "banks.payout": (0.2, 0.08, 0.05, 0.6),
        "banks.issuance": (0.02, 0.05, 0.0, 0.5),
        "banks.cost_of_equity": (0.14, 0.03, 0.08, 0.22),
        "banks.scarcity": (0.25, 0.08, 0.08, 1.0),
        "banks.rescue": (0.07, 0.08, 0.0, 0.6),
    },
    orient="index",
    columns=["start", "spread", "least", "most"],
)

JUDGEMENT: dict[str, Any] = {
    "run.warmup": 100,
    # Two choices that follow the texts. They leave basel1, and so the fit, as it is.
    "regulator.counts_provisions": True,
    "ifrs9.staging": "outlook",
    "prices.recovery": 1.0,
    "standards.own_spread": 0.15,
    "standards.laxity": 0.8,
    # With one term for all, each boom would echo when its loans fell due.
    "segments.small.term": 40,
    "segments.medium.term": 24,
    "segments.large.term": 6,
}

# A panel has no defaults. These hold them near the rating matrix's long-run mean, and near the
# spread of Moody's annual rate for all rated firms. The errors are judgement.
ANCHORS = pd.DataFrame(
    {"value": [0.019, 0.011], "error": [0.001, 0.002]}, ["default_mean", "default_sd"]
)


def changes_at(values: Mapping[str, float] | pd.Series) -> dict[str, float]:
    """These values as settings. The facts say nothing of mean growth, so it stays as it is."""
    changes = {key: float(f"{value:.5g}") for key, value in values.items()}
    usual = CycleSettings()
    stay = {"stay_in_recession": changes["cycle.stay_in_recession"]}
    share = Moments(usual.model_copy(update=stay)).recession_share
    expansion = (Moments(usual).mean_growth - share * changes["cycle.recession_growth"]) / (
        1 - share
    )
    return changes | {"cycle.expansion_growth": float(f"{expansion:.5g}")}
