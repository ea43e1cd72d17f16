"""The three things that can be said of a difference.

It is higher or lower by so much, if its interval leaves out zero. It is less than so much, if the
interval holds zero and is narrow. Otherwise more paths are needed.
"""

from collections.abc import Mapping
from math import ceil, floor, log10
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...runs.store.tables import Tables
from ..measures.definitions import MEASURES
from ..measures.intervals import interval
from ..measures.precision import FIRST_PATHS, MOST_PATHS, paths_needed

# The half-width that counts as narrow, unless the user asked for another. Both are judgement.
_NARROW = 0.001
_NARROW_SPREAD = 0.0001


class Difference(NamedTuple):
    """A measure's mean difference on so many paths, and the margins that it has and needs."""

    name: str
    mean: float
    margin: float
    paths: int
    narrow: float

    @property
    def is_clear(self) -> bool:
        return abs(self.mean) > self.margin + 1e-12

    @property
    def needs_paths(self) -> bool:
        return not (self.is_clear or self.margin <= self.narrow)

    @property
    def paths_needed(self) -> int:
        """About how many would make it narrow. Fewer than a first stage's cannot tell."""
        if self.paths < FIRST_PATHS or np.isnan(self.margin):
            return FIRST_PATHS
        needed = paths_needed(self.paths, self.margin / self.narrow)
        return min(int(float(f"{needed:.2g}")), MOST_PATHS)

    def __str__(self) -> str:
        """Such as "is 0.30 ± 0.27 points lower", or "differs by less than 0.031 points"."""
        if self.needs_paths:
            return "needs more paths"
        size, measure = abs(self.mean), MEASURES[self.name]
        unit = " points" * (measure.scale > 1)
        if not self.is_clear and size + self.margin < 1e-12:
            return "is the same on every path"
        # Two digits of the margin are shown, or of the bound, which is rounded up.
        finest = self.margin if self.is_clear and self.margin > 1e-12 else size + self.margin
        digits = max(1 - floor(log10(measure.scale * finest)), 0)
        if self.is_clear:
            shown = measure._replace(decimals=digits).show(size, size + self.margin)
            return f"is {shown}{unit} {'higher' if self.mean > 0 else 'lower'}"
        bound = ceil(measure.scale * finest * 10**digits) / 10**digits
        return f"differs by less than {bound:.{digits}f}{unit}"


def difference_in(results: Tables, row: Mapping[Any, Any], name: str) -> Difference:
    """A measure's difference, from a row of `differences`."""
    margin = row[f"{name}_high"] - row[name]
    return Difference(name, row[name], margin, row["paths"], _narrow(results, name))


def difference_of(results: Tables, changes: pd.Series, name: str) -> Difference:
    """The same, from its change on each path."""
    mean, _, high = interval(changes, name)
    return Difference(name, mean, high - mean, changes.count(), _narrow(results, name))


def _narrow(results: Tables, name: str) -> float:
    usual = _NARROW_SPREAD if name.endswith("spread") else _NARROW
    return results.manifest.get("precision", {}).get(name, usual)
