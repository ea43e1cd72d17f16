"""How often the ranking of regimes survives other settings."""

import numpy as np
import pandas as pd
from statsmodels.stats.proportion import proportion_confint

from ...core.arrays import Array
from ...core.errors import InputError
from ...runs.plan.designs import Point
from ...runs.store.tables import Tables
from ..measures.intervals import mean_interval
from ..measures.summary import by_path


def outcomes_at(results: Tables, outcome: str, points: list[Point]) -> dict[str, Array]:
    """For each regime, a table of point × path."""
    wide = by_path(results).pivot(index=results.varied, columns=["regime", "path"], values=outcome)
    wide = wide.reindex(pd.DataFrame(points).set_index(results.varied).index)
    if len(results.failures) or wide.isna().any(axis=None):
        raise InputError(
            f"Indices need {outcome} at every point, but some runs failed or met no downturn. "
            "Narrow the ranges, or run more paths or quarters."
        )
    return {regime: wide[regime].to_numpy() for regime in results.regimes}


def ranking(values: dict[str, Array], changes: dict[str, Array], blocks: int) -> pd.DataFrame:
    """The share of points that rank the regimes as the default settings, in the first row, do."""
    means = pd.DataFrame({name: table.mean(axis=1) for name, table in values.items()})
    ranks = means.rank(axis=1)
    rows = []
    for name, table in changes.items():
        mean, low, high = mean_interval(pd.DataFrame(table).stack().groupby(level=0)).to_numpy().T
        same = np.sign(mean) == np.sign(mean[0])
        clear = (low > 0) | (high < 0)
        verb = {0: "equals", 1: "is above", -1: "is below"}[int(np.sign(mean[0]))]
        claim = name.replace(" against ", f" {verb} ")
        same = same[1:]
        clear = clear[1:]
        rows.append((claim, same.mean(), (same & clear).mean(), (~same & clear).mean()))
    if len(values) > 2:
        whole = (ranks[1:] == ranks.iloc[0]).all(axis=1).mean()
        rows.append((" < ".join(ranks.iloc[0].sort_values().index), whole, np.nan, np.nan))
    table = pd.DataFrame(rows, columns=["claim", "share", "clearly_holds", "clearly_fails"])
    # Points in a block are alike, so only blocks count as independent.
    low, high = proportion_confint(table["share"] * blocks, blocks, method="wilson")
    return table.assign(low=low, high=high)
