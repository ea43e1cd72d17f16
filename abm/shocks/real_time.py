"""The statistics that rules see in a country's history, free of hindsight.

The model runs against trends that are fitted to the whole record, which nobody knew at the time.
"""

from collections import deque
from math import isnan, nan

import pandas as pd

from ...core.arrays import Number, exp, log, towards
from ...policies.macroprudential.credit_gap import OneSidedTrend
from ..economy.statistics import Statistics
from ..settings import Settings
from .target_path import TargetPath


class RealTime:
    """A country's statistics as they could have been computed in each quarter, for one model.

    `ratios` is its credit over GDP by quarter, which may start before or after the record does.
    """

    def __init__(self, target: TargetPath, ratios: pd.Series, settings: Settings) -> None:
        first = (ratios.index[0] - target.growth.index[0]).n + 1
        self._ratios = dict(enumerate(ratios.tolist(), first))
        self._trends = [*target.trend.to_dict("records"), target.trend_ahead.to_dict()]
        self._least_weight = 1 - settings.history.trend_memory
        self._filter, self._next = OneSidedTrend(), first
        self._scale = nan  # the country's ratio over the model's, which is against trend
        self._mean_gdp = self._mean_price = self._log_price = 0.0
        self._credit = deque([log(1 + settings.firms.trend_growth)] * 4, 4)
        self._prices = deque([0.0] * 4, 4)

    def restate(
        self, statistics: Statistics, quarter: int, growth: Number, price_growth: Number
    ) -> None:
        """Replace each of the quarter's figures that was measured against a fitted trend.

            credit gap = the country's credit to GDP − its one-sided Hodrick-Prescott trend
            trend growth of GDP and prices = an exponential average of past growth

        The ratio is the observed one under every regime, since a regime's effect on it would bring
        the fitted trends back in. After its data end, it grows with the model's credit and GDP.
        """
        observed = self._ratios.get(quarter, nan)
        if quarter <= 0:
            statistics.restate(*self._gap(quarter, observed))
            return
        trend = self._trends[min(quarter, len(self._trends)) - 1]
        against_trend = statistics.actual.credit_to_gdp
        if isnan(observed):
            self._scale = self._scale * exp(trend["credit"] - trend["gdp"])
        else:
            self._scale = observed / against_trend
        price_growth = price_growth + trend["price"]
        weight = max(1 / quarter, self._least_weight)
        self._mean_gdp = towards(self._mean_gdp, growth, weight)
        self._mean_price = towards(self._mean_price, price_growth, weight)
        self._credit.append(statistics.credit_surprise + trend["credit"])
        self._prices.append(price_growth - self._mean_price)
        self._log_price = self._log_price + self._prices[-1]
        statistics.restate(
            *self._gap(quarter, self._scale * against_trend),
            gdp_growth_mean=4 * self._mean_gdp,
            credit_growth=sum(self._credit),
            property_price=exp(self._log_price),
            property_price_growth=sum(self._prices),
        )

    def _gap(self, quarter: int, ratio: Number) -> tuple[Number, Number]:
        """The ratio and its gap. Until the data begin, they are the first ratio and zero."""
        if quarter < self._next:
            return self._ratios[self._next], 0.0
        for earlier in range(self._next, quarter):  # data from before the warm-up
            self._filter.update(self._ratios[earlier])
        self._next = quarter + 1
        return ratio, ratio - self._filter.update(ratio)
