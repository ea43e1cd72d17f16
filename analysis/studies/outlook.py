"""The futures that branch from a solved past: growth at risk, and the probability of a crisis."""

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...runs.simulate.crises import QUIET_YEARS, annual_loss_rates, crisis_starts
from ...runs.store.tables import Tables
from ..measures.bootstrap import bootstrap_draws

YEARS_AHEAD = (1, 2, 3)
_RESAMPLES = 400
_RECENT = 4 * QUIET_YEARS


def crisis_ahead(losses: Array, credit: Array) -> Array:
    """Whether a crisis starts within three years. Rows run from five years back to three ahead."""
    return crisis_starts(annual_loss_rates(losses, credit))[:, -3:].max(axis=1)


def joined(results: Tables, regime: str, column: str, back: int) -> Array:
    """Path × future × quarter: so many quarters of the past, then the outlook."""
    system = results.system
    past = system[(system["regime"] == regime) & system["observed"]]
    ahead = results.outlook[results.outlook["regime"] == regime]
    shape = ahead["path"].nunique(), ahead["future"].nunique(), -1
    before = past[column].to_numpy().reshape(shape[0], 1, -1)[..., -back:]
    return np.concatenate(
        [before.repeat(shape[1], axis=1), ahead[column].to_numpy().reshape(shape)], axis=2
    )


def outlook_table(results: Tables, actual: str) -> pd.DataFrame:
    """Each figure, and its change from the actual regime's, with 95% intervals.

    Futures of one path share its past, so the intervals come from resampling paths.
    """
    outcomes = {regime: _outcomes(results, regime) for regime in results.regimes}
    paths = min(len(values) for by_series in outcomes.values() for values in by_series.values())
    draws = bootstrap_draws(paths, _RESAMPLES, observed_first=True)

    def figure(values: Array, statistic: str) -> Array:
        drawn = values[draws].reshape(_RESAMPLES, -1)
        if statistic == "chance":
            return drawn.mean(axis=1)
        return np.quantile(drawn, 0.5 if statistic == "median" else 0.05, axis=1)

    def with_interval(resampled: Array) -> list[float]:
        margin = 1.96 * resampled.std() if paths > 1 else np.nan
        return [resampled[0], resampled[0] - margin, resampled[0] + margin]

    rows = []
    for regime, by_series in outcomes.items():
        for (series, years), values in by_series.items():
            for statistic in ["chance"] if series == "crisis" else ["median", "5th percentile"]:
                resampled = figure(values, statistic)
                change = resampled - figure(outcomes[actual][series, years], statistic)
                rows.append(
                    [
                        regime,
                        series,
                        years,
                        statistic,
                        *with_interval(resampled),
                        *with_interval(change),
                    ]
                )
    keys = ["regime", "series", "years", "statistic"]
    return pd.DataFrame(
        rows, columns=[*keys, "value", "low", "high", "change", "change_low", "change_high"]
    )


def _outcomes(results: Tables, regime: str) -> dict[tuple[str, int], Array]:
    """Tables of path × future. Growth is the mean a year, from the last observation."""
    end = _RECENT + 12
    credit, losses = (joined(results, regime, c, _RECENT)[..., :end] for c in ("credit", "losses"))
    logs = {
        "gdp": joined(results, regime, "gdp_growth", _RECENT).cumsum(axis=2),
        "credit": np.log(credit.clip(1e-300)),
    }
    outcomes = {
        (series, years): (level[..., _RECENT - 1 + 4 * years] - level[..., _RECENT - 1]) / years
        for series, level in logs.items()
        for years in YEARS_AHEAD
    }
    crisis = crisis_ahead(losses.reshape(-1, end), credit.reshape(-1, end))
    return outcomes | {("crisis", 3): crisis.reshape(credit.shape[:2])}
