"""The measures that a summary reports, and how each is shown."""

from collections.abc import Container, Iterable, Mapping
from math import isnan
from typing import NamedTuple

from ...core.errors import InputError, nearest

EQUAL_CAPITAL = 0.002  # of loans: how near the first regime's capital counts as equal


class Measure(NamedTuple):
    """The mean over paths of a column of `results.runs`, divided by the mean of `per` if given."""

    label: str
    unit: str  # on screen; a unit that starts with % shows the fraction times 100
    column: str
    per: str | None = None
    decimals: int = 2

    @property
    def scale(self) -> int:
        return 100 if self.unit.startswith("%") else 1

    @property
    def heading(self) -> str:
        return f"{self.label}, {self.unit}" if self.unit else self.label

    def show(self, value: float, high: float = float("nan"), sign: str = "") -> str:
        """'2.31 ± 0.12', or the value alone where there is no interval or it has no width."""
        if isnan(value):
            return "n/a"
        half = self.scale * (high - value)
        digits = self.decimals
        while 1e-10 < half < 0.5 / 10**digits and digits < self.decimals + 2:
            digits += 1  # or the margin would show as zero
        margin = f" ± {half:.{digits}f}" if abs(half) > 1e-10 else ""
        return f"{self.scale * value:{sign}z.{digits}f}{margin}".replace("-", "−")

    def show_change(self, row: Mapping[str, float]) -> str:
        """Show a row's `change`, with the margin up to the `high` end of its interval."""
        return self.show(row["change"], row["high"], "+")

    def show_all(
        self, values: Iterable[float], highs: Iterable[float], sign: str = ""
    ) -> list[str]:
        return [self.show(value, high, sign) for value, high in zip(values, highs, strict=True)]


def _in_state(state: str, when: str) -> dict[str, Measure]:
    """The measures that are means over the quarters of one state of the economy."""
    kinds = {
        "credit_growth": ("Credit growth", "% a year against trend"),
        "credit": ("Credit", "% against trend"),
        "gdp": ("GDP", "% due to credit"),
        "spread": ("Spread", "%"),
        "buffer": ("Required buffers", "% of RWA"),
        "allowance": ("Provisions on performing loans", "% of loans"),
    }
    return {
        f"{state}_{name}": Measure(f"{label} {when}", unit, f"{state}_{name}", state)
        for name, (label, unit) in kinds.items()
    }


MEASURES = {
    "credit_growth_sd": Measure("Credit volatility", "%", "credit_growth_sd"),
    "amplification": Measure("Amplification", "times", "credit_growth_sd", "twin_credit_growth_sd"),
    "downturn_credit_growth": Measure(
        "Credit growth in downturns", "% a year against trend", "downturn_credit_growth", "downturn"
    ),
    "rationing": Measure("Credit refused", "%", "rationing"),
    "downturn_rationing": Measure("Refused in downturns", "%", "downturn_rationing", "downturn"),
    "output_lost": Measure("Output lost", "% of GDP", "output_lost"),
    "downturn_output_lost": Measure(
        "Output lost in downturns", "% of GDP", "downturn_output_lost", "downturn"
    ),
    "breach_rate": Measure("Banks in breach", "%", "breach_rate"),
    "failure_rate": Measure("Recapitalisations", "% of banks a year", "failure_rate"),
    "crisis_rate": Measure("Crises", "% a year", "crisis_rate"),
    "worst_output_fall": Measure("Worst fall in GDP", "%", "worst_output_fall"),
    "credit_level": Measure("Level of credit", "% against the twin", "credit_level"),
    "requirement": Measure("Requirement", "% of loans", "requirement"),
    "requirement_swing": Measure(
        "Requirement volatility", "% of its mean", "requirement_sd", "requirement", 1
    ),
    "requirement_gdp_correlation": Measure(
        "Requirement against GDP growth", "correlation", "requirement_gdp_correlation"
    ),
    "capital_held": Measure("Capital held", "% of loans", "capital_held"),
    "capital_ratio": Measure("Capital ratio", "%", "capital_ratio"),
    "buffer_held": Measure("Capital above the requirement", "% of RWA", "buffer_held"),
    "buffer_gdp_correlation": Measure(
        "Buffer against GDP growth", "correlation", "buffer_gdp_correlation"
    ),
    "spread": Measure("Spread on new loans", "%", "spread"),
    "return_on_equity": Measure("Return on equity", "% a year", "annual_profit", "equity", 1),
    "default_rate": Measure("Default rate", "% a year", "default_rate"),
    "default_rate_sd": Measure("Default rate volatility", "%", "default_rate_sd"),
    "failure_episode_rate": Measure("Bank failures", "% a year", "failure_episode_rate"),
    "credit_against_trend": Measure("Level of credit", "% against trend", "credit_against_trend"),
    "gdp_effect": Measure("Level of GDP", "% due to credit", "gdp_effect"),
    "allowance_held": Measure("Provisions on performing loans", "% of loans", "allowance_held"),
    **_in_state("calm", "in calm times"),
    **_in_state("crisis", "in crises"),
}
CALM_AND_CRISIS = (
    "calm_spread",
    "calm_credit",
    "calm_gdp",
    "crisis_credit_growth",
    "crisis_credit",
    "crisis_gdp",
)
# What a rule costs, in the first three, and what it buys. None depends on the twin.
COSTS_AND_GAINS = (
    "spread",
    "credit_against_trend",
    "gdp_effect",
    "crisis_rate",
    "failure_episode_rate",
    "worst_output_fall",
)
# What is shown in a measure's place, under its own label, for results that are older than it.
PREDECESSORS = {
    "failure_episode_rate": "failure_rate",
    "credit_against_trend": "credit_level",
    "gdp_effect": "output_lost",
}


def available(names: Iterable[str], stored: Container[str]) -> list[str]:
    """Return the measures to show, with a predecessor for each one that is not `stored`."""
    return [name if name in stored else PREDECESSORS.get(name, name) for name in names]


def percent(setting: float) -> str:
    """Show a value that the user chose with the digits that it has, such as 8% or 8.25%."""
    return f"{100 * setting:g}%"


def measure(name: str) -> Measure:
    if name not in MEASURES:
        raise InputError(
            f"Unknown outcome '{name}'. Did you mean '{nearest(name, MEASURES)}'? "
            f"The outcomes are: {', '.join(MEASURES)}."
        )
    return MEASURES[name]
