"""Capital for each loan on a tape, by the simulator's own rules."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..abm.firms.migration import annual_pds
from ..abm.settings import Settings
from ..core.arrays import Array
from ..core.errors import check_range
from ..core.schema import flatten
from ..data.loans.ratings import DEFAULTED, UNRATED
from ..data.loans.read import parse_loans, require_pds
from ..data.loans.roles import find_loans
from ..data.parsing.columns import Columns
from ..data.parsing.hints import Hints, column_flag
from ..data.parsing.numbers import is_missing
from ..data.parsing.tables import Table, read_grid
from ..data.parsing.words import name_key
from ..policies.book import Loans
from ..policies.capital.crr3 import EuRatings
from ..policies.capital.drafts import Draft
from ..policies.capital.sme_factor import SME_CLASSES, owed_by_borrower, sme_factor
from ..policies.capital.standardised import SMALL_COMPANY, Flat, is_small
from ..policies.capital.tape import (
    WITHOUT_PD,
    amounts,
    approaches,
    at_default,
    leverage_exposure,
    loan_book,
    risk_inputs,
)
from ..policies.catalogue import BASES
from ..policies.regimes import Regime, as_regime
from ..policies.rulebook import static_rulebook
from ..policies.rules import CapitalRule
from ..runs.plan.no_effect import is_among, read_by_rules

# Besides its rules' settings, a tape's capital takes the minimum, and each rating's PD.
_ALWAYS_READ = {"regulator.minimum"} | {
    f"ratings.{name}" for name in ("scale", "expansion", "recession", "recession_weight")
}


class Priced(NamedTuple):
    """A tape with each loan's capital added, the totals by bank, and notes on how it was read."""

    loans: pd.DataFrame
    totals: pd.DataFrame  # by bank
    notes: list[str]


def capital(
    loans: Table,
    regime: str | Regime = "basel2-irb",
    *,
    settings: Mapping[str, Any] | None = None,
    sme_threshold: float | None = None,
    **hints: Any,
) -> Priced:
    """Compute the capital requirement of each loan on a tape, and of each bank.

    For each loan::

        exposure at default = drawn amount + conversion factor · undrawn amount
        RWA = risk weight · exposure at default
        capital = minimum ratio · RWA

    An output floor, buffers and a leverage ratio apply to a bank as a whole, so they show in the
    totals only.

    Parameters
    ----------
    loans : path or DataFrame
        The loan tape, with an exposure and a PD or rating for each loan.
    regime : str or Regime
        A base with no modifier, such as "basel3".
    settings : dict, optional
        Changes to the settings, such as {"regulator.minimum": 0.10}.
    sme_threshold : float, optional
        €2.5m in the tape's units. If it is given, the EU's SME supporting factor applies.
    **hints
        How to read the tape, as in `read_loans`.

    Returns
    -------
    loans : DataFrame
        The tape, with `risk_weight`, `rwa`, `capital` and `expected_loss` added, and
        `exposure_at_default` if it has undrawn amounts.
    totals : DataFrame
        The sums for each bank.
    notes : list of str
        What was assumed in reading the tape.

    Examples
    --------
    >>> import creditcycle as cc, pandas as pd
    >>> tape = pd.DataFrame({"exposure": [100, 200], "rating": ["A", "BB"]})
    >>> cc.capital(tape, "basel2-sa").loans["capital"].tolist()
    [4.0, 16.0]
    """
    check_range(1e-9, 1e15, sme_threshold=sme_threshold)
    regime = as_regime(regime)
    s = Settings.resolve(settings).changed(regime.settings)
    priced = _priced(loans, regime, s, sme_threshold, hints)
    read = {name for name in read_by_rules(regime) if not name.startswith("banks")} | _ALWAYS_READ
    unused = [key for key in flatten(settings or {}) | regime.settings if not is_among(key, read)]
    priced.notes.extend(f"Setting {key} has no effect on this tape's capital." for key in unused)
    return priced


