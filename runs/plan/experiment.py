"""An experiment: which regimes run, at which settings, on which inputs."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import asdict, dataclass, field, replace
from itertools import chain
from typing import Any

from ...abm.economy.economies import Economy, EconomySource, read_economy
from ...abm.events.calendar import episode_quarters, schedule, successors, takes_batch
from ...abm.memory import check_run_fits, table_bytes
from ...abm.settings import Settings
from ...core.errors import InputError
from ...core.schema import flatten, short
from ...data.macro.gdp import History
from ...data.macro.series import Select
from ...data.parsing.hints import Hints
from ...policies.regimes import Regime, as_regime
from .designs import as_stored
from .inputs import FILES, Inputs, read_inputs, refuse_against_tape
from .no_effect import capital_notes, no_effect_notes, unused_hints

Point = Mapping[str, Any]
Regimes = str | Regime | Iterable[str | Regime]

WITH_EVENTS = "+events"
MAX_RUNS = 10_000_000
SHORTHANDS = {
    "paths": "run.paths",
    "quarters": "run.quarters",
    "seed": "run.seed",
    "firms": "firms.count",
    "banks": "banks.count",
}


@dataclass(frozen=True)
class Experiment:
    """An experiment, in which each regime runs on each path at each point.

    A point is one combination of the settings that vary. A comparison has a single, empty point.
    """

    regimes: tuple[Regime, ...]
    settings: Settings
    inputs: Inputs = field(default_factory=Inputs)
    points: Sequence[Point] = ({},)
    given: frozenset[str] = frozenset()  # the settings that the user chose
    economy: Economy = field(default_factory=Economy)

    @property
    def history(self) -> History | None:
        return self.inputs.model.get("gdp")

    @property
    def run_count(self) -> int:
        return len(self.points) * len(self.regimes) * self.settings.run.paths

    @property
    def largest_settings(self) -> Settings:
        """The settings with the most firms that any point has."""
        most = max(point.get("firms.count", 0) for point in self.points)
        return self.settings.changed({"firms.count": most} if most else {})

    @property
    def fixed(self) -> frozenset[str]:
        """The settings that a study leaves alone: the user's, a regime's, and a system's buffer."""
        reported = ("banks.buffer", "banks.sizing") if self.inputs.system else ()
        return self.given.union(reported, *(regime.settings for regime in self.regimes))

    def quarters(self, settings: Settings) -> int:
        return settings.run.quarters + (len(self.history.growth) if self.history else 0)

    def bytes_of(self, tables: Sequence[str]) -> int:
        """About how much memory all runs' tables take."""
        each = table_bytes(self.settings, self.quarters(self.settings)) if "system" in tables else 0
        return self.run_count * (each + 300)

    def changed(self, changes: Mapping[str, Any]) -> "Experiment":
        return replace(self, settings=self.settings.changed(changes))

    def with_defaults(self, changes: Mapping[str, Any]) -> "Experiment":
        """A copy with a study's default settings, wherever the user has not chosen others."""
        return self.changed({key: value for key, value in changes.items() if key not in self.given})

    def describe(self) -> dict[str, Any]:
        """What decides the results, as plain values."""
        idle = no_effect_notes(self.given, self.regimes, self.settings, self.inputs, self.points)
        if not self.inputs.stress:  # which has books of its own
            tape, keys = self.inputs.model.get("loans"), {*self.given, *self.points[0]}
            classes = [segment.exposure_class for segment in self.settings.segments.values()]
            capital = None if self.inputs.system else tape and tape.tiers
            idle += capital_notes(self.regimes, self.settings, keys, classes, capital)
        idle += [
            f"'{regime.name}' runs one path at a time, and so more slowly, since it has rules or "
            "banks of your own, or switches on a trigger."
            for regime in self.regimes
            if self.settings.run.paths > 8
            and not takes_batch(regime, self.settings.changed(regime.settings))
        ]
        return {
            "regimes": [regime.describe() for regime in self.regimes],
            "seed": self.settings.run.seed,
            "economy": self.economy.describe(),
            "settings": self.settings.flat(),
            "inputs": {name: asdict(source) for name, source in self.inputs.sources.items()},
            "notes": self.inputs.notes + idle,
            "points": list(self.points),
            **({"decided": self.inputs.decided} if self.inputs.decided else {}),
            **({"system": self.inputs.system.record()} if self.inputs.system else {}),
        }


