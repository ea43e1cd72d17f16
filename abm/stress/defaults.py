"""The expected default rate and LGD of every row of a tape, in each quarter of a scenario."""

from typing import Protocol

import numpy as np
import pandas as pd

from ...core.arrays import Array, ratio
from ...policies.capital.tape import WITHOUT_PD
from ..economy.cycle import Cycle
from ..firms.migration import annual_pds, matrix_of, shared_migration
from ..firms.own_book import SECURED, baseline_rates
from ..firms.segments import cyclical_lgd
from ..losses.classes import ClassLosses, Pool
from ..settings import Settings
from ..shocks.scenario import Scenario


class Defaults(Protocol):
    def advance(self, scenario: Scenario, cycle: Cycle, collateral: float) -> tuple[Array, Array]:
        """Move on a quarter, and return each row's default rate and LGD in it."""


def defaults_of(loans: pd.DataFrame, settings: Settings) -> Defaults:
    return (ByClass if settings.losses.by_class else ByRating)(loans, settings)


class ByClass:
    """Each class of loan has its own response to unemployment and property prices."""

    def __init__(self, loans: pd.DataFrame, settings: Settings) -> None:
        columns = "class", "default_rate", "loss_given_default", "ltv", "own_ltv"
        self.losses = ClassLosses(Pool(*(loans[name].to_numpy() for name in columns)), settings)

    def advance(self, scenario: Scenario, cycle: Cycle, collateral: float) -> tuple[Array, Array]:
        slump = scenario.unemployment.slump
        return self.losses.advance(slump, scenario.price_growth, scenario.baseline_price_growth)


class ByRating:
    """Every class follows the corporate rating matrix and the one credit factor.

    A row is shared between the two ratings around its PD. Defaulted loans are replaced by loans of
    the rating that they started with.
    """

    def __init__(self, loans: pd.DataFrame, settings: Settings) -> None:
        self.migration = shared_migration(settings.ratings, settings.cycle)
        self.slope = settings.losses.lgd_slope
        self.mix = np.eye(len(settings.ratings.scale))  # by starting rating and present rating
        self.lgd = loans["loss_given_default"].to_numpy()
        self.secured = loans["class"].map(SECURED).fillna(0).to_numpy(float)
        self.rated = ~loans["class"].isin(WITHOUT_PD).to_numpy()
        self.baseline_rate = loans["default_rate"].to_numpy()
        self.by_loss_rate = loans["by_loss_rate"].to_numpy()
        self.scales = annual_pds(settings.ratings), baseline_rates(settings.ratings)

    def advance(self, scenario: Scenario, cycle: Cycle, collateral: float) -> tuple[Array, Array]:
        moved = self.mix @ matrix_of(self.migration.thresholds(cycle.recession, cycle.factor))
        self.mix = moved[:, :-1] + np.diag(moved[:, -1])
        by_pd, by_loss_rate = (self._between(scale, moved[:, -1]) for scale in self.scales)
        defaults = np.where(self.by_loss_rate, by_loss_rate, by_pd)
        lgd = cyclical_lgd(self.lgd, self.secured, self.slope, cycle.factor, collateral)
        defaults = np.where(self.rated, defaults, self.baseline_rate)
        return defaults, np.where(self.rated, lgd, self.lgd)

    def _between(self, scale: Array, by_rating: Array) -> Array:
        """Beyond the ends of the scale, default rates are in proportion to the PD."""
        order, pds = np.argsort(scale), 4 * self.baseline_rate
        beyond = ratio(pds, pds.clip(scale.min(), scale.max()))
        return np.minimum(np.interp(pds, scale[order], by_rating[order]) * beyond, 1)
