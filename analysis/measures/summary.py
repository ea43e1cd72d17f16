"""Means over paths, and differences between regimes taken path by path."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...abm.settings import Settings
from ...core.errors import InputError
from ...core.schema import flatten, short
from ...runs.plan.designs import Point, as_stored
from ...runs.plan.experiment import describe_point
from ...runs.store.tables import Tables, remembered
from .baselines import baselines
from .definitions import MEASURES, available
from .intervals import STATES, linearised_ratio, measure_intervals


@remembered
def summarise(results: Tables) -> pd.DataFrame:
    """The mean of each measure over paths, with its 95% Monte Carlo interval.

    Parameters
    ----------
    results : Results
        An experiment.

    Returns
    -------
    DataFrame
        A row for each regime, and each point of a sweep. A measure has the columns NAME, NAME_low
        and NAME_high, and the last two are NaN where there are too few paths or crises. `paths`
        counts the runs that finished, and `failed` those that raised an error.

    Examples
    --------
    >>> import creditcycle as cc
    >>> results = cc.compare(["basel1", "basel3"], paths=2, quarters=12, firms=100)
    >>> cc.summarise(results)[["regime", "paths", "failed"]]
       regime  paths  failed
    0  basel1      2       0
    1  basel3      2       0
    """
    keys = ["regime", *results.varied]
    summary = measure_intervals(by_path(results), keys, paired=False)
    if len(results.failures):  # keep a row even where every run failed
        summary = summary.merge(results.failures[keys].drop_duplicates(), how="outer")
        summary = results.in_order(summary.fillna({"paths": 0}).astype({"paths": int}))
    failed = results.failures.groupby(keys).size().rename("failed")
    counts = summary.join(failed, on=keys)["failed"].fillna(0).astype(int) if len(failed) else 0
    summary = summary.copy()  # in one piece, or pandas warns on adding to it
    summary.insert(len(keys) + 1, "failed", counts)
    return summary


@remembered
def differences(results: Tables, baseline: str | Mapping[str, Any] | None = None) -> pd.DataFrame:
    """The difference between each regime and its baseline, paired path by path.

    Both meet the same shocks, so the intervals are narrower than those of `summarise`.

    Parameters
    ----------
    results : Results
        An experiment with two or more regimes, or a sweep.
    baseline : str or dict, optional
        The regime to compare with. By default it is the nearest regime that this one adds modifiers
        to, or else the first. In a sweep, values such as {"ccyb.neutral": 0.01} choose a cell, and
        each regime's other cells are compared with that one. A setting that is left out is the same
        on both sides. A sweep of one regime is compared with its first cell by default.

    Returns
    -------
    DataFrame
        A row for each regime or cell and its `baseline`, with the measures of `summarise`.

    Examples
    --------
    >>> import creditcycle as cc
    >>> results = cc.compare(["basel1", "basel3"], paths=2, quarters=12, firms=100)
    >>> cc.differences(results)[["regime", "baseline"]]
       regime baseline
    0  basel3   basel1
    """
    if baseline is None and len(results.regimes) == 1 and results.varied:
        baseline = results.manifest["points"][0]
    values = by_path(results)
    if isinstance(baseline, Mapping):
        cell = cell_of(results, baseline, values)
        chosen = (values[list(cell)] == pd.Series(cell)).all(axis=1)
        own = values[~chosen].assign(baseline=describe_point(cell))
        others, shared = values[chosen], ["regime", *(k for k in results.varied if k not in cell)]
    else:
        if baseline is not None:
            results.check_regime(baseline)
        own = values.assign(baseline=baseline or values["regime"].map(baselines(results)))
        own = own[own["baseline"].notna() & (own["regime"] != own["baseline"])]
        others, shared = values.rename(columns={"regime": "baseline"}), results.varied
        own, shared = own.astype({"baseline": others["baseline"].dtype}), ["baseline", *shared]
    pairs = own.merge(others, on=[*shared, "path"], suffixes=("", "_baseline"))
    pairs[list(MEASURES)] -= pairs[[f"{name}_baseline" for name in MEASURES]].to_numpy()
    return measure_intervals(pairs, ["regime", "baseline", *results.varied], paired=True)


def cell_of(results: Tables, chosen: Mapping[str, Any], table: pd.DataFrame) -> Point:
    """The values that a user chose, as a sweep's table holds them."""
    chosen = flatten(chosen)
    if not chosen or not chosen.keys() <= set(results.varied):
        raise InputError(
            "Choose a cell by the settings that the sweep varies. These results vary "
            f"{', '.join(results.varied) or 'none'}."
        )
    cell = as_stored(Settings.resolve(results.settings).changed(chosen), chosen)
    for key, value in cell.items():
        column = table[key]
        same = np.isclose(column, value, 1e-9, 0) if isinstance(value, float) else column == value
        if not same.any():
            tried = ", ".join(map(short, column.unique()[:20].tolist()))
            raise InputError(f"No cell has {describe_point(cell)}. For {key}, choose from {tried}.")
        table = table[same]
    return table[list(cell)].to_dict("records")[0]


def measures_in(results: Tables, names: Iterable[str]) -> list[str]:
    """Return these measures, with a predecessor for each that some of the runs are too old for."""
    return available(names, results.runs.dropna(axis="columns").columns)


def interval_of(row: pd.Series, name: str) -> np.ndarray:
    """A measure's mean, low and high, from a row of a summary."""
    return row[[name, f"{name}_low", f"{name}_high"]].to_numpy(float)


def measure_table(summary: pd.DataFrame, name: str, keys: list[str]) -> pd.DataFrame:
    """One measure of a summary, in the columns `mean`, `low` and `high`, where it has a value."""
    names = {name: "mean", f"{name}_low": "low", f"{name}_high": "high"}
    return summary[[*keys, *names]].rename(columns=names).dropna(subset="mean")


@remembered
def by_path(results: Tables) -> pd.DataFrame:
    """Each measure as one number for each run, such that their mean is the measure.

    The share of each run's quarters in each of the `STATES` comes with them.
    """
    # A stress test lacks some measures, as do results that are older than they are.
    needed = [name for m in MEASURES.values() for name in (m.column, m.per) if name]
    runs = results.runs.assign(**{name: np.nan for name in needed if name not in results.runs})
    groups = [runs[key] for key in ("regime", *results.varied)]
    values = pd.DataFrame({name: runs[m.column] for name, m in MEASURES.items()})
    per = pd.DataFrame({name: runs[m.per] for name, m in MEASURES.items() if m.per})
    values[per.columns] = linearised_ratio(values[per.columns], per, groups)
    return runs[["regime", *results.varied, "path", *STATES]].join(values)
