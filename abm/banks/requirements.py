"""What the regulator hands to banks each quarter, and the loans that it applies to."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan
from typing import Any, NamedTuple, Protocol

from ...core.arrays import Array, Number, Numbers
from ...policies.rules import Rule
from ..economy.statistics import Statistics
from ..settings import Settings


@dataclass(frozen=True)
class LoanWeights:
    """What each unit lent adds to risk-weighted assets, and to deductible expected loss."""

    risk: Any = 0.0
    deduction: Any = 0.0
    own: Any = 0.0  # the risk weight before any output floor
    tilt: Any = 0.0  # what a sectoral buffer adds to its capital ratio, against the bank's mean


class Requirements(NamedTuple):
    """Each bank's requirements in one quarter."""

    weights: LoanWeights = LoanWeights()
    # Amounts.
    other_rwa: Number = 0.0  # for bad loans, and for risks other than credit
    own_bad_rwa: Number = 0.0  # for bad loans, before any output floor
    other_deduction: Number = 0.0  # expected loss on bad loans that provisions do not cover
    allowance: Number = 0.0
    undistributable: Number = 0.0
    # Shares of risk-weighted assets.
    minimum: Number = 0.0  # of total capital, with Pillar 2
    pillar2: Number = 0.0
    buffer: Number = 0.0
    guidance: Number = 0.0
    provision_cap: Number = 0.0
    # The rest.
    leverage: Number = 0.0
    loan_to_value_cap: Number = nan
    floored: Number = False  # whether the output floor has replaced the bank's own weights
    strict_payouts: Number = False
    tiered: Number = False


class LoanBook(Protocol):
    """The owner of all performing loans: the firms of a simulation, or the rows of a tape."""

    def total(self, rates: Numbers) -> Array:
        """Each bank's sum of exposure × rate."""

    def expected_defaults(self) -> Array:
        """Each bank's defaults in a year, at long-run PDs."""

    def groups(self, kinds: int) -> list[slice]:
        """The banks that share a rulebook, if they take so many kinds of regime in turn."""

    def adapt(self, rules: list[Rule], banks: slice, settings: Settings) -> list[Rule]:
        """The rules as they apply to these banks' loans."""

    def inputs(self, banks: slice, statistics: Statistics) -> dict[str, Any]:
        """What rules see of these banks' loans and of the economy, as fields of a `Book`."""

    def joined(self, groups: Sequence[slice], rates: Sequence[Numbers]) -> Number:
        """One table of rates for all loans, from that of each group of banks."""
