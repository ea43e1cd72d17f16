"""How precise each difference is, and how many paths would make it as precise as was asked."""

from collections.abc import Mapping
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from ...runs.plan.experiment import describe_point
from ...runs.store.tables import Tables
from .summary import differences

FIRST_PATHS = 32
MAX_PATHS = 1024  # by default
MOST_PATHS = 100_000  # that run.paths takes
_GUARD = 128  # paths
_LEAST_GROWTH, _MOST_GROWTH = 1.25, 4


def precision_of(results: Tables, asked: Mapping[str, float] | None = None) -> pd.DataFrame:
    """The half-width that was `asked` and that was `reached`, for each difference and measure.

    `needed` is about how many paths a run would stop at. It and `reached` are NaN with no interval.
    """
    asked = asked or results.manifest.get("precision", {})
    keys = ["regime", "baseline", *results.varied]
    columns = [*keys, "measure", "asked", "reached", "paths", "met", "needed"]
    if not asked:
        return pd.DataFrame(columns=columns)
    changes = differences(results)
    table = pd.concat(
        changes[[*keys, "paths"]].assign(
            measure=name, asked=width, reached=changes[f"{name}_high"] - changes[name]
        )
        for name, width in asked.items()
    ).reset_index(drop=True)
    needed = paths_needed(table["paths"], table["reached"] / table["asked"])
    return table.assign(met=table["reached"] <= table["asked"], needed=needed)[columns]


def shortfall(row: pd.Series) -> str:
    """How far a row of `precision_of` has come, in the unit in which it was asked."""
    if np.isnan(row["reached"]):
        return f"{row['measure']} has too few paths or crises for an interval"
    return f"{row['measure']} is at ±{row['reached']:.3g}, and ±{row['asked']:g} was asked"


def short_of_precision(results: Tables) -> list[str]:
    """A note on each measure that --max-paths stopped short, with the difference furthest off."""
    table = precision_of(results)
    notes = []
    for name, short in table[~table["met"].astype(bool)].groupby("measure", sort=False):
        worst = short.loc[short["needed"].fillna(np.inf).idxmax()]
        where = f" at {describe_point(worst[results.varied])}" if results.varied else ""
        needed = "more" if np.isnan(worst["needed"]) else f"about {worst['needed']:,.0f}"
        count = f" So far, {len(short)} of {sum(table['measure'] == name)} differences fall short."
        notes.append(
            f"The precision was not reached in {worst['paths']:,} paths. For {worst['regime']}"
            f"{where} against {worst['baseline']}, {shortfall(worst)}. It needs {needed} paths: "
            f"run it again with a higher --max-paths.{count * (len(short) > 1)}"
        )
    return notes


def paths_needed(paths: Any, excess: Any) -> Any:
    """The paths at which to stop, where the half-width on `paths` is `excess` times that asked.

    needed = n · excess² · (1 + 128 / needed)

    The last factor is the guard. A sample that has not yet met a deep crisis looks precise, so a
    run that stopped as soon as its interval was narrow enough would miss the mean too often.
    """
    unguarded = paths * excess**2
    return np.ceil((unguarded + np.sqrt(unguarded**2 + 4 * _GUARD * unguarded)) / 2)


def next_paths(paths: int, needed: float) -> int:
    """The size of the next stage, or `paths` to stop. Few, large stages give chance few tries."""
    if needed <= paths:
        return paths
    growth = 2 if np.isnan(needed) else np.clip(needed / paths, _LEAST_GROWTH, _MOST_GROWTH)
    step = max(2 ** (int(paths * growth).bit_length() - 3), 16)  # four sizes in each doubling
    return step * ceil(paths * growth / step)
