"""The credit market: banks make offers, firms choose banks, and full banks ration."""

from math import exp
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, Number, per_loan, total
from ...policies.book import by_bank
from ...policies.macroprudential.loan_to_value import share_within_cap
from ..economy.cycle import Cycle
from ..firms.firms import Firms
from ..firms.kernels.borrowing import Terms
from ..firms.kernels.lend import clear_market
from ..firms.kernels.tables import FirmTable, Sums
from ..firms.population import smallest_amount
from ..settings import Settings
from ..streams import Streams
from .behaviour import Behaviour
from .pricing import loan_rate

_TIGHTEST = 1e-6  # a cap of zero, as a number that has a logarithm


def credit_demand(settings: Settings, output_gap: float, log_price: float) -> float:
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
        self.spread = 0.0

        pricing = settings.banks.each("pricing", "risk-based")
        self._flat_pricers = [bank for bank, kind in enumerate(pricing) if kind == "flat"]
        self.reseed(streams)
        self._cent = smallest_amount(firms.columns.size)
        self._first_quarter = firms.cycle.quarter
        self._each_segment = np.ones(len(firms.segments.names))

    def clear(self, cycle: Cycle, log_price: float) -> None:
        """Give each applicant a new loan, as far as the banks' limits allow."""
        firms = self.firms
        terms = self.terms(cycle, log_price)
        loans, interest = clear_market(
            firms.table, firms.sums, firms.scratch, self._key, cycle.quarter, terms
        )
        self.banks.lend(asked=by_bank(firms.sums.asked, 1.0))
        if loans > 0:  # in a quarter with none, the last spread stands
            self.spread = interest / loans - self.settings.banks.funding_cost

    def trial(self, cycle: Cycle, log_price: float, limited: bool) -> Trial:
        """What clearing would give, with or without the banks' limits. Nothing is changed."""
        firms = self.firms
        terms = self.terms(cycle, log_price)
        if not limited:
            terms = terms._replace(limits=np.full_like(terms.limits, np.inf))
        table = FirmTable(*(column.copy() for column in firms.table))
        sums = Sums(*(amounts.copy() for amounts in firms.sums))
        clear_market(table, sums, firms.scratch, self._key, cycle.quarter, terms)
        return Trial(credit=sums.exposure.sum(), use=by_bank(sums.exposure, terms.weights))

    def reseed(self, streams: Streams) -> None:
        self._key = streams.key("mobility")

    @property
    def credit(self) -> Number:
        """All banks' performing loans."""
        return total(self.banks.loans)

    @property
    def demand(self) -> float:
        """Notional credit demand: firms' latest requests, had they faced the reference rate."""
        return self.firms.sums.demand.item()

    def terms(self, cycle: Cycle, log_price: float) -> Terms:
        """The rates, standards and limits at which banks would lend now.

        A loan uses its risk weight of its bank's limit, or 1 where the leverage ratio binds.
        """
        s, banks = self.settings, self.banks
        weights = np.where(per_loan(banks.leverage_binds), 1.0, banks.requirements.weights.risk)
        return Terms(
            offers=self._offers(weights),
            demand=self._demand(cycle, log_price),
            standards=self._standards(),
            reference_rates=self.firms.reference_rates,
            rate_elasticity=s.firms.rate_elasticity,
            weights=weights,
            limits=banks.limit,
            mobility=self.firms.segments.mobility,
            term=self.firms.segments.term,
            switching_gain=s.market.switching_gain,
            reapply_above=s.market.reapply_above,
            cent=self._cent,
        )

    def _offers(self, weights: Array) -> Array:
        """Loan rates by bank, segment and rating.

            rate = funding cost + margin + PD · LGD + the bank's capital cost · risk weight

        The PD is the mean of the point-in-time and the long-run PD.
        """
        forecast = self.firms.forecast
        expected_loss = (forecast.pd_within(4) + forecast.ttc_pd) / 2 * self.firms.segments.lgd
        capital_charge = per_loan(self.banks.capital_cost) * weights
        offers = loan_rate(self.settings, expected_loss, capital_charge)
        for bank in self._flat_pricers:  # one rate for a segment: the mean over its borrowers
            book = self.firms.sums.exposure[bank] + self._cent * self.firms.segments.entry
            offers[bank] = np.average(offers[bank], axis=1, weights=book, keepdims=True)
        return offers

    def _demand(self, cycle: Cycle, log_price: float) -> float:
        """What a firm of size 1 asks for at the reference rate and neutral standards."""
        trend = (1 + self.settings.firms.trend_growth) ** (cycle.quarter - self._first_quarter)
        return trend * credit_demand(self.settings, cycle.output_gap, log_price)

    def _standards(self) -> Array:
        """Lending standards by bank and segment, in logs, after any loan-to-value cap.

            standards = the bank's + log(1 − secured share · share of lending above the cap)

        A cap bites harder when a bank is loose, since its mean loan-to-value ratio is then higher.
        """
        standards, cap = self.banks.standards[..., None], self.banks.requirements.loan_to_value_cap
        if np.isnan(cap).all():
            return standards * self._each_segment
        s = self.settings.standards
        cap = np.maximum(cap, _TIGHTEST)[..., None]
        within = share_within_cap(
            cap, s.usual_ltv * np.exp(s.ltv_response * standards), s.ltv_spread
        )
        return standards + np.log1p(-self.firms.segments.secured.T * np.nan_to_num(1 - within))
