"""The kinds of rule. The engine knows these, and no rule's name.

Each path, or batch of paths, gets its own copy of a rule and calls it once a quarter. So a rule may
keep state.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from math import inf
from typing import ClassVar, Self

import numpy as np

from ..core.arrays import Array, Numbers
from .book import Book, Loans
from .settings import FLOOR_PHASE_IN


class Rule:
    """One part of a regulatory regime. Two rules with the same `role` contradict each other.

    A rule that sets `takes_batch` is handed many paths at once, as the first axis of each number.
    """

    role: ClassVar[str | None] = None
    takes_batch: ClassVar[bool] = False
    _shipped: ClassVar[bool] = False

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        cls._shipped = cls.__module__.startswith("creditcycle.")

    def _remember(self, earlier: Self, banks: slice) -> None:
        """Take over the state of the rule that this one succeeds, for these of its banks.

        The two may differ in their settings. A rule with no state has nothing to take.
        """


class CapitalRule(Rule, ABC):
    """The base class of rules that set risk weights. A subclass defines `risk_weights`.

    risk-weighted assets = Σ exposure · risk weight

    Attributes
    ----------
    inputs : tuple of str
        The inputs that the rule takes from the bank, and that a modifier may therefore change.
    deducts_expected_loss : bool
        Whether expected loss is deducted from capital, as far as allowances do not cover it.
    provision_cap : float
        The most that general provisions can add to capital, as a share of risk-weighted assets.

    Examples
    --------
    >>> import creditcycle as cc
    >>> class TwoBuckets(cc.CapitalRule):
    ...     def risk_weights(self, loans):
    ...         return 0.5 + 1.0 * (loans.pd > 0.02)
    >>> cc.Regime("basel2-irb", TwoBuckets())
    Regime('basel2-irb+TwoBuckets')
    """

    role = "risk weights"
    inputs: tuple[str, ...] = ("pd", "lgd", "confidence")  # those that a modifier may change
    deducts_expected_loss: bool = False  # from capital, where allowances do not cover it
    # Of risk-weighted assets: the most that general provisions can add to capital. CAP10.18.
    provision_cap: float = 0.0125

    @abstractmethod
    def risk_weights(self, loans: Loans) -> Numbers:
        """Risk-weighted assets per unit lent. In the simulator, `loans` is a whole `Book`."""

    def expected_loss(self, loans: Loans) -> Numbers:
        """A year's expected loss per unit lent, as this rule measures it.

        expected loss = PD · LGD · what would be owed at default and is not covered by cash
        """
        details = loans.details
        return loans.pd * loans.lgd * np.maximum(details.at_risk - details.cash_cover, 0)

    def defaulted(self, book: Book) -> tuple[Numbers, Numbers]:
        """Each bank's risk-weighted assets for its bad loans, and what they take from its capital.

        By default they weigh 100%, net of specific provisions, as under Basel I.
        """
        return book.non_performing - book.specific_provisions, 0.0

    def conversion(self, loans: Loans) -> Numbers:
        """The share of an undrawn amount that counts as exposure. Basel I, annex 3."""
        return 0.5 * (1 - loans.details.cancellable)


class InputRule(Rule, ABC):
    """The base class of rules that replace an input of the capital rule.

    A subclass sets `role` and defines `value`.

    Attributes
    ----------
    role : {"pd", "lgd", "confidence"}
        The input that the rule replaces.

    Examples
    --------
    >>> import creditcycle as cc
    >>> class PdFloor(cc.InputRule):
    ...     role = "pd"
    ...     def value(self, book):
    ...         return book.pd.clip(min=0.005)
    >>> cc.Regime("basel2-irb", PdFloor())
    Regime('basel2-irb+PdFloor')
    """

    @abstractmethod
    def value(self, book: Book) -> Numbers:
        """The input's new value: one number, or a table that fits `book.exposure`."""


