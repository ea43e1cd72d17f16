"""The source of shocks that a model is handed. The base class draws them all at random."""

from typing import Protocol

from ...core.arrays import Number
from ..banks.behaviour import Behaviour
from ..banks.market import Market
from ..economy.appetite import Appetite
from ..economy.cycle import Cycle, Growth
from ..economy.feedback import Feedback
from ..economy.overhang import Overhang
from ..economy.prices import PropertyPrices
from ..economy.statistics import Statistics
from ..firms.firms import Firms
from ..settings import Settings
from ..streams import Streams


class Actors(Protocol):
    """The parts of a model on which shocks act."""

    settings: Settings
    streams: Streams
    cycle: Cycle
    prices: PropertyPrices
    appetite: Appetite
    overhang: Overhang
    feedback: Feedback
    statistics: Statistics
    firms: Firms
    sector: Behaviour
    market: Market


class Shocks:
    """Random shocks to GDP, property prices and banks' appetite.

    Other sources replace some of these methods. One instance serves one model.
    """

    def start(self, cycle: Cycle) -> None:
        """Prepare the cycle, before the warm-up."""

    def move_economy(self, model: Actors) -> None:
        """Set the new quarter's GDP, property prices, appetite and credit factor."""
        cycle = model.cycle
        cycle.advance(self.growth(cycle), model.feedback.credit_effect)
        model.prices.advance(cycle.surprise, model.statistics.credit_surprise)
        model.appetite.advance(model.prices.average_growth)
        self.set_factor(cycle, boom_factor(model))

    def growth(self, cycle: Cycle) -> Growth:
        """GDP growth in the quarter after the cycle's present one."""
        return cycle.draw_growth()

    def set_factor(self, cycle: Cycle, boom: Number) -> None:
        """Set the credit factor. `boom` is what property prices and debt overhang add to it."""
        cycle.set_factor(boom)

    def move_loans(self, model: Actors) -> None:
        """Change banks' loans, once their books are closed. Random shocks do nothing here."""

    def move_lenders(self, model: Actors) -> None:
        """Change banks' equity or appetite before they plan. Random shocks do nothing here."""

    def restate(self, model: Actors) -> None:
        """Change the quarter's statistics, once measured. Random shocks do nothing here."""


def boom_factor(model: Actors) -> Number:
    """What property prices and debt overhang add to the credit factor."""
    return model.prices.credit_factor + model.overhang.credit_factor
