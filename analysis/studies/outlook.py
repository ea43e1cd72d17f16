"""The futures that branch from a solved past: growth at risk, and the probability of a crisis."""

import numpy as np
import pandas as pd

from ...abm.shocks.target_path import TargetPath
from ...core.arrays import Array
from ...runs.simulate.crises import SEVERE_LOSS, annual_loss_rates
from ...runs.store.tables import Tables
from ..backtest.scores import shipped_widening
from ..measures.bootstrap import bootstrap_draws

YEARS_AHEAD = (1, 2, 3)
_RESAMPLES = 400
_RECENT = 8  # quarters: a year of severe losses and the next one are a crisis


def trend_table(target: TargetPath) -> pd.DataFrame:
    """Each series' trend growth a year as the record ends, and in the outlook."""
    trends = {"last": 4 * target.trend.iloc[-1], "ahead": 4 * target.trend_ahead}
    return pd.DataFrame(trends)[target.growth.notna().any()].reset_index(names="series")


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


def widened_logs(results: Tables, regime: str, series: str, back: int) -> Array:
    """The log level of "gdp" or "credit", as in `joined`, with the futures drawn further apart.

        level = median + widening · (simulated level − median)

    The widening is the one that the backtest found for one year and for three. It lies on a line
    between those horizons, and is constant outside them.
    """
    if series == "gdp":
        logs = joined(results, regime, "gdp_growth", back).cumsum(axis=2)
    else:
        logs = np.log(joined(results, regime, "credit", back).clip(1e-300))
    logs -= logs[..., back - 1 : back]
    ahead = logs[..., back:]
    by_horizon = shipped_widening()[series]
    widening = np.interp(np.arange(1, ahead.shape[2] + 1) / 4, by_horizon.index, by_horizon)
    median = np.median(ahead, axis=(0, 1))
    logs[..., back:] = median + widening * (ahead - median)
    return logs


def outlook_table(results: Tables, actual: str) -> pd.DataFrame:
    """Each figure, and its change from the actual regime's, with 95% intervals.

    Futures of one path share its past, so the intervals come from resampling paths.
    """
    outcomes = {regime: _outcomes(results, regime) for regime in results.regimes}
    paths = min(len(values) for by_series in outcomes.values() for values in by_series.values())
    draws = bootstrap_draws(paths, _RESAMPLES, observed_first=True)

    def figure(values: Array, statistic: str) -> Array:
        drawn = values[draws].reshape(_RESAMPLES, -1)
        if statistic in ("chance", "under way"):
            return drawn.mean(axis=1)
        return np.quantile(drawn, 0.5 if statistic == "median" else 0.05, axis=1)

    def with_interval(resampled: Array) -> list[float]:
        margin = 1.96 * resampled.std() if paths > 1 else np.nan
        return [resampled[0], resampled[0] - margin, resampled[0] + margin]

    rows = []
    for regime, by_series in outcomes.items():
        for (series, years), values in by_series.items():
            for_crises = ["chance" if years else "under way"]
            for statistic in for_crises if series == "crisis" else ["median", "5th percentile"]:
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
    """Tables of path × future. Growth is the mean a year, from the last observation.

    A crisis ahead is a year of severe losses, whether it starts one or continues one.
    """
    logs = {series: widened_logs(results, regime, series, 1) for series in ("gdp", "credit")}
    outcomes = {
        (series, years): level[..., 4 * years] / years
        for series, level in logs.items()
        for years in YEARS_AHEAD
    }
    end = _RECENT + 12
    credit, losses = (joined(results, regime, c, _RECENT)[..., :end] for c in ("credit", "losses"))
    rates = annual_loss_rates(losses.reshape(-1, end), credit.reshape(-1, end))
    severe = rates.reshape(*credit.shape[:2], -1) > SEVERE_LOSS
    outcomes["crisis", 0] = severe[..., :-3].max(axis=2)
    outcomes["crisis", 3] = severe[..., -3:].max(axis=2)
    return outcomes
