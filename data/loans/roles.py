"""Which column of a loan tape holds what."""

import re
from dataclasses import replace
from difflib import get_close_matches

from ...core.errors import InputError
from ..parsing.columns import Columns, find_columns, simplify
from ..parsing.grid import Grid

BANK = ("bank_id", "bank_name", "lender", "institution")
_NAMES = {
    "exposure": (
        "ead", "amount", "balance", "exposure_at_default", "exposure_amount", "exposure_value",
        "outstanding", "outstanding_amount", "outstanding_balance", "drawn", "drawn_amount",
        "loan_amount", "loan_balance", "current_balance",
    ),
    "pd": ("probability_of_default", "default_probability"),
    "rating": ("grade", "credit_rating", "external_rating", "internal_rating", "risk_grade"),
    "lgd": ("loss_given_default",),
    "maturity": ("maturity_years", "remaining_maturity", "residual_maturity", "effective_maturity"),
    "turnover": ("sales", "turnover_m", "turnover_eur_m", "annual_sales", "annual_turnover"),
    "class": ("exposure_class", "asset_class", "basel_class", "exposure_type"),
    "bank": BANK,
    "defaulted": ("default", "default_flag", "in_default", "is_default", "is_defaulted"),
    "obligors": ("borrowers", "number_of_obligors", "obligor_count", "n_obligors"),
    "loss_rate": ("baseline_loss_rate", "impairment_rate"),
    "undrawn": ("undrawn_amount", "undrawn_commitment", "off_balance"),
    "ccf": ("conversion_factor", "credit_conversion_factor"),
    "collateral": ("collateral_value", "collateral_amount"),
    "collateral_type": (),
    "ltv": ("loan_to_value", "ltv_ratio"),
    "provisions": ("specific_provisions", "specific_provision", "provision"),
    "transactor": ("is_transactor",),
    "large_institution": ("large_bank", "large_financial_institution"),
    "financial": (
        "is_financial", "financial_firm", "financial_institution", "is_financial_institution",
        "financial_sector_entity",
    ),
    "specialised_lending": (
        "specialized_lending", "specialised", "specialized", "is_specialised_lending",
        "is_specialized_lending",
    ),
    "cancellable": (
        "cancelable", "is_cancellable", "is_cancelable", "unconditionally_cancellable",
        "unconditionally_cancelable", "ucc", "uncommitted", "revocable",
    ),
}  # fmt: skip
# A column that is not found by name is taken from the one heading that fits its pattern.
_PATTERNS = {
    "pd": r"(^|_)pd(_?(1_?y(ea)?r?|12_?m(onths?)?|ttc|pit|pct|percent|reg\w*|final))*$",
    "lgd": r"(^|_)d?lgd($|_)|loss_given_default",
    "maturity": r"maturity|tenor|(remaining|residual)_(term|life)",
    "turnover": r"turnover|(^|_)sales($|_)|revenue",
    "defaulted": r"default(ed)?_(flag|status|indicator|ind)|(^|_)np[le](_flag)?$|non_?performing",
    "ltv": r"(^|_)ltv($|_)",
    "undrawn": r"undrawn",
}
# Other headings that may bear on the result, and that we cannot safely take.
_HINTS = {"class": r"segment|portfolio|product|(^|_)(class|type)$", "defaulted": r"stage|status"}
BASELINE_LOSS = re.compile(r"base(line)?_(impairment|loss)")


def find_loans(grid: Grid) -> Columns:
    tape = find_columns(grid, _NAMES, "exposure")
    numbers = dict(tape.numbers)
    for name, pattern in _PATTERNS.items():
        free = tape.headings.drop(list(numbers.values()))
        fits = [n for n, heading in free.items() if re.search(pattern, simplify(heading))]
        fits = [n for n in fits if not re.search(r"date|original", free[n], re.I)]
        if name in numbers or not fits:
            continue
        if len(fits) > 1:
            raise InputError(
                f"{grid.name} has columns {' and '.join(free[fits])}. Rename the one to use "
                f"as '{name}'."
            )
        numbers[name] = fits[0]
        replace(tape, numbers=numbers).refuse_errors(name)
        grid.note(f"column '{free[fits[0]]}' is read as the {name}.")
    return replace(tape, numbers=numbers)


def note_other_columns(tape: Columns) -> None:
    absent = [name for name in _NAMES if name not in tape]
    unused = [h for h in tape.headings.drop(list(tape.numbers.values())) if h]
    for heading in unused:
        name = simplify(heading)
        patterns = _PATTERNS | _HINTS
        close = get_close_matches(name, absent, cutoff=0.7)
        close += [n for n in absent if n in patterns and re.search(patterns[n], name)]
        if close:
            tape.grid.note(f"column '{heading}' is not used. If it is the {close[0]}, rename it.")
