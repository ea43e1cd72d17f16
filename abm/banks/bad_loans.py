"""Non-performing loans ("bad loans"): those that have defaulted and are not yet resolved."""

from ..economy.scars import excess_bad_loans
from ..economy.settings import BadLoanSettings


class BadLoans:
    """The non-performing loans of one bank, and the specific provisions against them.

    A defaulted loan earns nothing. Its whole expected loss is provided for at default, which is
    IFRS 9's stage 3. At resolution that part is written off, and the rest is recovered in cash.
    """

    def __init__(self, settings: BadLoanSettings) -> None:
        self.settings = settings
        self.gross = self.provisions = self.net = 0.0
        self.written_off = 0.0  # this quarter
        self.sold = 0.0  # the share resolved early, or late if negative, to follow a country's data
        self.riskiness = 1.0  # of the loan book, against a usual one
        self.excess = 0.0  # as investors see it: their share of loans, above `bad_loans.usual`

    def work_out(self, defaulted: float, provided: float, performing: float) -> float:
        """Add the quarter's defaults, resolve a part of the stock, and return the recoveries."""
        resolved = self.usual_resolution(performing)
        if self.sold:
            resolved = max(resolved + self.sold * (1 - resolved), 0.0)
        gross, provisions = self.gross + defaulted, self.provisions + provided
        self.written_off = resolved * provisions
        self.gross = gross - resolved * gross
        self.provisions = provisions - self.written_off
        self.net = self.gross - self.provisions
        return resolved * gross - self.written_off

    def usual_resolution(self, performing: float) -> float:
        """The share of bad loans that is resolved in a quarter.

            share resolved = 1 / (1 + wait)
            wait = min(workout · (1 + bad loans / performing loans / congestion), longest)

        The wait is in quarters, and grows when there are many. If it is 0, no loan stays bad.
        """
        s = self.settings
        crowding = self.gross / (s.congestion * performing) if performing > 0 else 0.0
        return 1 / (1 + min(s.workout * (1 + crowding), s.longest))

    def assess(self, performing: float, system_excess: float) -> None:
        """Set the excess of bad loans that investors see, who cannot be sure which banks are sound.

        excess = max(the bank's own excess, contagion · the system's)
        """
        share = self.gross / (self.gross + performing) if self.gross > 0 else 0.0
        own_excess = excess_bad_loans(share, self.settings.usual, self.riskiness)
        suspected = self.settings.contagion * system_excess
        self.excess = own_excess if own_excess > suspected else suspected
