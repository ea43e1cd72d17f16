"""The table of banks' capital that can go with a loan tape."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.errors import InputError, nearest
from ..parsing.columns import Columns, Synonyms, find_columns
from ..parsing.grid import Grid
from ..parsing.headings import Heading
from ..parsing.hints import NO_HINTS, column_flag
from ..parsing.tables import read_grid
from ..parsing.words import name_key, says
from .eba import find_items, group_capital
from .roles import BANK
from .tiers import (
    NOT_HELD,
    OTHER_RATIO,
    TIERS,
    capital_headings,
    is_ratio,
    parse_tiers,
    tier_of,
    with_tiers,
    zero_if_empty,
)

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
_RATES = {
    "pillar2": (
        "pillar_2", "p2r", "pillar_2_requirement", "pillar2_requirement", "pillar_2r", "pillar_ii",
        "pillar_2_capital_requirement",
    ),
    "guidance": ("p2g", "pillar_2_guidance", "pillar2_guidance", "pillar_2g"),
    "systemic": ("systemic_buffer", "systemic_buffers"),
}  # fmt: skip
_OTHER_BUSINESS = {
    "other_rwa": ("other_rwas", "non_credit_rwa", "market_and_operational_rwa"),
    "other_assets": (),
    "leverage_exposure": ("leverage_ratio_exposure", "total_exposure_measure", "exposure_measure"),
}
_WITH_TIERS = _RATES | _OTHER_BUSINESS
_DOUBTFUL = {
    "rwa": "rwas?|risk weighted",
    "income": "income|profits?|revenues?|ppnr",
    "guidance": "guidance|p2g",
    "pillar2": "pillar ?(2|ii)|p2r|srep",
    "systemic": "systemic|[og] ?si[ib]|sy?rb",
}
_MINIMUMS = {"cet1": ("CET1", 0.045), "tier1": ("Tier 1", 0.06)}
# In brackets, these make a figure a part of what its name says, or another measure.
_OTHER_MEASURE = dict.fromkeys(TIERS, OTHER_RATIO) | {
    "capital": NOT_HELD,
    "capital_ratio": OTHER_RATIO,
    "pillar2": "guidance|p2g|cet ?1|leverage",
    "rwa": "^(credit|market|operational|counterparty|cva|loans?|irb|standardi[sz]ed)"
    "( risk)?( only)?$",
    "income": "^(net|(net )?(interest|fees?|trading))$|after (tax|provisions)",
}
# The sizes that a figure can have against a bank's exposure. Beyond these, the units differ.
_PLAUSIBLE = {"capital": (0.002, 1.0), "rwa": (0.005, 50.0), "income": (2e-5, 0.5)}


def find_capital(grid: Grid, own_figures: bool = True, tiers: bool = False) -> Columns:
    """The columns of a table of banks' capital, by role. With `tiers`, each tier has its own."""
    figures = (_OWN_FIGURES if own_figures or tiers else {}) | (_WITH_TIERS if tiers else {})

    def find(names: Synonyms) -> Columns:
        table = find_columns(grid, {**names, **figures}, "bank", unlike=_is_other_measure)
        for role in [r for r in figures if r not in table and grid.hints.heading(r) is None]:
            fits = [_is_figure(role, figures[role], Heading(text)) for text in table.unused()]
            table = table.taking(role, table.unused()[fits]) if sum(fits) == 1 else table
        return table

    if tiers and not (grid.hints.heading("capital") or grid.hints.heading("capital_ratio")):
        notes = list(grid.notes)
        table = with_tiers(find({"bank": BANK, **dict.fromkeys(TIERS, ())}))
        if "cet1" in table or "tier1" in table:
            return table.checked()
        grid.notes[:] = notes
    table = find(_NAMES)
    if "capital" not in table and "capital_ratio" not in table:
        table = table.taking("capital", _wholes(table))
    return table.checked()


