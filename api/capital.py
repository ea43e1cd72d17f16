"""Capital for each loan on a tape, by the simulator's own rules."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..abm.firms.migration import annual_pds
from ..abm.settings import Settings
from ..core.arrays import Array, ratio
from ..core.errors import check_range
from ..core.schema import flatten, settings_read
from ..data.loans.ratings import DEFAULTED, UNRATED, position_on_scale
from ..data.loans.read import completed, parse_loans, require_pds
from ..data.loans.roles import find_loans
from ..data.parsing.columns import Columns
from ..data.parsing.hints import Hints
from ..data.parsing.tables import Table, read_grid
from ..policies.book import Details, Loans
from ..policies.capital.drafts import Draft
from ..policies.capital.sme_factor import SME_CLASSES, sme_factor
from ..policies.capital.standardised import Flat, Standardised, is_small
from ..policies.regimes import Regime, as_regime
from ..policies.rulebook import Rulebook, static_rulebook
from ..policies.rules import CapitalRule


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
    """The tape with risk_weight, rwa, capital and expected_loss added, totals by bank, and notes.

    Capital is the minimum ratio times RWA. An output floor, buffers and a leverage ratio apply to
    a bank as a whole, so they show in the totals only. A tape with undrawn amounts also gets
    `exposure_at_default`. `sme_threshold` applies the EU's SME factor: it is €2.5m in the tape's
    units.
    """
    check_range(1e-9, 1e15, sme_threshold=sme_threshold)
    regime = as_regime(regime)
    s = Settings.resolve(settings).changed(regime.settings)
    with settings_read(s) as read:
        priced = _priced(loans, regime, s, sme_threshold, hints)
    idle = [key for key in flatten(settings or {}) | regime.settings if key not in read]
    priced.notes.extend(f"Setting {key} has no effect on this tape's capital." for key in idle)
    return priced


def _priced(
    loans: Table, regime: Regime, s: Settings, sme_threshold: float | None, hints: Mapping[str, Any]
) -> Priced:
    rules = static_rulebook(regime.name, regime.kinds(s))
    tape = find_loans(read_grid(loans, Hints.of(hints), "loans"))
    stated = parse_loans(tape)
    book = _with_pds(tape, completed(tape, stated), rules, s)
    risk = _risk_inputs(tape, book, stated, s.irb.confidence if rules.sees_confidence else np.nan)
    discount = 1.0 if sme_threshold is None else _sme_discount(tape, book, risk, sme_threshold)
    _note_unused_columns(tape, book, risk, rules.capital)

    exposure, converted = _at_default(book, risk, rules.capital)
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
        exposure, converted = _at_default(book, risk, floor.of)
        standardised = floor.of.risk_weights(converted) * discount * exposure
        totals["floored_rwa"] = rwa = np.maximum(rwa, floor.share * by_bank(standardised))
    if rules.buffers or rules.leverage:
        by_risk = (s.regulator.minimum + rules.fixed_buffer) * rwa
        by_size = rules.leverage * by_bank(_leverage_exposure(book, risk))
        totals["required_capital"] = np.maximum(by_risk, by_size)
    return Priced(_beside_the_tape(tape, stated, added), totals, tape.grid.notes)


def _with_pds(tape: Columns, book: pd.DataFrame, rules: Rulebook, s: Settings) -> pd.DataFrame:
    if (by_rating := book["pd"].isna() & (book["grade"] != UNRATED)).any():
        tape.grid.note(
            f"{by_rating.sum():,} loans have no PD, and get their rating's long-run one."
        )
        position = position_on_scale(book["rating"][by_rating], s.ratings.scale)
        book.loc[by_rating, "pd"] = position.map(dict(enumerate(annual_pds(s.ratings))))
    if "pd" in rules.capital.inputs:
        book["pd"] = book["pd"].mask(book["pd"].isna() & book["class"].isin(["equity", "other"]), 0)
        require_pds(tape, book["pd"])
    elif unrated := (book["grade"] == UNRATED).sum():
        tape.grid.note(f"{unrated:,} loans have no rating, and count as unrated.")
    return book


def _risk_inputs(
    tape: Columns, book: pd.DataFrame, stated: pd.DataFrame, confidence: float
) -> Loans:
    """The inputs that are the same under every rule. `_at_default` adds those that are not."""
    optional = book.reindex(columns=["collateral_type", "ltv", "ccf"])
    if zeros := ((optional["ltv"] == 0) & (book["class"] == "mortgage")).sum():
        tape.grid.note(f"{zeros:,} mortgages have an ltv of 0, which is taken as unknown.")
    details = Details(
        collateral_type=_labels(optional["collateral_type"].astype(object).fillna("")),
        loan_to_value=optional["ltv"].where(optional["ltv"] > 0).to_numpy(float),
        conversion=optional["ccf"].to_numpy(float),
        cancellable=_cancellable(tape, book),
        transactor=_flags(book, "transactor") & (book["class"] == "revolving").to_numpy(),
        financial=_flags(book, "financial"),
        large_institution=_flags(book, "large_institution"),
        specialised_lending=_flags(book, "specialised_lending"),
        turnover_known=stated.reindex(columns=["turnover"])["turnover"].notna().to_numpy(),
    )
    return Loans(
        grade=_labels(book["grade"]),
        exposure_class=_labels(book["class"]),
        confidence=confidence,
        details=details,
        **{name: book[name].to_numpy(float) for name in ("pd", "lgd", "maturity", "turnover")},
    )


def _cancellable(tape: Columns, book: pd.DataFrame) -> Array:
    """Where the tape does not say, revolving loans are: Basel defines them as uncommitted."""
    unstated = book["cancellable"].isna() if "cancellable" in book else True
    presumed = ((book["class"] == "revolving") & unstated).to_numpy()
    if count := (presumed & (_amounts(book, "undrawn") > 0)).sum():
        tape.grid.note(
            f"{count:,} revolving loans are taken to be cancellable. If they are not, put 0 in a "
            "column 'cancellable'."
        )
    return presumed | _flags(book, "cancellable")


def _at_default(book: pd.DataFrame, risk: Loans, rule: CapitalRule) -> tuple[pd.Series, Loans]:
    """The exposure at default under a rule, and the loans with their amounts as shares of it.

    exposure at default = drawn + conversion factor × undrawn
    """
    exposure = book["exposure"]
    if "undrawn" in book:
        exposure = exposure + _amounts(book, "undrawn") * rule.conversion(risk)

    def share(name: str) -> Array:
        return ratio(_amounts(book, name), exposure.to_numpy())

    details = replace(
        risk.details,
        drawn=share("exposure"),
        collateral=share("collateral"),
        provisions=np.minimum(share("provisions"), 1),
    )
    return exposure, replace(risk, details=details)


def _leverage_exposure(book: pd.DataFrame, risk: Loans) -> pd.Series:
    """Exposure at the standardised conversion factors, net of provisions but not of collateral.

    LEV30.2, LEV30.9 and LEV30.47.
    """
    exposure, converted = _at_default(book, risk, Standardised(basel=3))
    return exposure * (1 - converted.details.provisions)


def _note_unused_columns(tape: Columns, book: pd.DataFrame, risk: Loans, rule: CapitalRule) -> None:
    if "ccf" in book and "undrawn" not in book:
        tape.grid.note("ccf is not used, since no column gives the undrawn amount.")
    elif "ccf" in book:
        replaced = book["ccf"].notna() & (book["ccf"] != rule.conversion(risk))
        if count := (replaced & (book["undrawn"] > 0)).sum():
            tape.grid.note(
                f"the ccf of {count:,} loans is not used, since the regime sets their conversion "
                "factor or its floor. A column 'cancellable' marks commitments with a lower one."
            )
    mitigants = [name for name in ("collateral", "provisions") if _amounts(book, name).any()]
    if mitigants and isinstance(rule, Flat | Draft):
        tape.grid.note(f"this regime's weights take no account of {' or '.join(mitigants)}.")


def _sme_discount(tape: Columns, book: pd.DataFrame, risk: Loans, threshold: float) -> Array:
    """Each row is taken as all that one firm owes, and a pool as equal debts of its obligors."""
    small = risk.details.turnover_known & is_small(risk.turnover)
    eligible = small & np.isin(risk.exposure_class, SME_CLASSES) & (risk.grade != DEFAULTED)
    tape.grid.note(f"the SME factor applies to {eligible.sum():,} loans, by their turnover.")
    owed = book["exposure"].to_numpy() / np.maximum(_amounts(book, "obligors"), 1)
    return np.where(eligible, sme_factor(owed, threshold), 1.0)


def _beside_the_tape(tape: Columns, stated: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    """Columns that were understood come back as numbers, and the rest as they were."""
    table = tape.body.set_axis(tape.headings, axis=1)
    kept = {name: f"{name}_in_tape" for name in added if name in table}
    for name, new in kept.items():
        tape.grid.note(f"the tape's own column '{name}' is kept as '{new}'.")
    for name in tape.numbers.keys() & {"exposure", "pd", "lgd", "maturity", "turnover"}:
        # Maturity and turnover stay in the unit of their headings.
        values = tape.amounts(name) if name in ("maturity", "turnover") else stated[name]
        table.isetitem(tape.body.columns.get_loc(tape.numbers[name]), values)
    rates = tape.numbers.get("pd"), tape.numbers.get("lgd")
    table.columns = [
        re.sub(r"(?i)%|\bbps?\b", "fraction", h) if n in rates else kept.get(h, h)
        for n, h in tape.headings.items()
    ]
    return pd.concat([table, added], axis=1).reset_index(drop=True)


def _amounts(book: pd.DataFrame, name: str) -> Array:
    """An optional column of amounts, with 0 where it is empty or absent."""
    return book[name].to_numpy(float, na_value=0.0) if name in book else np.zeros(len(book))


def _flags(book: pd.DataFrame, name: str) -> Array:
    """An optional column of flags, false where it is empty or absent."""
    return book[name].to_numpy(bool, na_value=False) if name in book else np.zeros(len(book), bool)


def _labels(column: pd.Series) -> np.ndarray:
    codes, labels = pd.factorize(column)
    return np.array(labels, str)[codes]
