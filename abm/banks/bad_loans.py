"""Non-performing loans ("bad loans"): those that have defaulted and are not yet resolved."""

import numpy as np

from ...core.arrays import Number, ratio
from ..economy.scars import excess_bad_loans
from ..economy.settings import BadLoanSettings


class BadLoans:
    """Each bank's non-performing loans, and the specific provisions against them.

    A defaulted loan earns nothing. Its whole expected loss is provided for at default, which is
    IFRS 9's stage 3. At resolution that part is written off, and the rest is recovered in cash.
    """

    def __init__(self, settings: BadLoanSettings, none: Number = 0.0) -> None:
        self.settings = settings
        self.gross = self.provisions = self.net = none
        self.written_off = none  # this quarter
        self.sold = none  # the share resolved early, or late if negative, to follow data
        self.riskiness: Number = 1.0  # of the loan book, against a usual one
        self.excess = none  # as investors see it: their share of loans, above `bad_loans.usual`

    def work_out(self, defaulted: Number, provided: Number, performing: Number) -> Number:
        """Add the quarter's defaults, resolve a part of the stock, and return the recoveries."""
        resolved = self.usual_resolution(performing)
        resolved = np.maximum(resolved + self.sold * (1 - resolved), 0.0)
        gross, provisions = self.gross + defaulted, self.provisions + provided
        self.written_off = resolved * provisions
        self.gross = gross - resolved * gross
        self.provisions = provisions - self.written_off
        self.net = self.gross - self.provisions
        return resolved * gross - self.written_off

    def usual_resolution(self, performing: Number) -> Number:
        """The share of bad loans that is resolved in a quarter.

            share resolved = 1 / (1 + wait)
            wait = min(workout · (1 + bad loans / performing loans / congestion), longest)

        The wait is in quarters, and grows when there are many. If it is 0, no loan stays bad.
        """
        s = self.settings
        crowding = ratio(self.gross, s.congestion * performing)
        return 1 / (1 + np.minimum(s.workout * (1 + crowding), s.longest))

    def assess(self, performing: Number, system_excess: Number) -> None:
        """Set the excess of bad loans that investors see, who cannot be sure which banks are sound.

        excess = max(the bank's own excess, contagion · the system's)
        """
        share = ratio(self.gross, self.gross + performing)
        own_excess = excess_bad_loans(share, self.settings.usual, self.riskiness)
        self.excess = np.maximum(own_excess, self.settings.contagion * system_excess)