def parse_capital(
    grid: Grid, exposures: pd.Series, own_figures: bool = False, unit: str = "", tiers: bool = False
) -> pd.DataFrame:
    """`capital` or `capital_ratio`, with a row for each bank in `exposures`.

    With `own_figures` there are also its `rwa` and yearly `income`, which are NaN if not given.

    `tiers` is for regimes that have them. The capital is then CET1 if the file has that, and these
    columns follow if it has them: those of `parse_tiers`; the fractions `pillar2`, `guidance` and
    `systemic`; and the amounts `other_rwa` and `other_assets`. Without `tiers`, a file gives one
    kind of capital, and one that offers both CET1 and the total is asked about.

    Amounts are put in the scale of `unit`, the heading of the exposures, or else in the capital's.
    `attrs["counts_tier2"]` is false if the capital is CET1 or Tier 1.
    """
    if items := find_items(grid):
        grid = _from_eba(items, exposures.index)
    table = find_capital(grid, own_figures, tiers)
    role = next(filter(table.__contains__, ("cet1", "tier1")), None) or _capital_role(table)
    as_ratio = role == "capital_ratio" or is_ratio(table, table.numbers[role])
    amounts = [name for name in (None if as_ratio else role, "rwa") if name and name in table]
    unit = next((t for t in [unit, *map(table.heading, amounts)] if Heading(t).scale), "")

    own = _own_figures(table, unit, own_figures)
    if role in TIERS:
        figures = parse_tiers(table, unit, own["rwa"])
    elif as_ratio:
        figures = table.rates(role, large=True).to_frame("capital_ratio")
    else:
        figures = (table.in_unit_of(role, unit) * table.amounts(role)).to_frame("capital")
    table.refuse(role, figures.iloc[:, 0].isna(), "is missing. Fill it in.")
    rows = _rows_of(table, exposures.index)
    loans = pd.Series(exposures.to_numpy(), rows).sort_index()
    figures = figures.join([own] * own_figures + [_beside_tiers(table, unit, own["rwa"], loans)])
    figures = figures.loc[rows].set_axis(exposures.index)
    unanchored = not unit and "income" in table and bool(Heading(table.heading("income")).scale)
    _check_units(grid, figures, exposures, unanchored)

    tier = role if role in TIERS else tier_of(table.heading(role))
    _note_unused(table, own_figures, tiers)
    if tier in _MINIMUMS and not tiers:
        name, minimum = _MINIMUMS[tier]
        grid.note(
            f"capital is {name}, whose minimum is {100 * minimum:g}%. To use that, set "
            f"regulator.minimum={minimum}."
        )
    figures.attrs["counts_tier2"] = tier == "total_capital"
    return figures


def _from_eba(items: Columns, banks: pd.Index) -> Grid:
    """The EBA's file as a capital file for these banks, which it must know by name or by LEI."""
    groups, grid = group_capital(items), items.grid
    leis = {name_key(key): lei for lei, name in groups["name"].items() for key in (lei, name)}
    for bank in banks[~banks.map(name_key).isin(list(leis))]:
        raise InputError(
            f"{grid.name} has no bank '{bank}'. In the tape, give its LEI or its name as the EBA "
            f"spells it, such as '{nearest(bank, list(groups['name']))}'."
        )
    table = groups.loc[banks.map(name_key).map(leis)].drop(columns=["name", "country"])
    table = table.rename(columns=lambda name: name if name in _RATES else f"{name} (EUR m)")
    made = read_grid(table.set_axis(banks.rename("bank")))
    return replace(grid, cells=made.cells, plain=True, hints=NO_HINTS, percent_cells=frozenset())


def _is_other_measure(role: str, heading: Heading) -> bool:
    is_part = role.startswith("capital") and _is_part(heading.text)
    return is_part or (role in _OTHER_MEASURE and says(heading.qualifier, _OTHER_MEASURE[role]))


def _is_part(heading: str) -> bool:
    return tier_of(heading) in ("additional_tier1", "tier2")


def _is_figure(role: str, synonyms: tuple[str, ...], heading: Heading) -> bool:
    """Whether a heading names a role, with a unit or a period beside the name: 'PPNR 9Q'."""
    named = heading.subject.replace(" ", "_") in (role, *synonyms)
    return (
        named and (role in _RATES or not heading.percent) and not _is_other_measure(role, heading)
    )


