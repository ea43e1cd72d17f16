"""The credit factor that observed defaults imply."""

from functools import lru_cache

import numpy as np
import pandas as pd
import scipy  # which loads its optimisers, slowly, only when they are used
from scipy.special import xlog1py, xlogy

from ...core.arrays import Array
from ...data.loans.ratings import position_on_scale
from ...data.macro.defaults import Defaults
from ...data.macro.gdp import History
from ..economy.statistics import annualised
from ..firms.migration import Migration, shared_migration
from ..firms.segments import Segments
from ..settings import Settings


def factor_from_rates(
    rates: pd.Series, migration: Migration, entry: Array, exit_rate: float, limit: float
) -> pd.Series:
    """For each period, the constant factor at which the model's firms default at the given rate.

    Ratings carry over from period to period, so a slump's downgrades are not counted twice.
    """
    length = 1 if rates.index.freqstr.startswith("Q") else 4
    shares = migration.settled_ratings(entry[None], exit_rate)[0]
    factors = []

    def run(factor: float) -> tuple[float, Array]:
        moves = migration.transitions(factor)
        now = shares
        total = 0.0
        for _ in range(length):
            total += float(annualised(now @ moves[:, -1]))
            stay = (1 - exit_rate) * now @ moves[:, :-1]
            now = stay + (1 - stay.sum()) * entry
        return total / length, now

    for rate in rates:
        reachable = np.clip(rate, run(limit)[0], run(-limit)[0])
        factors.append(
            scipy.optimize.brentq(
                lambda z, target: run(z)[0] - target, -limit, limit, reachable, xtol=1e-6
            )
        )
        shares = run(factors[-1])[1]
    return pd.Series(factors, rates.index)


def factor_from_counts(counts: pd.DataFrame, migration: Migration, limit: float) -> pd.DataFrame:
    """Estimate each year's credit `factor`, and its `variance`, by binomial maximum likelihood."""
    position = position_on_scale(counts["obligors"].columns.to_series(), migration.scale)

    def misfit(factor: float, obligors: Array, defaults: Array) -> float:
        survive = np.linalg.matrix_power(migration.transitions(factor)[:, :-1], 4).sum(axis=1)
        pds = (1 - survive[position]).clip(1e-12, 1 - 1e-12)
        return -(xlogy(defaults, pds) + xlog1py(obligors - defaults, -pds)).sum()

    rows = []
    for _, observed in counts.iterrows():
        obligors, defaults = (
            observed[kind][position.index].to_numpy(float, copy=True)
            for kind in ("obligors", "defaults")
        )
        if not defaults.any():  # half a default in the worst rating keeps the estimate finite
            defaults[np.argmax(position.to_numpy() * (obligors > 0))] = 0.5
        best = scipy.optimize.minimize_scalar(
            misfit, bounds=(-limit, limit), args=(obligors, defaults)
        ).x
        curvature = (
            np.diff([misfit(best + step, obligors, defaults) for step in (-0.1, 0, 0.1)], 2)[0]
            / 0.01
        )
        rows.append((best, 1 / max(curvature, 1e-6)))
    return pd.DataFrame(rows, counts.index, ["factor", "variance"])


def pinned_for(settings: Settings, history: History, defaults: Defaults) -> pd.Series:
    """The credit factor that observed defaults imply, by quarter. NaN where they are unknown."""
    migration = shared_migration(settings.ratings, settings.cycle)
    entry = tuple(Segments(settings).mean_entry)
    factor = _pinned(defaults, migration, entry, settings.firms.exit_rate)
    return factor.reindex(history.growth.index.asfreq(factor.index.freq)).set_axis(
        history.growth.index
    )


@lru_cache(maxsize=8)
def _pinned(
    defaults: Defaults, migration: Migration, entry: tuple[float, ...], exit_rate: float
) -> pd.Series:
    limit = migration.grid[-1]
    if defaults.counts is None:
        return factor_from_rates(defaults.rates, migration, np.array(entry), exit_rate, limit)
    return factor_from_counts(defaults.counts, migration, limit)["factor"]
