"""Capital for each loan on a tape, by the simulator's own rules."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..abm.firms.migration import annual_pds
from ..abm.settings import Settings
from ..data.columns import Columns
from ..data.errors import InputError, check_range
from ..data.hints import Hints
from ..data.loan_columns import find_loans
from ..data.loans import completed, parse_loans, require_pds
from ..data.ratings import DEFAULTED, UNRATED, position_on_scale
from ..data.schema import flatten, settings_read
from ..data.tables import Table, read_grid
from ..policies.book import Details, Loans
from ..policies.regimes import Regime, as_regime
from ..policies.rulebook import Rulebook, static_rulebook
from ..policies.rules import CapitalRule
from ..policies.sme_factor import sme_factor
from ..policies.standardised import SMALL_COMPANY, Standardised


class Priced(NamedTuple):
    loans: pd.DataFrame
    totals: pd.DataFrame  # by bank
    notes: list[str]


def capital(
    loans: Table,
    regime: str | Regime = "basel2-irb",
    *,
    settings: Mapping[str, Any] | None = None,
    sme_threshold: float | None = None,
    **hints: str,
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
    tape = find_loans(read_grid(loans, Hints.of(hints)))
    given = parse_loans(tape)
    book = _with_pds(tape, completed(tape, given), rules, s)
    risk = _risk_inputs(book, given, s.irb.confidence if rules.sees_confidence else np.nan)
    discount = 1.0 if sme_threshold is None else _sme_discount(tape, book, risk, sme_threshold)

    def exposure_under(rule: CapitalRule) -> pd.Series:
        if "undrawn" not in book:
            return book["exposure"]
        return book["exposure"] + book["undrawn"].fillna(0) * rule.conversion(risk)

    exposure = exposure_under(rules.capital)
    added = pd.DataFrame({"exposure_at_default": exposure} if "undrawn" in book else {}, book.index)
    added["risk_weight"] = rules.capital.risk_weights(risk) * discount
    added["rwa"] = added["risk_weight"] * exposure
    added["capital"] = s.regulator.minimum * added["rwa"]
    added["expected_loss"] = rules.capital.expected_loss(risk) * exposure

    def by_bank(amounts: Any) -> Any:
        return amounts.groupby(book["bank"], sort=False).sum(min_count=1)

    totals = by_bank(book[["exposure"]].join(added[["rwa", "capital", "expected_loss"]]))
    rwa = totals["rwa"]
    for floor in rules.floors:
        standardised = floor.of.risk_weights(risk) * discount * exposure_under(floor.of)
        totals["floored_rwa"] = rwa = np.maximum(rwa, floor.share * by_bank(standardised))
    if rules.buffers or rules.leverage:
        ratio = s.regulator.minimum + rules.fixed_buffer
        by_size = rules.leverage * by_bank(exposure_under(Standardised(3)))  # LEV30.45
        totals["required_capital"] = np.maximum(ratio * rwa, by_size)
    return Priced(_beside_the_tape(tape, given, added), totals, tape.grid.notes)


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


def _risk_inputs(book: pd.DataFrame, given: pd.DataFrame, confidence: float) -> Loans:
    def share(name: str) -> np.ndarray:
        return (book[name] / book["exposure"].where(book["exposure"] > 0)).to_numpy()

    optional: dict[str, Callable[[], dict[str, Any]]] = {
        "collateral": lambda: {
            "collateral": np.nan_to_num(share("collateral")),
            "collateral_type": _labels(
                book.reindex(columns=["collateral_type"])["collateral_type"].fillna("")
            ),
        },
        "provisions": lambda: {"provisions": share("provisions")},
        "ltv": lambda: {"loan_to_value": book["ltv"].to_numpy()},
        "ccf": lambda: {"conversion": book["ccf"].to_numpy()},
        "transactor": lambda: {
            "transactor": (book["transactor"] & (book["class"] == "revolving")).to_numpy()
        },
        "large_institution": lambda: {"large_institution": book["large_institution"].to_numpy()},
    }
    details = {k: v for name, read in optional.items() if name in book for k, v in read().items()}
    known = given.reindex(columns=["turnover"])["turnover"].notna().to_numpy()
    return Loans(
        grade=_labels(book["grade"]),
        exposure_class=_labels(book["class"]),
        confidence=confidence,
        details=Details(turnover_known=known, **details),
        **{name: book[name].to_numpy(float) for name in ("pd", "lgd", "maturity", "turnover")},
    )


def _sme_discount(tape: Columns, book: pd.DataFrame, risk: Loans, threshold: float) -> np.ndarray:
    """Each row is taken as all that one firm owes."""
    small = (
        risk.details.turnover_known & (risk.turnover <= SMALL_COMPANY) & (risk.grade != DEFAULTED)
    )
    small &= np.isin(risk.exposure_class, ["corporate", "retail"])
    tape.grid.note(f"the SME factor applies to {small.sum():,} loans, by their turnover.")
    return np.where(small, sme_factor(book["exposure"].to_numpy(), threshold), 1.0)


def _beside_the_tape(tape: Columns, given: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    """Columns that were understood come back as numbers, and the rest as they were."""
    table = tape.body.set_axis(tape.headings, axis=1)
    if clashes := [name for name in added if name in table]:
        raise InputError(
            f"{tape.grid.name} already has a column '{clashes[0]}'. Rename or delete it."
        )
    for name in tape.numbers.keys() & {"exposure", "pd", "lgd", "maturity", "turnover"}:
        values = tape.amounts(name) if name == "maturity" else given[name]  # in its heading's unit
        table.isetitem(tape.body.columns.get_loc(tape.numbers[name]), values)
    rates = tape.numbers.get("pd"), tape.numbers.get("lgd")
    table.columns = [
        h.replace("%", "fraction") if n in rates else h for n, h in tape.headings.items()
    ]
    return pd.concat([table, added], axis=1).reset_index(drop=True)


def _labels(column: pd.Series) -> np.ndarray:
    codes, labels = pd.factorize(column)
    return np.array(labels, str)[codes]
