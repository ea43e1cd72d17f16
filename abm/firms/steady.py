"""A loan tape that keeps its stated risk in the long run.

Left to the rating matrix, every book drifts to one mix of ratings. Here each loan keeps its grade,
and its PD moves in proportion with that of the economy's usual borrowers.
"""

from copy import copy
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from ...core.arrays import Array, Number, frozen, ratio, total, towards
from ...data.loans.ratings import UNRATED
from ...data.loans.tape import Tape
from ...policies.book import by_bank
from ...policies.capital.irb import asset_correlation
from ...policies.capital.standardised import SMALL_COMPANY
from ...policies.capital.tape import WITHOUT_PD
from ...policies.channels import switched_on
from ...policies.rules import Rule
from ..banks.pricing import reference_rates
from ..economy.cycle import Cycle
from ..economy.statistics import Statistics
from ..settings import Settings
from ..streams import Streams
from .credit_risk import CreditRisk
from .firms import Firms
from .forecast import Forecast, LongRunForecast
from .migration import annual_pds, matrix_of
from .own_book import cell_means, sort_loans

_USUAL_LGD = 0.45
_HIGHEST_PD = 0.999
_SAFEST = 0.01  # a book's risk, as a multiple of the usual borrowers'


class TapeForecast:
    """The PDs of a tape's loans, by bank, segment and grade.

        PD = stated PD · (1 + response · (usual borrowers' PD / its long-run mean − 1))

    The usual borrowers are a large number of firms whose `mix` of ratings follows the matrix. A
    class's `response` is √(its asset correlation / a firm's), as Basel sets them at a PD of 1%.
    """

    def __init__(self, pds: Array, classes: Array, usual: Forecast, firms: Firms) -> None:
        s = firms.settings
        on_curve = np.where(np.isin(classes, WITHOUT_PD), "corporate", classes)
        response = asset_correlation(0.01, on_curve, 50) / asset_correlation(0.01, "corporate", 50)
        less_cyclical = np.where(
            np.isin(classes, ["sovereign", "bank"]), s.losses.sovereign_share, 1
        )
        self.stated, self.response = frozen(pds), frozen(np.sqrt(response) * less_cyclical)
        self.usual, self._mean = usual, LongRunForecast(firms.migration, firms.cycle)
        self.entry = np.array(s.ratings.entry) / sum(s.ratings.entry)
        self.settled = firms.migration.settled_ratings(self.entry[None], s.firms.exit_rate)[0]
        self.mix = self.settled
        self._annual = self.settled @ usual.ttc_pd

    @property
    def ttc_pd(self) -> Array:
        return self._scaled(self.usual.ttc_pd, self.usual.ttc_pd)

    def pd_within(self, quarters: int) -> Array:
        return self._scaled(self.usual.pd_within(quarters), self._mean.pd_within(quarters))

    def lifetime_pd(self, *life: Any) -> Array:
        return self._scaled(self.usual.lifetime_pd(*life), self._mean.lifetime_pd(*life))

    def default_rates(self, usual_rates: Array, mix: Array) -> Array:
        """The quarter's default rates, given those of the usual borrowers and their mix."""
        index = total(mix * usual_rates) / (self.settled @ self._mean.pd_within(1))
        return np.minimum(self.stated / 4 * towards(1.0, index, self.response), _HIGHEST_PD)

    def of_banks(self, banks: slice) -> "TapeForecast":
        part = copy(self)
        part.stated = self.stated[banks]
        return part

    def _scaled(self, today: Array, on_average: Array) -> Array:
        usual = towards(self.settled @ on_average, total(self.mix * today), self.response)
        return np.minimum(self.stated * (usual / self._annual), _HIGHEST_PD)


