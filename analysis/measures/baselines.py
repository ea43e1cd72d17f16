"""Which regime each one is compared with, and how the two differ. Labels play no part."""

from typing import Any

from ...runs.plan.experiment import WITH_EVENTS
from ...runs.store.tables import Tables

Described = dict[str, Any]  # a regime, as the manifest holds it


def baselines(results: Tables) -> dict[str, str]:
    """Each regime's baseline, for those that have one.

    A regime with events is compared with itself without them. Any other is compared with the
    nearest one that it adds rules to, or else with the first.
    """
    pairs = {}
    plain = [r for r in results.manifest["regimes"] if not _control(r["name"], results)]
    for regime in plain:
        code = baseline_of(code_of(regime), list(map(code_of, plain)))
        adds_to = set(code.split("+")) < set(code_of(regime).split("+"))
        alike = [r for r in plain if code_of(r) == code] if adds_to else plain[:1]
        pairs[regime["name"]] = min(alike, key=lambda r: len(own_settings(regime, r)))["name"]
    chosen = {name: _control(name, results) or pairs[name] for name in results.regimes}
    return {name: baseline for name, baseline in chosen.items() if name != baseline}


def baseline_of(code: str, codes: list[str]) -> str:
    """The code with most of this one's parts and no others, or else the first."""
    simpler = [other for other in codes if set(other.split("+")) < set(code.split("+"))]
    return max(
        simpler, key=lambda other: (other.count("+"), code.startswith(other)), default=codes[0]
    )


def code_of(regime: Described) -> str:
    """The name that a regime has by default: its base, modifiers and the user's classes."""
    if regime.get("later"):  # its spec is only that of its first stage
        return regime["name"]
    fingerprints = [*regime.get("rules", []), *filter(None, [regime.get("bank")])]
    return "+".join([regime["spec"], *(text.split()[0] for text in fingerprints)])


def own_settings(one: Described, other: Described) -> list[str]:
    """The settings that two regimes set differently for themselves."""
    first, second = one.get("settings", {}), other.get("settings", {})
    return [key for key in first | second if first.get(key) != second.get(key)]


def _control(name: str, results: Tables) -> str | None:
    """For a regime with events, the name of the same regime without them."""
    control = name.removesuffix(WITH_EVENTS)
    return control if control != name and control in results.regimes else None
