"""Banks' accounts, and their capital against what the regulator requires."""

import numpy as np

from ...core.arrays import Number, where
from ..firms.firms import Receipts
from ..settings import Settings
from .bad_loans import BadLoans
from .requirements import LoanBook, Requirements


class BalanceSheet:
    """The books of each bank.

        loans + bad loans − specific provisions − allowance = deposits + equity

    `loans` are those that perform, and `allowance` is held against them. Every payment runs through
    deposits, so the two sides are kept apart and can be checked. Each amount is an array that may
    be shared with last quarter's or with the records, so it is replaced and never changed in place.
    """

    def __init__(self, book: LoanBook, settings: Settings) -> None:
        loans: Number = book.total(1.0)
        zero: Number = np.zeros_like(loans)
        self.book = book
        self.settings = settings.banks
        self.requirements = Requirements()
        self.own_buffer = zero + settings.banks.buffer
        self.bad = BadLoans(settings.bad_loans, zero)
        self.loans = self.deposits = self.last_loans = self.asked = loans
        self.allowance = self.equity = self.opening_equity = zero
        self.other_exposure = zero  # what the leverage ratio counts besides net loans
        self.in_breach = self.failed = zero > 0
        # These follow from the loans and the requirements.
        self.rwa = self.deductible_loss = zero
        # This quarter's flows.
        self.margin = self.losses = self.profit = zero
        self.dividends = self.injections = self.issuance = zero

    @property
    def gross_loans(self) -> Number:
        """All loans, whether or not they perform."""
        return self.loans + self.bad.gross

    @property
    def net_loans(self) -> Number:
        """All loans, less all provisions. These are the bank's assets."""
        return self.loans - self.allowance + self.bad.net

    @property
    def leverage_exposure(self) -> Number:
        """The base of the leverage ratio, which is net of provisions. LEV30.9."""
        return self.net_loans + self.other_exposure

    @property
    def refused(self) -> Number:
        """The credit that the bank's borrowers asked for and did not get."""
        return self.asked - self.loans

    @property
    def expected_defaults(self) -> Number:
        """The loans that would default in a year, at long-run PDs."""
        return self.book.expected_defaults()

    @property
    def tier1(self) -> Number:
        """Tier 1 capital is equity, less expected loss that provisions do not cover. CRE35.8."""
        return self.equity - np.maximum(self.deductible_loss - self.allowance, 0.0)

    @property
    def tier2(self) -> Number:
        """The allowance above expected loss, up to a share of RWA. CAP10.18 and CAP10.19."""
        excess = np.maximum(self.allowance - self.deductible_loss, 0.0)
        return np.minimum(excess, self.requirements.provision_cap * self.rwa)

    @property
    def capital(self) -> Number:
        """Total capital, Tier 1 plus Tier 2, which is what the risk-based ratio counts."""
        return self.tier1 + self.tier2

    @property
    def minimum_capital(self) -> Number:
        """The least total capital that meets both the risk-based and the leverage ratio."""
        return self._capital_to_meet(self.requirements.minimum)

    @property
    def required_capital(self) -> Number:
        """The minimum, with the regulator's buffers."""
        return self._capital_to_meet(self.requirements.minimum + self.requirements.buffer)

    def close_books(self, receipts: Receipts, system_excess: Number = 0.0) -> None:
        """Book the quarter's interest, funding cost, repayments and losses.

        profit = interest − funding cost · deposits / 4 − losses

        Losses are the specific provisions on the quarter's defaults. Bad loans pay no interest, but
        they still have to be funded. `system_excess` is last quarter's excess of all bad loans.
        """
        self.opening_equity = self.equity
        self.last_loans = self.loans
        self.loans = self.book.total(1.0)
        self.dividends = self.injections = self.issuance = 0.0 * self.loans
        self.losses = receipts.losses
        self.margin = receipts.interest - self.deposits * self.settings.funding_cost / 4
        recovered = self.bad.work_out(receipts.defaulted, self.losses, self.loans)
        self.bad.assess(self.loans, system_excess)
        self.deposits = self.deposits - (self.margin + receipts.repaid + recovered)
        self.profit = self.margin - self.losses
        self.equity = self.equity + self.profit

    def comply(self, requirements: Requirements) -> None:
        """Take this quarter's requirements, and hold the allowance that they ask for."""
        self.requirements = requirements
        self.provision(requirements.allowance)

    def provision(self, allowance: Number) -> None:
        """Bring the allowance to a new level, through profit."""
        charge = allowance - self.allowance
        self.allowance = allowance + 0.0 * charge
        self.profit = self.profit - charge
        self.equity = self.equity - charge
        self._weigh_loans()

    def lend(self, asked: Number) -> None:
        """Fund the change in the loan book. `asked` is the book had no request been refused."""
        before, self.loans = self.loans, self.book.total(1.0)
        self.deposits = self.deposits + (self.loans - before)
        self.asked = asked
        self._weigh_loans()

    def be_repaid(self, asked: Number) -> None:
        """Book the early repayment of loans, which the bank does not try to make up for."""
        before = self.loans
        self.lend(asked)
        self.last_loans = self.last_loans - (before - self.loans)

    def pay_out(self, dividends: Number) -> None:
        """Book the quarter's dividends."""
        self.dividends = dividends
        self.equity = self.equity - dividends
        self.deposits = self.deposits + dividends

    def issue_equity(self, amount: Number) -> None:
        """Sell shares. The fee comes out of profit."""
        fee = self.settings.issuance_cost * amount
        self.receive_equity(amount)
        self.issuance = self.issuance + amount
        self.profit = self.profit - fee
        self.equity = self.equity - fee
        self.deposits = self.deposits + fee

    def receive_equity(self, amount: Number) -> None:
        """Book new equity, from shareholders or from resolution."""
        self.injections = self.injections + amount
        self.equity = self.equity + amount
        self.deposits = self.deposits - amount

    def _weigh_loans(self) -> None:
        """Find risk-weighted assets (RWA), and the expected loss that is set against provisions.

        RWA = Σ exposure · risk weight + RWA of bad loans and of other risks
        """
        r = self.requirements
        self.rwa = self.book.total(r.weights.risk) + r.other_rwa
        self.deductible_loss = self.book.total(r.weights.deduction) + r.other_deduction

    def _capital_to_meet(self, ratio: Number) -> Number:
        """The total capital for this risk-based ratio, or for the leverage ratio if that is more.

        Tier 2 does not count towards the leverage ratio, so it comes on top of that.
        """
        by_risk, leverage = ratio * self.rwa, self.requirements.leverage
        by_size = leverage * self.leverage_exposure + self.tier2
        return where(leverage > 0, np.maximum(by_risk, by_size), by_risk)
