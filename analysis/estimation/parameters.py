"""What the estimation of an economy may move, and what it takes as given."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...abm.economy.moments import Moments
from ...abm.economy.settings import CycleSettings

# The search starts at `start`. Where the data say little, a normal prior with the standard
# deviation `spread` holds the estimate near it. The starts come from trial fits to the same
# moments, which weighed large misses most, and the rest is judgement.
PARAMETERS = pd.DataFrame.from_dict(
    {
        "cycle.noise": (0.01117, 0.003, 0.002, 0.04),
        "cycle.recession_growth": (-0.004668, 0.003, -0.04, -0.002),
        "cycle.stay_in_recession": (0.5718, 0.06, 0.5, 0.9),
        "cycle.gap_memory": (0.9139, 0.04, 0.7, 0.985),
        "cycle.factor_scale": (0.7949, 0.2, 0.2, 1.5),
        "cycle.growth_weight": (0.8349, 0.08, 0.4, 0.98),
        "firms.output_elasticity": (0.0, 0.2, 0.0, 3.0),
        "prices.noise": (0.01526, 0.005, 0.002, 0.06),
        "prices.momentum": (0.6637, 0.1, 0.0, 0.9),
        "prices.growth": (0.6023, 0.25, 0.0, 2.0),
        "prices.credit": (0.01332, 0.08, 0.0, 0.5),
        "prices.reversion": (0.01541, 0.005, 0.002, 0.05),
        "prices.demand": (0.2718, 0.2, 0.0, 1.5),
        "prices.factor": (8.122, 5.0, 0.0, 35.0),
        "standards.noise": (0.04456, 0.015, 0.005, 0.2),
        "standards.memory": (0.9844, 0.01, 0.9, 0.987),
        "standards.drift": (0.0002162, 0.005, 0.0, 0.05),
        "standards.prices": (0.02949, 0.08, 0.0, 0.5),
        "standards.capital": (0.3214, 0.3, 0.0, 2.5),
        "overhang.habit": (0.07029, 0.025, 0.015, 0.25),
        "overhang.speed": (0.07833, 0.03, 0.02, 0.4),
        "overhang.factor": (10.51, 5.0, 0.0, 40.0),
        "overhang.centre": (0.03604, 0.015, 0.0, 0.12),
        "overhang.output": (0.7249, 0.15, 0.0, 0.9),
        "feedback.output": (0.1161, 0.05, 0.0, 0.35),
        "feedback.spending": (0.6236, 0.15, 0.0, 1.0),
        "feedback.hysteresis": (0.9436, 0.2, 0.0, 1.0),
        "banks.usable_buffer": (0.7465, 0.2, 0.1, 1.0),
        "banks.payout": (0.6295, 0.2, 0.05, 1.0),
        "banks.issuance": (0.0, 0.04, 0.0, 0.5),
        "banks.cost_of_equity": (0.09903, 0.03, 0.08, 0.22),
        "banks.scarcity": (0.3245, 0.08, 0.08, 1.0),
        "banks.rescue": (0.0, 0.06, 0.0, 0.6),
        "plan.distrust": (37.6, 20.0, 0.0, 150.0),
        "bad_loans.workout": (3.907, 1.0, 1.0, 9.0),
        "bad_loans.capital": (0.4846, 0.25, 0.0, 2.0),
        "bad_loans.contagion": (0.667, 0.3, 0.0, 2.0),
        "bad_loans.appetite": (0.4327, 0.2, 0.0, 1.5),
        "bad_loans.prices": (0.1173, 0.05, 0.0, 0.4),
        "bad_loans.output": (0.07421, 0.1, 0.0, 0.6),
        "bad_loans.lasting": (0.03418, 0.015, 0.0, 0.1),
        "losses.bank_correlation": (0.3496, 0.05, 0.002, 0.45),
    },
    orient="index",
    columns=["start", "spread", "least", "most"],
)

# These follow from the others: banks' PD models are fitted to the credit factor, and the scar on
# appetite is centred on the mean excess of bad loans. During the search they stand as here.
DERIVED = {
    "cycle.forecast_mean": 0.0,
    "cycle.forecast_spread": 1.1,
    "cycle.forecast_memory": 0.9,
    "bad_loans.centre": 0.008,
}

JUDGEMENT: dict[str, Any] = {
    "run.warmup": 60,
    # Banks count on a year's earnings. With ample capital they lend as if it were unlimited.
    "plan.horizon": 4.0,
    "plan.loosening": 0.0,
    # A failed bank is recapitalised in full, and its new loans are at first cut by two fifths.
    "failures.restored": 1.0,
    "failures.tightening": 0.5,
    # A bank's growth against its peers then has a correlation of about 0.15 with its later losses.
    "losses.overreach": 1.5,
    # A bank's own shock passes quickly, and lives on in its borrowers' ratings. If it lasted, a
    # firm could escape it by changing bank, and scarce capital would lower defaults.
    "losses.bank_memory": 0.25,
    "banks.buffer": 0.032,  # the median of large G10 banks, in Peura and Jokivuolle (2003)
    # Overhang builds only while credit grows faster than trend.
    "overhang.threshold": 0.03,
    "overhang.repayment": 0.0,
    "overhang.income": 0.0,
    "overhang.smoothing": 0.25,
    # Each firm stands for many, and nothing jumps, so a small change of rule has small effects.
    "firms.sampling": "credit",
    "failures.full_at": 0.06,
    "market.diversity": 1.0,
    # Few borrowers change bank, and they need a saving of a point on average.
    "market.mobility": 0.3,
    "market.switching_gain": 0.01,
    "market.holding": 0.002,  # acts only with banks.sizes
    # These follow the texts.
    "regulator.strict_payouts": True,
    "ifrs9.discount_rate": 0.04,
    "regulator.counts_provisions": True,
    "ifrs9.staging": "outlook",
    "losses.by_class": True,  # acts only in a stress test
    "losses.steady": True,  # acts only on a loan tape
    "history.real_time": True,  # acts only in a counterfactual
    "prices.recovery": 1.0,
    "standards.own_spread": 0.15,
    "standards.laxity": 0.8,
    # With one term for all, each boom would echo when its loans fell due.
    "segments.small.term": 40,
    "segments.medium.term": 24,
    "segments.large.term": 6,
}

# A panel has no defaults. These hold them near the rating matrix's long-run mean, and near the
# standard deviation of Moody's annual rate for all rated firms. The errors are judgement.
ANCHORS = pd.DataFrame(
    {"value": [0.019, 0.011], "error": [0.0015, 0.002]}, ["default_mean", "default_sd"]
)


def changes_at(values: Mapping[str, float] | pd.Series) -> dict[str, float]:
    """These values as settings. The moments say nothing of mean growth, so it stays as it is."""
    changes = {key: float(f"{value:.5g}") for key, value in values.items()}
    usual = CycleSettings()
    stay = {"stay_in_recession": changes["cycle.stay_in_recession"]}
    share = Moments(usual.model_copy(update=stay)).recession_share
    expansion = (Moments(usual).mean_growth - share * changes["cycle.recession_growth"]) / (
        1 - share
    )
    return changes | {"cycle.expansion_growth": float(f"{expansion:.5g}")}
