"""What a rule costs, as a phrase that goes beside what it buys."""

import pandas as pd

from ...measures.definitions import Measure
from ...measures.intervals import interval
from ..findings import listed

# Each measure's decimals, its phrase, and the words for a rise and for a fall.
_PHRASES = {
    "spread": (2, "loans are {} points {}", "dearer", "cheaper"),
    "credit_against_trend": (1, "credit is {}% {} in the long run", "higher", "lower"),
    "gdp_effect": (2, "GDP is {}% {} in the long run", "higher", "lower"),
    "capital_held": (1, "banks hold {} points {} capital", "more", "less"),
}


def costs(changes: pd.DataFrame) -> str:
    """The changes that are beyond chance, from each measure's change on each path."""
    parts = []
    for name, (decimals, phrase, rise, fall) in _PHRASES.items():
        mean, low, high = interval(changes[name], name)
        show = Measure("", "%", "", decimals=decimals).show
        if (low > 0 or high < 0) and float(show(abs(mean))):
            size = show(abs(mean), abs(mean) + high - mean)
            parts.append(phrase.format(size, rise if mean > 0 else fall))
    if parts:
        return listed(parts)
    if changes["gdp_effect"].isna().all():  # results from before the levels were measured
        return "there is no clear change in loan rates or capital"
    return "there is no clear change in loan rates, credit, GDP or capital"


def changes_between(values: pd.DataFrame, regime: str, other: str) -> pd.DataFrame:
    """One regime's measures less another's, path by path, from the table of `by_path`."""
    indexed = values.set_index(["regime", "path"]).select_dtypes("number")
    return indexed.loc[regime] - indexed.loc[other]
