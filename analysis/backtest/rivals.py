"""The benchmark forecasts. Each pools the countries, and is refitted at every origin.

Each forecasts growth around the same trend as the model.
"""

import warnings
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .outcomes import FIGURES, HORIZONS, QUANTILES, SERIES

_AT_RISK = ["gdp_now", "credit_now", "credit_three_years", "price_three_years"]
_WARNING_SIGNS = ["credit_three_years", "price_three_years"]
_LEAST_ROWS = 8


def rival_forecasts(table: pd.DataFrame, origins: pd.MultiIndex) -> dict[str, pd.DataFrame]:
    # Early samples are small, and that is part of the test. Importing statsmodels turns its
    # warnings on again, so they are caught as well as ignored.
    with warnings.catch_warnings(record=True):
        warnings.simplefilter("ignore")
        return {
            "trend alone": _growth(table, origins, _trend_alone),
            "autoregression": _growth(table, origins, _autoregression),
            "quantile regression": _growth(table, origins, _quantile_regression),
            "credit-to-GDP gap": table.loc[origins, ["gap"]].set_axis(["crisis"], axis=1),
            "logit": _logit(table, origins),
        }


def _samples(
    table: pd.DataFrame, origins: pd.MultiIndex, horizon: int
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """For each year: the rows whose outcomes were known by then, and those to forecast."""
    filled = table.fillna({"price_three_years": 0})  # where unknown, prices say nothing
    years = table.index.get_level_values("year")
    for year, now in filled.loc[origins].groupby("year"):
        yield filled[years + horizon <= year].dropna(subset=_AT_RISK), now


def _growth(
    table: pd.DataFrame, origins: pd.MultiIndex, method: Callable[..., np.ndarray]
) -> pd.DataFrame:
    columns = []
    for series in SERIES:
        for horizon in HORIZONS:
            parts = []
            for before, now in _samples(table, origins, horizon):
                trend = f"{series}_trend"
                outcome = before[f"{series}_{horizon}_ahead"] - before[trend]
                figures = method(series, outcome, before, now) + now[[trend]].to_numpy()
                parts.append(pd.DataFrame(figures, now.index, list(FIGURES)))
            columns.append(pd.concat(parts).add_prefix(f"{series}_{horizon}_"))
    return pd.concat(columns, axis=1)


def _trend_alone(
    series: str, outcome: pd.Series, before: pd.DataFrame, now: pd.DataFrame
) -> np.ndarray:
    """Forecast the trend itself, with normal errors of the size that it has made before."""
    return np.tile(np.sqrt((outcome**2).mean()) * np.append(0, ndtri(QUANTILES)), (len(now), 1))


def _autoregression(
    series: str, outcome: pd.Series, before: pd.DataFrame, now: pd.DataFrame
) -> np.ndarray:
    """Forecast by an autoregression with two lags and normal errors."""
    lags = [f"{series}_now", f"{series}_before"]
    slopes = np.linalg.lstsq(_terms(before, lags), outcome)[0]
    residual_sd = (outcome - _terms(before, lags) @ slopes).std()
    return (_terms(now, lags) @ slopes)[:, None] + residual_sd * np.append(0, ndtri(QUANTILES))


def _quantile_regression(
    series: str, outcome: pd.Series, before: pd.DataFrame, now: pd.DataFrame
) -> np.ndarray:
    """Growth at risk, after Adrian, Boyarchenko and Giannone (2019). Its mean is its median."""
    from statsmodels.regression.quantile_regression import QuantReg  # slow to import

    model = QuantReg(outcome.to_numpy(), _terms(before, _AT_RISK))
    slopes = np.column_stack([model.fit(quantile).params for quantile in QUANTILES])
    quantiles = np.sort(_terms(now, _AT_RISK) @ slopes, axis=1)
    return np.column_stack([quantiles[:, QUANTILES.index(0.5)], quantiles])


def _logit(table: pd.DataFrame, origins: pd.MultiIndex) -> pd.DataFrame:
    from statsmodels.api import GLM, families  # slow to import

    parts = []
    for before, now in _samples(table, origins, 3):
        probability = np.zeros(len(now))
        if len(before) >= _LEAST_ROWS and before["crisis_ahead"].nunique() == 2:
            terms = _terms(before, _WARNING_SIGNS)
            fit = GLM(before["crisis_ahead"].to_numpy(), terms, families.Binomial()).fit()
            probability = fit.predict(_terms(now, _WARNING_SIGNS))
        parts.append(pd.DataFrame({"crisis": probability}, now.index))
    return pd.concat(parts)


def _terms(rows: pd.DataFrame, names: list[str]) -> np.ndarray:
    return np.column_stack([np.ones(len(rows)), rows[names]])
