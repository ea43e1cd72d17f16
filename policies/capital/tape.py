"""A loan tape as the inputs of a capital rule. The calculator and the stress test use it."""

from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array, Numbers, ratio
from ...data.loans.ratings import UNRATED, position_on_scale
from ...data.loans.read import completed
from ...data.parsing.columns import Columns
from ..book import Book, Details, Loans
from ..rules import CapitalRule
from .standardised import Standardised

WITHOUT_PD = ("equity", "other")  # classes whose weight is fixed


def loan_book(tape: Columns, stated: pd.DataFrame, rating_pds: pd.Series) -> pd.DataFrame:
    """The `stated` loans with their empty cells filled, and a note on each thing that is assumed.

    `rating_pds` holds the long-run PD of each rating, for the loans that have no PD.
    """
    book = completed(tape, stated)
    if (by_rating := book["pd"].isna() & (book["grade"] != UNRATED)).any():
        tape.grid.note(
            f"{by_rating.sum():,} loans have no PD, and get their rating's long-run one."
        )
        position = position_on_scale(book["rating"][by_rating], list(rating_pds.index))
        book.loc[by_rating, "pd"] = position.map(dict(enumerate(rating_pds)))
    ltv = book.reindex(columns=["ltv"])["ltv"]
    if zeros := ((ltv == 0) & book["class"].isin(["mortgage", "commercial_property"])).sum():
        tape.grid.note(f"{zeros:,} mortgages have an ltv of 0, which is taken as unknown.")
    return book.assign(
        ltv=ltv.where(ltv > 0),
        cancellable=_cancellable(tape, book),
        turnover_known=stated.reindex(columns=["turnover"])["turnover"].notna(),
    )


def risk_inputs(book: pd.DataFrame, confidence: float) -> Loans:
    """The inputs that are the same under every rule. `at_default` adds those that are not."""
    optional = book.reindex(columns=["collateral_type", "ccf"])
    details = Details(
        collateral_type=_labels(optional["collateral_type"].astype(object).fillna("")),
        loan_to_value=book["ltv"].to_numpy(float),
        conversion=optional["ccf"].to_numpy(float),
        cancellable=_flags(book, "cancellable"),
        transactor=_flags(book, "transactor") & (book["class"] == "revolving").to_numpy(),
        financial=_flags(book, "financial"),
        large_institution=_flags(book, "large_institution"),
        specialised_lending=_flags(book, "specialised_lending"),
        turnover_known=_flags(book, "turnover_known"),
    )
    return Loans(
        grade=_labels(book["grade"]),
        exposure_class=_labels(book["class"]),
        confidence=confidence,
        details=details,
        **approaches(book),
        **{name: book[name].to_numpy(float) for name in ("pd", "lgd", "maturity", "turnover")},
    )


def approaches(book: pd.DataFrame) -> dict[str, Any]:
    """Which loans are on the standardised approach, and their reported weights, if a tape says."""
    if "approach" not in book:
        return {}
    standardised = (book["approach"] == "standardised").to_numpy(bool, na_value=False)
    weights = book.reindex(columns=["reported_weight"])["reported_weight"].to_numpy(float)
    return {"standardised": standardised, "reported_weight": weights}


def at_default(book: pd.DataFrame, risk: Loans, rule: CapitalRule) -> tuple[pd.Series, Loans]:
    """The exposure at default under a rule, and the loans with their amounts as shares of it.

    exposure at default = drawn + conversion factor × undrawn
    """
    exposure = book["exposure"]
    if "undrawn" in book:
        exposure = exposure + amounts(book, "undrawn") * rule.conversion(risk)

    def share(name: str) -> Array:
        return ratio(amounts(book, name), exposure.to_numpy())

    details = replace(
        risk.details,
        drawn=share("exposure"),
        collateral=share("collateral"),
        provisions=np.minimum(share("provisions"), 1),
        at_risk=ratio(owed_at_default(book, risk, rule).to_numpy(), exposure.to_numpy(), 1.0),
    )
    return exposure, replace(risk, details=details)


