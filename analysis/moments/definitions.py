"""The moments of credit cycles: statistics that are taken alike from countries and from paths."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ..measures.bootstrap import bootstrap_draws
from .annual_growth import Years, lagged

BOOM_SHARE = 0.2  # of years: those with the highest three-year credit growth


class Moment(NamedTuple):
    label: str
    of: Callable[[Years], float]
    scale: int = 1  # on screen


def standard_deviation(table: Array) -> float:
    return float(np.nanstd(table))


def excess_kurtosis(table: Array) -> float:
    return float(pd.Series(table.ravel()).kurt())


def correlation(now: Array, other: Array, lag: int = 0) -> float:
    """With what `other` was so many years before. NaN if either never moves."""
    covariance = _covariance(now, lagged(other, lag))
    both = covariance[0, 0] * covariance[1, 1]
    return float(covariance[0, 1] / np.sqrt(both)) if both > 0 else np.nan


def slope(outcome: Array, cause: Array) -> float:
    covariance = _covariance(outcome, cause)
    return float(covariance[0, 1] / covariance[1, 1]) if covariance[1, 1] > 0 else np.nan


def later(table: Array, first: int, last: int) -> Array:
    """The sum from `first` to `last` years ahead."""
    return np.sum([lagged(table, -ahead) for ahead in range(first, last + 1)], axis=0)


def three_year_growth(years: Years) -> Array:
    return later(years.credit, -2, 0)


def mean_after(years: Years, outcome: Array, boom: bool) -> float:
    """The mean outcome in booms, or else in other years."""
    growth = three_year_growth(years)
    threshold = np.nanquantile(growth, 1 - BOOM_SHARE)
    return known_mean(outcome[growth > threshold if boom else growth <= threshold])


def crisis_soon(years: Years) -> Array:
    return np.minimum(later(years.crisis, 1, 3), 1)


def known_mean(values: Array) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan


MOMENTS = {
    "gdp_sd": Moment("GDP growth: standard deviation, %", lambda y: standard_deviation(y.gdp), 100),
    "gdp_lag_1": Moment("GDP growth with last year's", lambda y: correlation(y.gdp, y.gdp, 1)),
    "credit_sd": Moment(
        "Credit growth: standard deviation, %", lambda y: standard_deviation(y.credit), 100
    ),
    "credit_kurtosis": Moment(
        "Credit growth: excess kurtosis", lambda y: excess_kurtosis(y.credit)
    ),
    "credit_lag_1": Moment(
        "Credit growth with last year's", lambda y: correlation(y.credit, y.credit, 1)
    ),
    "credit_lag_3": Moment(
        "Credit growth with that 3 years before", lambda y: correlation(y.credit, y.credit, 3)
    ),
    "credit_lag_6": Moment(
        "Credit growth with that 6 years before", lambda y: correlation(y.credit, y.credit, 6)
    ),
    "credit_gdp": Moment("Credit growth with GDP growth", lambda y: correlation(y.credit, y.gdp)),
    "credit_gdp_before": Moment(
        "Credit growth with last year's GDP growth", lambda y: correlation(y.credit, y.gdp, 1)
    ),
    "credit_gdp_after": Moment(
        "Credit growth with next year's GDP growth", lambda y: correlation(y.credit, y.gdp, -1)
    ),
    "boom_size": Moment(
        "Three-year credit growth: 90th percentile, %",
        lambda y: np.nanquantile(three_year_growth(y), 0.9),
        100,
    ),
    "bust_size": Moment(
        "Three-year credit growth: 10th percentile, %",
        lambda y: np.nanquantile(three_year_growth(y), 0.1),
        100,
    ),
    "gdp_after_credit": Moment(
        "Later GDP growth: slope on three-year credit growth",
        lambda y: slope(later(y.gdp, 1, 3), three_year_growth(y)),
    ),
    "credit_after_boom": Moment(
        "Credit growth over years 4 to 6 after a boom, %",
        lambda y: mean_after(y, later(y.credit, 4, 6), boom=True),
        100,
    ),
    "price_sd": Moment(
        "Price growth: standard deviation, %", lambda y: standard_deviation(y.price), 100
    ),
    "price_lag_1": Moment(
        "Price growth with last year's", lambda y: correlation(y.price, y.price, 1)
    ),
    "price_lag_4": Moment(
        "Price growth with that 4 years before", lambda y: correlation(y.price, y.price, 4)
    ),
    "price_gdp": Moment("Price growth with GDP growth", lambda y: correlation(y.price, y.gdp)),
    "credit_price": Moment(
        "Credit growth with price growth", lambda y: correlation(y.credit, y.price)
    ),
    "credit_price_before": Moment(
        "Credit growth with last year's price growth", lambda y: correlation(y.credit, y.price, 1)
    ),
    "crises": Moment("Crises in a century", lambda y: known_mean(y.crisis), 100),
    "crisis_after_boom": Moment(
        "Chance of a crisis within three years of a boom, %",
        lambda y: mean_after(y, crisis_soon(y), boom=True),
        100,
    ),
    "crisis_otherwise": Moment(
        "Chance of a crisis at other times, %",
        lambda y: mean_after(y, crisis_soon(y), boom=False),
        100,
    ),
}


def after_a_crisis(series: str, name: str, first: int, last: int) -> Moment:
    def growth(years: Years) -> float:
        return known_mean(later(getattr(years, series), first, last)[years.onset == 1])

    return Moment(f"{name} growth over years {first} to {last} after a crisis, %", growth, 100)


AFTERMATH = {
    f"{series}_years_{first}_to_{last}": after_a_crisis(series, name, first, last)
    for first, last in ((1, 3), (4, 6))
    for series, name in (("gdp", "GDP"), ("credit", "Credit"), ("price", "Price"))
}
ALL_MOMENTS = MOMENTS | AFTERMATH


def moments_of(years: Years) -> pd.Series:
    """Each moment, with all units pooled."""
    return pd.Series({name: moment.of(years) for name, moment in ALL_MOMENTS.items()}, dtype=float)


def crises_after_booms(years: Years) -> pd.Series:
    """The chance of a crisis within three years of a credit boom, by whether prices also boomed.

    Prices boom if their three-year growth is in its top third.
    """
    prices = later(years.price, -2, 0)
    boomed = prices > np.nanquantile(prices, 2 / 3)
    return pd.Series(
        {
            name: mean_after(years, np.where(chosen, crisis_soon(years), np.nan), boom=True)
            for name, chosen in (("boom_with_prices", boomed), ("boom_without_prices", ~boomed))
        }
    )


def resampled(years: Years, statistics: Callable[[Years], pd.Series], count: int) -> pd.DataFrame:
    """The statistics for each of many draws of whole units, with replacement."""
    draws = bootstrap_draws(len(years), count)
    return pd.DataFrame([statistics(years.units(rows)) for rows in draws])


def _covariance(one: Array, other: Array) -> Array:
    known = ~np.isnan(one + other)
    return np.cov(one[known], other[known]) if known.sum() > 2 else np.zeros((2, 2))
