"""Scarring: the lasting effects of non-performing loans on the economy, which prolong a bust."""

import numpy as np

from ...core.arrays import Number, clip, ratio
from .settings import BadLoanSettings

LARGEST_EXCESS = 0.10  # of loans
FULL_CRISIS = 0.01  # the excess from which the economy is wholly in a crisis


def excess_bad_loans(share: Number, usual: float, riskiness: Number = 1.0) -> Number:
    """The non-performing loan ratio above its normal level.

    excess = share / riskiness − usual, held between 0 and 0.10
    """
    return clip(share / riskiness - usual, 0.0, LARGEST_EXCESS)


def riskiness_of(default_rate: Number, settings: BadLoanSettings) -> Number:
    """A loan book's steady share of bad loans as a multiple of the usual one, and at least 1.

    Bad loans are judged against what is normal for the book. Otherwise one with a high long-run
    annual `default_rate`, such as credit cards, would be in a crisis for ever.
    """
    s = settings
    defaults = default_rate / 4
    # The steady stock is defaults × wait, and the wait grows with the stock.
    uncongested = 1 - defaults * s.workout / s.congestion
    wait = np.minimum(ratio(s.workout, uncongested, s.longest), s.longest)
    share = defaults * wait / (1 + defaults * wait)
    return clip(ratio(share, s.usual), 1.0)


class Scars:
    """The effects on the economy of the banking system's excess of bad loans.

    change in banks' appetite = −bad_loans.appetite · (excess − centre)
    change in property price growth = −bad_loans.prices · excess
    drag on log output = bad_loans.output · excess
    output lost for good = bad_loans.lasting · excess
    depth of crisis = min(excess / 0.01, 1)
    """

    def __init__(self, settings: BadLoanSettings, riskiness: Number) -> None:
        self.settings = settings
        self.riskiness = riskiness
        self.excess = self.appetite = self.price_growth = self.drag = 0.0
        self.lasting = self.crisis = 0.0

    def update(self, bad_loans: Number, warming_up: bool = False) -> None:
        """Set the effects from `bad_loans`, the share of all loans that are non-performing.

        The warm-up's crises leave no lasting loss.
        """
        s = self.settings
        self.excess = excess = excess_bad_loans(bad_loans, s.usual, self.riskiness)
        self.appetite = -s.appetite * (excess - s.centre)
        self.price_growth = -s.prices * excess
        self.drag = s.output * excess
        if not warming_up:
            self.lasting, self.crisis = s.lasting * excess, clip(excess / FULL_CRISIS, high=1.0)
