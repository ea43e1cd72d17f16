"""The EU's discount on loans to small firms. It is not part of Basel."""

import numpy as np

from .book import Array, ratio

# Article 501(2): retail, corporate, and secured by mortgages on immovable property.
SME_CLASSES = ("corporate", "retail", "revolving", "mortgage")


def sme_factor(owed: Array, threshold: float) -> Array:
    """0.7619 on what a firm owes up to the threshold (€2.5m), and 0.85 on the rest.

    Capital Requirements Regulation, article 501.
    """
    below = ratio(np.minimum(owed, threshold), owed, 1.0)
    return 0.7619 * below + 0.85 * (1 - below)
