"""The tiers of capital: which one a heading names, and all three from the columns given."""

import re

import pandas as pd

from ...core.errors import InputError
from ..parsing.columns import Columns
from ..parsing.headings import Heading
from ..parsing.hints import column_flag
from ..parsing.words import says

_ONE, _TWO = "t(ier)? ?(1|i|one)", "t(ier)? ?(2|ii|two)"
# The first that fits decides. A heading that names none is for total capital.
TIERS = {
    "total_capital": f"{_ONE} (and |plus )?({_TWO}|2)",
    "cet1": f"cet ?(1|i)|common equity( {_ONE})?|(core|common) {_ONE}|{_ONE} common",
    "additional_tier1": f"at ?1|additional {_ONE}",
    "tier2": _TWO,
    "tier1": _ONE,
}
_CAPITAL = "|".join([*TIERS.values(), "capital|own funds|equity"])
# In brackets, these make a figure another measure than the capital that a bank holds.
NOT_HELD = "leverage|require(d|ments?)|minimum|target|buffers?|surplus|shortfall|liquidity|lcr|nsfr"
OTHER_RATIO = f"{NOT_HELD}|npls?|cost|coverage|(of|to)( total)? assets"
_ROUNDING = 0.015  # how far, as a share of a printed sum, its printed parts may be from it


def tier_of(heading: str) -> str:
    """Which of the `TIERS` a heading names."""
    return next((tier for tier in TIERS if says(heading, TIERS[tier])), "total_capital")


def capital_headings(table: Columns) -> pd.Series:
    """The unused headings that name some tier of capital, as an amount or a ratio."""

    def fits(heading: Heading) -> bool:
        only = re.fullmatch(f"(({_CAPITAL}|total|regulatory|adequacy|ratio) ?)+", heading.subject)
        is_book_equity = heading.subject in ("equity", "total equity") and not heading.qualifier
        named = bool(only) and says(heading.subject, _CAPITAL) and not is_book_equity
        return named and not says(heading.qualifier, OTHER_RATIO)

    headings = table.unused()
    return headings[[fits(Heading(text)) for text in headings]]


def is_ratio(table: Columns, column: int) -> bool:
    heading = table.headings[column]
    in_percent = Heading(heading).percent or table.body[column].str.endswith("%").any()
    return bool(in_percent) or says(heading, "ratios?")


def with_tiers(table: Columns) -> Columns:
    """The table with a role for each tier that a heading names. Amounts come before ratios."""
    named = capital_headings(table)
    for tier in [t for t in TIERS if t not in table and table.grid.hints.heading(t) is None]:
        fits = named[[tier_of(text) == tier for text in named]]
        amounts = fits[[not is_ratio(table, column) for column in fits.index]]
        table = table.taking(tier, amounts if len(amounts) else fits)
    parts = [tier for tier in ("additional_tier1", "tier2") if tier in table]
    if parts and "cet1" not in table and "tier1" not in table:
        likely = table.heading("total_capital") if "total_capital" in table else "HEADING"
        raise InputError(
            f"{table.grid.name} has '{table.heading(parts[0])}', but no column is surely CET1. "
            f"Name it, as in {column_flag('cet1', likely)}"
        )
    return table


def parse_tiers(table: Columns, unit: str, rwa: pd.Series) -> pd.DataFrame:
    """`capital`, which is CET1, and as many of `additional_tier1` and `tier2` as the table gives.

    Tier 1 = CET1 + AT1, and total capital = Tier 1 + Tier 2

    Amounts are in the scale of the heading `unit`. If CET1 is a ratio, all three are, and their
    names end in `_ratio`. The last two are then amounts as well, if every bank has its `rwa`.
    """
    core = "cet1" if "cet1" in table else "tier1"
    as_ratios = is_ratio(table, table.numbers[core])
    given = {}
    for tier in filter(table.__contains__, TIERS):
        if not (ratio := is_ratio(table, table.numbers[tier])):
            values = table.in_unit_of(tier, unit) * table.amounts(tier)
        elif tier in ("additional_tier1", "tier2"):
            values = table.small_rates(tier)
        else:
            values = table.rates(tier, large=True)
        if ratio != as_ratios:
            problem = f"needs the bank's `rwa`, since only one of it and {core} is a ratio."
            table.refuse(tier, values.notna() & rwa.isna(), problem)
            values = values * rwa if ratio else values / rwa
        given[tier] = values
    table.refuse(core, given[core].isna(), "is missing. Fill it in.")
    if core == "tier1" and "additional_tier1" in given:
        table.refuse("additional_tier1", given["additional_tier1"] > given[core], "exceeds Tier 1.")
        given["cet1"] = given[core] - given["additional_tier1"].fillna(0)
    elif core == "tier1":
        table.grid.note("no column gives CET1, so all of Tier 1 is taken as CET1.")
        given["cet1"] = given.pop(core)
    if {"total_capital", "tier2"} <= set(given) and not {"tier1", "additional_tier1"} & set(given):
        rest = given["total_capital"] - given["tier2"].fillna(0) - given["cet1"]
        given["additional_tier1"] = rest.clip(lower=0)

    tiers = pd.DataFrame({"capital": given["cet1"]})
    for part, total, lower in (
        ("additional_tier1", "tier1", "CET1"),
        ("tier2", "total_capital", "Tier 1"),
    ):
        if part not in given and total not in given:
            continue
        own, whole = pd.DataFrame(given).reindex(columns=[part, total]).T.to_numpy()
        rest = whole - tiers.sum(axis=1)
        table.refuse(total, rest < -1e-9 * whole, f"is less than {lower}, which is a part of it.")
        table.refuse(total, abs(rest - own) > _ROUNDING * whole, f"is not {lower} plus {part}.")
        values = pd.Series(own, rest.index).fillna(rest.clip(lower=0))
        tiers[part] = zero_if_empty(table, part, values)
    if not as_ratios:
        return tiers
    amounts = tiers.drop(columns="capital").mul(rwa, axis=0).dropna(axis=1)
    return tiers.add_suffix("_ratio").join(amounts)


def zero_if_empty(table: Columns, name: str, values: pd.Series) -> pd.Series:
    if len(empty := table.text("bank")[values.isna()]):
        table.grid.note(f"no {name} is given for {', '.join(empty)}, so it is taken as 0.")
    return values.fillna(0)