def _priced(
    loans: Table, regime: Regime, s: Settings, sme_threshold: float | None, hints: Mapping[str, Any]
) -> Priced:
    rules = static_rulebook(regime.name, regime.kinds(s), regime.spec in BASES and not regime.rules)
    unread = () if rules.capital.inputs else ("maturity",)  # only formulas use it
    tape = find_loans(read_grid(loans, Hints.of(hints), "loans"), unread)
    stated = parse_loans(tape)
    book = loan_book(tape, stated, pd.Series(annual_pds(s.ratings), s.ratings.scale))
    if "pd" in rules.capital.inputs:
        book["pd"] = book["pd"].mask(book["pd"].isna() & book["class"].isin(WITHOUT_PD), 0)
        require_pds(tape, book["pd"].mask(approaches(book).get("standardised", book["pd"] > 1), 0))
    elif unrated := (book["grade"] == UNRATED).sum():
        tape.grid.note(f"{unrated:,} loans have no rating, and count as unrated.")
    risk = risk_inputs(book, s.irb.confidence if rules.sees_confidence else np.nan)
    discount = 1.0 if sme_threshold is None else _sme_discount(tape, book, risk, sme_threshold)
    if isinstance(rules.capital, EuRatings) and sme_threshold:  # its weights hold the factor
        risk.details, discount = replace(risk.details, sme_factor=discount), 1.0
    elif isinstance(rules.capital, EuRatings) and (risk.turnover < SMALL_COMPANY).any():
        tape.grid.note("small firms are taken to owe under EUR 2.5m each. See --sme-threshold.")
    _note_unused_columns(tape, book, risk, rules.capital)

    exposure, converted = at_default(book, risk, rules.capital)
    added = pd.DataFrame({"exposure_at_default": exposure} if "undrawn" in book else {}, book.index)
    added["risk_weight"] = rules.capital.risk_weights(converted) * discount
    added["rwa"] = added["risk_weight"] * exposure
    added["capital"] = s.regulator.minimum * added["rwa"]
    added["expected_loss"] = rules.capital.expected_loss(converted) * exposure

    def by_bank(amounts: Any) -> Any:
        return amounts.groupby(book["bank"], sort=False).sum(min_count=1)

    totals = by_bank(book[["exposure"]].join(added[["rwa", "capital", "expected_loss"]]))
    rwa = totals["rwa"]
    for floor in rules.floors:
        exposure, converted = at_default(book, risk, floor.of)
        standardised = floor.of.risk_weights(converted) * discount * exposure
        floored = np.fmin(floor.share * by_bank(standardised), floor.most * rwa)
        totals["floored_rwa"] = rwa = np.maximum(rwa, floored)
    if rules.buffers or rules.leverage:
        if rules.tiered:
            tape.grid.note(
                "required_capital leaves out Pillar 2, systemic buffers and other risks."
            )
        by_risk = (s.regulator.minimum + rules.fixed_buffer) * rwa
        by_size = rules.leverage * by_bank(leverage_exposure(book, risk))
        totals["required_capital"] = np.maximum(by_risk, by_size)
    return Priced(_beside_the_tape(tape, stated, added), totals, tape.grid.notes)


def _note_unused_columns(tape: Columns, book: pd.DataFrame, risk: Loans, rule: CapitalRule) -> None:
    if "ccf" in book and "undrawn" not in book:
        tape.grid.note("ccf is not used, since no column gives the undrawn amount.")
    elif "ccf" in book:
        replaced = book["ccf"].notna() & (book["ccf"] != rule.conversion(risk))
        if count := (replaced & (book["undrawn"] > 0)).sum():
            tape.grid.note(
                f"the ccf of {count:,} loans is not used for capital, since the regime sets their "
                "conversion factor or its floor. A column 'cancellable' marks commitments with a "
                "lower one."
            )
    mitigants = [name for name in ("collateral", "provisions") if amounts(book, name).any()]
    if mitigants and isinstance(rule, Flat | Draft):
        tape.grid.note(f"this regime's weights take no account of {' or '.join(mitigants)}.")


def _sme_discount(tape: Columns, book: pd.DataFrame, risk: Loans, threshold: float) -> Array:
    """Without a borrower's id, a row is all that one firm owes, and a pool is equal debts."""
    small = risk.details.turnover_known & is_small(risk.turnover)
    eligible = small & np.isin(risk.exposure_class, SME_CLASSES) & (risk.grade != DEFAULTED)
    obligors = np.maximum(amounts(book, "obligors"), 1)
    owed = book["exposure"] / obligors
    if "borrower" in tape:
        ids = tape.text("borrower")
        ids = ids.map(name_key).where(~is_missing(ids) & (obligors == 1))
        owed = owed_by_borrower(book, ids).fillna(owed)
        how = f"Debts are summed by '{tape.heading('borrower')}'."
    else:
        how = f"If a firm has several rows, name its id with {column_flag('borrower')}"
    tape.grid.note(f"the SME factor applies to {eligible.sum():,} loans, by their turnover. {how}")
    return np.where(eligible, sme_factor(owed.to_numpy(), threshold), 1.0)


def _beside_the_tape(tape: Columns, stated: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    """Columns that were understood come back as numbers, and the rest as they were."""
    table = tape.body.set_axis(tape.headings, axis=1)
    renamed = {name: f"{name}_in_tape" for name in added if name in table}
    for name, new in renamed.items():
        tape.grid.note(f"the tape's own column '{name}' is kept as '{new}'.")
    for name in tape.numbers.keys() & {"exposure", "pd", "lgd", "maturity", "turnover"}:
        # Maturity and turnover stay in the unit of their headings.
        values = tape.amounts(name) if name in ("maturity", "turnover") else stated[name]
        table.isetitem(tape.body.columns.get_loc(tape.numbers[name]), values)
    rates = tape.numbers.get("pd"), tape.numbers.get("lgd")
    table.columns = [
        re.sub(r"(?i)%|\bbps?\b", "fraction", h) if n in rates else renamed.get(h, h)
        for n, h in tape.headings.items()
    ]
    return pd.concat([table, added], axis=1).reset_index(drop=True)
