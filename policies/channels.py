"""Rules with some channels from the cycle switched off, to measure what each contributes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import Array, Numbers, per_rating, ratio, total
from .book import Book, Loans
from .capital.inputs import DownturnLgd
from .macroprudential.buffers import Conservation
from .rules import Buffer, CapitalRule, LoanToValueCap, Multiplier, OutputFloor, ProvisionRule, Rule
from .settings import ChannelSettings


class RatingDrift(NamedTuple):
    """The distribution of firms over ratings, today and in the long run."""

    sums: Any  # whose `firms` is today's count by rating
    long_run: Array  # shares by rating


def channel_of(rule: Rule) -> str | None:
    """The channel that a rule belongs to, if it moves with the cycle."""
    if isinstance(rule, Conservation | DownturnLgd):
        return None
    if isinstance(rule, Multiplier | Buffer | LoanToValueCap) or rule.role == "confidence":
        return "countercyclical"
    return (
        "provisions"
        if isinstance(rule, ProvisionRule)
        else {"pd": "pd", "lgd": "lgd"}.get(rule.role or "")
    )


def switched_on(rules: Sequence[Rule], channels: ChannelSettings) -> list[Rule]:
    """The rules that remain once the channels that are switched off have been taken out."""
    return [rule for rule in rules if getattr(channels, channel_of(rule) or "", True)]


def muted(rules: Sequence[Rule], channels: ChannelSettings, drift: RatingDrift) -> list[Rule]:
    """The rules that are switched on, and blind to rating migration if that channel is off."""
    remaining = switched_on(rules, channels)
    return remaining if channels.migration else [_without_drift(rule, drift) for rule in remaining]


def _without_drift(rule: Rule, drift: RatingDrift) -> Rule:
    if isinstance(rule, OutputFloor):
        return replace(rule, of=_WithoutDrift(rule.of, drift))
    return _WithoutDrift(rule, drift) if isinstance(rule, CapitalRule) else rule


class _WithoutDrift(CapitalRule):
    """A capital rule with the effect of rating migration on the average weight taken out.

    weight = rule's weight · (its mean at long-run ratings) / (its mean at today's ratings)

    Riskier firms still weigh more, so a bank can still save capital by refusing them.
    """

    def __init__(self, rule: CapitalRule, drift: RatingDrift) -> None:
        self.rule = rule
        self.drift = drift
        self.inputs = rule.inputs
        self.deducts_expected_loss = rule.deducts_expected_loss
        self.provision_cap = rule.provision_cap

    def risk_weights(self, loans: Loans) -> Array:
        return self._rescaled(self.rule.risk_weights(loans))

    def expected_loss(self, loans: Loans) -> Array:
        return self._rescaled(self.rule.expected_loss(loans))

    def defaulted(self, book: Book) -> tuple[Numbers, Numbers]:
        return self.rule.defaulted(book)

    def _rescaled(self, rates: Numbers) -> Array:
        now = per_rating(self.drift.sums.firms / total(self.drift.sums.firms))
        table = rates * np.ones((1, now.shape[-1]))
        # Taken around the first rating's, so that equal rates stay exactly as they are.
        undone = total((table - table[..., :1]) * (self.drift.long_run - now))
        return table * (1 + ratio(undone, total(table * now)))
