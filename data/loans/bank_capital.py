"""The table of banks' capital that can go with a loan tape."""

import re

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..parsing.columns import Columns, ask_which, find_columns
from ..parsing.grid import Grid
from ..parsing.headings import Heading
from ..parsing.hints import column_flag
from ..parsing.numbers import parse_numbers
from ..parsing.words import name_key, says
from .roles import BANK

_NAMES = {
    "bank": BANK,
    "capital": (
        "equity", "own_funds", "total_capital", "cet1", "cet1_capital", "tier_1_capital",
        "tier1_capital",
    ),
    "capital_ratio": ("ratio", "total_capital_ratio", "cet1_ratio"),
}  # fmt: skip
_OWN_FIGURES = {
    "rwa": (
        "rwas", "total_rwa", "total_rwas", "risk_weighted_assets", "total_risk_weighted_assets",
        "rea", "trea", "risk_exposure_amount", "total_risk_exposure_amount",
    ),
    "income": (
        "ppnr", "pre_provision_income", "preprovision_income", "pre_provision_profit",
        "pre_provision_net_revenue", "income_before_provisions", "profit_before_provisions",
        "yearly_income", "annual_income",
    ),
}  # fmt: skip
_ONE, _TWO = "t(ier)? ?(1|i|one)", "t(ier)? ?(2|ii|two)"
# The first that fits decides. A heading that names none is for total capital.
_TIERS = {
    "total": f"{_ONE} (and |plus )?({_TWO}|2)",
    "cet1": f"cet ?(1|i)|common equity( {_ONE})?|(core|common) {_ONE}|{_ONE} common",
    "additional_tier1": f"at ?1|additional {_ONE}",
    "tier2": _TWO,
    "tier1": _ONE,
}
_MINIMUMS = {"cet1": ("CET1", 0.045), "tier1": ("Tier 1", 0.06)}
_CAPITAL = "capital|own funds|equity"
# In brackets, these make a figure a part of what its name says, or another measure.
_NOT_HELD = (
    "leverage|require(d|ments?)|minimum|target|buffers?|surplus|shortfall|liquidity|lcr|nsfr"
)
_OTHER_MEASURE = {
    "capital": _NOT_HELD,
    "capital_ratio": f"{_NOT_HELD}|npls?|cost|coverage|(of|to)( total)? assets",
    "rwa": "^(credit|market|operational|counterparty|cva|loans?|irb|standardi[sz]ed)"
    "( risk)?( only)?$",
    "income": "^(net|(net )?(interest|fees?|trading))$|after (tax|provisions)",
}
# The sizes that a figure can have against a bank's exposure. Beyond these, the units differ.
_PLAUSIBLE = {"capital": (0.002, 1.0), "rwa": (0.005, 50.0), "income": (2e-5, 0.5)}


def tier_of(heading: str) -> str:
    """The capital that a heading names: 'cet1', 'additional_tier1', 'tier1', 'tier2' or 'total'."""
    return next((tier for tier, pattern in _TIERS.items() if says(heading, pattern)), "total")


def find_capital(grid: Grid, own_figures: bool = True) -> Columns:
    """The columns of a table of banks' capital, by role."""
    figures = _OWN_FIGURES if own_figures else {}
    table = find_columns(grid, {**_NAMES, **figures}, "bank", unlike=_is_other_measure)
    for role in [r for r in figures if r not in table and grid.hints.heading(r) is None]:
        fits = table.unused()[[_is_figure(role, Heading(text)) for text in table.unused()]]
        table = table.taking(role, fits) if len(fits) == 1 else table
    if "capital" not in table and "capital_ratio" not in table:
        table = table.taking("capital", _capital_headings(table))
    return table.checked()


def parse_capital(
    grid: Grid, exposures: pd.Series, own_figures: bool = False, unit: str = ""
) -> pd.DataFrame:
    """`capital` or `capital_ratio`, with a row for each bank in `exposures`.

    With `own_figures` there are also its `rwa` and yearly `income`, which are NaN if not given.
    Amounts are put in the scale of `unit`, the heading of the exposures, or else in the capital's.
    `attrs["counts_tier2"]` is false if the capital is CET1 or Tier 1.
    """
    table = find_capital(grid, own_figures)
    role = _capital_role(table)
    heading, cells = table.heading(role), table.text(role)
    in_percent = Heading(heading).percent or cells.str.endswith("%").any()
    is_ratio = role == "capital_ratio" or in_percent or says(heading, "ratios?")
    own = [name for name in _OWN_FIGURES if name in table]
    headings = {name: table.heading(name) for name in (own if is_ratio else [role, *own])}
    scaled = {name: text for name, text in headings.items() if Heading(text).scale}
    anchors = [unit, *(scaled.get(name, "") for name in ("capital", "rwa"))]
    unit = next((text for text in anchors if Heading(text).scale), "")

    if is_ratio:
        figures = table.rates(role, large=True).to_frame("capital_ratio")
    else:
        figures = (table.in_unit_of(role, unit) * table.amounts(role)).to_frame("capital")
    table.refuse(role, figures.iloc[:, 0].isna(), "is missing. Fill it in.")
    if own_figures:
        figures = figures.join(_own_figures(table, unit))
    figures = figures.loc[_rows_of(table, exposures.index)].set_axis(exposures.index)
    _check_units(grid, figures, exposures, unanchored=not unit and "income" in scaled)

    unused = [Heading(text).name for text in table.unused()]
    if not own_figures and (ignored := [name for name in unused if name in _OWN_FIGURES]):
        grid.note(f"only `stress` uses {' and '.join(ignored)}. A simulation does not.")
    if (tier := tier_of(heading)) in _MINIMUMS:
        name, minimum = _MINIMUMS[tier]
        grid.note(
            f"capital is {name}, whose minimum is {100 * minimum:g}%. To use that, set "
            f"regulator.minimum={minimum}."
        )
    figures.attrs["counts_tier2"] = tier == "total"
    return figures


