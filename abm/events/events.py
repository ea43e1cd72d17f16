"""Policy events: what starts on a date or a trigger, and for how long it acts."""

import numpy as np

from ...policies.regimes import Regime
from ..economy.appetite import Appetite
from ..economy.cycle import Cycle
from ..economy.prices import PropertyPrices
from ..economy.statistics import Statistics
from ..regulator import Regulator
from ..settings import Settings
from .settings import TRIGGER, Event

_PRICES_IN_A_BOOM = 0.1  # their extra growth, for each unit of push to appetite


class Events:
    """The policy events and dated regimes of a run.

    An event starts once, on its date or trigger. Its effect is then set afresh before each quarter.
    """

    def __init__(
        self,
        waiting: list[tuple[int, Event]],
        successors: dict[int, tuple[Regime, Settings]],
        regulator: Regulator,
        cycle: Cycle,
        statistics: Statistics,
        appetite: Appetite,
        prices: PropertyPrices,
    ) -> None:
        self.waiting = waiting
        self.successors = successors
        self.started: list[tuple[int, Event]] = []
        self.regulator = regulator
        self.cycle = cycle
        self.statistics = statistics
        self.appetite = appetite
        self.prices = prices

    @property
    def count(self) -> int:
        """How many events have started."""
        return len(self.started)

    def apply(self) -> None:
        """Start the events due in the coming quarter, and set the effects of those in progress.

        A higher requirement is phased in, and then stays:

            add-on = size · min(quarters since it started / quarters, 1)
        """
        regulator = self.regulator
        quarter = self.cycle.quarter + 1
        if quarter in self.successors:
            regulator.adopt(*self.successors[quarter])
        for earliest, event in self.waiting.copy():
            if earliest <= quarter and self._triggered(event):
                self.waiting.remove((earliest, event))
                self.started.append((quarter, event))
                if event.action == "switch":
                    regulator.adopt(Regime(event.regime))
        if not self.started:
            return
        running = [event for start, event in self.started if quarter < start + event.quarters]
        regulator.add_ons = np.zeros_like(regulator.sector.loans)
        for start, event in self.started:
            if event.action == "requirement":
                phased_in = event.size * min((quarter - start + 1) / event.quarters, 1)
                regulator.add_ons[list(set(event.banks)) or slice(None)] += phased_in
        regulator.released = sum(event.size for event in running if event.action == "release")
        regulator.ccyb_released = any(event.action == "release-ccyb" for event in running)
        regulator.dividends_banned = any(event.action == "dividend-ban" for event in running)
        self.cycle.imposed_recession = any(event.action == "recession" for event in running)
        self.appetite.push = sum(event.size for event in running if event.action == "boom")
        self.prices.push = _PRICES_IN_A_BOOM * self.appetite.push

    def _triggered(self, event: Event) -> bool:
        if not (trigger := TRIGGER.fullmatch(event.when)):
            return True
        value = getattr(self.statistics, trigger["series"])
        level = float(trigger["level"])
        return value < level if trigger["side"] == "<" else value > level
