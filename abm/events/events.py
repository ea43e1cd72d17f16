"""Policy events: what starts on a date or a trigger, and for how long it acts."""

from math import inf

import numpy as np

from ...core.arrays import Number, clip, where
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
    In a batch, a quarter that is infinite stands for the paths to which an entry does not apply.
    """

    def __init__(
        self,
        waiting: list[tuple[Number, Event]],
        successors: dict[int, tuple[Regime, Settings]],
        regulator: Regulator,
        cycle: Cycle,
        statistics: Statistics,
        appetite: Appetite,
        prices: PropertyPrices,
    ) -> None:
        self.waiting = waiting
        self.successors = successors
        self.started: list[tuple[Number, Event]] = []
        self.regulator = regulator
        self.cycle = cycle
        self.statistics = statistics
        self.appetite = appetite
        self.prices = prices

    @property
    def count(self) -> Number:
        """How many events have started."""
        return sum(start < inf for start, _ in self.started)

    def apply(self) -> None:
        """Start the events due in the coming quarter, and set the effects of those in progress.

        A higher requirement is phased in, and then stays:

            add-on = size · min(quarters since it started / quarters, 1)
        """
        regulator = self.regulator
        quarter = self.cycle.quarter + 1
        if quarter in self.successors:
            regulator.adopt(*self.successors[quarter])
        if self.waiting:
            self._start(quarter)
        if not self.started:
            return
        banks = np.arange(regulator.sector.loans.shape[-1])
        regulator.add_ons = sum(
            event.size
            * clip((quarter - start + 1) / event.quarters, 0, 1)
            * np.isin(banks, event.banks or banks)
            for start, event in self.started
            if event.action == "requirement"
        )
        regulator.released = self._running("release", quarter)
        regulator.ccyb_released = self._running("release-ccyb", quarter) > 0
        regulator.dividends_banned = self._running("dividend-ban", quarter) > 0
        self.cycle.imposed_recession = self._running("recession", quarter) > 0
        self.appetite.push = self._running("boom", quarter)
        self.prices.push = _PRICES_IN_A_BOOM * self.appetite.push

    def _start(self, quarter: int) -> None:
        waiting, self.waiting = self.waiting, []
        for earliest, event in waiting:
            if np.any(starts := (earliest <= quarter) & self._triggered(event)):
                self.started.append((where(starts, quarter, inf), event))
                earliest = where(starts, inf, earliest)
                if event.action == "switch":
                    self.regulator.adopt(Regime(event.regime))
            if np.any(earliest < inf):
                self.waiting.append((earliest, event))

    def _running(self, action: str, quarter: int) -> Number:
        """The total size of such events in progress, or their number if they have no size."""
        return sum(
            (event.size or 1) * ((start <= quarter) & (quarter < start + event.quarters))
            for start, event in self.started
            if event.action == action
        )

    def _triggered(self, event: Event) -> Number:
        if not (trigger := TRIGGER.fullmatch(event.when)):
            return True
        value = getattr(self.statistics, trigger["series"])
        level = float(trigger["level"])
        return value < level if trigger["side"] == "<" else value > level
