"""A bank: its accounts, and how it plans lending and dividends."""

from math import inf

import mesa

from ...policies.buffers import payout_limit
from ..firms.firms import Receipts
from ..settings import Settings
from .pricing import reference_capital_cost

LARGEST_SURPLUS = 0.5  # of capital over target, or under it, to which standards respond


class Bank(mesa.Agent):
    """Loans less the allowance on one side, deposits and equity on the other.

    Every payment runs through deposits, so the two sides are kept apart and can be checked.
    """

    # Python reads declared attributes sooner. Others can still be added.
    __slots__ = (
        "allowance", "asked", "buffer", "capital_cost", "deductible_loss", "deposits", "dividends",
        "equity", "failed", "floored", "in_breach", "injections", "issuance", "last_loans",
        "leverage", "leverage_binds", "limit", "loan_to_value_cap", "loans", "losses", "margin",
        "minimum", "number", "opening_equity", "own_buffer", "profit", "provision_cap", "rwa",
        "settings", "standards", "standards_response", "trend_growth", "undistributable",
    )  # fmt: skip

    def __init__(self, model: mesa.Model, number: int, settings: Settings, loans: float) -> None:
        super().__init__(model)
        self.number = number
        self.settings = settings.banks
        self.trend_growth = settings.firms.trend_growth
        self.standards_response = settings.standards.capital
        self.own_buffer = settings.banks.buffer
        self.loans = self.deposits = self.last_loans = self.asked = loans
        self.allowance = self.equity = self.opening_equity = 0.0
        # Set by the regulator: amounts, then ratios, then findings.
        self.rwa = self.deductible_loss = self.undistributable = 0.0
        self.minimum = self.buffer = self.leverage = self.provision_cap = 0.0
        self.loan_to_value_cap: float | None = None
        self.floored = self.in_breach = self.failed = False
        # This quarter's plan and flows.
        self.limit = self.capital_cost = self.standards = 0.0
        self.leverage_binds = False
        self.margin = self.losses = self.profit = 0.0
        self.dividends = self.injections = self.issuance = 0.0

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
        """Total capital, which is what the risk-based ratio counts."""
        return self.tier1 + self.tier2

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

        The leverage ratio is Tier 1 capital over loans net of the allowance. LEV20.4, LEV30.9.
        """
        ratio = self.minimum + self.buffer + self.own_buffer
        if self.leverage:
            leverage = self.leverage + self.settings.leverage_buffer
            net_loans = self.loans - self.allowance
            if leverage * net_loans + self.tier2 > ratio * self.rwa:
                return leverage, net_loans, True
        return ratio, self.rwa, False

    def surplus_capital(self) -> float:
        """The capital above target, which is negative if the bank falls short."""
        ratio, base, leverage_binds = self.target()
        return (self.tier1 if leverage_binds else self.capital) - ratio * base

    def close_books(self, receipts: Receipts) -> None:
        """Book the quarter's interest, funding cost, repayments and losses."""
        n = self.number
        self.opening_equity = self.equity
        self.last_loans = self.loans
        self.dividends = self.injections = self.issuance = 0.0
        self.losses = receipts.losses[n]
        self.margin = receipts.interest[n] - self.deposits * self.settings.funding_cost / 4
        repaid = receipts.repaid[n]
        defaulted = receipts.defaulted[n]
        recovered = defaulted - self.losses
        self.loans -= repaid + defaulted
        self.deposits -= self.margin + repaid + recovered
        self.profit = self.margin - self.losses
        self.equity += self.profit

    def provision(self, allowance: float) -> None:
        """Bring the allowance to a new level, through profit."""
        charge = allowance - self.allowance
        self.allowance = allowance
        self.profit -= charge
        self.equity -= charge

    def raise_equity(self) -> None:
        """Raise part of the capital that is missing. A loss brings pressure to raise more."""
        s = self.settings
        if share := s.issuance if self.profit >= 0 else min(s.issuance + s.rescue, 1.0):
            self.issue_equity(share * max(0.0, -self.surplus_capital()))

    def plan_lending(self, appetite: float = 0.0) -> None:
        """Set standards, a limit on the base of the binding ratio, and the cost of capital."""
        s = self.settings
        ratio, base, self.leverage_binds = self.target()
        capital = self.tier1 if self.leverage_binds else self.capital
        supported = capital / ratio if capital > 0 else 0.0

        self.standards = appetite
        if self.standards_response and base > 0:
            surplus = min(max(supported / base - 1, -LARGEST_SURPLUS), LARGEST_SURPLUS)
            self.standards += self.standards_response * surplus

        # Last quarter's amounts are grown at trend, and weighed at today's average risk weight.
        weigh = (1 + self.trend_growth) * base / self.loans if self.loans > 0 else 0.0
        usual = self.last_loans * weigh
        wanted = self.asked * weigh

        own_buffer = s.leverage_buffer if self.leverage_binds else self.own_buffer
        most = supported * (ratio / (ratio - s.usable_buffer * own_buffer))
        speed = s.breach_adjustment if self.in_breach else s.adjustment
        self.limit = most if most >= usual else usual - speed * (usual - most)
        if self.leverage_binds:
            self.limit += self.allowance  # the market counts loans gross

        # Measured against what borrowers want, capital stays dear for as long as they are refused.
        shortfall = 1 - supported / wanted if supported < wanted else 0.0
        premium = s.cost_of_equity - s.funding_cost
        self.capital_cost = ratio * premium * (1 + shortfall / s.scarcity)

    def lend(self, amount: float, asked: float) -> None:
        """Book new loans, net of those they replace. `asked` is the book had none been refused."""
        self.asked = asked
        self.loans += amount
        self.deposits += amount

    def be_repaid(self, amount: float, asked: float) -> None:
        """Book loans that end before their time."""
        self.last_loans -= amount
        self.lend(-amount, asked)

    def pay_dividends(self) -> None:
        """Pay out part of the capital above target, as far as the regulator allows."""
        s = self.settings
        surplus = self.surplus_capital() - self.undistributable
        dividends = s.payout * surplus if surplus > 0 else 0.0
        if (usual := s.usual_payout * self.profit) > dividends:
            dividends = max(dividends, min(usual, self._allowed(self.profit)))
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
        by_size = self.leverage * (self.loans - self.allowance) + self.tier2
        return by_risk if by_risk > by_size else by_size

    def _allowed(self, earnings: float) -> float:
        """All capital above the buffers, or a share of earnings, and never into the minimum.

        The risk-based ratio alone sets that share. RBC30.4.
        """
        free = self.capital - self.undistributable
        share = payout_limit(free - self.minimum * self.rwa, self.buffer * self.rwa)
        return min(max(free - self.required_capital, share * earnings), free - self.minimum_capital)


class UnconstrainedBank(Bank):
    """The twin's bank: it lends all that is asked, and prices a constant, flat capital charge."""

    def __init__(self, model: mesa.Model, number: int, settings: Settings, loans: float) -> None:
        super().__init__(model, number, settings, loans)
        self.limit = inf
        self.capital_cost = reference_capital_cost(settings)

    def raise_equity(self) -> None:
        """It needs none."""

    def plan_lending(self, appetite: float = 0.0) -> None:
        """It shares other banks' moods, but capital has no bearing on its plan."""
        self.standards = appetite