class SteadyRisk(CreditRisk):
    """Credit risk in which grades stay as they are, and only the default threshold moves."""

    def __init__(self, firms: "SteadyFirms") -> None:
        super().__init__(firms.migration, firms.segments, firms.settings)
        self.forecast: Any = firms.forecast
        self.exit_rate = firms.settings.firms.exit_rate
        self.drifts = firms.settings.channels.migration
        self._mix = self.forecast.settled
        grades = np.arange(len(self._mix))
        self._staying = frozen(np.where(grades < grades[:, None], np.inf, -np.inf))

    def odds(self, cycle: Cycle) -> tuple[Array, Array]:
        usual = self.common_thresholds(cycle)
        rates = self.forecast.default_rates(ndtr(usual[..., -1]), self._mix)
        moved = (self._mix[..., None] * matrix_of(usual)[..., :-1]).sum(axis=-2)
        staying = (1 - self.exit_rate) * moved
        self._mix = staying + (1 - staying.sum(axis=-1, keepdims=True)) * self.forecast.entry
        self.forecast.mix = self._mix if self.drifts else self.forecast.settled
        return self._staying, self.at_each_bank(ndtri(rates)[..., None])[..., 0]


class SteadyFirms(Firms):
    """A tape's borrowers. One that defaults or leaves is replaced by another of its grade."""

    keeps_grades = True

    def __init__(
        self, settings: Settings, streams: Streams, cycle: Cycle, tape: Tape, network: Any
    ) -> None:
        super().__init__(settings, streams, cycle, tape, network)
        book, by_rating = sort_loans(tape, settings.ratings, True), annual_pds(settings.ratings)
        stated = tape.loans["pd"].fillna(pd.Series(by_rating[book.rating], tape.loans.index))
        pds = cell_means(stated, tape, [book.segment, book.rating], self.segments.entry.shape)
        self.long_run_pd = pds = np.where(np.isnan(pds), by_rating, pds)
        self.forecast: Any = TapeForecast(pds, self.segments.exposure_class, self.forecast, self)
        self.reference_rates = frozen(reference_rates(settings, pds.mean(0), self.segments.lgd))
        self.risk = SteadyRisk(self)
        self.risk.reseed(streams)
        if (tape.loans["rating"].astype(object).fillna(UNRATED) == UNRATED).all():
            self._grades = np.full(len(by_rating), UNRATED)
        self._original_pd = frozen(pds.copy())
        # Crises and bad loans are judged against what is usual for this book.
        loans = self.by_path()[1].exposure[0]
        riskier = pds / (self.forecast.settled @ self.migration.ttc_pd)
        self._of_system = max(np.average(riskier, weights=loans), _SAFEST)
        self._by_bank = np.maximum(
            ratio(by_bank(loans, riskier), by_bank(loans, 1.0)), self._of_system
        )
        losses = np.average(riskier * self.segments.lgd / _USUAL_LGD, weights=loans)
        self.loss_scale = max(losses, _SAFEST)

    def riskiness(self) -> tuple[Number, Number]:
        return self._of_system, self._by_bank

    def migrate(self, cycle: Cycle, collateral: Number = 1.0) -> Any:
        """Draw defaults. New loans take the place of 1/term of each segment, at today's PDs."""
        renewed = 1 / self.segments.term[:, None]
        self._original_pd = towards(self._original_pd, self._rated_pd(self.forecast), renewed)
        return super().migrate(cycle, collateral)

    def adapt(self, rules: list[Rule], banks: slice, settings: Settings) -> list[Rule]:
        return switched_on(rules, settings.channels)

    def inputs(self, banks: slice, statistics: Statistics) -> dict[str, Any]:
        forecast = self.forecast.of_banks(banks)
        rated = self._rated_pd(forecast), self._original_pd[..., banks, :, :]
        own = {"pd": forecast.pd_within(4), "forecast": forecast, "rated_pds": rated}
        turnover = self.segments.turnover  # a segment holds a large or unknown one at the limit
        own["turnover"] = turnover + (turnover == SMALL_COMPANY)
        return super().inputs(banks, statistics) | own

    def _rated_pd(self, forecast: TapeForecast) -> Array:
        """The PDs of a rating system, which follows a part of the cycle."""
        return towards(forecast.pd_within(4), forecast.ttc_pd, self.settings.ttc.hybrid)
