"""Risk weights that come from a table: Basel I and the standardised approaches."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array, Numbers
from ...core.errors import InputError
from ...data.loans.ratings import DEFAULTED, UNRATED
from ...data.shipped.published import GRADES
from ..book import Book, Loans, cached_by_segments
from ..rules import CapitalRule
from .supervisory_lgd import exceeds, look_up, reaches

_GRADES = (*GRADES, UNRATED)
# For AAA, AA, A, BBB, BB, B, CCC and unrated.
_BY_GRADE = {
    2: {  # paragraphs 53, 63 (the second option) and 66
        "sovereign": (0, 0, 0.2, 0.5, 1, 1, 1.5, 1),
        "bank": (0.2, 0.2, 0.5, 0.5, 1, 1, 1.5, 0.5),
        "corporate": (0.2, 0.2, 0.5, 1, 1, 1.5, 1.5, 1),
    },
    3: {  # CRE20.7, CRE20.18 and CRE20.21 (an unrated bank is taken to be in grade A), CRE20.42
        "sovereign": (0, 0, 0.2, 0.5, 1, 1, 1.5, 1),
        "bank": (0.2, 0.2, 0.3, 0.5, 1, 1, 1.5, 0.4),
        "corporate": (0.2, 0.2, 0.5, 0.75, 1, 1.5, 1.5, 1),
    },
}
_BY_CLASS = {
    2: {
        "retail": 0.75,
        "revolving": 0.75,
        "mortgage": 0.35,
        "commercial_property": 1.0,
        "equity": 1.0,
        "other": 1.0,
    },
    3: {
        "retail": 0.75,
        "revolving": 0.75,
        "mortgage": 0.30,
        "commercial_property": 0.9,
        "equity": 2.5,
        "other": 1.0,
    },
}
# The highest loan-to-value ratio of each band, and the bands' weights. CRE20.82, and CRE20.87 for
# commercial property, whose rent is taken to repay the loan.
_BY_LOAN_TO_VALUE = {
    "mortgage": ((0.5, 0.6, 0.8, 0.9, 1.0), (0.2, 0.25, 0.3, 0.4, 0.5, 0.7)),
    "commercial_property": ((0.6, 0.8), (0.7, 0.9, 1.1)),
}
SMALL_COMPANY = 50  # € million of turnover, at most: CRE20.47


def is_small(turnover: Numbers) -> Array:
    """Whether a firm is small or medium-sized, with a turnover of €50m or less."""
    return reaches(SMALL_COMPANY, turnover)


def flat_risk_weight(exposure_class: str | Array = "corporate") -> Array:
    """The Basel I risk weight: 100%, or 50% for mortgages, 20% for banks and 0 for sovereigns.

    Sovereigns and banks are taken to be in the OECD. Basel I (1988), annex 2.

    Parameters
    ----------
    exposure_class : str or array
        The class of loan, such as "corporate" or "mortgage".

    Returns
    -------
    array
        Risk-weighted assets per unit lent.

    Examples
    --------
    >>> import creditcycle as cc
    >>> float(cc.policies.flat_risk_weight("mortgage"))
    0.5
    """
    return look_up(exposure_class, {"mortgage": 0.5, "sovereign": 0.0, "bank": 0.2}, 1.0)


def standardised_risk_weight(
    grade: str | Array,
    exposure_class: str | Array = "corporate",
    *,
    turnover: Numbers | None = None,
    basel: int = 2,
) -> Array:
    """The risk weight of the standardised approach, by external rating and exposure class.

    A retail loan gets 75%, and an unrated firm 100%. Basel III lowers that to 85% if its turnover
    is known to be €50m or less. A defaulted loan gets 150%, or 100% if it is a mortgage. Basel II,
    paragraphs 53-78; Basel III, CRE20.

    Parameters
    ----------
    grade : str or array
        "AAA" to "CCC" with no notch, "NR" for unrated, or "D" for defaulted.
    exposure_class : str or array
        The class of loan, such as "corporate", "retail" or "mortgage".
    turnover : float or array, optional
        The borrower's annual sales, in millions of euros.
    basel : {2, 3}
        The accord whose table applies.

    Returns
    -------
    array
        Risk-weighted assets per unit lent.

    Examples
    --------
    >>> import creditcycle as cc
    >>> float(cc.policies.standardised_risk_weight("BBB", basel=3))
    0.75
    """
    if not np.isin(grade, [*_GRADES, DEFAULTED]).all():
        raise InputError(f"A grade must be one of {', '.join(_GRADES)}, D, with no notch.")
    weights = look_up(exposure_class, _BY_CLASS[basel], 0.75)
    for name, row in _BY_GRADE[basel].items():
        if np.any(members := exposure_class == name):
            weights = np.where(
                members, look_up(grade, dict(zip(_GRADES, row, strict=True))), weights
            )
    if basel == 3 and turnover is not None:
        unrated = (exposure_class == "corporate") & (grade == UNRATED)
        weights = np.where(unrated & is_small(turnover), 0.85, weights)
    return np.where(grade == DEFAULTED, _defaulted_weight(exposure_class, 0.0, 1.0), weights)


def standardised_conversion(cancellable: bool | Array, basel: int) -> Array:
    """The conversion factor of a commitment, which is taken to be for over a year.

    Basel II, paragraph 83; Basel III, CRE20.98 and CRE20.100.
    """
    return np.where(cancellable, 0.0, 0.5) if basel == 2 else np.where(cancellable, 0.1, 0.4)


class Flat(CapitalRule):
    """Basel I's risk weights, which depend only on the exposure class. See `flat_risk_weight`."""

    inputs = ()

    def risk_weights(self, loans: Loans) -> Array:
        return _flat_weights(loans).copy()