def plan(
    regimes: Regimes,
    settings: Mapping[str, Any] | None = None,
    *,
    economy: EconomySource = None,
    select: Select = (),
    hints: Mapping[str, Any] | None = None,
    **files_and_sizes: Any,
) -> Experiment:
    """Read and check everything that a user gave, before anything runs.

    `files_and_sizes` holds the input files, and the sizes that are short for settings.
    """
    listed = _regimes(regimes)
    files = {name: files_and_sizes.pop(name, None) for name in FILES}
    changes = _merge(flatten(settings or {}), files_and_sizes)
    economy = read_economy(economy or (None if files["system"] is None else "estimated"))
    tiers = sorted({regime.has_tiers for regime in listed})
    inputs, resolved = read_inputs(files, select, Hints.of(hints), changes, economy.settings, tiers)
    if resolved.events and resolved.run.events:
        pairs = [(variant(r, {"run.events": False}), variant(r, {}, WITH_EVENTS)) for r in listed]
        listed = tuple(chain(*pairs))
    inputs.notes += [*economy.notes, *unused_hints(Hints.of(hints), files)]
    experiment = Experiment(listed, resolved, inputs, given=frozenset(changes), economy=economy)
    check(experiment, experiment.settings)
    return experiment


def at_points(experiment: Experiment, points: Sequence[Point]) -> Experiment:
    """The experiment at each distinct point, all of them checked before any runs."""
    for key in points[0]:
        if key in ("run.paths", "run.seed"):
            raise InputError(f"{key} cannot vary: all points share their paths. Use --paths.")
        if key in experiment.given or any(key in regime.settings for regime in experiment.regimes):
            raise InputError(f"{key} is both set and varied. Keep one of the two.")
    _check_size(replace(experiment, points=points))
    checked = {}
    for point in points:
        try:
            check(experiment, settings := experiment.settings.changed(point))
            if "loans" in experiment.inputs.model:
                refuse_against_tape(experiment.settings, settings)
        except InputError as error:
            raise InputError(f"At {describe_point(point)}: {error}") from None
        stored = as_stored(settings, point)
        checked[tuple(stored.values())] = stored
    return replace(experiment, points=list(checked.values()))


def describe_point(point: Point) -> str:
    return ", ".join(f"{key}={short(value)}" for key, value in point.items())


def _check_size(experiment: Experiment) -> None:
    if experiment.run_count > MAX_RUNS:
        raise InputError(
            f"That is {experiment.run_count:,} runs, and the limit is {MAX_RUNS:,}. "
            "Use fewer paths or points."
        )


def check(experiment: Experiment, settings: Settings) -> None:
    """Refuse settings at which some run of the experiment could not start."""
    if experiment.quarters(settings) < 1:
        raise InputError("Setting run.quarters = 0 is for replays only: use 1 to 1,000, or --gdp.")
    _check_size(experiment)
    for regime in experiment.regimes:
        if shared := [
            key for key in regime.settings if key in SHORTHANDS.values() and key.startswith("run.")
        ]:
            raise InputError(
                f"Regime '{regime.name}' sets {shared[0]}, which all regimes must share."
            )
        in_force = settings.changed(regime.settings)
        regime.for_banks(in_force, in_force.banks.count)
        successors(regime, settings)
        check_run_fits(in_force, experiment.quarters(in_force))
        schedule(in_force, experiment.history)
        episode_quarters(in_force.run.episode, experiment.history, in_force.run.quarters)


def variant(regime: Regime, changes: Mapping[str, Any], suffix: str = "") -> Regime:
    """A copy of a regime with more settings of its own, and this added to its name."""
    changed = copy(regime)
    changed.settings = {**regime.settings, **changes}
    changed.name += suffix
    return changed


def _regimes(listed: Regimes) -> tuple[Regime, ...]:
    regimes = tuple(map(as_regime, [listed] if isinstance(listed, str | Regime) else listed))
    names = [regime.name for regime in regimes]
    if not names:
        raise InputError("Name at least one regime, such as basel2-irb.")
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"Regime '{repeated[0]}' is listed twice. Drop one, or give it a name.")
    return regimes


def _merge(changes: dict[str, Any], shorthands: Mapping[str, int | None]) -> dict[str, Any]:
    for name, value in shorthands.items():
        if name not in SHORTHANDS:
            raise TypeError(f"unexpected keyword argument {name!r}")
        key = SHORTHANDS[name]
        if value is not None and str(changes.setdefault(key, value)) != str(value):
            raise InputError(f"{name} is {value} but {key} is {changes[key]}. Give just one.")
    return changes
