"""The EU's supporting factor for small and medium-sized firms. It is not part of Basel."""

import numpy as np
import pandas as pd

from ...core.arrays import Array, ratio

# Article 501(2): retail, corporate, and secured by mortgages on immovable property.
SME_CLASSES = ("corporate", "retail", "revolving", "mortgage", "commercial_property")


def sme_factor(owed: Array, threshold: float) -> Array:
    """The factor on a small firm's risk weight. Capital Requirements Regulation, article 501.

    factor = (0.7619 · min(owed, threshold) + 0.85 · max(owed − threshold, 0)) / owed

    The threshold is €2.5m, in the unit of `owed`.
    """
    below = ratio(np.minimum(owed, threshold), owed, 1.0)
    return 0.7619 * below + 0.85 * (1 - below)


def owed_by_borrower(loans: pd.DataFrame, borrowers: pd.Series) -> pd.Series:
    """For each loan, all that its borrower owes its bank: E* in article 501(1).

    Defaulted loans count. Residential mortgages count only if the borrower owes nothing else.
    """
    exposure, keys = loans["exposure"], [loans["bank"], borrowers]
    other = exposure.mask(loans["class"] == "mortgage", 0).groupby(keys).transform("sum")
    return other.where(other > 0, exposure.groupby(keys).transform("sum"))
