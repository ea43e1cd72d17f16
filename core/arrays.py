"""The shapes of the model's numbers, and arithmetic that works on all of them.

| A number of      | On one path             | In a batch of paths            |
|------------------|-------------------------|--------------------------------|
| the economy      | a float                 | path × 1                       |
| each bank        | bank                    | path × bank                    |
| each kind of loan| bank × segment × rating | path × bank × segment × rating |

An axis of length 1 stands for all of its members. So a number of the economy meets those of banks
with no indexing, and `per_loan` lets either meet a table of loans. A number is replaced and never
changed in place, as `+=` would change an array that others still hold.
"""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Numbers = float | Array
Number: TypeAlias = Any  # a float or flag, or an array with one for each path or bank
_FLAG, _PLAIN = (bool, np.bool_), (float, int)
_NO_LOW, _NO_HIGH = -np.inf, np.inf


class ByPath(list[Any]):
    """A list with an entry for each path, such as its random number generator."""


def frozen(table: Array) -> Array:
    """A table that all paths share, and that nobody may change."""
    table.flags.writeable = False
    return table


def plain(value: Number) -> Number:
    """A single number as Python's own, and an array as it is."""
    if isinstance(value, float):
        return float(value)
    return value.item() if getattr(value, "ndim", 1) == 0 else value


def exp(value: Number) -> Number:
    """Numpy's exponential, so that one path and a batch agree to the last digit."""
    return plain(np.exp(value))


def log(value: Number) -> Number:
    return plain(np.log(value))


def anywhere(condition: Number) -> bool:
    """Whether a condition holds for any path or bank."""
    return bool(np.count_nonzero(condition) if isinstance(condition, np.ndarray) else condition)


def ratio(top: Number, bottom: Number, otherwise: Number = 0.0) -> Number:
    """The ratio top / bottom, or `otherwise` where there is nothing to divide by."""
    defined = bottom > 0
    if isinstance(defined, np.ndarray) and np.count_nonzero(defined) == defined.size:
        return top / bottom
    return where(defined, top / where(defined, bottom, 1.0), otherwise)


def where(condition: Number, then: Number, otherwise: Number) -> Number:
    """Numpy's `where`, which leaves plain numbers plain."""
    if isinstance(condition, _FLAG):
        return then if condition else otherwise
    return np.where(condition, then, otherwise)


def clip(value: Number, low: Number = _NO_LOW, high: Number = _NO_HIGH) -> Number:
    """A value held between two bounds, or on one side of one. A plain number stays plain."""
    if isinstance(value, float) and isinstance(low, _PLAIN) and isinstance(high, _PLAIN):
        return float(min(max(value, low), high))
    value = value if low is _NO_LOW else np.maximum(value, low)
    return value if high is _NO_HIGH else np.minimum(value, high)


def towards(value: Number, target: Number, speed: Number) -> Number:
    """One step of partial adjustment, or of an exponential average."""
    return value + speed * (target - value)


def total(values: Array) -> Number:
    """The sum over banks or ratings, as a number of the economy."""
    sums = np.add.reduce(values, axis=-1, keepdims=True)
    return sums if values.ndim > 1 else sums.item()


def per_loan(value: Number) -> Number:
    """A number of the economy or of each bank, as a table that fits every segment and rating."""
    return value[..., None, None] if getattr(value, "ndim", 0) else value


def per_rating(values: Array) -> Array:
    """The economy's numbers by rating, as a table that fits every bank and segment."""
    return values[:, None, None] if values.ndim > 1 else values
