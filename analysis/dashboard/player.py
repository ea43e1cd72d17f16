"""What the dashboard plays: two regimes on one path's shocks, and the loop that steps them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from queue import SimpleQueue
from threading import Event
from time import monotonic
from typing import Any, NamedTuple

import pandas as pd

from ...abm.model import BankingModel
from ...core.errors import InputError
from ...core.schema import flatten
from ...policies.catalogue import MODIFIERS
from ...runs.experiment_file import experiment_text
from ...runs.plan.experiment import Experiment, plan
from ...runs.simulate.twin import without_capital_rules

EVENTS: dict[str, dict[str, Any]] = {
    "recession": {"action": "recession", "quarters": 6},
    "boom": {"action": "boom", "quarters": 12, "size": 0.06},
    "bust": {"action": "boom", "quarters": 12, "size": -0.06},
    "release": {"action": "release-ccyb", "quarters": 12},
}
_OF_SYSTEMS = "ccyb.neutral", "banks.buffer"
FIRST_QUARTER = 8
PACE = 0.4  # seconds for a quarter
MOST_AT_ONCE = 4  # quarters, or a stalled machine would skip a whole recession
AFTER_AN_EVENT = 12  # quarters, which are played even from a pause


@dataclass(frozen=True)
class Setup:
    """The choices made on the dashboard. It opens on a calm path, with a buffer to release."""

    regimes: tuple[str, ...] = ("basel1", "basel2-irb")
    settings: dict[str, Any] = field(default_factory=lambda: {"run.seed": 20, "ccyb.neutral": 0.01})
    economy: str = "estimated"
    events: tuple[tuple[str, int], ...] = ()  # each one's kind and first quarter
    system: str | None = None

    def uses(self, key: str) -> bool:
        """A modifier's settings matter only to a regime that has it."""
        group = key.split(".")[0]
        return group not in MODIFIERS or any(f"+{group}" in name for name in self.regimes)

    def allows(self, kind: str, quarter: int) -> bool:
        """An event cannot start again while it lasts, so a double click starts only one."""
        ends = [at + EVENTS[kind]["quarters"] for other, at in self.events if other == kind]
        return quarter >= max(ends, default=0) and (kind != "release" or self.uses("ccyb"))

    def changes(self) -> dict[str, Any]:
        events = {f"{kind}-{at}": EVENTS[kind] | {"at": at} for kind, at in self.events}
        settings = {key: value for key, value in self.settings.items() if self.uses(key)}
        return settings | flatten({"events": events})

    def experiment_file(self) -> str:
        """An experiment file for these choices, whose first path is the one on the screen."""
        return experiment_text(self.regimes, self.changes(), {}, self.economy, self.system)

    def planned(self) -> Experiment:
        return plan(self.regimes, self.changes(), economy=self.economy, system=self.system)


class Frame(NamedTuple):
    """All that the page shows at one moment."""

    setup: Setup
    quarter: int
    playing: bool
    lines: dict[tuple[str, str], pd.DataFrame]  # by the kind of line and the regime
    banks: dict[str, pd.DataFrame]
    problem: str
    settings: dict[str, Any]


class Player:
    """The only owner of the models. The page queues its clicks, and draws the frames."""

    def __init__(self, setup: Setup, quarter: int = FIRST_QUARTER) -> None:
        self.quarter = self.until = quarter  # it plays while `until` lies ahead
        self._clicks: SimpleQueue[tuple[Callable[..., None], tuple]] = SimpleQueue()
        self.setup = setup
        self._build()

    def click(self, action: Callable[..., None], *arguments: Any) -> None:
        self._clicks.put((action, arguments))

    def frames(self, closed: Event) -> Iterator[Frame]:
        """Obey the clicks in order, or else step. Frames that are already overdue are skipped."""
        yield self.frame()
        stepped = monotonic()
        while not closed.wait(PACE / 10):
            due = int((monotonic() - stepped) / PACE)
            if not self._clicks.empty():
                frame, stepped = self._obey(), monotonic()
                yield frame
            elif due and self.quarter < self.until:
                self.quarter = min(self.quarter + min(due, MOST_AT_ONCE), self.until)
                stepped = monotonic()
                yield self.frame()

    def frame(self, problem: str = "") -> Frame:
        for model in self._models.values():
            model.run_to(self.quarter)
        lines = {key: _with_ratios(model.to_frame()) for key, model in self._models.items()}
        playing, models = self.quarter < self.until, self._models
        banks = {r: _with_ratios(models["actual", r].records.banks()) for r in self.setup.regimes}
        return Frame(self.setup, self.quarter, playing, lines, banks, problem, self._settings)

    def play_or_pause(self) -> None:
        self.until = self.quarter if self.quarter < self.until else self.last

    def step(self) -> None:
        self.quarter = self.until = min(self.quarter + 1, self.last)

    def reset(self) -> None:
        self.quarter = self.until = FIRST_QUARTER
        self.setup = replace(self.setup, events=())

    def start(self, kind: str) -> None:
        if self.quarter < self.last and self.setup.allows(kind, at := self.quarter + 1):
            self.setup = replace(self.setup, events=(*self.setup.events, (kind, at)))
            self.until = min(max(self.until, self.quarter + AFTER_AN_EVENT), self.last)

    def choose(self, place: int, regime: str) -> None:
        regimes = tuple(regime if n == place else r for n, r in enumerate(self.setup.regimes))
        if len(set(regimes)) == 2:
            self.setup = replace(self.setup, regimes=regimes)

    def choose_system(self, system: str | None) -> None:
        """A system brings its own buffers."""
        settings = {k: v for k, v in self.setup.settings.items() if k not in _OF_SYSTEMS}
        usual = {} if system else Setup().settings
        self.setup = replace(self.setup, system=system, settings=usual | settings)

    def set(self, key: str, value: float) -> None:
        self.setup = replace(self.setup, settings=self.setup.settings | {key: value})

    def _obey(self) -> Frame:
        """Take all the waiting clicks, and then rebuild the models only once."""
        before = self.setup
        while not self._clicks.empty():
            action, arguments = self._clicks.get()
            action(self, *arguments)
        try:
            if self.setup != before:
                self._build()
        except InputError as error:
            self.setup = before
            return self.frame(str(error))
        return self.frame()

    def _build(self) -> None:
        """Build each regime, its unconstrained twin, and its path without the latest event."""
        setup, models = self.setup, {}
        experiment = setup.planned()
        settings, loans = experiment.settings, experiment.inputs.model.get("loans")
        build = partial(BankingModel, loans=loans)
        before = setup.events and replace(setup, events=setup.events[:-1]).planned().settings
        for name in setup.regimes:
            models["actual", name] = actual = build(name, settings=settings)
            rules, free = without_capital_rules(actual.regime, settings)
            models["unconstrained", name] = build(rules, settings=free, unconstrained=True)
            if before:
                models["without", name] = build(name, settings=before)
        self._models, self._settings, self.last = models, settings.flat(), settings.run.quarters


def _with_ratios(columns: Any) -> pd.DataFrame:
    """Headroom is capital above the minimum and the regulator's buffers, as a share of RWA."""
    table = pd.DataFrame(columns)
    headroom = (table["capital"] - table["requirement"] * table["credit"]) / table["rwa"]
    return table.assign(headroom=headroom, loss_rate=4 * table["losses"] / table["credit"])
