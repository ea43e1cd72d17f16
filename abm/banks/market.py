"""The credit market: banks make offers, firms choose banks, and full banks ration."""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Number, anywhere, exp, per_loan, ratio, total, where
from ...policies.book import by_bank
from ...policies.macroprudential.loan_to_value import share_within_cap
from ..economy.cycle import Cycle
from ..firms.firms import Firms
from ..firms.kernels.borrowing import Terms
from ..firms.kernels.lend import clear_markets
from ..settings import Settings
from ..streams import Streams, numbers
from .behaviour import Behaviour
from .pricing import loan_rate

_TIGHTEST = 1e-6  # a cap of zero, as a number that has a logarithm


def credit_demand(settings: Settings, output_gap: Number, log_price: Number) -> Number:
    """The demand for credit, as a multiple of its trend.

    demand = exp(output_elasticity · output gap + prices.demand · log property price)
    """
    return exp(settings.firms.output_elasticity * output_gap + settings.prices.demand * log_price)


class Trial(NamedTuple):
    """The outcome of a trial clearing of the market, which books no loans."""

    credit: float
    use: Array  # of each bank's limit


class Market:
    """The market for loans, which clears once a quarter.

    Each bank posts a rate for each segment and rating. Firms whose loans are due apply to their
    house bank, and some move to a cheaper one. A bank at its limit rations credit.
    """

    def __init__(
        self, banks: Behaviour, firms: Firms, settings: Settings, streams: Streams
    ) -> None:
        self.banks = banks
        self.firms = firms
        self.settings = settings
        self.spread: Number = 0.0

        pricing = settings.banks.each("pricing", "risk-based")
        self._flat_pricers = [bank for bank, kind in enumerate(pricing) if kind == "flat"]
        sizes = np.array(settings.banks.each("sizes", 1.0))
        self._usual_shares = sizes / sizes.sum()
        self._appeal = 0 * sizes  # what borrowers would pay to be with each bank
        self.reseed(streams)
        self._first_quarter = firms.cycle.quarter
        self._each_segment = np.ones(len(firms.segments.names))

    def clear(self, cycle: Cycle, log_price: Number) -> None:
        """Give each applicant a new loan, as far as the banks' limits allow."""
        firms, terms = self.firms, self.terms(cycle, log_price)
        new = clear_markets(*firms.by_path(), firms.scratch, self._keys, cycle.quarter, terms)
        self.banks.lend(asked=by_bank(firms.sums.asked, 1.0))
        loans, interest = numbers(new.reshape(*firms.sums.demand.shape[:-1], 2))
        spread = ratio(interest, loans) - self.settings.banks.funding_cost
        self.spread = where(loans > 0, spread, self.spread)  # with no new loans, the last stands
        if (s := self.settings).banks.sizes:  # so that banks keep those sizes on average
            shortfall = 1 - ratio(self.banks.loans, self.credit * self._usual_shares, 1.0)
            self._appeal = self._appeal + s.market.holding * shortfall

    def trial(self, cycle: Cycle, log_price: float, limited: bool) -> Trial:
        """What clearing one path would give, with or without banks' limits. Nothing is changed."""
        terms = self.terms(cycle, log_price)
        if not limited:
            terms = terms._replace(limits=np.full_like(terms.limits, np.inf))
        table, sums = deepcopy(self.firms.by_path())
        clear_markets(table, sums, self.firms.scratch, self._keys, cycle.quarter, terms)
        return Trial(credit=sums.exposure.sum(), use=by_bank(sums.exposure, terms.weights)[0])

    def reseed(self, streams: Streams) -> None:
        self._keys = streams.keys("mobility")

    @property
    def credit(self) -> Number:
        """All banks' performing loans."""
        return total(self.banks.loans)

    @property
    def demand(self) -> Number:
        """Notional credit demand: firms' latest requests, had they faced the reference rate."""
        return total(self.firms.sums.demand)

    def terms(self, cycle: Cycle, log_price: Number) -> Terms:
        """The rates, standards and limits at which banks would lend now.

        A loan uses its risk weight of its bank's limit, or 1 where the leverage ratio binds.
        """
        s, banks, on_each_path = self.settings, self.banks, self.firms.on_each_path
        weights = where(per_loan(banks.leverage_binds), 1.0, banks.requirements.weights.risk)
        return Terms(
            offers=on_each_path(self._offers(weights), 3),
            standards=on_each_path(self._standards(), 2),
            weights=on_each_path(weights, 3),
            limits=on_each_path(banks.limit, 1),
            appeal=on_each_path(self._appeal, 1),
            demand=on_each_path(self._demand(cycle, log_price), 1),
            cent=self.firms.cent,
            reference_rates=self.firms.reference_rates,
            rate_elasticity=s.firms.rate_elasticity,
            mobility=self.firms.segments.mobility,
            term=self.firms.segments.term,
            switching_gain=s.market.switching_gain,
            reapply_above=s.market.reapply_above,
            diversity=s.market.diversity,
        )

    def _offers(self, weights: Array) -> Array:
        """Loan rates by bank, segment and rating.

            rate = funding cost + margin + PD · LGD + the bank's capital cost · risk weight

        The PD is the mean of the point-in-time and the long-run PD.
        """
        forecast = self.firms.forecast
        expected_loss = (forecast.pd_within(4) + forecast.ttc_pd) / 2 * self.firms.segments.lgd
        capital_charge = per_loan(self.banks.capital_cost) * weights
        if anywhere(tilt := self.banks.requirements.weights.tilt):
            capital_charge = capital_charge * (1 + tilt / per_loan(self.banks.target_ratio()))
        offers = loan_rate(self.settings, expected_loss, capital_charge)
        if flat := self._flat_pricers:  # one rate for a segment: the mean over its borrowers
            cent = per_loan(self.firms.cent.reshape(self.firms.sums.demand.shape))
            book = self.firms.sums.exposure + cent * self.firms.segments.entry
            offers[..., flat, :, :] = np.average(offers, -1, book, keepdims=True)[..., flat, :, :]
        return offers

    def _demand(self, cycle: Cycle, log_price: Number) -> Number:
        """What a firm of size 1 asks for at the reference rate and neutral standards."""
        trend = (1 + self.settings.firms.trend_growth) ** (cycle.quarter - self._first_quarter)
        return trend * credit_demand(self.settings, cycle.output_gap, log_price)

    def _standards(self) -> Array:
        """Lending standards by bank and segment, in logs, after any loan-to-value cap.

            standards = the bank's + log(1 − secured share · share of lending above the cap)

        A cap bites harder when a bank is loose, since its mean loan-to-value ratio is then higher.
        """
        standards, cap = self.banks.standards[..., None], self.banks.requirements.loan_to_value_cap
        if not anywhere(cap >= 0):  # NaN stands for no cap
            return standards * self._each_segment
        s = self.settings.standards
        cap = np.maximum(cap, _TIGHTEST)[..., None]
        within = share_within_cap(
            cap, s.usual_ltv * np.exp(s.ltv_response * standards), s.ltv_spread
        )
        return standards + np.log1p(-self.firms.segments.secured.T * np.nan_to_num(1 - within))
