"""The credit factor, by maximum likelihood on default rates or counts.

Each period's defaults give the systematic part x = √ρ·z − shift of firms' latent values, with a
binomial error where counts are known. In the model x is normal given growth, since z = w·u + √(1 −
w²)·v and v is an AR(1). The likelihood is that of x.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit, logit
from statsmodels.tools.numdiff import approx_hess

from ...abm.firms.migration import Migration
from ...abm.firms.segments import Segments
from ...abm.settings import Settings
from ...abm.shocks.implied_factor import factor_from_counts, factor_from_rates
from ...abm.shocks.replay_notes import replayed
from ...core.arrays import Array
from ...data.macro.defaults import Defaults
from ...data.macro.gdp import History
from ..measures.estimates import Estimate, as_changes, estimated, unidentified

SETTINGS = ("ratings.shift", "ratings.correlation", "cycle.growth_weight", "cycle.other_memory")
LEAST_YEARS = 10
_LINKS: tuple[Callable[[float], float], ...] = (float, expit, np.tanh, expit)


def fit_factor(defaults: Defaults, history: History, settings: Settings) -> list[Estimate]:
    periods = replayed(settings, history)["factor"].groupby(
        lambda q: q.asfreq(defaults.rates.index.freq)
    )
    length = int(periods.size().max())
    from_growth = periods.mean()[periods.size() == length]
    shared = defaults.rates.index.intersection(from_growth.index)
    if len(shared) * length < 4 * LEAST_YEARS:
        return unidentified(SETTINGS, f"defaults and GDP share fewer than {LEAST_YEARS} years")
    correlation = settings.ratings.correlation
    for _ in range(2):  # x depends a little on ρ, through the scale of firms' own shocks
        trial = settings.changed(
            {"ratings.shift": 0, "ratings.correlation": max(correlation, 0.01)}
        )
        x = _systematic(defaults, trial).loc[shared]
        estimates = _maximise(x, from_growth[shared].to_numpy(), length, settings, free=4)
        if not estimates[3].identified:
            estimates = [
                *_maximise(x, from_growth[shared].to_numpy(), length, settings, free=3),
                estimates[3],
            ]
        correlation = as_changes(estimates).get("ratings.correlation", correlation)
    return estimates


def _systematic(defaults: Defaults, settings: Settings) -> pd.DataFrame:
    migration = Migration(settings.ratings, settings.cycle)
    loading = np.sqrt(settings.ratings.correlation)
    if defaults.counts is not None:
        implied = factor_from_counts(defaults.counts, migration, 2 / loading)
    else:
        entry = Segments(settings).mean_entry
        rates = defaults.rates.clip(lower=1e-4)
        factor = factor_from_rates(rates, migration, entry, settings.firms.exit_rate, 2 / loading)
        implied = factor.to_frame("factor").assign(variance=0.0)
    return implied * [loading, loading**2]


def _maximise(
    x: pd.DataFrame, from_growth: Array, length: int, settings: Settings, free: int
) -> list[Estimate]:
    start = np.array([0, logit(0.04), 0.5, logit(np.clip(settings.cycle.other_memory, 0.01, 0.99))])
    apart = np.abs(np.subtract.outer(*2 * [np.arange(len(x) * length)]))
    values = x["factor"].to_numpy()
    noise = np.diag(x["variance"] + 1e-10)

    def misfit(raw: Array) -> float:
        shift, correlation, weight, persistence = (
            link(r) for link, r in zip(_LINKS, [*raw, *start[free:]], strict=True)
        )
        means = (persistence**apart).reshape(len(x), length, len(x), length).mean(axis=(1, 3))
        covariance = correlation * (1 - weight**2) * means + noise
        residual = values + shift - np.sqrt(correlation) * weight * from_growth
        return (
            np.linalg.slogdet(covariance)[1] + residual @ np.linalg.solve(covariance, residual)
        ) / 2

    best = minimize(misfit, start[:free], bounds=[(-2, 2), (-9, 0), (-3, 3), (-5, 5)][:free]).x
    variances = np.diag(np.linalg.pinv(approx_hess(best, misfit, 1e-3)))
    errors = np.sqrt(np.where(variances > 0, variances, np.nan))
    return [
        estimated(SETTINGS[n], best[n], errors[n], "likelihood of defaults", _LINKS[n])
        for n in range(free)
    ]