def _wholes(table: Columns) -> pd.Series:
    """The unused headings that name CET1, Tier 1 or total capital."""
    headings = capital_headings(table)
    return headings[[not _is_part(text) for text in headings]]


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
    rivals = _wholes(table)
    totals = rivals[[tier_of(text) == "total_capital" for text in rivals]]
    is_total = tier_of(table.heading(role)) == "total_capital"
    if len(totals) and not is_total and not grid.hints.heading(role):
        flags = [
            column_flag("capital_ratio" if is_ratio(table, n) else "capital", table.headings[n])
            for n in (*totals.index, table.numbers[role])
        ]
        raise InputError(
            f"{grid.name} gives both a tier and total capital, and this regime has one kind of "
            f"capital. Use one with tiers, or choose with {' or '.join(flags)}"
        )
    if len(rivals):
        grid.note(f"capital is from '{table.heading(role)}', and not '{rivals.iloc[0]}'.")
    return role


def _rows_of(table: Columns, banks: pd.Index) -> pd.Series:
    """The row of each bank in the tape."""
    listed, wanted = table.text("bank").map(name_key), banks.map(name_key)
    table.refuse("bank", listed == "", "is missing.")
    table.refuse("bank", listed.duplicated(), "is listed twice.")
    fix = "Check its spelling." if len(wanted) > 1 else "Check the tape's `bank` column."
    table.refuse("bank", ~listed.isin(wanted), f"has no loans in the tape. {fix}")
    if len(absent := banks[~wanted.isin(listed)]):
        raise InputError(f"{table.grid.name} has no row for bank '{absent[0]}'. Add one.")
    return pd.Series(listed.index, listed)[wanted]


def _own_figures(table: Columns, unit: str, used: bool) -> pd.DataFrame:
    figures = pd.DataFrame(np.nan, table.body.index, list(_OWN_FIGURES))
    if "rwa" in table:
        figures["rwa"] = table.in_unit_of("rwa", unit) * table.amounts("rwa")
        table.refuse("rwa", figures["rwa"] == 0, "is zero. Give its total, or leave it empty.")
    if "income" in table and used:
        if Heading(heading := table.heading("income")).period_is_unclear:
            raise InputError(
                f"{table.grid.name}: what period does '{heading}' cover? Say so in the heading, "
                "as in 'Income (quarterly)', 'Income (9 months)' or 'Income (annual)'."
            )
        factor = table.in_unit_of("income", unit) * table.per_year("income")
        figures["income"] = factor * table.values("income")
    for name in filter(table.__contains__, _OWN_FIGURES):
        if used and len(empty := table.text("bank")[figures[name].isna()]):
            table.grid.note(f"no {name} is given for {', '.join(empty)}, so it is assumed.")
    return figures


def _beside_tiers(table: Columns, unit: str, rwa: pd.Series, loans: pd.Series) -> pd.DataFrame:
    """Each bank's own requirements, and its business other than these `loans`."""
    figures = pd.DataFrame(index=table.body.index)
    for name in filter(table.__contains__, _RATES):
        figures[name] = zero_if_empty(table, name, table.small_rates(name))
    for name in filter(table.__contains__, _OTHER_BUSINESS):
        amounts = table.in_unit_of(name, unit) * table.amounts(name)
        if name == "other_rwa":
            table.refuse(name, amounts > rwa, "is more than the bank's total RWA.")
        elif name == "leverage_exposure":
            table.refuse(name, amounts < 0.9 * loans, "is less than the bank's loans in the tape.")
            name, amounts = "other_assets", (amounts - loans).clip(lower=0)
        if name not in figures:
            figures[name] = zero_if_empty(table, name, amounts)
    return figures


def _note_unused(table: Columns, own_figures: bool, tiers: bool) -> None:
    doubtful = [*_OWN_FIGURES] * own_figures + [*_RATES] * tiers
    table.note_doubtful({role: _DOUBTFUL[role] for role in doubtful})
    names = {Heading(text).name: text for text in table.unused()}
    if not own_figures and (own := [n for n in _OWN_FIGURES if n in names or n in table]):
        table.grid.note(f"only `stress` uses {' and '.join(own)}. A simulation does not.")
    layers = [text for text in capital_headings(table) if _is_part(text)]
    layers += [names[n] for role in _WITH_TIERS for n in (role, *_WITH_TIERS[role]) if n in names]
    if layers and not tiers:
        table.grid.note(f"only a regime with tiers of capital uses {', '.join(layers)}.")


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
