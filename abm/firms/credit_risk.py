"""Each quarter's credit risk, by bank, segment and rating."""

from copy import copy, deepcopy
from math import sqrt

import numpy as np

from ...core.arrays import Array, Number, per_loan
from ...policies.capital.one_factor import conditional_threshold
from ..economy.cycle import Cycle
from ..settings import Settings
from ..streams import Draws, Streams
from .migration import Migration
from .overreach import Overreach
from .segments import Segments


class CreditRisk:
    """The probabilities of downgrade and default of each kind of loan, and its loss given default.

    Any difference in credit risk between banks or classes of loan is set here. In every table, an
    axis of length 1 stands for all banks, or for all segments.
    """

    def __init__(self, migration: Migration, segments: Segments, settings: Settings) -> None:
        self.migration = migration
        self.segments = segments
        self.settings = settings.losses
        self.bank_factors = np.zeros(settings.banks.count)
        self.overreach = Overreach(settings.losses, settings.banks.count)

    def advance(self, exposure: Array) -> None:
        """Draw each bank-specific credit factor, a standard normal AR(1), and note banks' growth.

        factor = bank_memory · last factor + √(1 − bank_memory²) · ε
        """
        if self.settings.overreach:
            self.overreach.update(exposure)
        if self.settings.bank_correlation:
            persistence = self.settings.bank_memory
            shocks = self._random.normals(self.bank_factors.shape[-1])
            self.bank_factors = persistence * self.bank_factors + sqrt(1 - persistence**2) * shocks

    def foreseen(self, exposure: Array) -> "CreditRisk":
        """A copy that has advanced to the coming quarter, with the draws that this one will get."""
        ahead = copy(self)
        ahead._random, ahead.overreach = deepcopy((self._random, self.overreach))
        ahead.advance(exposure)
        return ahead

    def reseed(self, streams: Streams) -> None:
        self._random = Draws(streams, "bank factors")

    def factors(self, cycle: Cycle) -> Array:
        """The credit factor, as it bears on each bank and segment. It is alike for all."""
        return np.array(cycle.factor, ndmin=1)[..., None]

    def odds(self, cycle: Cycle) -> tuple[Array, Array]:
        """This quarter's thresholds for moves between ratings, and those for default."""
        thresholds = self.thresholds(cycle)
        return thresholds, thresholds[..., -1]

    def thresholds(self, cycle: Cycle) -> Array:
        """The thresholds for a firm's own shock, by bank, segment, rating and next rating.

        threshold = (long-run threshold − √ρ · factor) / √(1 − ρ)
        """
        return self.at_each_bank(self.common_thresholds(cycle))

    def at_each_bank(self, thresholds: Array) -> Array:
        """Take the same step for each bank's own factor, with `losses.bank_correlation` for ρ.

        That leaves the PD of the average bank's borrowers as it was. A bank's overreach is added.
        """
        s = self.settings
        if s.bank_correlation:
            by_bank = per_loan(self.bank_factors)[..., None]
            thresholds = conditional_threshold(thresholds, by_bank, s.bank_correlation)
        if s.overreach:
            thresholds = thresholds + s.overreach * per_loan(self.overreach.level)[..., None]
        return thresholds

    def common_thresholds(self, cycle: Cycle) -> Array:
        """The thresholds before any bank's own factor."""
        recession = np.array(cycle.recession)[..., None]
        return self.migration.thresholds(recession, self.factors(cycle)[..., None, None])

    def lgd(self, cycle: Cycle, collateral: Number) -> Array:
        """Loss given default, as a table of segment × rating or of bank × segment × rating."""
        return self.segments.lgd_at(per_loan(cycle.factor), per_loan(collateral))
