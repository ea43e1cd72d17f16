"""Notes on settings and flags that were given but can have no effect.

Each rule and mechanism lists its settings. A setting has no effect if no run has any of the parts
that list it.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any

import pandas as pd

from ...abm.settings import MECHANISMS, Settings
from ...data.parsing.hints import Hints, flag
from ...policies.catalogue import BASES, MODIFIERS
from ...policies.regimes import Regime
from .inputs import Inputs

_RULES = {name: entry.settings for name, entry in (BASES | MODIFIERS).items()}
_PARTS = _RULES | MECHANISMS
_OPEN_TO_USERS = ("irb", "banks", "var_buffer", "standards", "channels")  # their rules and banks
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
    inputs: Inputs,
    points: Sequence[Mapping[str, Any]] = ({},),
) -> list[str]:
    """A note for each of these `keys`, and each of a regime's own settings, that no run reads."""
    varied = [settings.changed(point) for point in _kinds_of_point(points)]
    stages = [stage for regime in regimes for stage in (regime, *regime.later.values())]
    read = {
        stage: {name for shared in varied for name in _read_by(stage, shared, inputs)}
        for stage in stages
    }
    notes = [
        f"Setting {key} has no effect, since {_reason(key)}."
        for key in _unread([*keys, *points[0]], set().union(*read.values()))
    ]
    notes += [
        f"Setting {key} of '{stage.name}' has no effect, since that regime does not read it."
        for stage in stages
        for key in _unread(stage.settings, read[stage])
    ]
    return list(dict.fromkeys(notes))


def capital_notes(
    regimes: Sequence[Regime],
    s: Settings,
    keys: Collection[str],
    classes: Collection[str],
    capital: pd.DataFrame | None,
) -> list[str]:
    """Notes on a sectoral buffer with no loans, and on what a file of tiered `capital` lacks."""
    sectors = [s.changed(r.settings).syrb.exposure_class for r in regimes if "+syrb" in r.spec]
    notes = [
        f"+syrb has no effect, since there are no {name} loans. Set syrb.exposure_class."
        for name in sorted({*sectors} - {*classes})
    ]
    if capital is not None:
        given = {name.removesuffix("_ratio") for name in capital}
        taken = [
            f"tiers.{name} is {s.of_tiers(name).mean():.2%}"
            for name in ("pillar2", "guidance", "systemic")
            if name not in given and f"tiers.{name}" not in keys
        ]
        taken += [f"{name} is 0" for name in ("additional_tier1", "tier2") if name not in given]
        notes += [f"For want of a column in the capital file, {', '.join(taken)}."] * bool(taken)
    return notes


def is_among(key: str, names: Iterable[str]) -> bool:
    """Whether these names hold a setting, or its group."""
    return any(name in (key, key.partition(".")[0]) for name in names)


def read_by_rules(regime: Regime) -> set[str]:
    """The settings and groups that a regime's rules read."""
    words = {word for kind in regime.kind_names() for word in kind.split("+")}
    own = _OPEN_TO_USERS if regime.rules or regime.bank else ()
    return {name for word in words for name in _RULES[word]}.union(own)


def _read_by(regime: Regime, shared: Settings, inputs: Inputs) -> set[str]:
    """The settings and groups of all the rules and mechanisms in a run."""
    s = shared.changed(regime.settings).with_channels_cut()
    regimes = [regime, *(Regime(event.regime) for event in s.events.values() if event.regime)]
    banks_choose = any("-buffer" not in kind for r in regimes for kind in r.kind_names())
    present = {
        "a replay": "gdp" in inputs.model or inputs.past,
        "a counterfactual": inputs.past,
        "a stress test": inputs.stress,
        "a loan tape": "loans" in inputs.model,
        "a tape's losses by class": "loans" in inputs.model
        and s.losses.by_class
        and not s.losses.steady,
        "a steady tape": "loans" in inputs.model and s.losses.steady,
        "a regime that leaves the own buffer to banks": banks_choose,
        "a fixed own buffer": banks_choose and s.banks.sizing == "fixed",
        f"{s.banks.sizing}-buffer": banks_choose,
    } | {name: attrgetter(name)(s) for name in MECHANISMS if "." in name}
    read = {name for part, names in _PARTS.items() if present.get(part) for name in names}
    return read.union(*map(read_by_rules, regimes))


def _unread(keys: Iterable[str], read: set[str]) -> list[str]:
    optional = set().union(*_PARTS.values())
    return sorted(key for key in keys if is_among(key, optional) and not is_among(key, read))


def _reason(key: str) -> str:
    owners = [part for part, names in _PARTS.items() if is_among(key, names)]
    return f"{'no regime has' if owners[0] in _RULES else 'it needs'} {' or '.join(owners)}"


def _kinds_of_point(points: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """One point for each mix of choices, and of numbers that are zero or not."""

    def kind(point: Mapping[str, Any]) -> tuple[Any, ...]:
        return tuple(value if isinstance(value, str) else bool(value) for value in point.values())

    return list({kind(point): point for point in points}.values())
