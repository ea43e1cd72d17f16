"""An economy's paths beside the data's moments, and beside published findings."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ..estimation.simulator import default_moments
from ..measures.intervals import ratio_interval
from ..moments.annual_growth import Years
from ..moments.curves import curves_of
from ..moments.definitions import ALL_MOMENTS, crises_after_booms, moments_of, resampled
from ..moments.targets import Targets, scored
from .experiments import published

_RESAMPLES = 100


def moment_table(years: Years, targets: Targets) -> pd.DataFrame:
    """`model_error` is the Monte Carlo standard error, and `distance` is in the data's."""
    model = moments_of(years)
    table = pd.DataFrame(
        {
            "label": {name: moment.label for name, moment in ALL_MOMENTS.items()},
            "data": targets.facts["value"],
            "data_error": targets.facts["error"],
            "model": model,
            "model_error": _errors(years, moments_of, _RESAMPLES),
            "distance": scored(model, targets.facts),
        },
        index=pd.Index(ALL_MOMENTS, name="fact"),
    )
    return table[table["data"].notna()].reset_index()


def curve_table(years: Years, targets: Targets) -> pd.DataFrame:
    """Each curve for the data and the model, with 95% intervals."""
    mean = curves_of(years)
    margin = 1.96 * _errors(years, curves_of, _RESAMPLES // 2)
    model = pd.DataFrame({"mean": mean, "low": mean - margin, "high": mean + margin})
    both = pd.concat({"data": targets.curves, "model": model}, names=["source"])
    return both.dropna(subset="mean").reset_index()


def default_table(years: Years) -> pd.DataFrame:
    moments = pd.Series(default_moments(years))
    errors = _errors(years, lambda some: pd.Series(default_moments(some)), _RESAMPLES)
    return pd.DataFrame({"model": moments, "model_error": errors}).reset_index(names="moment")


def experiment_table(by_path: pd.DataFrame, years: Years) -> pd.DataFrame:
    """The model's result for each published one, with its 95% Monte Carlo interval."""
    table = published().rename_axis("name")
    results = {name: _interval(by_path, name) for name in table.index}
    booms = crises_after_booms(years)
    margins = 1.96 * _errors(years, crises_after_booms, _RESAMPLES)
    results |= {name: booms[name] + np.array([0, -1, 1]) * margins[name] for name in booms.index}
    table[["model", "model_low", "model_high"]] = list(results.values())
    table["fitted"] = table["use"] == "target"
    # Where only a direction is published, it must show beyond chance.
    lowest = table["model"].where(table["published"].notna(), table["model_low"])
    table["agrees"] = (lowest > table["low"]) & (table["model"] < table["high"])
    return table.drop(columns=["use", "error"]).reset_index()


def _interval(by_path: pd.DataFrame, name: str) -> Array:
    """Over the paths that gave this result. A path with no crisis gives none for a crisis."""
    if name not in by_path:
        return np.full(3, np.nan)
    paths = by_path[by_path[name].notna()]
    return ratio_interval(paths[name], paths.get(f"{name}_per", pd.Series(1.0, paths.index)))


def _errors(years: Years, statistics: Callable[[Years], pd.Series], resamples: int) -> pd.Series:
    """Bootstrap standard errors, of which one path gives none."""
    return resampled(years, statistics, resamples if len(years) > 1 else 1).std()
