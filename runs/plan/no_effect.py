"""Notes on settings and flags that were given but can have no effect.

Short trial runs show which settings are read.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from ...abm.settings import Settings
from ...core.errors import InputError
from ...core.schema import settings_read
from ...data.macro.gdp import History
from ...data.parsing.hints import Hints, flag
from ...policies.catalogue import BASES, MODIFIERS
from ...policies.regimes import Regime

# These shape the experiment itself, before any run reads a setting.
_ALWAYS_USED = ("run.", "events.", "segments.", "firms.count", "firms.portfolio", "banks.count")
# Between them, thriving and ruined banks take every branch of their behaviour.
_TRIALS = ({"banks.starting_capital": 3}, {"banks.starting_capital": 0, "ratings.shift": 1.0})
_SMALL = {"firms.count": 200, "run.warmup": 0, "run.episode": "", "history.settle": 0}
_QUARTERS = 20  # enough for the slowest indicator to be trusted
_HINT_FILES = {"gdp_is": "gdp", "matrix_is": "matrix", "table": "matrix"}


def unused_hints(hints: Hints, files: Mapping[str, Any]) -> list[str]:
    """A note for each reading flag that is for a file which was not given."""
    supplied = {name for name, file in files.items() if file is not None}
    return [
        f"{flag(name)} has no effect, since no file that it is for is given."
        for name, value in vars(hints).items()
        if value and (_HINT_FILES[name] not in supplied if name in _HINT_FILES else not supplied)
    ]


def no_effect_notes(
    keys: Iterable[str],
    regimes: Sequence[Regime],
    settings: Settings,
    points: Sequence[Mapping[str, Any]] = ({},),
    history: History | None = None,
) -> list[str]:
    """A note for each of these `keys`, and each of a regime's own settings, that no run reads."""

    def unread(keys: Iterable[str], stages: Iterable[Regime]) -> list[str]:
        left = {key for key in keys if not key.startswith(_ALWAYS_USED)}
        trials = _trials(list(stages), settings, points, history)
        while left and (read := next(trials, None)) is not None:
            left -= read
        return sorted(left)

    stages = [stage for regime in regimes for stage in (regime, *regime.later.values())]
    notes = [
        f"Setting {key} has no effect, since {_reason(key, stages, settings)}."
        for key in unread([*keys, *points[0]], stages)
    ]
    notes += [
        f"Setting {key} of '{stage.name}' has no effect, since that regime does not read it."
        for stage in stages
        for key in unread(stage.settings, [stage])
    ]
    return list(dict.fromkeys(notes))


def _trials(
    stages: list[Regime],
    shared: Settings,
    points: Sequence[Mapping[str, Any]],
    history: History | None,
) -> Iterator[set[str]]:
    """What each trial run reads. Users' rules stay out of them, as calling one may be noticed."""
    for point in _kinds_of_point(points):
        for stage in stages:
            settings = shared.changed(point).changed(stage.settings)
            switches = [event.regime for event in settings.events.values() if event.regime]
            if stage.bank:  # the user's banks may read any of these
                yield {key for key in settings.flat() if key.startswith("banks.")}
            if stage.rules:
                yield {"irb.confidence"}  # the one setting that a user's rule is shown
            for spec in (stage.spec, *switches):
                for trial in _TRIALS:
                    yield _read_by(spec, settings.changed(_SMALL | trial), history)


def _kinds_of_point(points: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """One point for each mix of choices, and of numbers that are zero or not."""

    def kind(point: Mapping[str, Any]) -> tuple[Any, ...]:
        return tuple(value if isinstance(value, str) else bool(value) for value in point.values())

    return list({kind(point): point for point in points}.values())


def _read_by(spec: str, settings: Settings, history: History | None) -> set[str]:
    from ...abm.model import BankingModel

    try:
        regime = Regime(spec)
    except InputError:  # it makes sense only with the user's rules, so nothing can be ruled out
        return set(settings.flat())
    settings = settings.model_copy(update={"events": {}}).with_channels_cut()
    with settings_read(settings) as read:
        model = BankingModel(regime, settings=settings, gdp=history)
        for _ in range(_QUARTERS):
            model.step()
    return read


def _reason(key: str, stages: list[Regime], settings: Settings) -> str:
    """Name the bases and modifiers that are built from this setting, if no regime has one."""
    builders = {name: base.rules for name, base in BASES.items()}
    reads = {}
    for name, build in (builders | {name: m.rule for name, m in MODIFIERS.items()}).items():
        with settings_read(settings) as reads[name]:
            build(settings)
    owners = [name for name, read in reads.items() if key in read] or [
        name for name, read in reads.items() if key.partition(".")[0] in read
    ]
    words = {word for stage in stages for kind in stage.kind_names() for word in kind.split("+")}
    if owners and not words & set(owners):
        return f"no regime has {' or '.join(owners)}"
    return "no run of these regimes reads it"
