"""Which adjustment best smooths a requirement series. Repullo, Saurina and Trucharte (2010)."""

from collections.abc import Callable
from itertools import accumulate

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar
from statsmodels.tsa.filters.hp_filter import hpfilter

from ...core.arrays import Array
from ...core.errors import InputError
from ...policies import autoregressive_filter, cycle_multiplier
from ..measures.intervals import ratio_interval

KEYS = ("period", "bank", "path")
LEAST_PERIODS = 8
Adjustment = Callable[[float], Array]


def rank_smoothing(
    table: pd.DataFrame, *, flat: bool = False, quarterly: bool = False
) -> pd.DataFrame:
    """Fit several ways of smoothing a capital requirement, and rank them.

    Each is fitted to minimise the root mean square deviation (RMSD) from a benchmark, which is the
    series' Hodrick-Prescott trend. Repullo, Saurina and Trucharte (2010).

    performance = 1 − RMSD after the adjustment / RMSD before it

    Parameters
    ----------
    table : DataFrame
        It has `period` and `requirement`, and may have `bank`, `path` and `ttc`, the requirement on
        through-the-cycle PDs. Every other column is an indicator for a multiplier.
    flat : bool
        Whether the benchmark is the series' mean instead.
    quarterly : bool
        Whether periods that are not dates are quarters.

    Returns
    -------
    DataFrame
        The `parameter`, `rmsd` and `performance` of each `adjustment`, best first. With several
        paths, `low` and `high` give the 95% interval of the performance.

    Examples
    --------
    >>> import creditcycle as cc, pandas as pd
    >>> table = pd.DataFrame({"period": range(12), "requirement": [0.07, 0.09] * 6, "ttc": 0.08})
    >>> ranking = cc.methods.rank_smoothing(table, flat=True).set_index("adjustment")
    >>> print(f"{ranking.loc['through-the-cycle PDs', 'performance']:.0%}")
    100%
    """
    units = [key for key in KEYS[1:] if key in table]
    if not {"period", "requirement"} <= set(table) or table.duplicated(["period", *units]).any():
        raise InputError(
            "The table needs `period` and `requirement`, with one row for each period and bank."
        )
    wide = table.assign(unit=0).pivot(
        index="period", columns=units or ["unit"], values=[c for c in table if c not in KEYS]
    )
    if len(wide) < LEAST_PERIODS or wide.isna().any(axis=None):
        raise InputError(
            f"Smoothing needs {LEAST_PERIODS} or more periods, "
            "with every value given for every bank."
        )
    frequency = getattr(wide.index, "freqstr", None) or "Y"
    if frequency[0] not in "YQ":
        raise InputError("Smoothing takes years or quarters. Keep each quarter's last row.")
    quarterly = quarterly or frequency[0] == "Q"
    actual = wide["requirement"].to_numpy(float)
    trend = np.column_stack([hp_trend(series, quarterly) for series in actual.T])
    benchmark = actual.mean(axis=0) + 0 * actual if flat else trend

    def distance(series: Array) -> Array:
        return np.sqrt(((series - benchmark) ** 2).mean(axis=0))

    def best(adjust: Adjustment, low: float) -> tuple[float, Array]:
        parameter = minimize_scalar(lambda value: distance(adjust(value)).sum(), bounds=(low, 1)).x
        return parameter, distance(adjust(parameter))

    if (before := distance(actual)).sum() < 1e-9:
        raise InputError(
            "This requirement does not move around its benchmark, so there is nothing to smooth."
        )
    fits = {"autoregressive filter": best(_filter(actual, benchmark[0] if flat else actual[0]), 0)}
    for name in wide.columns.get_level_values(0).unique().drop("requirement"):
        values = wide[name].to_numpy(float)
        if name == "ttc":
            fits["through-the-cycle PDs"] = np.nan, distance(values)
        else:
            fits[f"multiplier on {name}"] = best(_multiplier(actual, values), -1)
    paths = (
        wide["requirement"].columns.get_level_values("path")
        if "path" in units
        else np.zeros(len(before))
    )
    rows = [
        (name, value, after.mean(), *_performance(before, after, paths))
        for name, (value, after) in fits.items()
    ]
    ranking = pd.DataFrame(
        rows, columns=["adjustment", "parameter", "rmsd", "performance", "low", "high"]
    )
    return ranking.sort_values("rmsd", ignore_index=True)


def hp_trend(series: Array, quarterly: bool = False) -> Array:
    return hpfilter(series, 1600 if quarterly else 100)[1]


def _multiplier(requirement: Array, indicator: Array) -> Adjustment:
    mean = indicator.mean(axis=0)
    sd = np.maximum(indicator.std(axis=0, ddof=1), 1e-12)
    return lambda alpha: requirement * cycle_multiplier(indicator, mean, sd, alpha)


def _filter(requirement: Array, first: Array) -> Adjustment:
    return lambda speed: np.array(
        list(
            accumulate(
                requirement[1:],
                lambda last, now: np.asarray(autoregressive_filter(last, now, speed)),
                initial=first,
            )
        )
    )


def _performance(before: Array, after: Array, paths: Array) -> list[float]:
    sums = (
        pd.DataFrame({"removed": before - after, "before": before}).groupby(np.asarray(paths)).sum()
    )
    return ratio_interval(sums["removed"], sums["before"]).tolist()
