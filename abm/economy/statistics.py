"""Macroeconomic statistics, as rules see them: published with a lag."""

from collections import deque
from dataclasses import dataclass, replace
from math import sqrt

import numpy as np

from ...core.arrays import Array, Number, clip, exp, frozen, log, per_rating, ratio, total
from ...policies.macroprudential.credit_gap import OneSidedTrend
from ..settings import Settings
from ..streams import Draws, Streams, numbers
from .cycle import Cycle

LEAST_CREDIT = 1e-6  # of its trend; keeps growth finite if all lending stops


@dataclass(eq=False)
class Release:
    """The figures for one quarter. Growth and returns are year on year."""

    gdp_growth: Number
    gdp_growth_mean: Number
    credit_growth: Number
    stock_return: Number
    credit_to_gdp: Number
    credit_gap: Number
    property_price: Number  # against trend, as is its growth
    property_price_growth: Number
    bad_loans: Number  # as a share of all loans
    loss_rate: Number  # the year's losses, as a share of loans


class Statistics(Release):
    """The statistical office, which records each quarter and publishes it `regulator.lag` later.

    Its attributes are the latest published figures, and are all that rules know of the economy.
    `actual` holds the true figures of the quarter that has just ended.
    """

    def __init__(
        self, settings: Settings, streams: Streams, cycle: Cycle, credit: Number, ttc_pd: Array
    ) -> None:
        self._settings = settings
        self._lag = settings.regulator.lag
        self._ttc_pd = ttc_pd
        self.reseed(streams)
        self._trend = OneSidedTrend()
        self._trend_credit = credit
        self._credit_trend = log(1 + settings.firms.trend_growth)
        self._growth_sd = cycle.moments.growth_sd
        self.gdp_growth_sd = cycle.moments.annual_growth_sd
        # Before the start, everything was on trend.
        self._growth = deque([cycle.trend] * 4, 4)
        self._output = deque([1.0] * 4, 4)
        self._returns = deque([0.0] * 4, 4)
        self._loss_rates = deque([0.0] * 4, 4)
        self._log_prices = deque([0.0] * 4, 5)
        self._log_credit = deque([log(credit) - n * self._credit_trend for n in (3, 2, 1, 0)], 5)
        self.credit_against_trend = 0.0  # in logs
        # The defaults and the firms at risk so far, by rating, at the end of each quarter.
        self._totals = [frozen(np.zeros((2, len(ttc_pd))))]
        annual = 4 * cycle.trend
        self.actual = Release(
            gdp_growth=annual,
            gdp_growth_mean=annual,
            credit_growth=4 * self._credit_trend,
            stock_return=0.0,
            credit_to_gdp=settings.macro.credit_to_gdp,
            credit_gap=0.0,
            property_price=1.0,
            property_price_growth=0.0,
            bad_loans=0.0,
            loss_rate=0.0,
        )
        self._releases = deque([self.actual] * self._lag, self._lag)
        self._publish()

    def observe(
        self,
        cycle: Cycle,
        log_price: Number,
        credit: Number,
        non_performing: Number,
        losses: Number,
        defaults: Array,
        firms: Array,
    ) -> None:
        """Record the quarter that has just ended, and publish the release that is due.

            stock return = stock_volatility / 2 · (ρ · standardised GDP surprise + √(1 − ρ²) · ε)
            credit to GDP = macro.credit_to_gdp · credit / mean output of the last four quarters
            credit gap = credit to GDP − its one-sided Hodrick-Prescott trend
            published GDP growth = actual growth + revision_noise · η

        Here ρ is `stock_correlation`, and credit and output are each divided by their trend.
        """
        macro = self._settings.macro
        innovation, error = numbers(self._random.normals(2))
        surprise = cycle.growth - cycle.trend
        correlation = macro.stock_correlation
        shock = correlation * surprise / self._growth_sd + sqrt(1 - correlation**2) * innovation
        self._returns.append(macro.stock_volatility / 2 * shock)
        self._growth.append(cycle.growth)
        self._output.append(self._output[-1] * exp(surprise))
        self._trend_credit = self._trend_credit * (1 + self._settings.firms.trend_growth)
        credit = clip(credit, LEAST_CREDIT * self._trend_credit)
        self._log_credit.append(log(credit))
        self.credit_against_trend = log(credit / self._trend_credit)
        self._log_prices.append(log_price)
        self._loss_rates.append(clip(losses / credit, high=0.25))  # a year's cannot pass all loans
        counts = np.concatenate((defaults, firms), -1).reshape(*firms.shape[:-1], 2, -1)
        self._totals.append(self._totals[-1] + counts)

        # Each is taken against its own trend, so that the ratio does not drift for ever.
        to_gdp = macro.credit_to_gdp * credit / self._trend_credit / (sum(self._output) / 4)
        self.actual = Release(
            gdp_growth=sum(self._growth),
            gdp_growth_mean=4 * cycle.trend,
            credit_growth=self._log_credit[-1] - self._log_credit[-5],
            stock_return=sum(self._returns),
            credit_to_gdp=to_gdp,
            credit_gap=to_gdp - self._trend.update(to_gdp),
            property_price=exp(log_price),
            property_price_growth=log_price - self._log_prices[-5],
            bad_loans=non_performing / (non_performing + credit),
            loss_rate=sum(self._loss_rates),
        )
        first_estimate = self.actual
        if noise := self._settings.regulator.revision_noise:
            first_estimate = replace(self.actual, gdp_growth=self.actual.gdp_growth + noise * error)
        self._releases.append(first_estimate)
        self._publish()

    def restate(self, credit_to_gdp: Number, credit_gap: Number, **published: Number) -> None:
        """Replace the latest quarter's ratio and gap, and other figures as they are published."""
        self.actual = replace(self.actual, credit_to_gdp=credit_to_gdp, credit_gap=credit_gap)
        self._releases[-1] = replace(
            self._releases[-1], credit_to_gdp=credit_to_gdp, credit_gap=credit_gap, **published
        )
        self._publish()

    def reseed(self, streams: Streams) -> None:
        self._random = Draws(streams, "statistics")

    @property
    def quarterly_credit_growth(self) -> Number:
        """The log growth of credit in the latest quarter."""
        return self._log_credit[-1] - self._log_credit[-2]

    @property
    def credit_surprise(self) -> Number:
        """The latest quarter's credit growth, against trend."""
        return self._log_credit[-1] - self._log_credit[-2] - self._credit_trend

    def default_rates(self, quarters: int) -> Array:
        """Annual default rates by rating, over the latest published `quarters`.

        A rating that had no firms takes its long-run PD.
        """
        defaults, firms = self._counts(quarters)
        return per_rating(np.where(firms > 0, annualised(ratio(defaults, firms)), self._ttc_pd))

    def default_rate(self, quarters: int) -> Number:
        """The annual default rate of all firms, over the latest published `quarters`."""
        return annualised(ratio(*map(total, self._counts(quarters))))

    @property
    def long_run_default_rate(self) -> Number:
        """The mean long-run PD of all firms observed so far."""
        _, firms = self._counts(len(self._totals))
        return total(firms * self._ttc_pd) / clip(total(firms), 1)

    def _counts(self, quarters: int) -> tuple[Array, Array]:
        end = max(len(self._totals) - self._lag, 0)
        counts = self._totals[end] - self._totals[max(end - quarters, 0)]
        return counts[..., 0, :], counts[..., 1, :]

    def _publish(self) -> None:
        vars(self).update(vars(self._releases[0]))


def annualised(quarterly: Number) -> Number:
    """A quarterly default rate at an annual rate: 1 − (1 − quarterly)⁴."""
    half_a_year = (1 - quarterly) * (1 - quarterly)
    return 1 - half_a_year * half_a_year
