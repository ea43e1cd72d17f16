"""The EU's risk weights, where the Capital Requirements Regulation (CRR) departs from Basel III."""

from dataclasses import dataclass

import numpy as np

from ...core.arrays import Array
from ...data.loans.ratings import DEFAULTED, UNRATED
from ..book import Book, Loans, cached_by_segments
from ..rules import OutputFloor
from ..settings import Crr3Settings
from .inputs import ThroughTheCycle
from .irb import InternalRatings
from .sme_factor import SME_CLASSES
from .standardised import SMALL_COMPANY, Standardised

FLOOR = {2025: 0.5, 2026: 0.55, 2027: 0.6, 2028: 0.65, 2029: 0.7}  # article 465(1)
LAST_YEAR_OF_LOW_WEIGHTS = 2032  # articles 465(3) and 465(5)


def output_floor(s: Crr3Settings) -> OutputFloor:
    """The floor of a year. Until 2029 it can add at most a quarter to RWA: article 465(2)."""
    share = FLOOR.get(s.year, 0.725 if s.year > max(FLOOR) else 0.0)
    weights = EuStandardised(3, s.ltv, s.year <= LAST_YEAR_OF_LOW_WEIGHTS, s.low_risk_mortgages)
    return OutputFloor(share, weights, most=1.25 if s.year in FLOOR else np.inf)


def split_mortgage(ltv: Array, bands: tuple[tuple[float, float], ...]) -> Array:
    """A mortgage's mean weight, if each band up to a share of the home's value has its own.

    The rest takes the borrower's weight of 75%. Article 125.
    """
    weighted, below = 0.75 * np.maximum(ltv - bands[-1][0], 0), 0.0
    for top, weight in bands:
        weighted, below = weighted + weight * (ltv.clip(below, top) - below), top
    return weighted / ltv


@dataclass
class EuStandardised(Standardised):
    """The EU's standardised weights, which split mortgages and apply the SME factor.

    In the floor's `transition`, unrated firms with a PD up to 0.5% weigh 65%. A member state may
    then allow lower weights on `low_risk_mortgages`.
    """

    usual_ltv: float = 0.6  # where a loan's is not known
    transition: bool = False
    low_risk_mortgages: bool = False

    def risk_weights(self, loans: Loans) -> Array:
        details, weights = loans.details, super().risk_weights(loans)
        low = self.transition and self.low_risk_mortgages
        ltv = np.nan_to_num(details.loan_to_value, nan=self.usual_ltv)
        split = split_mortgage(ltv, ((0.55, 0.1), (0.8, 0.45)) if low else ((0.55, 0.2),))
        homes = (loans.exposure_class == "mortgage") & (loans.grade != DEFAULTED)
        weights = np.where(homes, split * details.unsecured, weights)
        if self.transition:
            unrated = (loans.exposure_class == "corporate") & (loans.grade == UNRATED)
            if unrated.any():
                weights = np.where(unrated & (loans.pd <= 0.005), 0.65 * details.unsecured, weights)
        weights = weights * _sme_factor(loans)
        reported = loans.reported_weight * details.drawn
        return np.where(np.isnan(reported), weights, reported)


@dataclass
class EuRatings(InternalRatings):
    """Basel III's IRB weights with the SME factor, and the EU's weights for standardised loans."""

    basel: int = 3
    usual_ltv: float = 0.6

    @property
    def standardised(self) -> Standardised:
        return EuStandardised(3, self.usual_ltv)

    def own_weights(self, loans: Loans) -> Array:
        return super().own_weights(loans) * _sme_factor(loans)


class RatingSystem(ThroughTheCycle):
    """PDs that follow a part of the cycle. A tape's rated PDs do so already."""

    def value(self, book: Book) -> Array:
        return book.rated_pds[0] if book.rated_pds else super().value(book)


@cached_by_segments
def _sme_factor(loans: Loans) -> Array:
    """Article 501, for firms whose turnover is known to be under €50m."""
    small = np.isin(loans.exposure_class, SME_CLASSES) & (loans.turnover < SMALL_COMPANY)
    return np.where(small & (loans.grade != DEFAULTED), loans.details.sme_factor, 1.0)
