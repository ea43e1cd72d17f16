"""Scoring forecasts, with intervals from resampling countries."""

from collections.abc import Callable, Iterator
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ..measures.bootstrap import bootstrap_draws
from .outcomes import FIGURES, QUANTILES, TARGETS
from .widening import distances, widened_on_others, widening

MODEL = "model"
WIDENED = "model, widened on other countries"
OF_THE_FAN = ("coverage", "widening")  # scores in which neither more nor less is better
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
    if len(members) > 1:
        model = forecasts[MODEL].loc[outcomes.index]
        forecasts = {MODEL: model, WIDENED: widened_on_others(outcomes, model)} | forecasts
    picks = bootstrap_draws(len(members), _RESAMPLES, observed_first=True)
    draws = [np.concatenate([members[n] for n in pick]) for pick in picks]
    resampled = {
        (target, name, method): np.array([score(rows) for rows in draws])
        for method, forecast in forecasts.items()
        for target, name, score in _scores(outcomes, forecast.loc[outcomes.index])
        if name != "widening" or method == MODEL
    }

    def with_interval(values: Array) -> list[float]:
        ends = np.nanquantile(values, [0.025, 0.975]) if len(members) > 1 else [np.nan] * 2
        return [values[0], *ends]

    rows = []
    for (target, name, method), values in resampled.items():
        lead = (values - resampled[target, name, MODEL]) * (-1 if target == "crisis" else 1)
        leads = [np.nan] * 3 if name in OF_THE_FAN else with_interval(lead)
        rows.append([target, name, method, *with_interval(values), *leads])
    columns = ["target", "score", "method", "value", "low", "high", "lead", "lead_low", "lead_high"]
    return pd.DataFrame(rows, columns=columns)


def shipped_scores() -> pd.DataFrame:
    """The stored scores of the estimated economy, on its 18 countries."""
    with (files("creditcycle.data.shipped") / "economies" / "outlook_scores.csv").open(
        "rb"
    ) as file:
        return pd.read_csv(file)


@cache
def shipped_widening() -> pd.Series:
    """The widening that all 18 countries needed, by series and years ahead."""
    rows = shipped_scores().query("score == 'widening'")
    keys = [(series, int(years)) for series, years in rows["target"].str.split("_")]
    return pd.Series(rows["value"].to_numpy(), pd.MultiIndex.from_tuples(keys))


def _scores(outcomes: pd.DataFrame, forecast: pd.DataFrame) -> Iterator[tuple[str, str, Score]]:
    for target in TARGETS:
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
            inside = (quantiles[0] <= outcome) & (outcome <= quantiles[-1])
            yield target, "coverage", _mean_of(inside)
            yield target, "widening", _widening_of(distances(outcomes, forecast, target))
    happened = outcomes["crisis_ahead"].to_numpy()
    if "crisis" in forecast and outcomes["crisis_ahead"].nunique() == 2:
        signal = forecast["crisis"].to_numpy()
        yield "crisis", "area", lambda rows: area_under_roc(signal[rows], happened[rows])


def _widening_of(distances: Array) -> Score:
    return lambda rows: widening(distances[rows])


def _mean_of(values: Array, power: float = 1) -> Score:
    return lambda rows: float(values[rows].mean() ** power)
