"""All the rules that govern one kind of bank, applied in order."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan
from typing import Any, TypeVar

import numpy as np

from ..core.arrays import Array, Number, Numbers, anywhere, per_loan, plain, ratio, where
from ..core.errors import InputError
from .book import Book
from .macroprudential.buffers import Conservation, Countercyclical, Sectoral
from .provisions import DynamicFund, IncurredLoss
from .rules import (
    Buffer,
    CapitalRule,
    InputRule,
    LeverageRatio,
    LoanToValueCap,
    Multiplier,
    OutputFloor,
    ProvisionRule,
    ProvisionsByApproach,
    Rule,
    SizedBuffer,
)

Kind = TypeVar("Kind")


@dataclass
class Assessment:
    """The requirements that a rulebook sets for its banks in one quarter."""

    risk_weights: Numbers
    own_weights: Numbers  # before the output floor
    tilt: Numbers  # what a sectoral buffer adds to each kind of loan's ratio, against the mean
    deductible_loss: Numbers  # per unit lent; taken from capital as far as allowances fall short
    other_rwa: Numbers  # by bank: for its bad loans, and for risks other than credit
    own_bad_rwa: Numbers  # by bank: for its bad loans, before the output floor
    bad_deduction: Numbers  # by bank: the expected loss on them that provisions do not cover
    provision_cap: Numbers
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
        others = [rule for rule in of_kind(ProvisionRule) if not isinstance(rule, DynamicFund)]
        self.provisions: ProvisionRule = [*others, *of_kind(DynamicFund), IncurredLoss()][0]
        self.funds = of_kind(DynamicFund) if others else []  # on top of those provisions
        self.splits_provisions = any(isinstance(rule, ProvisionsByApproach) for rule in rules)
        self.tiered = any(rule.role == "tiers" for rule in rules)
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
        own = book.risk_weights = book.risk_weights * per_loan(book.weight_scale)
        bad_rwa, deduction = self.capital.defaulted(book)
        bad_rwa = book.weight_scale * bad_rwa

        other_rwa, floored = self._apply_floors(book, bad_rwa + book.other_rwa)
        buffer = sum((plain(_ask(part, "rate", book, economy)) for part in self.buffers), 0.0)
        bans = sum(part.bans_dividends(book) for part in self.buffers)
        allowance = _ask(self.provisions, "allowance", book, banks)
        undistributable = _ask(self.provisions, "undistributable", book, banks)
        cap = plain(_ask(self.caps[0], "cap", book, economy)) if self.caps else nan
        deducts = self.capital.deducts_expected_loss
        assessment = Assessment(
            risk_weights=book.risk_weights,
            own_weights=own,
            tilt=sum(part.tilt(book) for part in self.buffers if isinstance(part, Sectoral)),
            deductible_loss=self.capital.expected_loss(book) if deducts else 0.0,
            other_rwa=other_rwa,
            own_bad_rwa=bad_rwa,
            bad_deduction=deduction,
            provision_cap=self.capital.provision_cap,
            floored=floored,
            allowance=allowance,
            undistributable=where(bans > 0, np.inf, undistributable),
            buffer=buffer,
            loan_to_value_cap=cap,
        )
        if deducts and book.standardised is not None:
            assessment.deductible_loss = np.where(book.standardised, 0, assessment.deductible_loss)
        if self.splits_provisions:
            self._split_provisions(assessment, book)
        elif book.standardised is not None:
            # Each approach has its own cap on the provisions that count. CAP10.18 and CAP10.19.
            share = ratio(book.total(book.standardised * own), book.total(own))
            higher = CapitalRule.provision_cap
            assessment.provision_cap += share * (higher - assessment.provision_cap)
        for fund in self.funds:
            assessment.allowance = allowance + fund.on_top_of(allowance, book)
        return assessment

    def _apply_floors(self, book: Book, other_rwa: Number) -> tuple[Number, Number]:
        """Floor the book's weights. Return each bank's other RWA, and whether the floor binds."""
        floored: Number = False
        book.rwa = book.total(book.risk_weights) + other_rwa
        for floor in self.floors:
            standardised = floor.of.risk_weights(book) * per_loan(book.weight_scale)
            other = book.weight_scale * floor.of.defaulted(book)[0] + book.other_rwa
            whole = book.total(standardised) + other
            share: Number = floor.share_in(book.quarter)
            if floor.most < np.inf:
                share = np.minimum(share, floor.most * ratio(book.rwa, whole))
            if anywhere(floored := share * whole > book.rwa):
                book.rwa = np.maximum(book.rwa, share * whole)
                other_rwa = np.where(floored, share * other, other_rwa)
                weights = per_loan(share) * standardised
                book.risk_weights = np.where(per_loan(floored), weights, book.risk_weights)
        return other_rwa, floored

    def _split_provisions(self, assessment: Assessment, book: Book) -> None:
        """Provisions on standardised loans lower their exposure, and give no Tier 2.

        They take their share of the allowance by expected loss. CRR, articles 62(d) and 111.
        """
        a, irb_weights = assessment, assessment.own_weights
        if book.standardised is not None:
            losses = book.pd * book.lgd
            specific = book.standardised * losses * per_loan(ratio(a.allowance, book.total(losses)))
            a.bad_deduction = a.bad_deduction + book.total(specific)
            a.risk_weights = a.risk_weights * (1 - specific)
            a.own_weights = a.own_weights * (1 - specific)
            irb_weights = irb_weights * ~book.standardised
        a.provision_cap = a.provision_cap * ratio(book.total(irb_weights), book.rwa)


def static_rulebook(name: str, kinds: list[list[Rule]], base_alone: bool = False) -> Rulebook:
    """The rulebook of a regime that needs neither a cycle nor several banks.

    A base's own rules for the cycle and for provisions do not bear on a tape as it stands.
    """
    static = CapitalRule | Conservation | OutputFloor | LeverageRatio
    if len(kinds) > 1 or not (base_alone or all(isinstance(rule, static) for rule in kinds[0])):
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
