"""What is forecast at each origin, and what a forecaster knew then."""

import numpy as np
import pandas as pd

from ...abm.shocks.target_path import trend_of
from ...data.macro.panel import LEAST_YEARS, Panel
from ...policies.macroprudential.credit_gap import SMOOTHING, credit_gap
from ..moments.annual_growth import by_calendar_year

HORIZONS = (1, 3)
SERIES = ("gdp", "credit")
TARGETS = tuple(f"{series}_{horizon}" for series in SERIES for horizon in HORIZONS)
QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
FIGURES = ("mean", *(f"q{100 * q:.0f}" for q in QUANTILES))
_ANNUAL_SMOOTHING = SMOOTHING / 4**4  # Ravn and Uhlig (2002)


def annual_tables(panel: Panel) -> dict[str, pd.DataFrame]:
    return {
        name: by_calendar_year(table).dropna(subset=list(SERIES))
        for name, table in panel.countries.items()
    }


def origin_table(annual: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """The predictors known in each country and year, and the outcomes, which end in `_ahead`."""
    tables = {name: _one_country(table) for name, table in annual.items()}
    return pd.concat(tables, names=["country", "year"])


def origins(table: pd.DataFrame, first: int, last: int) -> pd.MultiIndex:
    """The years with enough past data to forecast from, and all outcomes by the year `last`."""
    year = table.index.get_level_values("year")
    usable = table["age"].ge(LEAST_YEARS) & table["gdp_3_ahead"].notna()
    return table.index[usable & (year >= first) & (year + max(HORIZONS) <= last)]


def _trend_ahead(growth: pd.Series) -> pd.Series:
    """The trend that the outlook would hold from each year, on the data up to that year."""
    ends = {
        year: max(trend_of(growth.loc[:year], periods_a_year=1).iloc[-1], 0.0)
        for year in growth.dropna().index
    }
    return pd.Series(ends, growth.index, float)


def _one_country(table: pd.DataFrame) -> pd.DataFrame:
    logs = np.log(table.reindex(columns=[*SERIES, "price"]))
    growth = logs.diff()
    known = {"age": np.arange(1, len(table) + 1)}
    for series in logs:
        trend = _trend_ahead(growth[series])
        known |= {
            f"{series}_trend": trend,
            f"{series}_now": growth[series] - trend,
            f"{series}_before": growth[series].shift() - trend,
            f"{series}_three_years": logs[series].diff(3) / 3 - trend,
        }
    for series in SERIES:
        known |= {f"{series}_{h}_ahead": -logs[series].diff(-h) / h for h in HORIZONS}
    ratio = table.get("credit_to_gdp", table["credit"] / table["gdp"]).dropna()
    known["gap"] = pd.Series(credit_gap(ratio, _ANNUAL_SMOOTHING), ratio.index)
    crisis = table.get("crisis", pd.Series(np.nan, table.index))
    known["crisis_ahead"] = crisis.rolling(3).max().shift(-3)
    return pd.DataFrame(known, table.index)
