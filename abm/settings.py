"""All settings together: those of a run, the economy, firms, banks and the rules."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from ..core.arrays import Array
from ..core.schema import Group, flatten, setting
from ..policies.settings import PolicySettings
from .banks.settings import BankSettings, FailureSettings, MarketSettings, PlanSettings
from .economy.settings import (
    BadLoanSettings,
    CycleSettings,
    FeedbackSettings,
    HistorySettings,
    MacroSettings,
    OverhangSettings,
    PriceSettings,
    StandardsSettings,
)
from .events.settings import Event
from .firms.portfolios import PORTFOLIOS
from .firms.settings import FirmSettings, LossSettings, RatingSettings, Segment, check_shares
from .losses.settings import (
    CURVES,
    CollateralSettings,
    LossCurve,
    UnemploymentSettings,
    shipped_curves,
)
from .stress.settings import StressSettings

# The settings through which each channel works, where it is not a rule.
CARRIERS = {
    "demand": ["firms.output_elasticity"],
    "lgd": ["losses.lgd_slope", "prices.recovery"],
    "feedback": [
        "feedback.output",
        "feedback.spending",
        "feedback.default",
        "overhang.output",
        "bad_loans.output",
        "bad_loans.lasting",
    ],
    "prices": ["prices.demand", "prices.factor", "prices.recovery", "standards.prices"],
    "standards": [
        "standards.noise",
        "standards.drift",
        "standards.prices",
        "standards.capital",
        "standards.own_spread",
        "bad_loans.appetite",
    ],
    "overhang": ["overhang.factor", "overhang.output"],
    "plan": ["plan.horizon"],
    "bad_loans": ["bad_loans.workout", "bad_loans.appetite"],
    "scars": [
        "bad_loans.contagion",
        "bad_loans.appetite",
        "bad_loans.prices",
        "bad_loans.output",
        "bad_loans.lasting",
        "feedback.hysteresis",
    ],
    "bank_risk": ["losses.bank_correlation", "losses.overreach"],
    "failures": ["failures.tightening"],
}

# The settings, or groups of them, of each mechanism that a run may lack. A mechanism that is named
# by a setting runs when that is not zero. Rules list their settings in `policies/catalogue.py`.
MECHANISMS = {
    "a replay": ("history.growth_limit", "history.trend_memory", "history.settle"),
    "a counterfactual": ("history.real_time",),
    "a stress test": ("stress",),
    "a loan tape": ("losses.by_class", "losses.steady"),
    "a tape's losses by class": ("losses.sovereign_share", "classes", "collateral", "unemployment"),
    "a steady tape": ("losses.sovereign_share",),
    "a fixed own buffer": ("banks.buffers",),
    "a regime that leaves the own buffer to banks": ("banks.sizing",),
    "losses.bank_correlation": ("losses.bank_memory",),
    "losses.overreach": ("losses.overreach_lag",),
    "banks.issuance": ("banks.issuance_cost",),
    "banks.rescue": ("banks.issuance_cost",),
    "plan.horizon": ("plan.distrust",),
}


class RunSettings(Group):
    """The size of a simulation: its paths, its length and its seed."""

    paths: int = setting(64, "Paths for each regime", "count", 1, 100_000, "choice", twin=False)
    robust_paths: int = setting(
        0,
        "Paths in each plausible economy; 0 for the study's usual number",
        "count",
        0,
        100_000,
        "choice",
        twin=False,
    )
    pilot_paths: int = setting(
        0,
        "Paths for seeking equal capital; 0 for all of them",
        "count",
        0,
        100_000,
        "choice",
        twin=False,
    )
    quarters: int = setting(
        160, "Simulated quarters; in a replay, those that follow it", "quarters", 0, 1000, "choice"
    )
    seed: int = setting(1, "Seed of all random numbers", "integer", 0, 10**12 - 1, "choice")
    warmup: int = setting(60, "Unreported quarters at the start", "quarters", 0, 400, "choice")
    events: bool = setting(True, "Whether policy events take place", source="choice")
    episode: str = setting(
        "", "Quarters to report as the downturn, such as 2008Q1:2010Q4 or 9:20", source="choice"
    )


def _segments(portfolio: str) -> dict[str, Segment]:
    return {name: Segment(**values) for name, values in PORTFOLIOS[portfolio].items()}


class Settings(PolicySettings):
    """Every setting of a model, in groups. The groups for the rules come from `PolicySettings`."""

    run: RunSettings = RunSettings()
    cycle: CycleSettings = CycleSettings()
    prices: PriceSettings = PriceSettings()
    standards: StandardsSettings = StandardsSettings()
    overhang: OverhangSettings = OverhangSettings()
    macro: MacroSettings = MacroSettings()
    history: HistorySettings = HistorySettings()
    ratings: RatingSettings = RatingSettings()
    firms: FirmSettings = FirmSettings()
    segments: dict[str, Segment] = _segments("business")
    losses: LossSettings = LossSettings()
    classes: dict[str, LossCurve] = shipped_curves()
    collateral: CollateralSettings = CollateralSettings()
    unemployment: UnemploymentSettings = UnemploymentSettings()
    banks: BankSettings = BankSettings()
    plan: PlanSettings = PlanSettings()
    bad_loans: BadLoanSettings = BadLoanSettings()
    failures: FailureSettings = FailureSettings()
    market: MarketSettings = MarketSettings()
    feedback: FeedbackSettings = FeedbackSettings()
    stress: StressSettings = StressSettings()
    events: dict[str, Event] = Field(default_factory=dict)

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A copy with these changes. A new portfolio replaces the segments before they change."""
        portfolio = str(flatten(changes).get("firms.portfolio"))
        if portfolio in PORTFOLIOS and portfolio != self.firms.portfolio:
            return Group.changed(
                self.model_copy(update={"segments": _segments(portfolio)}), changes
            )
        return super().changed(changes)

    def of_tiers(self, name: str) -> Array:
        """One of the settings `tiers`, with a value for each bank."""
        return np.resize(getattr(self.tiers, name) or 0.0, self.banks.count)

    def with_channels_cut(self) -> Self:
        """A copy in which the settings that carry each switched-off channel are zero."""
        cut = [
            key
            for channel, keys in CARRIERS.items()
            if not getattr(self.channels, channel)
            for key in keys
        ]
        return self.changed({key: 0.0 for key in cut if attrgetter(key)(self)})

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for low, high in (
            ("regulator.failure", "regulator.minimum"),
            ("cycle.recession_growth", "cycle.expansion_growth"),
            ("ccyb.low", "ccyb.high"),
            ("ccyb.neutral", "ccyb.maximum"),
            ("banks.funding_cost", "banks.cost_of_equity"),
        ):
            if attrgetter(low)(self) > attrgetter(high)(self):
                raise ValueError(
                    f"Setting {low} ({attrgetter(low)(self):g}) must not exceed "
                    f"{high} ({attrgetter(high)(self):g})."
                )
        for name in self.classes.keys() - set(CURVES):
            raise ValueError(f"Settings classes.{name} name no class. Use {', '.join(CURVES)}.")
        for name, segment in self.segments.items():
            if (segment.firm_share == 0) != (segment.credit_share == 0):
                raise ValueError(
                    f"Settings segments.{name}.firm_share and credit_share must both be 0, "
                    "to leave the segment out, or both be above 0."
                )
            if segment.entry:
                check_shares(f"segments.{name}.entry", segment.entry, len(self.ratings.scale))
        if not 1 <= sum(segment.firm_share > 0 for segment in self.segments.values()) <= 100:
            raise ValueError(
                "Setting segments.NAME.firm_share must be above 0 for 1 to 100 segments."
            )
        return self
