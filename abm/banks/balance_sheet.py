"""A bank's accounts, and its capital against what the regulator requires."""

from ..firms.firms import Receipts
from ..settings import Settings
from .bad_loans import BadLoans


class BalanceSheet:
    """The books of one bank.

        loans + bad loans − specific provisions − allowance = deposits + equity

    `loans` are those that perform, and `allowance` is held against them. Every
    payment runs through deposits, so the two sides are kept apart and can be checked.
    """

    def __init__(self, number: int, settings: Settings, loans: float) -> None:
        self.number = number
        self.settings = settings.banks
        self.own_buffer = settings.banks.buffer
        self.bad = BadLoans(settings.bad_loans)
        self.loans = self.deposits = self.last_loans = self.asked = loans
        self.allowance = self.equity = self.opening_equity = 0.0
        self.expected_defaults = 0.0  # in a year, at long-run PDs
        # Set by the regulator: amounts, then ratios, then flags.
        self.rwa = self.deductible_loss = self.undistributable = 0.0
        self.bad_rwa = self.bad_deduction = 0.0  # the parts of those that are for bad loans
        self.minimum = self.buffer = self.leverage = self.provision_cap = 0.0
        self.loan_to_value_cap: float | None = None
        self.floored = self.in_breach = self.failed = False
        # This quarter's flows.
        self.margin = self.losses = self.profit = 0.0
        self.dividends = self.injections = self.issuance = 0.0

    @property
    def gross_loans(self) -> float:
        """All loans, whether or not they perform."""
        return self.loans + self.bad.gross

    @property
    def net_loans(self) -> float:
        """All loans, less all provisions. These are the bank's assets."""
        return self.loans - self.allowance + self.bad.net

    @property
    def refused(self) -> float:
        """The credit that the bank's borrowers asked for and did not get."""
        return self.asked - self.loans

    @property
    def tier1(self) -> float:
        """Tier 1 capital is equity, less expected loss that the allowance does not cover.

        CRE35.8.
        """
        shortfall = self.deductible_loss - self.allowance
        return self.equity - shortfall if shortfall > 0 else self.equity

    @property
    def tier2(self) -> float:
        """Tier 2 capital is the allowance above expected loss, up to a cap. CAP10.18, CAP10.19."""
        excess = self.allowance - self.deductible_loss
        return min(excess, self.provision_cap * self.rwa) if excess > 0 else 0.0

    @property
    def capital(self) -> float:
        """Total capital, Tier 1 plus Tier 2, which is what the risk-based ratio counts."""
        excess = self.allowance - self.deductible_loss
        return self.equity + (self.tier2 if excess > 0 else excess)

    @property
    def minimum_capital(self) -> float:
        """The least total capital that meets both the risk-based and the leverage ratio."""
        return self._capital_to_meet(self.minimum)

    @property
    def required_capital(self) -> float:
        """The minimum, with the regulator's buffers."""
        return self._capital_to_meet(self.minimum + self.buffer)

    def target(self) -> tuple[float, float, bool]:
        """The target that needs most capital, its base, and whether it is the leverage one.

            target = minimum + regulator's buffers + own buffer + bad_loans.capital · excess

        The last term is what investors ask of a bank with an excess of bad loans. The leverage
        ratio is Tier 1 capital over loans net of provisions. LEV20.4, LEV30.9.
        """
        bad = self.bad
        ratio = self.minimum + self.buffer + self.own_buffer + bad.settings.capital * bad.excess
        if self.leverage:
            leverage = self.leverage + self.settings.leverage_buffer
            net_loans = self.net_loans
            if leverage * net_loans + self.tier2 > ratio * self.rwa:
                return leverage, net_loans, True
        return ratio, self.rwa, False

    def surplus_capital(self) -> float:
        """The capital above target, which is negative if the bank falls short."""
        ratio, base, leverage_binds = self.target()
        return (self.tier1 if leverage_binds else self.capital) - ratio * base

    def close_books(self, receipts: Receipts, system_excess: float = 0.0) -> None:
        """Book the quarter's interest, funding cost, repayments and losses.

        profit = interest − funding cost · deposits / 4 − losses

        Losses are the specific provisions on the quarter's defaults. Bad loans pay no interest, but
        they still have to be funded. `system_excess` is last quarter's excess of all bad loans.
        """
        n = self.number
        self.opening_equity = self.equity
        self.last_loans = self.loans
        self.dividends = self.injections = self.issuance = 0.0
        self.losses = receipts.losses[n]
        self.margin = receipts.interest[n] - self.deposits * self.settings.funding_cost / 4
        repaid = receipts.repaid[n]
        defaulted = receipts.defaulted[n]
        self.loans -= repaid + defaulted
        recovered = self.bad.work_out(defaulted, self.losses, self.loans)
        self.bad.assess(self.loans, system_excess)
        self.deposits -= self.margin + repaid + recovered
        self.profit = self.margin - self.losses
        self.equity += self.profit

    def provision(self, allowance: float) -> None:
        """Bring the allowance to a new level, through profit."""
        charge = allowance - self.allowance
        self.allowance = allowance
        self.profit -= charge
        self.equity -= charge

    def lend(self, amount: float, asked: float) -> None:
        """Book new loans, net of those they replace. `asked` is the book had none been refused."""
        self.asked = asked
        self.loans += amount
        self.deposits += amount

    def be_repaid(self, amount: float, asked: float) -> None:
        """Book the early repayment of loans."""
        self.last_loans -= amount
        self.lend(-amount, asked)

    def pay_out(self, dividends: float) -> None:
        """Book the quarter's dividends."""
        self.dividends = dividends
        self.equity -= dividends
        self.deposits += dividends

    def issue_equity(self, amount: float) -> None:
        """Sell shares. The fee comes out of profit."""
        fee = self.settings.issuance_cost * amount
        self.receive_equity(amount)
        self.issuance += amount
        self.profit -= fee
        self.equity -= fee
        self.deposits += fee

    def receive_equity(self, amount: float) -> None:
        """Book new equity, from shareholders or from resolution."""
        self.injections += amount
        self.equity += amount
        self.deposits -= amount

    def _capital_to_meet(self, ratio: float) -> float:
        """The total capital for this risk-based ratio, or for the leverage ratio if that is more.

        Tier 2 does not count towards the leverage ratio, so it comes on top of that.
        """
        by_risk = ratio * self.rwa
        if not self.leverage:
            return by_risk
        by_size = self.leverage * self.net_loans + self.tier2
        return by_risk if by_risk > by_size else by_size
