"""The types of numerical tables, and division that is safe at zero."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Numbers = float | Array


def ratio(top: Array, bottom: Array, otherwise: float = 0.0) -> Array:
    """The ratio top / bottom, or `otherwise` where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.full(np.shape(top), otherwise), where=bottom > 0)
