"""Rows of a tape that stand for many borrowers."""

import numpy as np
import pandas as pd

from ..parsing.grid import Grid

# More borrowers than this would add time, and take away next to no chance from a bank's losses.
_MOST_IN_A_BANK = 20_000
_MOST_IN_ALL = 250_000
_LEAST_IN_A_POOL = 100


def spread_out(
    loans: pd.DataFrame, grid: Grid, rows_are_pools: bool, borrowers: int | None = None
) -> pd.DataFrame:
    """Each pool becomes equal loans, with `pooled` true. `place` runs from 0 to 1 along a pool."""
    stated = loans.get("obligors", pd.Series(np.nan, loans.index))
    stated = stated.fillna(np.inf if rows_are_pools else 1)
    if not (pools := stated > 1).any():
        return loans.assign(pooled=False, place=0.5)
    each_bank = min(_MOST_IN_A_BANK, _MOST_IN_ALL / loans["bank"].nunique())
    share = loans["exposure"] / loans.groupby("bank")["exposure"].transform("sum")
    enough = np.ceil(each_bank * share).clip(
        lower=min(_LEAST_IN_A_POOL, max(_MOST_IN_ALL // pools.sum(), 1))
    )
    if borrowers:  # small banks get more than their share, or single defaults would sink them
        sizes = np.sqrt(loans["exposure"].where(pools, 0).groupby(loans["bank"]).sum())
        each = np.maximum(sizes / sizes.sum(), 0.5 / len(sizes)) * borrowers
        enough = np.ceil(loans["bank"].map(each) * share)
    counts = np.minimum(stated, enough).astype(int).to_numpy()
    grid.note(
        f"{pools.sum():,} rows are pools, and become {counts[pools].sum():,} equal borrowers."
    )
    rows = np.repeat(np.arange(len(loans)), counts)
    position = np.arange(len(rows)) - (counts.cumsum() - counts)[rows]
    spread = loans.assign(exposure=loans["exposure"] / counts, pooled=pools).iloc[rows]
    return spread.assign(place=(position + 0.5) / counts[rows]).reset_index(drop=True)
