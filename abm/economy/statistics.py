"""Macroeconomic statistics, as rules see them: published with a lag."""

from dataclasses import dataclass, replace
from math import exp, log, sqrt

import numpy as np

from ...core.arrays import Array, Numbers, ratio
from ...policies.macroprudential.credit_gap import OneSidedTrend
from ..settings import Settings
from ..streams import Streams
from .cycle import Cycle

LEAST_CREDIT = 1e-6  # of its trend; keeps growth finite if all lending stops


@dataclass
class Release:
    """The figures for one quarter. Growth and returns are year on year."""

    gdp_growth: float
    gdp_growth_mean: float
    credit_growth: float
    stock_return: float
    credit_to_gdp: float
    credit_gap: float
    property_price: float  # against trend, as is its growth
    property_price_growth: float
    bad_loans: float  # as a share of all loans
    loss_rate: float  # the year's losses, as a share of loans


class Statistics:
    """The statistical office, which records each quarter and publishes it `regulator.lag` later.

    Its attributes are the latest published figures, and are all that rules know of the economy.
    `actual` holds the true figures of the quarter that has just ended.
    """

    def __init__(
        self, settings: Settings, streams: Streams, cycle: Cycle, credit: float, ttc_pd: Array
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
        self._growth = [cycle.trend] * 4
        self._output = [1.0] * 4
        self._returns = [0.0] * 4
        self._log_prices = [0.0] * 4
        self._loss_rates = [0.0] * 4
        self.credit_against_trend = 0.0  # in logs
        self._log_credit = [log(credit) - n * self._credit_trend for n in (3, 2, 1, 0)]
        self._quarters: list[tuple[Array, Array]] = []  # defaults and firms, by rating
        self._totals = [np.zeros((2, len(ttc_pd)))]  # their running sums, kept up when asked for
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
        self._releases = [self.actual] * self._lag
        self._publish()

    def observe(
        self,
        cycle: Cycle,
        log_price: float,
        credit: float,
        non_performing: float,
        losses: float,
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
        innovation, error = self._random.draw()
        surprise = cycle.growth - cycle.trend
        correlation = macro.stock_correlation
        shock = correlation * surprise / self._growth_sd + sqrt(1 - correlation**2) * innovation
        self._returns.append(macro.stock_volatility / 2 * shock)
        self._growth.append(cycle.growth)
        self._output.append(self._output[-1] * exp(surprise))
        self._trend_credit *= 1 + self._settings.firms.trend_growth
        credit = max(credit, LEAST_CREDIT * self._trend_credit)
        self._log_credit.append(log(credit))
        self.credit_against_trend = log(credit / self._trend_credit)
        self._log_prices.append(log_price)
        self._loss_rates.append(min(losses / credit, 0.25))  # a year's cannot pass all loans
        self._quarters.append((defaults, firms))

        # Each is taken against its own trend, so that the ratio does not drift for ever.
        to_gdp = macro.credit_to_gdp * credit / self._trend_credit / (sum(self._output[-4:]) / 4)
        self.actual = Release(
            gdp_growth=sum(self._growth[-4:]),
            gdp_growth_mean=4 * cycle.trend,
            credit_growth=self._log_credit[-1] - self._log_credit[-5],
            stock_return=sum(self._returns[-4:]),
            credit_to_gdp=to_gdp,
            credit_gap=to_gdp - self._trend.update(to_gdp),
            property_price=exp(log_price),
            property_price_growth=log_price - self._log_prices[-5],
            bad_loans=non_performing / (non_performing + credit),
            loss_rate=sum(self._loss_rates[-4:]),
        )
        first_estimate = self.actual
        if noise := self._settings.regulator.revision_noise:
            first_estimate = replace(self.actual, gdp_growth=self.actual.gdp_growth + noise * error)
        self._releases.append(first_estimate)
        self._publish()

    def restate(self, credit_to_gdp: float, credit_gap: float, **published: float) -> None:
        """Replace the latest quarter's ratio and gap, and other figures as they are published."""
        self.actual = replace(self.actual, credit_to_gdp=credit_to_gdp, credit_gap=credit_gap)
        self._releases[-1] = replace(
            self._releases[-1], credit_to_gdp=credit_to_gdp, credit_gap=credit_gap, **published
        )
        self._publish()

    def reseed(self, streams: Streams) -> None:
        self._random = streams.normals("statistics", 2)

    @property
    def quarterly_credit_growth(self) -> float:
        """The log growth of credit in the latest quarter."""
        return self._log_credit[-1] - self._log_credit[-2]

    @property
    def credit_surprise(self) -> float:
        """The latest quarter's credit growth, against trend."""
        return self._log_credit[-1] - self._log_credit[-2] - self._credit_trend

    def default_rates(self, quarters: int) -> Array:
        """Annual default rates by rating, over the latest published `quarters`.

        A rating that had no firms takes its long-run PD.
        """
        defaults, firms = self._counts(quarters)
        return np.where(firms > 0, annualised(ratio(defaults, firms)), self._ttc_pd)

    def default_rate(self, quarters: int) -> float:
        """The annual default rate of all firms, over the latest published `quarters`."""
        defaults, firms = (counts.sum() for counts in self._counts(quarters))
        return float(annualised(defaults / firms)) if firms else 0.0

    @property
    def long_run_default_rate(self) -> float:
        """The mean long-run PD of all firms observed so far."""
        _, firms = self._counts(len(self._quarters))
        return float(firms @ self._ttc_pd / max(firms.sum(), 1))

    def _counts(self, quarters: int) -> Array:
        for counts in self._quarters[len(self._totals) - 1 :]:
            self._totals.append(self._totals[-1] + counts)
        end = max(len(self._quarters) + 1 - self._lag, 0)
        return self._totals[end] - self._totals[max(end - quarters, 0)]

    def _publish(self) -> None:
        due = self._releases[-self._lag]
        self.gdp_growth = due.gdp_growth
        self.gdp_growth_mean = due.gdp_growth_mean
        self.credit_growth = due.credit_growth
        self.stock_return = due.stock_return
        self.credit_to_gdp = due.credit_to_gdp
        self.credit_gap = due.credit_gap
        self.property_price = due.property_price
        self.property_price_growth = due.property_price_growth
        self.bad_loans = due.bad_loans
        self.loss_rate = due.loss_rate


def annualised(quarterly: Numbers) -> Numbers:
    """A quarterly default rate at an annual rate: 1 − (1 − quarterly)⁴."""
    return 1 - (1 - quarterly) ** 4
