"""A scenario as its distance from the baseline, which is the stress that banks meet."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import InputError
from .scenario import Scenario

MARKETS = ("house", "commercial")
# A first quarter's log gap from the baseline's prices. The Federal Reserve's widest is −0.16.
_ON_ONE_BASE = (-0.25, 0.05)


class Stress(NamedTuple):
    """A scenario's changes from quarter to quarter.

    `gap` is the scenario's less the baseline's: log growth of `gdp` and of `house` and `commercial`
    prices, and points of `unemployment`. It is NaN where it has to be derived from GDP. `baseline`
    has the baseline's own growth of `gdp` and of nominal prices.
    """

    gap: pd.DataFrame
    baseline: pd.DataFrame
    notes: list[str]


def against_baseline(
    scenario: Scenario, baseline: Scenario | None, usual_growth: float, usual_inflation: float
) -> Stress:
    """With no baseline, GDP has its usual growth, and unemployment and real prices are steady."""
    quarters = scenario.growth.index
    notes = []
    if baseline is None:
        trend = pd.Series(usual_growth, quarters)
        notes.append(f"With no --baseline, usual growth is {4 * usual_growth:.1%} a year.")
    else:
        _check(scenario, baseline)
        trend = baseline.growth[quarters]
    gap = {"gdp": scenario.growth - (0 if "gdp" in scenario.from_baseline else trend)}
    gap["unemployment"] = _unemployment_gap(scenario, baseline, notes)
    usual = {"gdp": trend}
    for market in MARKETS:
        gap[market], growth = _price_gap(market, scenario, baseline, notes)
        usual[market] = growth.fillna(usual_inflation)
        if (baseline if baseline and baseline.indices else scenario).real_prices:
            usual[market] = growth.fillna(0) + usual_inflation
    return Stress(pd.DataFrame(gap), pd.DataFrame(usual), list(dict.fromkeys(notes)))


def own_or_other(indices: dict[str, pd.Series], market: str) -> pd.Series:
    """A market's price index, or the other market's if it has none."""
    return indices[market] if market in indices else next(iter(indices.values()))


def _check(scenario: Scenario, baseline: Scenario) -> None:
    if (missing := baseline.growth.reindex(scenario.growth.index).isna()).any():
        raise InputError(
            f"{baseline.source.name} has no growth for {missing.idxmax()}, which "
            f"{scenario.source.name} has. Give both the same dates."
        )
    if baseline.from_baseline:
        raise InputError(
            f"{baseline.source.name} holds differences from a baseline. Give it as --scenario."
        )


def changes(levels: pd.Series, quarters: pd.PeriodIndex) -> pd.Series:
    """Each quarter's change, on a straight line between levels. It is NaN up to the first level."""
    span = pd.period_range(quarters[0] - 1, quarters[-1])
    return levels.reindex(span).interpolate(limit_area="inside").diff()[1:]


def _unemployment_gap(scenario: Scenario, baseline: Scenario | None, notes: list[str]) -> pd.Series:
    quarters = scenario.growth.index
    if (rate := scenario.unemployment) is None:
        notes.append("No series is used for unemployment, so it follows GDP by Okun's law.")
        return pd.Series(np.nan, quarters)
    gap = changes(rate, quarters)
    if baseline and "unemployment" not in scenario.from_baseline:
        if baseline.unemployment is None:
            notes.append("The baseline has no unemployment, so it is taken as steady.")
        elif gap.notna().all():
            gap -= changes(baseline.unemployment, quarters).bfill().fillna(0)
        elif rate.min() > 0 and baseline.unemployment.min() > 0:  # rates, and not their changes
            gap = changes(_from_zero((rate - baseline.unemployment).dropna(), quarters), quarters)
        else:
            gap -= changes(baseline.unemployment, quarters)
    if gap.isna().any():
        notes.append(
            f"Unemployment before {quarters[0]} is not given, so its first rise follows GDP by "
            "Okun's law. Add that rate, or a --baseline that has unemployment."
        )
    return gap


def _price_gap(
    market: str, scenario: Scenario, baseline: Scenario | None, notes: list[str]
) -> tuple[pd.Series, pd.Series]:
    """A market's price growth less the baseline's, and the baseline's own where that is known."""
    quarters = scenario.growth.index
    unknown = pd.Series(np.nan, quarters)
    calm = own_or_other(baseline.indices, market) if baseline and baseline.indices else None
    usual = unknown if calm is None else changes(calm, quarters).bfill()
    if not scenario.indices:
        notes.append("No series is used for property prices, so they follow GDP as in the model.")
        return unknown, usual
    if len(scenario.indices) == 1:
        notes.append("One index stands for the prices of both houses and commercial property.")
    prices = own_or_other(scenario.indices, market)
    growth = changes(prices, quarters)
    if "price" in scenario.from_baseline:
        return growth, usual
    if calm is None or baseline is None:
        if baseline:
            notes.append("The baseline has no property prices, so they are taken as steady.")
        usual = unknown if scenario.inflation is None else scenario.inflation.reindex(quarters)
        usual = usual.fillna(0)
    elif baseline.indices.keys() != scenario.indices.keys():
        notes.append("The baseline has other property indices than the scenario has.")
    elif np.isnan(growth.iloc[0]) and calm.iloc[0] != 0:  # both are levels, and not growth rates
        _check_one_base(prices[quarters[0]] - calm[quarters[0]], scenario, baseline)
        notes.append(
            f"Prices before {quarters[0]} are not given, so the scenario's and the baseline's "
            "indices are taken to have one base."
        )
        return changes(_from_zero((prices - calm).dropna(), quarters), quarters), usual
    gap = growth - usual.fillna(0)
    if gap.isna().any():
        notes.append(
            f"Prices before {quarters[0]} are not given, so that quarter's fall follows GDP. "
            "Add those prices, or a --baseline with the same indices."
        )
    return gap, usual


def _from_zero(gap: pd.Series, quarters: pd.PeriodIndex) -> pd.Series:
    """A gap between a scenario and its baseline, which start from one point."""
    return pd.concat([pd.Series(0.0, quarters[:1] - 1), gap[quarters[0] :]])


def _check_one_base(gap: float, scenario: Scenario, baseline: Scenario) -> None:
    if not _ON_ONE_BASE[0] < gap < _ON_ONE_BASE[1]:
        first = scenario.growth.index[0]
        raise InputError(
            f"In {first}, property prices in {scenario.source.name} are {np.exp(gap):.3g} times "
            f"those in {baseline.source.name}, so the indices seem to have different bases. Add "
            f"their levels in {first - 1} to both files, or put them on one base."
        )
