"""The plausible range of each setting. Studies use it unless they are given another."""

from collections.abc import Mapping

from ...abm.economy.economies import Economy
from ...runs.plan.experiment import Experiment
from ..measures.estimates import limits

Ranges = dict[str, tuple[float, float]]

# These are judgement: most run from about half to twice the default.
JUDGEMENT: Ranges = {
    "banks.buffer": (0.02, 0.06),
    "banks.cushion": (0.015, 0.035),
    "banks.adjustment": (0.05, 0.3),
    "banks.payout": (0.1, 0.5),
    "banks.margin": (0.002, 0.008),
    "banks.cost_of_equity": (0.07, 0.14),
    "banks.scarcity": (0.125, 0.5),
    "firms.output_elasticity": (0.75, 3),
    "firms.rate_elasticity": (2, 8),
    "feedback.output": (0, 0.2),
    "feedback.default": (0, 0.3),
    "losses.lgd_slope": (0, 0.08),
    "ratings.correlation": (0.02, 0.06),
    "cycle.growth_weight": (0.5, 0.95),
    "cycle.other_memory": (0.8, 0.95),
}
# These vary only in an economy whose banks have a capital plan.
OF_PLANNING_BANKS: Ranges = {
    "plan.horizon": (0, 7),
    "failures.tightening": (0, 1),
    "losses.overreach": (0.75, 2),
    "standards.ltv_response": (0, 1),
    "standards.usual_ltv": (0.6, 0.8),
}
# These act only where banks size their own buffers, or under a loan-to-value cap.
_NOT_SCREENED = {"banks.cushion", "standards.ltv_response", "standards.usual_ltv"}

# The main setting of each modifier.
RULES: dict[str, Ranges] = {
    "multiplier": {"multiplier.alpha": (0, 0.4)},
    "ar": {"ar.speed": (0.05, 1)},
    "ttc": {"ttc.weight": (0, 1)},
    "average-pd": {"average_pd.quarters": (4, 60)},
    "confidence": {"confidence.slope": (0, 0.5)},
    "ccyb": {"ccyb.neutral": (0, 0.025)},
    "ltv": {"ltv.cap": (0.6, 1.2)},
    "dynamic": {"dynamic.years": (0, 6)},
    "cycle-reserve": {"reserve.alpha": (0, 2)},
}


def judgement_ranges(economy: Economy) -> Ranges:
    """The listed ranges of the settings that act in this economy."""
    return JUDGEMENT | (OF_PLANNING_BANKS if economy.has_capital_plan else {})


def plausible_ranges(economy: Economy, listed: Ranges) -> Ranges:
    """The range of each setting in this economy. Every range holds the economy's own value.

    An estimated setting takes its 95% interval, and any other its listed range. A range that would
    exclude the economy's value is centred on it, as nearly as the setting's limits allow.
    """
    values = economy.settings.flat()
    intervals = _intervals(economy.record.get("estimates", {}))
    return {
        key: _holding(key, values[key], *intervals.get(key, ends)) for key, ends in listed.items()
    }


def sensitivity_ranges(experiment: Experiment) -> Ranges:
    """The ranges of the settings that the user has not fixed."""
    fixed = experiment.fixed.union(_NOT_SCREENED)
    ranges = plausible_ranges(experiment.economy, judgement_ranges(experiment.economy))
    return {key: ends for key, ends in ranges.items() if key not in fixed}


def rule_ranges(experiment: Experiment) -> Ranges:
    """The ranges of the first regime's main settings, less those that the user has fixed."""
    used = experiment.regimes[0].spec.replace("/", "+").split("+")
    listed = {key: ends for name in RULES if name in used for key, ends in RULES[name].items()}
    ranges = plausible_ranges(experiment.economy, listed)
    return {key: ends for key, ends in ranges.items() if key not in experiment.given}


def _intervals(estimates: Mapping[str, list]) -> Ranges:
    """A setting that follows from the others has no interval: its ends are NaN."""
    rows = zip(*(estimates.get(column, []) for column in ("setting", "low", "high")), strict=False)
    return {key: (low, high) for key, low, high in rows if low < high}


def _holding(key: str, value: float, low: float, high: float) -> tuple[float, float]:
    if low <= value <= high:
        return low, high
    least, most = limits(key)
    width = high - low
    start = min(max(value - width / 2, least), most - width)
    return round(start, 10), round(start + width, 10)