def _is_other_measure(role: str, heading: Heading) -> bool:
    is_part = role.startswith("capital") and tier_of(heading.text) in ("additional_tier1", "tier2")
    return is_part or (role in _OTHER_MEASURE and says(heading.qualifier, _OTHER_MEASURE[role]))


def _is_figure(role: str, heading: Heading) -> bool:
    """Whether a heading names a role, with a unit or a period beside the name: 'PPNR 9Q'."""
    named = heading.subject.replace(" ", "_") in (role, *_OWN_FIGURES[role])
    return named and not heading.percent and not _is_other_measure(role, heading)


def _capital_headings(table: Columns) -> pd.Series:
    """The unused headings that name CET1, Tier 1 or total capital, as an amount or a ratio."""
    core = "|".join([*_TIERS.values(), _CAPITAL])

    def fits(heading: Heading) -> bool:
        only = re.fullmatch(f"(({core}|total|regulatory|adequacy|ratio) ?)+", heading.subject)
        named = only and says(heading.subject, core)
        return bool(named) and not _is_other_measure("capital_ratio", heading)

    headings = table.unused()
    return headings[[fits(Heading(text)) for text in headings]]


def _capital_role(table: Columns) -> str:
    """'capital' or 'capital_ratio'. A file that offers both, or a tier and the total, is asked."""
    grid = table.grid
    table.require("capital", "capital_ratio")
    roles = [role for role in ("capital", "capital_ratio") if role in table]
    role, *others = [role for role in roles if grid.hints.heading(role)] or roles
    if others:
        raise InputError(
            f"{grid.name} gives both capital and its ratio. Choose with "
            + " or ".join(column_flag(role, table.heading(role)) for role in roles)
        )
    rivals = _capital_headings(table)
    totals = rivals[[tier_of(text) == "total" for text in rivals]]
    if len(totals) and tier_of(table.heading(role)) != "total" and not grid.hints.heading(role):
        raise ask_which(grid, role, table.headings[[*totals.index, table.numbers[role]]])
    if len(rivals):
        grid.note(f"capital is from '{table.heading(role)}', and not '{rivals.iloc[0]}'.")
    return role


def _rows_of(table: Columns, banks: pd.Index) -> pd.Series:
    """The row of each bank in the tape."""
    listed, wanted = table.text("bank").map(name_key), banks.map(name_key)
    table.refuse("bank", listed.duplicated(), "is listed twice.")
    fix = "Check its spelling." if len(wanted) > 1 else "Check the tape's `bank` column."
    table.refuse("bank", ~listed.isin(wanted), f"has no loans in the tape. {fix}")
    if len(absent := banks[~wanted.isin(listed)]):
        raise InputError(f"{table.grid.name} has no row for bank '{absent[0]}'. Add one.")
    return pd.Series(listed.index, listed)[wanted]


def _own_figures(table: Columns, unit: str) -> pd.DataFrame:
    table.note_doubtful({"rwa": "rwas?|risk weighted", "income": "income|profits?|revenues?|ppnr"})
    figures = pd.DataFrame(np.nan, table.body.index, list(_OWN_FIGURES))
    if "rwa" in table:
        figures["rwa"] = table.in_unit_of("rwa", unit) * table.amounts("rwa")
        table.refuse("rwa", figures["rwa"] == 0, "is zero. Give its total, or leave it empty.")
    if "income" in table:
        factor = table.in_unit_of("income", unit) * table.per_year("income")
        income = parse_numbers(table.grid, table.text("income"), table.heading("income"))
        figures["income"] = factor * income
    for name in filter(table.__contains__, _OWN_FIGURES):
        if len(empty := table.text("bank")[figures[name].isna()]):
            table.grid.note(f"no {name} is given for {', '.join(empty)}, so it is assumed.")
    return figures


def _check_units(grid: Grid, figures: pd.DataFrame, exposures: pd.Series, unanchored: bool) -> None:
    """A bank's loans may be a small part of its business, so its own RWA count if they are more.

    Income is `unanchored` if it alone states a scale. A slip of a thousand must then stand out.
    """
    rwa = figures.reindex(columns=["rwa"])["rwa"]
    for name in [name for name in ("rwa", "capital", "income") if name in figures]:
        low, high = _PLAUSIBLE[name]
        size = figures[name].abs()
        if name == "income" and unanchored and (size / exposures).max() < 10 * low:
            low *= 10
        most = high * (exposures if name == "rwa" else np.fmax(exposures, rwa))
        if (odd := (size > 0) & ((size < low * exposures) | (size > most))).any():
            bank = odd.idxmax()
            raise InputError(
                f"{grid.name}: bank '{bank}' has {name} of {figures.at[bank, name]:,.6g} "
                f"against exposure of {exposures[bank]:,.6g}. Give both files in one unit, or "
                "state each column's in its heading, as in 'Exposure (EUR m)'."
            )
