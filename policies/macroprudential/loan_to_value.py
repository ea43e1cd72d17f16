"""The loan-to-value cap, and its effect on lending."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ...core.arrays import Numbers
from ..book import Book
from ..rules import LoanToValueCap


def share_within_cap(cap: Numbers, mean: Numbers, log_sd: float) -> Numbers:
    """The share of secured lending that is left when each loan is cut back to the cap.

    share = E[min(X, cap)] / E[X]

    The loan-to-value ratio X is lognormal across borrowers. It has this `mean`, and its logarithm
    has the standard deviation `log_sd`.
    """
    distance = np.log(cap / mean) / log_sd
    return ndtr(distance - log_sd / 2) + cap / mean * ndtr(-distance - log_sd / 2)


@dataclass
class FixedCap(LoanToValueCap):
    """A constant loan-to-value cap: a new secured loan is at most `size` × its collateral."""

    size: float

    def cap(self, book: Book) -> float:
        return self.size