@dataclass
class Standardised(CapitalRule):
    """The standardised approach of Basel II or Basel III.

    weight = table(exposure class, rating) · max(1 − provisions − financial collateral, 0)

    Provisions and collateral are shares of the exposure at default. `standardised_risk_weight`
    gives the table.
    """

    basel: int = 2
    inputs = ()

    def risk_weights(self, loans: Loans) -> Array:
        return _standardised_weights(loans, self.basel).copy()

    def defaulted(self, book: Book, among: Numbers = 1.0) -> tuple[Array, float]:
        """Bad loans weigh what they would if the tape had listed them as in default."""
        weights = _defaulted_weight(book.exposure_class, provisions := book.coverage, 1.0)
        unsecured = among * np.maximum(1 - provisions - book.details.cash_cover, 0)
        return book.non_performing * book.mean_of_bad_loans(weights * unsecured), 0.0

    def conversion(self, loans: Loans) -> Array:
        return standardised_conversion(loans.details.cancellable, self.basel)


def _defaulted_weight(exposure_class: str | Array, provisions: Numbers, owed: Numbers) -> Array:
    """A loan in default weighs 150%, or 100% if it is a mortgage or a fifth is provided for.

    Basel II, paragraphs 75 and 78; Basel III, CRE20.106 and CRE20.107; CRR, article 127.
    """
    return np.where((exposure_class == "mortgage") | reaches(provisions, 0.2 * owed), 1.0, 1.5)


@cached_by_segments
def _flat_weights(loans: Loans) -> Array:
    return flat_risk_weight(loans.exposure_class)


@cached_by_segments
def _standardised_weights(loans: Loans, basel: int) -> Array:
    """Weights are on the gross loan, so provisions and cash-like collateral scale them down."""
    details = loans.details
    # CRE20.51: specialised lending does not get a small firm's weight.
    sized = details.turnover_known & ~np.asarray(details.specialised_lending)
    turnover = np.where(sized, loans.turnover, np.inf)
    weights = standardised_risk_weight(
        loans.grade, loans.exposure_class, turnover=turnover, basel=basel
    )
    defaulted = loans.grade == DEFAULTED
    if basel == 3:
        for name, (tops, by_band) in _BY_LOAN_TO_VALUE.items():
            banded = (loans.exposure_class == name) & ~np.isnan(details.loan_to_value)
            band = np.sum([exceeds(details.loan_to_value, top) for top in tops], axis=0)
            weights = np.where(banded & ~defaulted, np.array(by_band)[band], weights)
        weights = np.where(details.transactor & ~defaulted, 0.45, weights)  # CRE20.68
    owed = np.where(details.drawn > 0, details.drawn, 1.0)
    in_default = _defaulted_weight(loans.exposure_class, details.provisions, owed)
    return np.where(defaulted, in_default, weights) * details.unsecured
