"""The shapes of the model's numbers, and arithmetic that works on all of them.

| A number of      | On one path             | In a batch of paths            |
|------------------|-------------------------|--------------------------------|
| the economy      | a float                 | path × 1                       |
| each bank        | bank                    | path × bank                    |
| each kind of loan| bank × segment × rating | path × bank × segment × rating |

An axis of length 1 stands for all of its members. So a number of the economy meets those of banks
with no indexing, and `per_loan` lets either meet a table of loans.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Numbers = float | Array
Number: TypeAlias = Any  # a float or flag, or an array with one for each path or bank


class ByPath(list[Any]):
    """A list with an entry for each path, such as its random number generator."""


def ratio(top: Number, bottom: Number, otherwise: float = 0.0) -> Number:
    """The ratio top / bottom, or `otherwise` where there is nothing to divide by."""
    defined = bottom > 0
    return where(defined, top / where(defined, bottom, 1.0), otherwise)


def where(condition: Number, then: Number, otherwise: Number) -> Number:
    """Numpy's `where`, which leaves plain numbers plain."""
    if isinstance(condition, bool | np.bool_):
        return then if condition else otherwise
    return np.where(condition, then, otherwise)


def clip(value: Number, low: Number = -np.inf, high: Number = np.inf) -> Number:
    """A value held between two bounds. A plain number stays plain."""
    if isinstance(value, float) and isinstance(low, float | int) and isinstance(high, float | int):
        return float(min(max(value, low), high))
    return np.minimum(np.maximum(value, low), high)


def total(values: Array) -> Number:
    """The sum over banks or ratings, as a number of the economy."""
    sums = np.add.reduce(values, axis=-1, keepdims=True)
    return sums if values.ndim > 1 else sums.item()


def per_loan(value: Number) -> Array:
    """A number of the economy or of each bank, as a table that fits every segment and rating."""
    return np.asarray(value)[..., None, None]
