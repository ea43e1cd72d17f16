"""The segments' settings as arrays."""

import numpy as np

from ...core.arrays import Array, Number, frozen
from ..settings import Settings

_REAL_FIRMS = 1000  # that the average simulated one stands for; only ratios of counts are used


class Segments:
    """The segments of the loan book, with each of their settings as an array.

    Segments with no firms are left out. Risk inputs are columns, so that they broadcast on ratings.
    """

    def __init__(self, settings: Settings) -> None:
        used = {name: s for name, s in settings.segments.items() if s.firm_share > 0}

        def collect(field: str) -> Array:
            return frozen(np.array([getattr(segment, field) for segment in used.values()]))

        self.names = list(used)
        self.firm_share = collect("firm_share") / collect("firm_share").sum()
        self.credit_share = collect("credit_share")
        # Each segment's share of simulated firms, and how many real ones each stands for.
        self.sampled, self.weight = self.firm_share, np.ones(len(used), np.int64)
        if settings.firms.sampling == "credit":
            self.sampled = self.credit_share / self.credit_share.sum()
            self.weight = np.ceil(_REAL_FIRMS * self.firm_share / self.sampled).astype(np.int64)
        self.mobility = settings.market.mobility * collect("mobility")
        self.term = collect("term")
        entry = np.array([segment.entry or settings.ratings.entry for segment in used.values()])
        self.entry = frozen(entry / entry.sum(axis=1, keepdims=True))
        self.mean_entry = self.firm_share @ self.entry

        self.exposure_class = collect("exposure_class")[:, None]
        self.turnover = collect("turnover")[:, None]
        self.maturity = collect("maturity")[:, None]
        self.lgd = collect("lgd")[:, None]
        self.secured = collect("secured")[:, None]
        standardised = collect("approach") == "standardised"
        self.standardised = frozen(standardised[:, None].copy()) if standardised.any() else None
        self._bears_losses = frozen(~np.isin(self.exposure_class, ["equity", "other"]))
        self._lgd_slope = settings.losses.lgd_slope

    def lgd_at(self, factor: Number, collateral: Number = 1.0) -> Array:
        """Each segment's loss given default, at this credit factor and value of collateral."""
        lgd = cyclical_lgd(self.lgd, self.secured, self._lgd_slope, factor, collateral)
        return lgd * self._bears_losses


def cyclical_lgd(
    lgd: Array, secured: Array, slope: float, factor: Number, collateral: Number
) -> Array:
    """Loss given default, which rises in bad times and as collateral falls.

    LGD = normal LGD − lgd_slope · factor + secured · (1 − normal LGD) · (1 − collateral)
    """
    lgd = lgd + (secured * (1 - lgd) * (1 - collateral) - slope * factor)
    return np.minimum(np.maximum(lgd, 0.0), 1.0)
