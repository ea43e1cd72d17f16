"""The LGDs that Basel sets: those of the foundation approach, and floors under banks' own."""

import numpy as np

from ...core.arrays import Array, Numbers
from ..book import Details

# Basel III, CRE32.11 and CRE32.16. The value of financial collateral is taken after its haircuts.
_AFTER_HAIRCUT = {"financial": 1.0, "receivables": 0.6, "real_estate": 0.6, "other": 0.6}
_SECURED_LGD = {"financial": 0.0, "receivables": 0.20, "real_estate": 0.20, "other": 0.25}
_SECURED_FLOOR = {"financial": 0.0, "receivables": 0.10, "real_estate": 0.10, "other": 0.15}
_UNSECURED_FLOOR = {
    "corporate": 0.25,
    "commercial_property": 0.25,
    "retail": 0.30,
    "revolving": 0.50,
    "mortgage": 0.05,
}

# Basel II, paragraphs 291 and 295: the LGD, the least cover that counts, and full cover.
_BASEL2_LGD = {"financial": 0.0, "receivables": 0.35, "real_estate": 0.35, "other": 0.40}
_BASEL2_LEAST = {"real_estate": 0.3, "other": 0.3}
_BASEL2_FULL = {"financial": 1.0, "receivables": 1.25, "real_estate": 1.4, "other": 1.4}


def look_up(keys: str | Array, table: dict[str, float], otherwise: Numbers = 0.0) -> Array:
    """The table's value for each key, or `otherwise` for a key that it lacks."""
    values = np.zeros(np.shape(keys)) + otherwise
    for key, value in table.items():
        values = np.where(keys == key, value, values)
    return values


def reaches(value: Numbers, threshold: Numbers) -> Array:
    """Whether value ≥ threshold, but for rounding: in floating point, 0.6 / 3 is below 0.2."""
    return np.greater_equal(value, threshold * (1 - 1e-9))


def exceeds(value: Numbers, threshold: Numbers) -> Array:
    """Whether value > threshold, by more than rounding."""
    return np.greater(value, threshold * (1 + 1e-9))


def on_corporate_curve(exposure_class: str | Array) -> Array:
    """Whether IRB weights a loan as a corporate one, as it does commercial property. CRE30.7."""
    return np.asarray((exposure_class == "corporate") | (exposure_class == "commercial_property"))


def is_financial(exposure_class: Array, details: Details) -> Array:
    """Whether a loan is to a bank, or to a financial firm in the corporate class."""
    flagged = np.logical_or(details.financial, details.large_institution)
    return (exposure_class == "bank") | ((exposure_class == "corporate") & flagged)


def foundation_lgd(exposure_class: Array, details: Details, basel: int) -> Array:
    """The foundation approach's LGD for a senior claim.

    LGD = (1 − s) · unsecured LGD + s · secured LGD, where s is the share that collateral covers

    Basel II, paragraph 287; Basel III, CRE32.6 and CRE32.10.
    """
    kind = details.collateral_type
    if basel == 2:
        counts = reaches(details.collateral, look_up(kind, _BASEL2_LEAST))
        secured = counts * np.minimum(details.collateral / look_up(kind, _BASEL2_FULL, np.inf), 1)
        return 0.45 * (1 - secured) + look_up(kind, _BASEL2_LGD) * secured
    other_corporate = on_corporate_curve(exposure_class) & ~is_financial(exposure_class, details)
    unsecured = np.where(other_corporate, 0.40, 0.45)
    return unsecured + _secured_share(details) * (look_up(kind, _SECURED_LGD) - unsecured)


def lgd_floor(exposure_class: Array, details: Details, basel: int) -> Array:
    """The floor under a bank's own estimate of LGD.

    floor = (1 − s) · unsecured floor + s · secured floor, where s is the share that is covered

    Collateral counts only for corporate and other retail loans. Basel II has a floor for mortgages
    alone. Basel II, paragraph 266; Basel III, CRE32.16, CRE32.17, CRE32.58 and CRE32.59.
    """
    if basel == 2:
        return look_up(exposure_class, {"mortgage": 0.10})
    unsecured = look_up(exposure_class, _UNSECURED_FLOOR)
    varies = on_corporate_curve(exposure_class) | (exposure_class == "retail")
    secured = look_up(details.collateral_type, _SECURED_FLOOR)
    return unsecured + varies * _secured_share(details) * (secured - unsecured)


def _secured_share(details: Details) -> Array:
    """The share of the exposure that collateral covers after Basel III's haircuts."""
    return np.minimum(details.collateral * look_up(details.collateral_type, _AFTER_HAIRCUT), 1)
