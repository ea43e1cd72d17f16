"""The scars that bad loans leave on the economy. They are what makes a bust long."""

from .settings import BadLoanSettings

LARGEST_EXCESS = 0.10  # of loans


def excess_bad_loans(share: float, usual: float) -> float:
    """The share of loans that are bad, beyond the usual one. It counts up to ten points."""
    return min(share - usual, LARGEST_EXCESS) if share > usual else 0.0


class Scars:
    """The effects of the banking system's excess of bad loans, E, for as long as it lasts.

    Banks' appetite gains −bad_loans.appetite · (E − centre) each quarter, property price growth
    gains −bad_loans.prices · E, and credit's effect on output gains −bad_loans.output · E.
    """

    def __init__(self, settings: BadLoanSettings) -> None:
        self.settings = settings
        self.appetite = self.price_growth = self.drag = 0.0

    def update(self, bad_loans: float) -> None:
        """`bad_loans` is the share of all loans that are non-performing."""
        s = self.settings
        excess = excess_bad_loans(bad_loans, s.usual)
        self.appetite = -s.appetite * (excess - s.centre)
        self.price_growth = -s.prices * excess
        self.drag = s.output * excess
