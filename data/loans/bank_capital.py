"""The table of banks' capital that can go with a loan tape."""

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..parsing.columns import Columns, find_columns
from ..parsing.grid import Grid
from ..parsing.hints import column_flag
from ..parsing.numbers import parse_numbers
from ..parsing.words import name_key, says, simplify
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
_OWN_FIGURES = {
    "rwa": (
        "rwas", "total_rwa", "risk_weighted_assets", "total_risk_weighted_assets", "rea", "trea",
        "risk_exposure_amount", "total_risk_exposure_amount",
    ),
    "income": (
        "ppnr", "pre_provision_income", "preprovision_income", "pre_provision_profit",
        "pre_provision_net_revenue", "income_before_provisions", "profit_before_provisions",
        "yearly_income", "annual_income",
    ),
}  # fmt: skip
# The sizes that a figure can have against a bank's exposure. Beyond these, the units differ.
_PLAUSIBLE = {"capital": (0.002, 1.0), "rwa": (0.005, 50.0), "income": (2e-5, 0.5)}


def find_capital(grid: Grid, own_figures: bool = True) -> Columns:
    """The columns of a table of banks' capital, by role."""
    return find_columns(grid, {**_NAMES, **(_OWN_FIGURES if own_figures else {})}, "bank")


def parse_capital(grid: Grid, exposures: pd.Series, own_figures: bool = False) -> pd.DataFrame:
    """`capital` or `capital_ratio`, with a row for each bank in `exposures`.

    With `own_figures` there are also its `rwa` and `income`, which are NaN where it gives none.
    `attrs["counts_tier2"]` is false if the capital is CET1 or Tier 1.
    """
    table = find_capital(grid, own_figures)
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
    table.refuse(name, values.isna(), "is missing. Fill it in.")
    table.refuse("bank", listed.duplicated(), "is listed twice.")
    fix = "Check its spelling." if len(wanted) > 1 else "Check the tape's `bank` column."
    table.refuse("bank", ~listed.isin(wanted), f"has no loans in the tape. {fix}")
    if not (present := wanted.isin(listed)).all():
        absent = exposures.index[np.argmin(present)]
        raise InputError(f"{grid.name} has no row for bank '{absent}'. Add one.")
    figures = (
        values.to_frame(name).join(_own_figures(table)) if own_figures else values.to_frame(name)
    )
    figures = figures.set_axis(listed).loc[wanted].set_axis(exposures.index)
    _check_units(grid, figures, exposures)
    headings = table.unused().map(simplify)
    if not own_figures and len(ignored := headings[headings.isin(list(_OWN_FIGURES))]):
        grid.note(f"only `stress` uses {' and '.join(ignored)}. A simulation does not.")
    if "cet1" in table.heading(name).lower():
        grid.note(
            "capital is CET1, whose minimum is 4.5%. To use that, set regulator.minimum=0.045."
        )
    figures.attrs["counts_tier2"] = not says(table.heading(name), "c?et ?1|t(ier)? ?(1|i|one)")
    return figures


def _own_figures(table: Columns) -> pd.DataFrame:
    table.note_doubtful({"rwa": "rwas?|risk weighted", "income": "income|profits?|revenues?"})
    figures = pd.DataFrame(np.nan, table.body.index, list(_OWN_FIGURES))
    if "rwa" in table:
        figures["rwa"] = table.amounts("rwa")
        table.refuse("rwa", figures["rwa"] == 0, "is zero. Give its total, or leave it empty.")
    if "income" in table:
        cells, heading = table.text("income"), table.heading("income")
        table.refuse("income", cells.str.endswith("%"), "is a rate. Give a year's amount.")
        figures["income"] = parse_numbers(table.grid, cells, heading)
    for name in filter(table.__contains__, _OWN_FIGURES):
        if len(empty := table.text("bank")[figures[name].isna()]):
            table.grid.note(f"no {name} is given for {', '.join(empty)}, so it is assumed.")
    return figures


def _check_units(grid: Grid, figures: pd.DataFrame, exposures: pd.Series) -> None:
    """A bank's loans may be a small part of its business, so its own RWA count if they are more."""
    rwa = figures.reindex(columns=["rwa"])["rwa"]
    for name in [name for name in ("rwa", "capital", "income") if name in figures]:
        low, high = _PLAUSIBLE[name]
        size = figures[name].abs()
        most = high * (exposures if name == "rwa" else np.fmax(exposures, rwa))
        if (odd := (size > 0) & ((size < low * exposures) | (size > most))).any():
            bank = odd.idxmax()
            raise InputError(
                f"{grid.name}: bank '{bank}' has {name} of {figures.at[bank, name]:,.6g} "
                f"against exposure of {exposures[bank]:,.6g}. Give both files in one unit."
            )
