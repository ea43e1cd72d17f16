"""The probabilities of default that banks and rules use."""

import numpy as np

from ...core.arrays import Array, Number, clip, per_loan
from ..economy.cycle import Cycle
from ..settings import Settings
from .migration import GRID_POINTS, Migration


class Forecast:
    """Point-in-time probabilities of default by rating, given the current state of the cycle."""

    def __init__(self, migration: Migration, cycle: Cycle) -> None:
        self.ttc_pd = migration.ttc_pd
        self._migration = migration
        self._cycle = cycle
        self._limit = cycle.settings.factor_limit
        # The one-year PD is asked for many times a quarter.
        self._annual = self.ttc_pd
        self._factor: Number = None
        self._recession: Number = None
        self._ratings = np.arange(len(self.ttc_pd))

    def pd_within(self, quarters: int) -> Array:
        """The probability of default within this many quarters, by rating."""
        if quarters != 4:
            return self._today(self._migration.pds[quarters])
        cycle = self._cycle
        if self._factor is not cycle.factor or self._recession is not cycle.recession:
            self._factor, self._recession = cycle.factor, cycle.recession
            self._annual = self._today(self._migration.pds[4])
        return self._annual.copy()

    def lifetime_pd(self, term: int, horizon: int | None = None, rate: float = 0.0) -> Array:
        """The PD over the remaining life of loans of this term, up to a horizon and discounted."""
        return self._today(self._migration.lifetime_pds(term, horizon, rate))

    def _today(self, pds: Array) -> Array:
        """Interpolate a table of PDs at the current credit factor and state of the cycle."""
        factor, state = per_loan(self._cycle.factor), per_loan(1 * self._cycle.recession)
        position = (factor + self._limit) / (2 * self._limit) * (GRID_POINTS - 1)
        below = np.intp(clip(position, high=GRID_POINTS - 2))
        low, high = pds[state, below, self._ratings], pds[state, below + 1, self._ratings]
        return (below + 1 - position) * low + (position - below) * high


class LongRunForecast(Forecast):
    """Through-the-cycle probabilities of default: point-in-time PDs, averaged over the cycle."""

    def _today(self, pds: Array) -> Array:
        return self._migration.long_run(pds)


def forecast_for(settings: Settings, migration: Migration, cycle: Cycle) -> Forecast:
    """Point-in-time PDs, or through-the-cycle PDs if the channel `pd` is switched off."""
    kind = Forecast if settings.channels.pd else LongRunForecast
    return kind(migration, cycle)
