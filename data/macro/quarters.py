"""Quarterly figures from annual or monthly ones, in one way for flows and one for stocks.

A flow, such as GDP, covers its whole period. So does a price index, which is the period's average
price. A stock, such as credit, is measured at its period's end.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from .series import frequency

Note = Callable[[str], None]
_SMOOTHED = "annual figures are made quarterly by a smooth curve, so swings within a year are lost."


def flow_by_quarter(flow: pd.Series, note: Note) -> pd.Series:
    """A flow or a price index by quarter, in the unit that it came in.

    A quarter is the mean of its three months. A year is the geometric mean of its four quarters.
    """
    if frequency(flow) == "annual":
        note(_SMOOTHED)
        return _smoothest_quarters(flow, (0.25, 0.25, 0.25, 0.25))
    if frequency(flow) == "monthly":
        note("months are averaged into whole quarters.")
        quarters = flow.groupby(flow.index.asfreq("Q"))
        return quarters.mean()[quarters.size() == 3]
    return flow


def stock_by_quarter(stock: pd.Series, note: Note) -> pd.Series:
    """A stock at the end of each quarter.

    A quarter is its last month, and a year is its last quarter. Annual figures say nothing of the
    quarters before the first year's end, so those are left out.
    """
    if frequency(stock) == "annual":
        note(_SMOOTHED)
        return _smoothest_quarters(stock, (0.0, 0.0, 0.0, 1.0))[3:]
    if frequency(stock) == "monthly":
        note("each quarter takes the figure of its last month.")
        ends = stock[stock.index.month % 3 == 0]
        return ends.set_axis(ends.index.asfreq("Q"))
    return stock


def rate_by_period(rate: pd.Series, note: Note) -> pd.Series:
    """A rate or a survey's balance by quarter or year. Months are averaged, and years are kept."""
    return rate if frequency(rate) == "annual" else flow_by_quarter(rate, note)


def ratio_by_quarter(ratio: pd.Series) -> pd.Series:
    """A ratio of stocks at the end of each quarter, on straight lines between its known values.

    Unlike a smooth curve, these lines do not move when later figures are added.
    """
    ends = ratio.dropna().groupby(lambda period: period.asfreq("Q", "end")).last()
    return ends.reindex(pd.period_range(ends.index[0], ends.index[-1])).interpolate()


def _smoothest_quarters(annual: pd.Series, weights: tuple[float, ...]) -> pd.Series:
    """The quarterly levels whose growth changes least, among those that give these years.

    `weights` say how a year's log level follows from its quarters' (Boot, Feibes and Lisman 1967).
    """
    years = len(annual)
    to_years = np.kron(np.eye(years), weights)
    bends = np.diff(np.eye(4 * years), 2, axis=0)
    system = np.block([[bends.T @ bends, to_years.T], [to_years, np.zeros((years, years))]])
    logs = np.linalg.lstsq(system, np.append(np.zeros(4 * years), np.log(annual)))[0][: 4 * years]
    quarters = pd.period_range(f"{annual.index[0].year}Q1", periods=4 * years, freq="Q")
    return pd.Series(np.exp(logs), quarters, name=annual.name)
