"""Banks that outgrow their peers take on worse borrowers, whose defaults come years later."""

import numpy as np

from ...core.arrays import Array, clip, total, towards
from .settings import LossSettings

_FASTEST = 0.25  # growth in a quarter; keeps it finite when a bank has no loans
_SMALLEST = 1e-300


class Overreach:
    """Each bank's past loan growth beyond its peers', as it now bears on its borrowers.

        fresh += the bank's loan growth − fresh / overreach_lag
        felt += (fresh − felt) / overreach_lag
        level = felt − its mean over all banks, weighted by loans
        rise in its borrowers' default threshold = losses.overreach · level

    This is the bank-specific counterpart of debt overhang. One quarter's growth has its largest
    effect `overreach_lag` quarters later, as Jiménez and Saurina (2006) found.
    """

    def __init__(self, settings: LossSettings, banks: int) -> None:
        self.settings = settings
        self.level = np.zeros(banks)
        self._fresh = np.zeros(banks)
        self._felt = np.zeros(banks)
        self._log_loans: Array | None = None

    def update(self, exposure: Array) -> None:
        """Take in last quarter's loans, by bank, segment and rating."""
        loans = exposure.sum(axis=(-2, -1)) + _SMALLEST
        log_loans = np.log(loans)
        if self._log_loans is not None:
            growth = clip(log_loans - self._log_loans, -_FASTEST, _FASTEST)
            speed = 1 / self.settings.overreach_lag
            self._fresh = self._fresh + (growth - speed * self._fresh)
            self._felt = towards(self._felt, self._fresh, speed)
            self.level = self._felt - total(self._felt * loans) / total(loans)
        self._log_loans = log_loans
