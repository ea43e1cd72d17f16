"""A stress test's scenario as a source of shocks."""

from math import isnan
from statistics import fmean

from ...data.macro.baseline import MARKETS, Stress
from ..economy.cycle import Cycle
from ..economy.prices import PropertyPrices
from ..losses.unemployment import Unemployment
from ..settings import Settings
from ..streams import Streams
from .source import Actors, Shocks


def with_gaps_filled(stress: Stress, settings: Settings) -> Stress:
    """Derive from GDP what a scenario does not give, by Okun's law and the model's prices."""
    gap = stress.gap.copy()
    unemployment = Unemployment(settings.unemployment)
    markets = {market: PropertyPrices(settings.prices, Streams(0, 0)) for market in MARKETS}
    for quarter, given in stress.gap.iterrows():
        unemployment.advance(given["gdp"], given["unemployment"])
        gap.at[quarter, "unemployment"] = unemployment.change
        for market, prices in markets.items():
            if isnan(growth := given[market]):
                gap.at[quarter, market] = growth = prices.expected(given["gdp"], 0.0)
            prices.grow(growth)
    return stress._replace(gap=gap)


class Scenario(Shocks):
    """GDP, unemployment and property prices, against the baseline.

        distance from the baseline = scale · the scenario's + the effect of banks' cut in lending

    That cut lowers GDP, and unemployment and prices follow it as they do in the model.
    """

    def __init__(self, stress: Stress, scale: float, settings: Settings) -> None:
        self._gaps = (scale * stress.gap).to_dict("records")
        self._baselines = stress.baseline.to_dict("records")
        self.unemployment = Unemployment(settings.unemployment)
        self.supply_growth = 0.0  # of credit over demand, last quarter
        self._added_unemployment = Unemployment(settings.unemployment)
        self._added_prices = PropertyPrices(settings.prices, Streams(0, 0))
        # This quarter's growth of nominal prices, by market.
        self.price_growth: dict[str, float] = {}
        self.baseline_price_growth: dict[str, float] = {}

    def start(self, cycle: Cycle) -> None:
        cycle.trend = self._baselines[0]["gdp"]

    def move_economy(self, model: Actors) -> None:
        """The model's property prices are the mean of the two markets. Appetite does not move."""
        cycle, credit_effect = model.cycle, model.feedback.credit_effect
        gap, baseline = self._gaps[cycle.quarter], self._baselines[cycle.quarter]
        added_growth = credit_effect - cycle.credit_effect
        self._added_unemployment.advance(added_growth)
        self._added_prices.grow(self._added_prices.expected(added_growth, self.supply_growth))

        cycle.trend = baseline["gdp"]
        cycle.advance(cycle.take_growth(baseline["gdp"] + gap["gdp"]), credit_effect)
        self.unemployment.advance(0.0, gap["unemployment"] + self._added_unemployment.change)
        stress = {market: gap[market] + self._added_prices.growth for market in MARKETS}
        model.prices.grow(fmean(stress.values()))
        self.baseline_price_growth = {market: baseline[market] for market in MARKETS}
        self.price_growth = {market: baseline[market] + stress[market] for market in MARKETS}
        cycle.set_factor(model.prices.credit_factor)
