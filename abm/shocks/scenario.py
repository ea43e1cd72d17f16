"""Real banks in a scenario: with their balance sheets fixed, or reacting to it."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...policies.regimes import Regime
from ..model import BankingModel
from ..settings import Settings
from .given import ShockedModel
from .shock_inversion import Follower
from .target_path import Course

# What a stress test leaves out of the economy, unless the user sets it: anything that would move a
# bank's book, or mend its capital, other than the scenario and the bank's own reaction to it.
STILL = {
    "firms.trend_growth": 0.0,
    "firms.exit_rate": 0.0,
    "firms.links": 1,
    "standards.own_spread": 0.0,
    "overhang.centre": 0.0,
    "banks.issuance": 0.0,
    "banks.rescue": 0.0,
    "banks.leverage_buffer": 0.0,
    "banks.margin": 0.0,  # so that, with no stress, banks earn their cost of equity and no more
    "banks.sizing": "fixed",
    "history.growth_limit": 1.0,
    "cycle.factor_limit": 6.0,
}
_FIXED = {
    "firms.output_elasticity": 0.0,
    "firms.rate_elasticity": 0.0,
    "prices.demand": 0.0,
    "channels.standards": False,
    "channels.overhang": False,
    "channels.feedback": False,
}


class Stressed(Regime):
    """A regime in the scenario times `scale`, where 0 is the baseline."""

    def __init__(self, regime: Regime, label: str, scale: float, fixed: bool) -> None:
        name = f"{regime.name} {label}".strip()
        super().__init__(regime.spec, *regime.rules, name=name, settings=regime.settings)
        self.scale = scale
        self.fixed = fixed

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"scale": self.scale, "fixed": self.fixed}


class _AimsForItsStart(BankingModel):
    """Each bank's target is the ratio that it starts with, or the requirement if that is higher."""

    def _warm_up(self, given: pd.DataFrame | None) -> None:
        super()._warm_up(given)
        for bank in self.banks:
            ratio = bank.capital / bank.rwa if bank.rwa > 0 else 0.0
            bank.own_buffer = max(ratio - bank.minimum - bank.buffer, 0.0)


class _Following(_AimsForItsStart, Follower):
    pass


class _Reacting(_AimsForItsStart, ShockedModel):
    pass


def stressed_model(
    regime: Stressed, course: Course, settings: Settings, options: Mapping[str, Any]
) -> tuple[ShockedModel, ShockedModel]:
    """The model to run, and its twin.

    The scenario already holds what demand does to credit. So it is taken to be what happens if
    capital limits nobody, and only the banks' reaction feeds back on top of it.
    """
    scaled = course._replace(growth=course.trend + regime.scale * (course.growth - course.trend))
    if regime.fixed:
        still = settings.changed(_FIXED)
        fixed = _Following(regime, scaled, [], settings=still, unconstrained=True, **options)
        return fixed, fixed
    twin = _Following(regime, scaled, [], settings=settings, unconstrained=True, **options)
    return _Reacting(regime, scaled, twin.solve(), settings=settings, **options), twin
