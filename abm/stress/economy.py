"""The economy of a stress test: a scenario, and what the banks' reaction adds to it."""

from math import isnan
from statistics import fmean

from ...data.macro.baseline import MARKETS, Stress
from ..economy.cycle import Cycle
from ..economy.prices import PropertyPrices
from ..losses.unemployment import Unemployment
from ..settings import Settings
from ..streams import Streams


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


class ScenarioEconomy:
    """GDP, unemployment and property prices, against the baseline.

        distance from the baseline = scale · the scenario's + the effect of banks' cut in lending

    That cut lowers GDP, and unemployment and prices follow it as they do in the model.
    """

    def __init__(self, stress: Stress, scale: float, settings: Settings) -> None:
        streams = Streams(settings.run.seed, 0)
        self._gaps = (scale * stress.gap).to_dict("records")
        self._baselines = stress.baseline.to_dict("records")
        self.cycle = Cycle(settings, streams)
        self.cycle.trend = self._baselines[0]["gdp"]
        self.unemployment = Unemployment(settings.unemployment)
        self.prices = PropertyPrices(settings.prices, streams)  # the mean of the two markets
        self._added_unemployment = Unemployment(settings.unemployment)
        self._added_prices = PropertyPrices(settings.prices, streams)
        # This quarter's growth of nominal prices, by market.
        self.price_growth: dict[str, float] = {}
        self.baseline_price_growth: dict[str, float] = {}

    def advance(self, credit_effect: float, supply_growth: float) -> None:
        """Move on a quarter, given what banks' supply of credit does to log GDP, and its growth."""
        cycle = self.cycle
        gap, baseline = self._gaps[cycle.quarter], self._baselines[cycle.quarter]
        added_growth = credit_effect - cycle.credit_effect
        self._added_unemployment.advance(added_growth)
        self._added_prices.grow(self._added_prices.expected(added_growth, supply_growth))

        cycle.trend = baseline["gdp"]
        cycle.advance(cycle.take_growth(baseline["gdp"] + gap["gdp"]), credit_effect)
        self.unemployment.advance(0.0, gap["unemployment"] + self._added_unemployment.change)
        stress = {market: gap[market] + self._added_prices.growth for market in MARKETS}
        self.prices.grow(fmean(stress.values()))
        self.baseline_price_growth = {market: baseline[market] for market in MARKETS}
        self.price_growth = {market: baseline[market] + stress[market] for market in MARKETS}
        cycle.set_factor(self.prices.credit_factor)
