"""Each effect's range over plausible economies, told apart from Monte Carlo noise."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...runs.plan.designs import Point
from ...runs.store.tables import Tables
from ..measures.intervals import STATES, interval

_COLUMNS = (
    "regime baseline measure effect low high agree margin spread noise economies "
    "low_with_noise high_with_noise"
)


def numbered(results: Tables, table: pd.DataFrame, ignoring: str = "") -> pd.DataFrame:
    """A table with the number of each row's `economy` in place of that economy's settings."""
    keys = [key for key in results.varied if key != ignoring]
    return table.drop(columns=keys).assign(economy=table.groupby(keys).ngroup())


def robustness(values: pd.DataFrame, baselines: Mapping[str, str]) -> pd.DataFrame:
    """The range of each effect over economies, from values by economy, regime and path.

    `effect` is the median over economies, and `margin` half of its 95% Monte Carlo interval. The
    standard deviation over economies, `spread`, and their range are net of the Monte Carlo `noise`:

        spread = √max(variance of the effects − noise², 0)
        low = effect + (5th percentile − effect) · spread / standard deviation of the effects
    """
    indexed = values.set_index(["regime", "economy", "path"]).sort_index()
    rows = []
    for regime, baseline in baselines.items():
        changes = indexed.loc[regime] - indexed.loc[baseline]
        changes = changes.drop(columns=list(STATES), errors="ignore")
        for measure, column in changes.dropna(axis=1, how="all").items():
            rows.append([regime, baseline, measure, *_over_economies(column, measure)])
    return pd.DataFrame(rows, columns=_COLUMNS.split())


def _over_economies(column: pd.Series, measure: str) -> list[float]:
    changes = column.unstack("path")
    effects = changes.mean(axis=1).dropna()
    low, effect, high = effects.quantile([0.05, 0.5, 0.95])
    agree = (np.sign(effects) == np.sign(effect)).mean()
    # All economies share their paths, so only what a path does to one and not another is noise.
    residuals = changes.sub(changes.mean(axis=0), axis=1)
    noise = np.sqrt(
        residuals.var(axis=1).mean() / changes.shape[1] * len(effects) / max(len(effects) - 1, 1)
    )
    sd = np.sqrt(max(effects.var() - noise**2, 0))
    mean, _, upper = interval(changes.mean(axis=0), measure)
    net = effect + (np.array([low, high]) - effect) * (sd / effects.std() if sd else 0)
    return [effect, *net, agree, upper - mean, sd, noise, len(effects), low, high]


def worst_over_economies(
    table: pd.DataFrame, settings: list[str], baseline: Point, points: list[Point]
) -> pd.DataFrame:
    """A row for each point of a search, from one for each point and economy.

    Measures are means over economies. `value` is the worst change from the baseline, and a
    point is `feasible` only if it is so in every economy.
    """
    axes = list(baseline)
    by_point = table.set_index(settings).groupby(axes if len(axes) > 1 else axes[0])

    def at(point: Point) -> pd.DataFrame:
        key = tuple(point[axis] for axis in axes)
        return by_point.get_group(key if len(axes) > 1 else key[0])

    rows = []
    for point in points:
        economies = at(point)
        worst = (economies["value"] - at(baseline)["value"]).max()
        verdict = {"value": worst, "worst_change": worst, "feasible": economies["feasible"].all()}
        rows.append(economies.mean(numeric_only=True).to_dict() | dict(point) | verdict)
    return pd.DataFrame(rows)
