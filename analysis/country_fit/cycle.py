"""The business cycle, by maximum likelihood on a two-state Markov-switching model."""

import warnings

import numpy as np
import pandas as pd
from scipy.special import expit, logit
from scipy.stats import median_abs_deviation
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

from ...abm.economy.moments import Moments
from ...abm.economy.settings import CycleSettings
from ...core.errors import InputError
from ...data.macro.gdp import History
from ..measures.estimates import Estimate, estimated, unidentified

LEAST_QUARTERS = 40
_TRANSITIONS = ("cycle.enter_recession", "cycle.stay_in_recession")


def fit_cycle(history: History) -> tuple[list[Estimate], pd.Series | None]:
    """The estimates, and each quarter's smoothed probability of recession, if identified."""
    growth = history.growth
    if len(growth) < LEAST_QUARTERS or growth.std() < 1e-4:
        raise InputError(
            f"{history.source.name} gives {len(growth)} quarters of growth. "
            f"Fitting a cycle needs {LEAST_QUARTERS} that vary."
        )
    if history.interpolated:
        return _rescaled(growth, "annual data do not show how long recessions last"), None
    # Left as it is, a pandemic's one quarter would be the whole recession state.
    reach = 3.5 * median_abs_deviation(growth, scale="normal")
    growth = growth.clip(growth.median() - reach, growth.median() + reach)
    percent = 100 * growth.to_numpy()
    mean = percent.mean()
    sd = percent.std()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = MarkovRegression(percent, k_regimes=2)
        starts = [[0.75, 0.05, mean - depth * sd, mean + sd / 4, sd**2 / 2] for depth in (1, 2, 3)]
        fit = max(
            (model.fit(start, disp=False) for start in starts),
            key=lambda fit: np.nan_to_num(fit.llf, nan=-np.inf),
        )
        stay, enter, low, high, variance = fit.params
        errors = fit.bse
    probability = pd.Series(fit.smoothed_marginal_probabilities[:, 0], growth.index)
    episodes = (probability.gt(0.5).astype(int).diff() == 1).sum()
    if low > high or probability.mean() > 0.5 or episodes < 2 or not np.isfinite(errors).all():
        return _rescaled(growth, "the data do not show two or more distinct recessions"), None
    method = "Markov switching"
    return [
        estimated(_TRANSITIONS[0], logit(enter), errors[1] / (enter * (1 - enter)), method, expit),
        estimated(_TRANSITIONS[1], logit(stay), errors[0] / (stay * (1 - stay)), method, expit),
        estimated("cycle.expansion_growth", high / 100, errors[3] / 100, method),
        estimated("cycle.recession_growth", low / 100, errors[2] / 100, method),
        estimated(
            "cycle.noise", np.sqrt(variance) / 100, errors[4] / (200 * np.sqrt(variance)), method
        ),
    ], probability


def _rescaled(growth: pd.Series, reason: str) -> list[Estimate]:
    """The default cycle, rescaled to the mean and standard deviation of annual growth."""
    default_cycle = CycleSettings()
    annual = growth.rolling(4).sum().dropna()
    moments = Moments(default_cycle)
    years = len(growth) / 4
    scale = annual.std() / moments.annual_growth_sd
    mean_error = annual.std() / 4 / np.sqrt(years)
    scale_error = scale / np.sqrt(2 * years)
    method = "mean and standard deviation of annual growth"
    estimates = unidentified(_TRANSITIONS, reason)
    for name in ("expansion_growth", "recession_growth"):
        distance = getattr(default_cycle, name) - moments.mean_growth
        error = np.hypot(mean_error, distance * scale_error)
        estimates.append(
            estimated(f"cycle.{name}", growth.mean() + scale * distance, error, method)
        )
    return [
        *estimates,
        estimated(
            "cycle.noise", scale * default_cycle.noise, scale_error * default_cycle.noise, method
        ),
    ]
