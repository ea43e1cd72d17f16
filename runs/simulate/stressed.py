"""Real banks in a scenario: with their balance sheets fixed, or reacting to it."""

from collections.abc import Mapping
from typing import Any

from ...abm.model import BankingModel
from ...abm.settings import Settings
from ...abm.shocks.given import GivenShocks
from ...abm.shocks.shock_inversion import ShockInversion
from ...abm.shocks.source import Shocks
from ...abm.shocks.target_path import TargetPath
from ...core.errors import InputError
from ...policies.regimes import Regime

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
        if regime.bank:
            raise InputError(
                "A stress test fixes banks' balance sheets, so it takes no class of bank. "
                f"Leave `bank` out of '{regime.name}'."
            )
        name = f"{regime.name} {label}".strip()
        super().__init__(regime.spec, *regime.rules, name=name, settings=regime.settings)
        self.scale = scale
        self.fixed = fixed

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"scale": self.scale, "fixed": self.fixed}


def stressed_model(
    regime: Stressed, scenario: TargetPath, settings: Settings, options: Mapping[str, Any]
) -> tuple[BankingModel, BankingModel]:
    """The model to run, and the same economy with unlimited capital.

    The scenario already holds what demand does to credit. So it is taken to be what happens if
    capital limits nobody, and only the banks' reaction feeds back on top of it.
    """

    def start(shocks: Shocks, settings: Settings, unconstrained: bool) -> BankingModel:
        model = BankingModel(
            regime, settings=settings, shocks=shocks, unconstrained=unconstrained, **options
        )
        _aim_for_starting_ratios(model)
        return model

    growth = scenario.trend + regime.scale * (scenario.growth - scenario.trend)
    scaled = scenario._replace(growth=growth)
    inversion = ShockInversion(scaled)
    if regime.fixed:
        fixed = start(inversion, settings.changed(_FIXED), unconstrained=True)
        return fixed, fixed
    twin = start(inversion, settings, unconstrained=True)
    twin.run_to(scaled.quarters)
    return start(GivenShocks(scaled, inversion.shocks), settings, unconstrained=False), twin


def _aim_for_starting_ratios(model: BankingModel) -> None:
    """Each bank's target is the ratio that it starts with, or the requirement if that is higher."""
    for bank in model.banks:
        ratio = bank.capital / bank.rwa if bank.rwa > 0 else 0.0
        bank.own_buffer = max(ratio - bank.minimum - bank.buffer, 0.0)
