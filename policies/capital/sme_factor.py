"""The EU's supporting factor for small and medium-sized firms. It is not part of Basel."""

import numpy as np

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
