"""All the rules that govern one kind of bank, applied in order."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan
from typing import Any, TypeVar

import numpy as np

from ..core.arrays import Array, Number, Numbers, per_loan, plain, where
from ..core.errors import InputError
from .book import Book
from .macroprudential.buffers import Conservation, Countercyclical
from .provisions import IncurredLoss
from .rules import (
    Buffer,
    CapitalRule,
    InputRule,
    LeverageRatio,
    LoanToValueCap,
    Multiplier,
    OutputFloor,
    ProvisionRule,
    Rule,
    SizedBuffer,
)

Kind = TypeVar("Kind")


@dataclass
class Assessment:
    """The requirements that a rulebook sets for its banks in one quarter."""

    risk_weights: Numbers
    deductible_loss: Numbers  # per unit lent; taken from capital as far as allowances fall short
    other_rwa: Numbers  # by bank: for its bad loans, and for risks other than credit
    bad_deduction: Numbers  # by bank: the expected loss on them that provisions do not cover
    floored: bool | Array  # by bank: whether the output floor has replaced its own weights
    allowance: Array
    undistributable: Numbers
    buffer: Number
    loan_to_value_cap: Number  # NaN if there is none


class Rulebook:
    """The rules that govern one kind of bank, sorted by what they set."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        def of_kind(kind: type[Kind]) -> list[Kind]:
            return [rule for rule in rules if isinstance(rule, kind)]

        (self.capital,) = of_kind(CapitalRule)
        (self.provisions,) = of_kind(ProvisionRule) or [IncurredLoss()]
        self.inputs = of_kind(InputRule)
        self.multipliers = of_kind(Multiplier)
        self.buffers = of_kind(Buffer)
        self.caps = of_kind(LoanToValueCap)
        self.floors = of_kind(OutputFloor)
        self.sizing = next((rule.method for rule in of_kind(SizedBuffer)), None)
        self.leverage = max((rule.minimum for rule in of_kind(LeverageRatio)), default=0.0)
        self.sees_confidence = "confidence" in self.capital.inputs or not all(
            rule._shipped for rule in rules
        )

    @property
    def fixed_buffer(self) -> float:
        """The sum of the buffers that do not move with the cycle."""
        return sum(buffer.size for buffer in self.buffers if isinstance(buffer, Conservation))

    def release_ccyb(self, released: Number) -> Number:
        """Cut the countercyclical buffer to zero if it is `released`, and return the cut."""
        return sum(r.release(released) for r in self.buffers if isinstance(r, Countercyclical))

    def assess(self, book: Book) -> Assessment:
        """Apply the rules to this quarter's loans.

        Input rules first replace the PD, LGD or confidence level. The capital rule then sets risk
        weights, multipliers scale them, and the output floor bounds the whole bank's risk-weighted
        assets. Bad loans have their own weights, which multipliers leave alone. Buffers, provisions
        and the loan-to-value cap come last, and see the final weights.
        """
        table = book.exposure.shape
        banks, economy = table[:-2], (table[0], 1) if len(table) > 3 else ()
        for rule in self.inputs:
            setattr(book, str(rule.role), _ask(rule, "value", book, table))
        book.risk_weights = _ask(self.capital, "risk_weights", book, table)
        for multiplier in self.multipliers:
            scale = _ask(multiplier, "scale", book, banks)
            book.risk_weights = book.risk_weights * per_loan(scale)
        book.risk_weights = book.risk_weights * per_loan(book.weight_scale)
        bad_rwa, bad_deduction = self.capital.defaulted(book)
        other_rwa = book.weight_scale * bad_rwa + book.other_rwa
        floored: Any = False
        for floor in self.floors:
            share = floor.share_in(book.quarter)
            weights = per_loan(share * book.weight_scale) * floor.of.risk_weights(book)
            other = share * (book.weight_scale * floor.of.defaulted(book)[0] + book.other_rwa)
            floored = book.total(weights) + other > book.total(book.risk_weights) + other_rwa
            other_rwa = np.where(floored, other, other_rwa)
            book.risk_weights = np.where(per_loan(floored), weights, book.risk_weights)
        buffer = sum((plain(_ask(part, "rate", book, economy)) for part in self.buffers), 0.0)
        bans = sum(part.bans_dividends(book) for part in self.buffers)
        allowance = _ask(self.provisions, "allowance", book, banks)
        undistributable = _ask(self.provisions, "undistributable", book, banks)
        cap = plain(_ask(self.caps[0], "cap", book, economy)) if self.caps else nan
        deducts = self.capital.deducts_expected_loss
        return Assessment(
            risk_weights=book.risk_weights,
            deductible_loss=self.capital.expected_loss(book) if deducts else 0.0,
            other_rwa=other_rwa,
            bad_deduction=bad_deduction,
            floored=floored,
            allowance=allowance,
            undistributable=where(bans > 0, np.inf, undistributable),
            buffer=buffer,
            loan_to_value_cap=cap,
        )


def static_rulebook(name: str, kinds: list[list[Rule]]) -> Rulebook:
    """The rulebook of a regime that needs neither a cycle nor several banks."""
    static = CapitalRule | Conservation | OutputFloor | LeverageRatio
    if len(kinds) > 1 or not all(isinstance(rule, static) for rule in kinds[0]):
        raise InputError(
            f"Regime '{name}' needs a simulated cycle or several banks. "
            "Here, give one base with no modifier, such as basel2-irb."
        )
    return Rulebook(kinds[0])


def _ask(rule: Rule, method: str, book: Book, shape: tuple[int, ...]) -> Any:
    """Call a rule. A user's is checked, so that a slip is named and does not spread as NaN."""
    answer = getattr(rule, method)(book)
    if rule._shipped:
        return answer
    name = f"{type(rule).__name__}.{method}"
    try:
        numbers = np.asarray(answer, float)
        np.broadcast_to(numbers, shape)
    except (TypeError, ValueError):
        raise InputError(f"{name} must return a number, or an array that fits {shape}.") from None
    if not (np.isfinite(numbers) & (numbers >= 0)).all():
        raise InputError(f"{name} must return finite numbers of 0 or more, not {numbers.min()}.")
    return numbers
