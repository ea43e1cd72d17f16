"""Each effect's range over plausible economies, told apart from Monte Carlo noise."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...runs.plan.designs import Point
from ...runs.store.tables import Tables
from ..measures.intervals import interval

COLUMNS = ["regime", "baseline", "measure", "effect", "low", "high", "agree"]


def numbered(results: Tables, table: pd.DataFrame, ignoring: str = "") -> pd.DataFrame:
    """With the number of each row's `economy` in place of its settings."""
    keys = [key for key in results.varied if key != ignoring]
    return table.drop(columns=keys).assign(economy=table.groupby(keys).ngroup())


def robustness(values: pd.DataFrame, baselines: Mapping[str, str]) -> pd.DataFrame:
    """From a row for each economy, regime and path, and a column for each measure.

    `effect` is the median over economies, and `margin` half of its 95% Monte Carlo interval.
    `spread` is the standard deviation over economies once `noise`, the part that is chance, is
    taken out.
    """
    indexed = values.set_index(["regime", "economy", "path"]).sort_index()
    rows = []
    for regime, baseline in baselines.items():
        changes = indexed.loc[regime] - indexed.loc[baseline]
        for measure, column in changes.dropna(axis=1, how="all").items():
            rows.append([regime, baseline, measure, *_over_economies(column.unstack("path"))])
    return pd.DataFrame(rows, columns=[*COLUMNS, "margin", "spread", "noise", "economies"])


def _over_economies(changes: pd.DataFrame) -> list[float]:
    effects = changes.mean(axis=1).dropna()
    low, effect, high = effects.quantile([0.05, 0.5, 0.95])
    agree = (np.sign(effects) == np.sign(effect)).mean()
    # All economies share their paths, so only what a path does to one and not another is noise.
    own_luck = changes.sub(changes.mean(axis=0), axis=1)
    noise = np.sqrt(
        own_luck.var(axis=1).mean() / changes.shape[1] * len(effects) / max(len(effects) - 1, 1)
    )
    spread = np.sqrt(max(effects.var() - noise**2, 0))
    mean, _, upper = interval(changes.mean(axis=0))
    return [effect, low, high, agree, upper - mean, spread, noise, len(effects)]


def worst_over_economies(
    table: pd.DataFrame, settings: list[str], usual: Point, points: list[Point]
) -> pd.DataFrame:
    """A row for each point of a search, from one for each point and economy.

    Measures are means over economies. `value` is the worst change from the usual point, and a
    point is `feasible` only if it is so in every economy.
    """
    axes = list(usual)
    by_point = table.set_index(settings).groupby(axes if len(axes) > 1 else axes[0])

    def at(point: Point) -> pd.DataFrame:
        key = tuple(point[axis] for axis in axes)
        return by_point.get_group(key if len(axes) > 1 else key[0])

    rows = []
    for point in points:
        own = at(point)
        worst = (own["value"] - at(usual)["value"]).max()
        verdict = {"value": worst, "worst_change": worst, "feasible": own["feasible"].all()}
        rows.append(own.mean(numeric_only=True).to_dict() | dict(point) | verdict)
    return pd.DataFrame(rows)