class Multiplier(Rule, ABC):
    """The base class of rules that scale risk weights. A subclass defines `scale`.

    risk weight = scale · the capital rule's weight

    Examples
    --------
    >>> import creditcycle as cc
    >>> class Relief(cc.Multiplier):
    ...     def scale(self, book):
    ...         return 0.8 if book.published.gdp_growth < 0 else 1.0
    >>> cc.Regime("basel2-irb", Relief())
    Regime('basel2-irb+Relief')
    """

    @abstractmethod
    def scale(self, book: Book) -> Numbers:
        """The factor on risk weights: one number, or one for each bank."""


class ProvisionRule(Rule, ABC):
    """The base class of rules that set the allowance against performing loans.

    A subclass defines `allowance`. Any change in the allowance goes through profit.

    Examples
    --------
    >>> import creditcycle as cc
    >>> class OnePercent(cc.ProvisionRule):
    ...     def allowance(self, book):
    ...         return book.total(0.01)
    >>> cc.Regime("basel1", OnePercent())
    Regime('basel1+OnePercent')
    """

    role = "provisions"

    @abstractmethod
    def allowance(self, book: Book) -> Array:
        """The allowance that each bank must hold, as an amount."""

    def undistributable(self, book: Book) -> Numbers:
        """Equity that each bank may not pay out."""
        return 0.0


class Buffer(Rule, ABC):
    """The base class of rules that require capital above the minimum. A subclass defines `rate`.

    required capital = (minimum ratio + Σ buffer rates) · risk-weighted assets

    A bank that falls inside its buffers may pay out only part of its profit.

    Examples
    --------
    >>> import creditcycle as cc
    >>> class Systemic(cc.Buffer):
    ...     def rate(self, book):
    ...         return 0.02
    >>> cc.Regime("basel3", Systemic())
    Regime('basel3+Systemic')
    """

    @abstractmethod
    def rate(self, book: Book) -> float:
        """The buffer, as a share of risk-weighted assets."""

    def bans_dividends(self, book: Book) -> bool:
        """Whether banks may pay no dividend at all this quarter."""
        return False


class LoanToValueCap(Rule, ABC):
    """The base class of rules that limit new secured loans. A subclass defines `cap`.

    loan ≤ cap · value of collateral

    Examples
    --------
    >>> import creditcycle as cc
    >>> class TightInBooms(cc.LoanToValueCap):
    ...     def cap(self, book):
    ...         return 0.7 if book.published.property_price_growth > 0.05 else 0.9
    >>> cc.Regime("basel3", TightInBooms())
    Regime('basel3+TightInBooms')
    """

    role = "loan-to-value cap"

    @abstractmethod
    def cap(self, book: Book) -> float:
        """The largest loan over value, such as 0.8."""


@dataclass
class OutputFloor(Rule):
    """Basel III's output floor, a lower bound on a bank's risk-weighted assets (RWA).

    RWA = max(RWA by the bank's own rule, share · RWA by the rule `of`)

    If it has a `start`, there is no floor before that quarter. It then rises through Basel's steps,
    from 50% to `share`, one in every `step` quarters. RBC90.1.
    """

    share: float
    of: CapitalRule
    start: int = 0
    step: int = 4
    most: float = inf  # the floored RWA, as a multiple of the bank's own

    def share_in(self, quarter: int) -> float:
        """The floor that is in force in this quarter."""
        if not self.start:
            return self.share
        if quarter < self.start:
            return 0.0
        steps = list(FLOOR_PHASE_IN.values())
        taken = (quarter - self.start) // self.step if self.step else len(steps)
        return min(steps[taken], self.share) if taken < len(steps) else self.share


@dataclass
class LeverageRatio(Rule):
    """Basel III's leverage ratio, a capital requirement that takes no account of risk.

    Tier 1 capital ≥ minimum · (loans − allowance)
    """

    minimum: float


class ProvisionsByApproach(Rule):
    """The EU's rule that only provisions on IRB loans are Tier 2, up to 0.6% of their RWA."""


@dataclass
class SizedBuffer(Rule):
    """A rule under which banks size their voluntary buffer from the risks that they face.

    `method` is "var" (value at risk), "ttc" (the same through the cycle) or "best" (cost against
    benefit). The banks' `BufferPlanner` does the calculation.
    """

    role: ClassVar[str] = "own buffer"
    method: str = "var"
