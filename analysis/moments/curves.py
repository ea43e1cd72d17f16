"""Whole curves to set beside the data: correlations over lags, and paths around a crisis."""

import pandas as pd

from .annual_growth import Years, lagged
from .definitions import correlation, known_mean

# Each pairs a series with another so many years before.
CORRELATIONS = {
    "Credit with itself": ("credit", "credit", range(1, 9)),
    "Prices with themselves": ("price", "price", range(1, 9)),
    "GDP with itself": ("gdp", "gdp", range(1, 9)),
    "Credit with GDP": ("credit", "gdp", range(-4, 9)),
    "Credit with prices": ("credit", "price", range(-4, 9)),
    "Prices with GDP": ("price", "gdp", range(-4, 9)),
}
AROUND_A_CRISIS = {
    "Credit growth": "credit",
    "Property price growth": "price",
    "GDP growth": "gdp",
    "Losses on loans": "losses",
}
WINDOW = range(-5, 6)  # years from the start of a crisis


def curves_of(years: Years) -> pd.Series:
    """By curve, and by lag or year."""
    tables = vars(years)
    points = {
        (name, lag): correlation(tables[one], tables[other], lag)
        for name, (one, other, lags) in CORRELATIONS.items()
        for lag in lags
    }
    points |= {
        (name, year): known_mean(lagged(tables[series], -year)[years.onset == 1])
        for name, series in AROUND_A_CRISIS.items()
        for year in WINDOW
    }
    return pd.Series(points).rename_axis(["curve", "at"])