def owed_at_default(book: pd.DataFrame, risk: Loans, rule: CapitalRule) -> pd.Series:
    """The amount on which losses arise, whatever the capital rule allows for the undrawn part.

    owed = drawn + undrawn × the bank's own conversion factor, or the rule's if it has none
    """
    own = risk.details.conversion
    conversion = np.where(np.isnan(own), rule.conversion(risk), own)
    return book["exposure"] + amounts(book, "undrawn") * conversion


class OnTape(CapitalRule):
    """A capital rule for a book whose segments are the rows of a tape, of these `size`s.

    It sees all the tape's columns, such as collateral and undrawn amounts. The loans that were in
    default at the start keep the risk-weighted assets that they had.
    """

    def __init__(
        self, rule: CapitalRule, loans: pd.DataFrame, risk: Loans, defaulted: pd.DataFrame
    ) -> None:
        self.rule = rule
        self.inputs = rule.inputs
        self.deducts_expected_loss = rule.deducts_expected_loss
        self.provision_cap = rule.provision_cap
        self._shipped = rule._shipped  # type: ignore[misc]  # so that a user's rule is checked
        exposure, converted = at_default(loans, risk, rule)
        names = [field.name for field in fields(Details) if field.init]
        self._details = Details(
            **{name: column(getattr(converted.details, name)) for name in names}
        )
        self._per_unit = column(exposure / loans["size"])
        self._old_rwa = 0.0
        if len(defaulted):
            exposure, converted = at_default(
                defaulted, risk_inputs(defaulted, risk.confidence), rule
            )
            self._old_rwa = float((exposure * rule.risk_weights(converted)).sum())

    def risk_weights(self, loans: Loans) -> Array:
        return self._per_unit * self.rule.risk_weights(replace(loans, details=self._details))

    def expected_loss(self, loans: Loans) -> Array:
        return self._per_unit * self.rule.expected_loss(replace(loans, details=self._details))

    def defaulted(self, book: Book) -> tuple[Numbers, Numbers]:
        rwa, deduction = self.rule.defaulted(replace(book, details=self._details))
        return rwa + self._old_rwa, deduction


def column(values: Any) -> Array:
    """One value for each row of a tape, on the axis that rules know as segments."""
    return np.asarray(values).reshape(-1, 1)


def leverage_exposure(book: pd.DataFrame, risk: Loans) -> pd.Series:
    """Exposure at the standardised conversion factors, net of provisions but not of collateral.

    LEV30.2, LEV30.9 and LEV30.47.
    """
    exposure, converted = at_default(book, risk, Standardised(basel=3))
    return exposure * (1 - converted.details.provisions)


def amounts(book: pd.DataFrame, name: str) -> Array:
    """An optional column of amounts, with 0 where it is empty or absent."""
    return book[name].to_numpy(float, na_value=0.0) if name in book else np.zeros(len(book))


def _cancellable(tape: Columns, book: pd.DataFrame) -> Array:
    """Where the tape does not say, revolving loans are: Basel defines them as uncommitted."""
    unstated = book["cancellable"].isna() if "cancellable" in book else True
    presumed = ((book["class"] == "revolving") & unstated).to_numpy()
    if count := (presumed & (amounts(book, "undrawn") > 0)).sum():
        tape.grid.note(
            f"{count:,} revolving loans are taken to be cancellable. If they are not, put 0 in a "
            "column 'cancellable'."
        )
    return presumed | _flags(book, "cancellable")


def _flags(book: pd.DataFrame, name: str) -> Array:
    """An optional column of flags, false where it is empty or absent."""
    return book[name].to_numpy(bool, na_value=False) if name in book else np.zeros(len(book), bool)


def _labels(column: pd.Series) -> np.ndarray:
    codes, labels = pd.factorize(column)
    return np.array(labels, str)[codes]
