"""The kinds of rule. The engine knows these, and no rule's name.

Each path gets its own copy of a rule and calls it once a quarter, so a rule may keep state.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

from ..core.arrays import Array, Numbers
from .book import Book, Loans


class Rule:
    """One part of a regulatory regime. Two rules with the same `role` contradict each other."""

    role: ClassVar[str | None] = None
    _shipped: ClassVar[bool] = False

    def __init_subclass__(cls, **options: object) -> None:
        super().__init_subclass__(**options)
        cls._shipped = cls.__module__.startswith("creditcycle.")

    def _remember(self, earlier: Self, banks: slice) -> None:
        """Take over the memory of the rule that this one succeeds, for these of its banks.

        The two may differ in their settings. A rule with no memory has nothing to take.
        """


class CapitalRule(Rule, ABC):
    """A rule that sets risk weights.

    risk-weighted assets = Σ exposure · risk weight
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
        """A year's expected loss per unit lent, as this rule measures it."""
        return loans.pd * loans.lgd

    def defaulted(self, book: Book) -> tuple[Numbers, Numbers]:
        """Each bank's risk-weighted assets for its bad loans, and what they take from its capital.

        By default they weigh 100%, net of specific provisions, as under Basel I.
        """
        return book.non_performing - book.specific_provisions, 0.0

    def conversion(self, loans: Loans) -> Numbers:
        """The share of an undrawn amount that counts as exposure. Basel I, annex 3."""
        return 0.5 * (1 - loans.details.cancellable)


class InputRule(Rule, ABC):
    """A rule that replaces one input of the capital rule.

    Its `role` names the input: "pd", "lgd" or "confidence".
    """

    @abstractmethod
    def value(self, book: Book) -> Numbers:
        """The input's new value: one number, or a table that fits `book.exposure`."""


class Multiplier(Rule, ABC):
    """A rule that scales the capital rule's risk weights.

    risk weight = scale · the capital rule's weight
    """

    @abstractmethod
    def scale(self, book: Book) -> Numbers:
        """One number, or one for each bank."""


class ProvisionRule(Rule, ABC):
    """A rule that sets the loan-loss allowance held against performing loans."""

    role = "provisions"

    @abstractmethod
    def allowance(self, book: Book) -> Array:
        """The amount for each bank."""

    def undistributable(self, book: Book) -> Numbers:
        """Equity that each bank may not pay out."""
        return 0.0


class Buffer(Rule, ABC):
    """A rule that requires capital above the minimum, and limits the dividends of banks without it.

    required capital = (minimum ratio + Σ buffer rates) · risk-weighted assets
    """

    @abstractmethod
    def rate(self, book: Book) -> float:
        """A share of risk-weighted assets."""


class LoanToValueCap(Rule, ABC):
    """A rule that limits new secured loans to a share of their collateral's value.

    loan ≤ cap · value of collateral
    """

    role = "loan-to-value cap"

    @abstractmethod
    def cap(self, book: Book) -> float:
        """The largest loan over value, such as 0.8."""


@dataclass
class OutputFloor(Rule):
    """Basel III's output floor, a lower bound on a bank's risk-weighted assets (RWA).

    RWA = max(RWA by the bank's own rule, share · RWA by the rule `of`)
    """

    share: float
    of: CapitalRule


@dataclass
class LeverageRatio(Rule):
    """Basel III's leverage ratio, a capital requirement that takes no account of risk.

    Tier 1 capital ≥ minimum · (loans − allowance)
    """

    minimum: float


@dataclass
class SizedBuffer(Rule):
    """A rule under which banks size their voluntary buffer from the risks that they face.

    `method` is "var" (value at risk), "ttc" (the same through the cycle) or "best" (cost against
    benefit). The banks' `BufferPlanner` does the calculation.
    """

    role: ClassVar[str] = "own buffer"
    method: str = "var"
