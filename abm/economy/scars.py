"""Scarring: the lasting effects of non-performing loans on the economy, which prolong a bust."""

from .settings import BadLoanSettings

LARGEST_EXCESS = 0.10  # of loans


def excess_bad_loans(share: float, usual: float) -> float:
    """The non-performing loan ratio above its normal level: min(max(share − usual, 0), 0.10)."""
    return min(share - usual, LARGEST_EXCESS) if share > usual else 0.0


class Scars:
    """The effects on the economy of the banking system's excess of bad loans.

    change in banks' appetite = −bad_loans.appetite · (excess − centre)
    change in property price growth = −bad_loans.prices · excess
    drag on log output = bad_loans.output · excess
    """

    def __init__(self, settings: BadLoanSettings) -> None:
        self.settings = settings
        self.excess = self.appetite = self.price_growth = self.drag = 0.0

    def update(self, bad_loans: float) -> None:
        """Set the effects from `bad_loans`, the share of all loans that are non-performing."""
        s = self.settings
        self.excess = excess = excess_bad_loans(bad_loans, s.usual)
        self.appetite = -s.appetite * (excess - s.centre)
        self.price_growth = -s.prices * excess
        self.drag = s.output * excess
