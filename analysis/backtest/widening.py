"""How much wider the model's fans must be, to hold as many outcomes as they claim to."""

import numpy as np
import pandas as pd

from ...core.arrays import Array
from .outcomes import FIGURES, QUANTILES, TARGETS

CLAIMED = QUANTILES[-1] - QUANTILES[0]


def distances(outcomes: pd.DataFrame, forecast: pd.DataFrame, target: str) -> Array:
    """How far each outcome lies from the median, where 1 is the fan's edge on that side."""
    low, median, high = (forecast[f"{target}_{q}"] for q in ("q5", "q50", "q95"))
    miss = outcomes[f"{target}_ahead"] - median
    return np.maximum(miss / (high - median), miss / (low - median)).to_numpy()


def widening(distances: Array) -> float:
    """The factor by which the fans would have had to be stretched to hold 90% of these outcomes."""
    return float(np.quantile(distances, CLAIMED))


def widened_on_others(outcomes: pd.DataFrame, forecast: pd.DataFrame) -> pd.DataFrame:
    """Forecasts whose fans are stretched by the factor that the other half of the countries needed.

        quantile = median + widening · (simulated quantile − median)

    Countries are dealt into two halves in alphabetical order.
    """
    in_first = outcomes.groupby("country").ngroup().to_numpy() % 2 == 0
    widened = forecast.drop(columns="crisis")
    for target in TARGETS:
        far = distances(outcomes, forecast, target)
        factor = np.where(in_first, widening(far[~in_first]), widening(far[in_first]))
        median = forecast[f"{target}_q50"]
        for column in (f"{target}_{figure}" for figure in FIGURES[1:]):
            widened[column] = median + factor * (forecast[column] - median)
    return widened
