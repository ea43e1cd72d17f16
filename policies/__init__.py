"""Regulation as small rules, and the regimes that combine them.

The functions here are the ones that the simulator calls. They take numbers or numpy arrays.
"""

from .capital.drafts import (
    january_2001_risk_weight,
    november_2001_risk_weight,
    october_2002_risk_weight,
)
from .capital.inputs import cyclical_confidence, repullo_lgd, resti_lgd, zsamboki_lgd
from .capital.irb import asset_correlation, irb_risk_weight
from .capital.standardised import flat_risk_weight, standardised_risk_weight
from .capital.tiers import cet1_requirement
from .macroprudential.buffers import buffer_guide, payout_limit
from .macroprudential.credit_gap import credit_gap
from .macroprudential.multipliers import autoregressive_filter, cycle_multiplier
from .provisions import (
    dynamic_fund,
    ifrs9_allowance,
    margin_limited_allowance,
    significant_increase,
)

__all__ = [
    "asset_correlation",
    "autoregressive_filter",
    "buffer_guide",
    "cet1_requirement",
    "credit_gap",
    "cycle_multiplier",
    "cyclical_confidence",
    "dynamic_fund",
    "flat_risk_weight",
    "ifrs9_allowance",
    "irb_risk_weight",
    "january_2001_risk_weight",
    "margin_limited_allowance",
    "november_2001_risk_weight",
    "october_2002_risk_weight",
    "payout_limit",
    "repullo_lgd",
    "resti_lgd",
    "significant_increase",
    "standardised_risk_weight",
    "zsamboki_lgd",
]
