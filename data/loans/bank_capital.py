"""The table of banks' capital that can go with a loan tape."""

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..parsing.columns import Columns, find_columns
from ..parsing.grid import Grid
from ..parsing.hints import column_flag
from ..parsing.words import name_key
from .roles import BANK

_NAMES = {
    "bank": BANK,
    "capital": (
        "equity",
        "own_funds",
        "total_capital",
        "cet1",
        "cet1_capital",
        "tier_1_capital",
        "tier1_capital",
    ),
    "capital_ratio": ("ratio", "total_capital_ratio", "cet1_ratio"),
}
_PLAUSIBLE = (0.002, 1.0)  # capital over exposure. Beyond these, the files' units differ.


def find_capital(grid: Grid) -> Columns:
    """The columns of a table of banks' capital, by role."""
    return find_columns(grid, _NAMES, "bank")


def parse_capital(grid: Grid, exposures: pd.Series) -> pd.DataFrame:
    """One column, `capital` or `capital_ratio`, with a row for each bank in `exposures`."""
    table = find_capital(grid)
    table.require("capital", "capital_ratio")
    names = [name for name in ("capital", "capital_ratio") if name in table]
    name, *others = [name for name in names if grid.hints.heading(name)] or names
    if others:
        raise InputError(
            f"{grid.name} gives both capital and its ratio. Choose with "
            + " or ".join(column_flag(name, table.heading(name)) for name in names)
        )
    values = table.amounts(name) if name == "capital" else table.rates(name)
    listed = table.text("bank").map(name_key)
    wanted = exposures.index.map(name_key)
    table.refuse(name, values.isna(), "is missing.")
    table.refuse("bank", listed.duplicated(), "is listed twice.")
    table.refuse("bank", ~listed.isin(wanted), "has no loans in the tape. Check its spelling.")
    if not (present := wanted.isin(listed)).all():
        absent = exposures.index[np.argmin(present)]
        raise InputError(f"{grid.name} has no row for bank '{absent}'. Add one.")
    values = values.set_axis(listed)[wanted]
    shares = values.to_numpy() / exposures
    if name == "capital" and (odd := (shares > 0) & ~shares.between(*_PLAUSIBLE)).any():
        bank = odd.idxmax()
        raise InputError(
            f"{grid.name}: bank '{bank}' has capital of {shares[bank] * exposures[bank]:,.6g} "
            f"against exposure of {exposures[bank]:,.6g}. Give both files in one unit."
        )
    if "cet1" in table.heading(name).lower():
        grid.note(
            "capital is CET1, whose minimum is 4.5%. To use that, set regulator.minimum=0.045."
        )
    return values.to_frame(name)
