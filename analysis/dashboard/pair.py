"""What the dashboard plays: two regimes and their twins, on one path's shocks."""

from dataclasses import dataclass, field
from threading import Lock
from typing import Any

import mesa
import pandas as pd

from ...abm.economy.economies import read_economy
from ...abm.model import BankingModel
from ...abm.settings import Settings
from ...core.schema import flatten
from ...policies.regimes import Regime
from ...runs.experiment_file import experiment_text
from ...runs.simulate.twin import without_capital_rules


@dataclass(frozen=True)
class Setup:
    """The choices made on the dashboard."""

    regimes: tuple[str, str] = ("basel3", "basel3+ccyb")
    # It starts calm, and with a buffer to release.
    settings: dict[str, Any] = field(default_factory=lambda: {"run.seed": 5, "ccyb.neutral": 0.01})
    economy: str = "estimated"
    recessions: tuple[int, ...] = ()  # the quarters in which they were set off
    booms: tuple[tuple[int, float], ...] = ()  # each one's quarter and size; a bust is negative
    releases: tuple[int, ...] = ()  # the quarters in which the countercyclical buffer was released

    def changes(self) -> dict[str, Any]:
        events: dict[str, dict[str, Any]] = {}
        for at in self.recessions:
            events[f"recession-{at}"] = {"action": "recession", "at": at, "quarters": 6}
        for number, (at, size) in enumerate(self.booms, 1):
            events[f"boom-{number}"] = {"action": "boom", "at": at, "size": size, "quarters": 12}
        for at in self.releases:
            events[f"release-{at}"] = {"action": "release-ccyb", "at": at, "quarters": 12}
        return self.settings | flatten({"events": events})

    def experiment_file(self) -> str:
        """An experiment file for these choices, whose first path is the one on the screen."""
        return experiment_text(list(dict.fromkeys(self.regimes)), self.changes(), {}, self.economy)


class Pair(mesa.Model):
    """Two regimes on one path. It is rebuilt and run to `quarter` whenever the set-up changes."""

    def __init__(self, setup: Setup, quarter: int = 0) -> None:
        super().__init__(rng=0)
        settings = read_economy(setup.economy).settings.changed(setup.changes())
        self._turn = Lock()  # the page draws in one thread while Play steps in another
        self.economies = {name: BankingModel(name, settings=settings) for name in setup.regimes}
        self.twins = {name: _twin(model.regime, settings) for name, model in self.economies.items()}
        self.twin = self.twins[setup.regimes[0]]  # for what they share
        self._tables: tuple[pd.DataFrame, pd.DataFrame] | None = None
        for _ in range(quarter):
            self.step()

    @property
    def quarter(self) -> int:
        return self.twin.cycle.quarter

    def step(self) -> None:
        with self._turn:
            if self.twin.running:
                for model in (*self.economies.values(), *self.twins.values()):
                    model.step()
            self._tables = None
            self.running = self.twin.running

    def system(self) -> pd.DataFrame:
        return self._this_quarter()[0]

    def bank(self, number: int) -> pd.DataFrame:
        return self._this_quarter()[1].query("bank == @number")

    def _this_quarter(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The system's table and the banks', built once for all the charts."""
        with self._turn:
            if self._tables is None:
                twin = self.twin.records.system()
                records = {name: model.records for name, model in self.economies.items()}
                system = _stacked({name: recorder.system() for name, recorder in records.items()})
                twins = _stacked(
                    {name: model.records.system() for name, model in self.twins.items()}
                )
                system["supply"] = system["credit"] / twins["credit"] - 1
                banks = _stacked({name: recorder.banks() for name, recorder in records.items()})
                banks["recession"] = twin["recession"][banks["quarter"] - 1]
                self._tables = _with_headroom(system), _with_headroom(banks)
            return self._tables


def _twin(regime: Regime, shared: Settings) -> BankingModel:
    rules, settings = without_capital_rules(regime, shared)
    return BankingModel(rules, settings=settings, unconstrained=True)


def _with_headroom(table: pd.DataFrame) -> pd.DataFrame:
    """Headroom is capital above the minimum and the regulator's buffers, as a share of RWA."""
    required = table["requirement"] * table["credit"]
    return table.assign(headroom=(table["capital"] - required) / table["rwa"])


def _stacked(tables: dict[str, dict[str, Any]]) -> pd.DataFrame:
    frames = [pd.DataFrame({"regime": name} | columns) for name, columns in tables.items()]
    return pd.concat(frames, ignore_index=True)
