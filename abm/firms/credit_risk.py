"""Each quarter's credit risk, by bank, segment and rating."""

import numpy as np

from ...core.arrays import Array
from ..economy.cycle import Cycle
from .migration import Migration
from .segments import Segments


class CreditRisk:
    """How likely each kind of loan is to be downgraded or to default, and what it then loses.

    This is the one place that decides how good a year a bank's borrowers or a class of loans has.
    In every table, an axis of length 1 stands for all banks, or for all segments.
    """

    def __init__(self, migration: Migration, segments: Segments) -> None:
        self.migration = migration
        self.segments = segments

    def factors(self, cycle: Cycle) -> Array:
        """The credit factor by bank and segment. All borrowers share the economy's."""
        return np.array([[cycle.factor]])

    def thresholds(self, cycle: Cycle) -> Array:
        """The thresholds for a firm's own shock, by bank, segment, rating and next rating.

        threshold = (long-run threshold − √ρ · factor) / √(1 − ρ)
        """
        return self.migration.thresholds(cycle.recession, self.factors(cycle)[:, :, None, None])

    def lgd(self, cycle: Cycle, collateral: float) -> Array:
        """Loss given default, as a table of segment × rating or of bank × segment × rating."""
        return self.segments.lgd_at(cycle.factor, collateral)
