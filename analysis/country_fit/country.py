"""One country's cycle, credit factor and behaviour, fitted in turn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...abm.economy.economies import Economy
from ..measures.estimates import Estimate, as_changes, estimated, unidentified
from . import behaviour, factor
from .cycle import fit_cycle
from .observed import Observed


@dataclass(frozen=True)
class CountryFit:
    """The settings that the data identify, and every estimate with its interval."""

    settings: dict[str, float]
    estimates: pd.DataFrame
    recession_chance: pd.Series | None
    moments: pd.DataFrame | None
    observed: Observed
    economy: Economy


def fit_country(observed: Observed, regime: str, economy: Economy) -> CountryFit:
    """Fit the business cycle, then the credit factor, then behaviour.

    Each step takes the one before as given, so its intervals leave out that step's error.
    """
    estimates, recession_probability = fit_cycle(observed.history)
    if observed.defaults:
        settings = economy.settings.changed(as_changes(estimates))
        estimates += factor.fit_factor(observed.defaults, observed.history, settings)
    else:
        estimates += unidentified(factor.SETTINGS, "needs --defaults")
    estimates += _trend_growth(observed)
    if observed.credit_growth is None:
        fitted = unidentified(behaviour.SETTINGS, "needs --credit")
        moments = None
    else:
        fitted, moments = behaviour.fit_behaviour(
            observed, regime, economy.settings.changed(as_changes(estimates))
        )
    estimates += fitted
    table = pd.DataFrame(estimates).set_index("setting")
    defaults = table.index.map(economy.settings.flat())
    table["value"] = table["value"].where(table["identified"], defaults)
    return CountryFit(
        as_changes(estimates), table, recession_probability, moments, observed, economy
    )


def _trend_growth(observed: Observed) -> list[Estimate]:
    growth = observed.credit_growth
    setting = "firms.trend_growth"
    if growth is None or not observed.deflated or len(growth) < behaviour.LEAST_QUARTERS:
        return unidentified([setting], "needs ten years of --credit and --nominal-gdp")
    # Credit growth persists, so each three years count as one observation.
    error = growth.std() / 4 / np.sqrt(len(growth) / 12)
    return [estimated(setting, growth.mean() / 4, error, "mean real credit growth")]
