"""Firms' and banks' behaviour, by simulated moments of credit growth."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult, least_squares

from ...abm.model import BankingModel
from ...abm.settings import Settings
from ...core.arrays import Array
from ..measures.bootstrap import bootstrap_draws
from ..measures.estimates import Estimate, estimated, limits, unidentified
from .observed import Observed

SETTINGS = ("firms.output_elasticity", "banks.adjustment", "firms.rate_elasticity")
MOMENTS = (
    "Standard deviation",
    "Autocorrelation at one year",
    *(f"Slope on GDP growth {lag} quarters before" for lag in (0, 4, 8)),
)
LEAST_QUARTERS = 40
PATHS = 4
_RESAMPLES = 500
_BLOCK = 16
_LEAD_IN = 24


def fit_behaviour(
    observed: Observed, regime: str, settings: Settings
) -> tuple[list[Estimate], pd.DataFrame | None]:
    """The estimates, and the moments beside the data's.

    Moments are weighed by their variance in a block bootstrap. A setting that they say too little
    about keeps its default.
    """
    credit = observed.credit_growth
    history = observed.history
    assert credit is not None
    gdp = history.growth.rolling(4).sum()
    lags = (
        pd.concat([gdp.shift(lag) for lag in (0, 4, 8)], axis=1).reindex(credit.index[4:]).dropna()
    )
    if len(lags) < LEAST_QUARTERS:
        return unidentified(SETTINGS, "credit and GDP share too few years"), None
    recent = replace(history, growth=history.growth[credit.index[0] - _LEAD_IN : credit.index[-1]])

    def rows(growth: pd.Series) -> Array:
        return np.column_stack([growth[lags.index], growth[lags.index - 4], lags])

    target = _moments(rows(credit))
    covariance = _moment_covariance(rows(credit)) * (1 + 1 / PATHS)
    scale = np.sqrt(np.diag(covariance))

    def misfit(values: Array, names: list[str]) -> Array:
        trial = settings.changed({"run.quarters": 0, **dict(zip(names, values, strict=True))})
        model = BankingModel(
            regime, settings=trial, path=range(PATHS), gdp=recent, defaults=observed.defaults
        )
        model.run_model()
        growth = model.records.system()["credit_growth"]
        moments = [_moments(rows(pd.Series(path, recent.growth.index))) for path in growth]
        return (np.mean(moments, axis=0) - target) / scale

    def search(names: list[str], steps: int) -> OptimizeResult:
        start = [settings.flat()[name] for name in names]
        bounds = np.transpose([limits(n) for n in names])
        # Steps are wide, since a simulation is not smooth in the small.
        return least_squares(
            misfit,
            start,
            bounds=bounds,
            x_scale=start,
            diff_step=0.15,
            ftol=0.02,
            xtol=0.02,
            max_nfev=steps,
            args=(names,),
        )

    # The slopes at the defaults show what is hopeless, before any search.
    correlation = covariance / np.outer(scale, scale)
    names = list(SETTINGS)
    slopes = pd.DataFrame(search(names, 1).jac, columns=names)
    while len(names) > 1:
        relative_errors = _errors(slopes[names].to_numpy(), correlation) / [
            np.ptp(limits(n)) for n in names
        ]
        if relative_errors.max() < 0.15:
            break
        names.pop(int(relative_errors.argmax()))
    fit = search(names, 6)
    errors = _errors(fit.jac, correlation)
    estimates = [
        estimated(name, fit.x[n], errors[n], "simulated moments") for n, name in enumerate(names)
    ]
    reason = f"credit growth under {regime} says too little about it"
    dropped = unidentified((name for name in SETTINGS if name not in names), reason)
    table = pd.DataFrame(
        {"data": target, "standard_error": scale, "model": target + fit.fun * scale}, MOMENTS
    )
    return estimates + dropped, table


def _moments(rows: Array) -> Array:
    covariance = np.cov(rows.T)
    slopes = covariance[0, 2:] / np.diag(covariance)[2:]
    return np.array([np.sqrt(covariance[0, 0]), covariance[0, 1] / covariance[0, 0], *slopes])


def _moment_covariance(rows: Array) -> Array:
    draws = bootstrap_draws(len(rows), _RESAMPLES, block=_BLOCK)
    return np.cov(np.transpose([_moments(rows[draw]) for draw in draws]))


def _errors(slopes: Array, correlation: Array) -> Array:
    """Sandwich standard errors. A setting that moves no moment gets a huge one."""
    influence = np.linalg.solve(slopes.T @ slopes + 1e-12 * np.eye(slopes.shape[1]), slopes.T)
    errors = np.sqrt(np.diag(influence @ correlation @ influence.T))
    return np.where(slopes.any(axis=0), errors, np.inf)
