"""Scoring forecasts, with intervals from resampling countries."""

from collections.abc import Callable, Iterator
from importlib.resources import files

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ..measures.bootstrap import bootstrap_draws
from .outcomes import FIGURES, HORIZONS, QUANTILES, SERIES

MODEL = "model"
_RESAMPLES = 500

Score = Callable[[Array], float]  # of some rows


def area_under_roc(signal: Array, happened: Array) -> float:
    """The area under the ROC curve.

    It is the probability that a year before a crisis has a higher signal than another year. Ties
    count half.
    """
    hits = happened == 1
    pairs = hits.sum() * (~hits).sum()
    return (
        (pd.Series(signal).rank().to_numpy()[hits].sum() - hits.sum() * (hits.sum() + 1) / 2)
        / pairs
        if pairs
        else np.nan
    )


def quantile_loss(outcome: Array, forecast: Array, quantile: float) -> Array:
    miss = outcome - forecast
    return np.maximum(quantile * miss, (quantile - 1) * miss)


def score_table(outcomes: pd.DataFrame, forecasts: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """A row for each target, score and method. `lead` is by how much the model does better."""
    members = list(outcomes.groupby("country").indices.values())
    picks = bootstrap_draws(len(members), _RESAMPLES, observed_first=True)
    draws = [np.concatenate([members[n] for n in pick]) for pick in picks]
    resampled = {
        (target, name, method): np.array([score(rows) for rows in draws])
        for method, forecast in forecasts.items()
        for target, name, score in _scores(outcomes, forecast.loc[outcomes.index])
    }

    def with_interval(values: Array) -> list[float]:
        ends = np.nanquantile(values, [0.025, 0.975]) if len(members) > 1 else [np.nan] * 2
        return [values[0], *ends]

    rows = []
    for (target, name, method), values in resampled.items():
        lead = (values - resampled[target, name, MODEL]) * (-1 if target == "crisis" else 1)
        rows.append([target, name, method, *with_interval(values), *with_interval(lead)])
    columns = ["target", "score", "method", "value", "low", "high", "lead", "lead_low", "lead_high"]
    return pd.DataFrame(rows, columns=columns)


def shipped_scores() -> pd.DataFrame:
    """The stored scores of the estimated economy, on its 18 countries."""
    with (files("creditcycle.data.shipped") / "economies" / "outlook_scores.csv").open(
        "rb"
    ) as file:
        return pd.read_csv(file)


def _scores(outcomes: pd.DataFrame, forecast: pd.DataFrame) -> Iterator[tuple[str, str, Score]]:
    for target in (f"{series}_{horizon}" for series in SERIES for horizon in HORIZONS):
        if f"{target}_mean" in forecast:
            outcome = outcomes[f"{target}_ahead"].to_numpy()
            mean, *quantiles = (forecast[f"{target}_{figure}"].to_numpy() for figure in FIGURES)
            losses = [
                quantile_loss(outcome, q, level)
                for q, level in zip(quantiles, QUANTILES, strict=True)
            ]
            yield target, "error", _mean_of((outcome - mean) ** 2, 0.5)
            yield target, "quantile loss", _mean_of(np.mean(losses, axis=0))
            yield target, "loss at 5%", _mean_of(losses[0])
    happened = outcomes["crisis_ahead"].to_numpy()
    if "crisis" in forecast and outcomes["crisis_ahead"].nunique() == 2:
        signal = forecast["crisis"].to_numpy()
        yield "crisis", "area", lambda rows: area_under_roc(signal[rows], happened[rows])


def _mean_of(values: Array, power: float = 1) -> Score:
    return lambda rows: float(values[rows].mean() ** power)
