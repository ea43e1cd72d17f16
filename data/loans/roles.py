"""Which column of a loan tape takes each role."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pandas as pd

from ..parsing.columns import Columns, Synonyms, find_columns
from ..parsing.grid import Grid
from ..parsing.headings import Heading
from ..parsing.numbers import is_missing, is_number
from ..parsing.words import says
from .classes import exposure_class

BANK = ("bank_id", "bank_name", "lender", "institution")
_ID = " ?(id|identifier|no|nr|number|code|ref|reference|key|name)"
_NAMES: Synonyms = {
    "exposure": (
        "ead", "amount", "balance", "exposure_at_default", "exposure_amount", "exposure_value",
        "outstanding", "outstanding_amount", "outstanding_balance", "drawn", "drawn_amount",
        "loan_amount", "loan_balance", "current_balance",
    ),
    "pd": ("probability_of_default", "default_probability"),
    "rating": ("grade", "credit_rating", "external_rating", "internal_rating", "risk_grade"),
    "lgd": ("loss_given_default",),
    "maturity": ("maturity_years", "remaining_maturity", "residual_maturity", "effective_maturity"),
    "maturity_months": (),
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
    "rwa": "^(rwas?|risk weighted assets)$",
    "borrower": f"^((borrower|obligor|debtor)({_ID})?|(customer|client|counterparty){_ID})$",
    "id": f"^(id|(loan|facility|contract|account|exposure|deal)(?! ?name){_ID})$",
    "seniority": "^(is )?(seniority|subordinat(ed|ion))( flag)?$",
    "approach": "^((regulatory|capital|basel|rwa|credit risk) )?approach$",
    "recovery_rate": "^(expected )?recovery (rate|ratio|%|pct|percent)",
}  # fmt: skip
_SALES = "(annual|total|net|gross)?(turnover|revenues?)(eur|usd|gbp)?|sales"
_OF_SALES = (  # all that may stand beside one of those words, if it is to mean a firm's sales
    r"annual|yearly|total|net|gross|group|consolidated|company|firm|borrower|obligor|customer|client"
    r"|counterparty|sme|operating|sales|revenues?|last|latest|year|fy\d*|\d+|amount|amt|in|of"
    r"|[kmt]?(eur|euros?|usd|gbp|chf)[km]?|[€$£]|k|m|mm|mn|mln|mil|mio|tsd|mrd|bn|(thousand|[mb]illion)s?|000s"
)
# A role that no heading names exactly goes to the one heading with these words.
_WORDS = {
    "pd": r"pd(1y|1yr|12m)?( (1 ?y(ea)?r?|12 ?m(onths?)?|ttc|pit"
    r"|pct|percent|%|bps?|reg\w*|final))*$",
    "lgd": "d?lgd|loss given default",
    "maturity": "(remaining|residual|effective)?(maturity|tenor)(in)?(years|yrs|months)?"
    "|(remaining|residual) (term|life)",
    "turnover": f"^(({_OF_SALES}) )*({_SALES})( ({_OF_SALES}))*$",
    "defaulted": "default(ed)? (flag|status|indicator|ind)|np[le]( flag)?$|nonperforming",
    "ltv": "ltv",
    "undrawn": "undrawn(amount|amt|commitment|limit|balance)?",
}
# With one of these words, a heading is about the thing and does not hold it.
_ABOUT = (
    "date|original|lifetime|band|bucket|type|id|code|source|floor|change|growth|share|mismatch"
    "|adj|adjustment|previous|prior|prev"
)
# Headings that may bear on the result, but are too loose to take.
_LOOSE_WORDS = _WORDS | {
    "pd": "pd",
    "turnover": _SALES,
    "class": "segment|portfolio|product|(class|type)$",
    "defaulted": "stage|status|default",
    "recovery_rate": "recover(y|ies)",
}
# In brackets, these make a column another measure than its name says.
_OTHER_MEASURE = {
    "exposure": "^(undrawn|off balance( sheet)?|risk weighted|rwas?)$",
    "pd": "lifetime",
    "maturity": "original",
    "turnover": "ratio|times|x",
}
_TOTAL = r"(?i)\b(?:sub)?totals?\b"
_BASELINE_LOSS = "^base(line)? (impairments?|loss(es)?)"


def find_loans(grid: Grid, unread: Collection[str] = ()) -> Columns:
    """The columns of a loan tape, by role. Those that are `unread` may hold errors, as #DIV/0!."""
    tape = find_columns(grid, _NAMES, "exposure", unlike=_is_other_measure)
    taken = {*tape.numbers, *grid.hints.columns}
    if "maturity_months" in tape:
        taken.add("maturity")
    for role in [role for role in _WORDS if role not in taken]:
        free = tape.unused()
        tape = tape.taking(role, free[[_holds(tape, number, role) for number in free.index]])

    def spare(role: str) -> bool | pd.Series:
        if role in unread or isinstance(_NAMES[role], str):
            return True
        if role != "ltv":
            return False
        labels = tape.text("class").unique() if "class" in tape else []
        secured = [x for x in labels if exposure_class(x) in ("mortgage", "commercial_property")]
        return ~tape.text("class").isin(secured) if secured else True

    return _without_sums(tape.checked(spare))


def _is_other_measure(role: str, heading: Heading) -> bool:
    if role == "pd" and heading.per_year != 1:
        return True
    if role == "turnover" and (heading.percent or heading.time_unit == 365):
        return True
    return role in _OTHER_MEASURE and says(heading.qualifier, _OTHER_MEASURE[role])


def _without_sums(tape: Columns) -> Columns:
    """Drop each row that is called a total and is one: of all the loans, or of those just above."""
    labels = tape.body.iloc[:, 0]
    if not (called := labels.str.contains(_TOTAL).astype(bool)).any():
        return tape
    amounts = tape.amounts("exposure")
    loans = amounts.mask(called, 0)
    above = loans.groupby(called.cumsum() - called).transform("sum")
    is_sum = np.isclose(amounts, above, rtol=1e-3) | np.isclose(amounts, loans.sum(), rtol=1e-3)
    for row, label in labels[called & is_sum].items():
        tape.grid.note(f"row {row} ('{label[:30]}') adds up other rows, and is left out.")
    return replace(tape, body=tape.body[~(called & is_sum)])


def _holds(tape: Columns, number: int, role: str) -> bool:
    """Whether a column surely takes a role, by its heading's words and its first cells."""
    heading = tape.headings[number]
    # Brackets hold a unit or a remark, but 'Turnover (days)' is not sales.
    forms = (heading,) if role == "turnover" else (heading, re.sub(r"[(\[].*", "", heading))
    if not any(says(form, _WORDS[role]) for form in forms) or says(forms[-1], _ABOUT):
        return False
    if _is_other_measure(role, Heading(heading)):
        return False
    cells = tape.body[number].head(200)
    cells = cells[~is_missing(cells) & ~cells.str.startswith("#")]
    return role == "defaulted" or cells.empty or bool(is_number(cells).any())


def baseline_loss_headings(tape: Columns) -> pd.Series:
    """The columns of yearly baseline impairment rates, whose mean stands in for a loss rate."""
    needed = "loss_rate" not in tape and tape.grid.hints.heading("loss_rate") is None
    return tape.headings[[needed and says(heading, _BASELINE_LOSS) for heading in tape.headings]]


def note_doubtful_columns(tape: Columns) -> None:
    """Name each unused column that might take one of a tape's empty roles."""
    roles = [role for role in _NAMES if role not in ("maturity_months", "borrower", "id", "rwa")]
    tape.note_doubtful({role: _LOOSE_WORDS.get(role, f"^{role}$") for role in roles})
