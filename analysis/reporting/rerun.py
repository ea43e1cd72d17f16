"""The command that runs an experiment again, or on more paths."""

import json
from itertools import pairwise
from typing import Any

from ... import __version__
from ...core.commands import command_line
from ...runs.plan.experiment import SHORTHANDS, WITH_EVENTS
from ...runs.store.tables import Tables
from .findings import changed_settings, set_by_command

_FROM_MATRIX = ("ratings.scale", "ratings.expansion", "ratings.recession")


def command_of(results: Tables) -> list[str]:
    """The words of the command. It gives only the base of a regime that is in `own_regimes`."""
    command, *study_flags = results.study.get("command", ["compare"])
    inputs, settings = results.manifest["inputs"], results.settings
    if command == "optimise":  # whose results are a last step, on a seed of its own
        settings = settings | {"run.seed": results.study["seed"]}
    named = results.study.get("regimes", [regime["spec"] for regime in _typed_regimes(results)])
    words = ["creditcycle", command, *named, *study_flags, "--economy", results.economy["name"]]
    flags = {key: f"--{name}" for name, key in SHORTHANDS.items()}
    implied = [*_FROM_MATRIX * ("matrix" in inputs), *["run.quarters"] * (command == "stress")]
    decided = results.manifest.get("decided", {})
    implied += [key for key, value in decided.items() if value is None]
    settings = settings | decided
    keys = "run.paths", "run.quarters", "run.seed", *changed_settings(results), *decided
    for key in dict.fromkeys(keys):
        if key not in implied:
            value = _typed(settings[key])
            words += [flags[key], value] if key in flags else ["--set", f"{key}={value}"]
    shares = "--select" in inputs.get("system", {}).get("arguments", ())
    for name, file in inputs.items():
        own = f"{name}:" * (shares and name != "system")  # or the system would take the text
        for before, word in pairwise(["", f"--{name}", *file["arguments"]]):
            words.append(own + word.removeprefix(own) if before == "--select" else word)
    return words


def own_regimes(results: Tables) -> list[dict[str, Any]]:
    """The regimes that only Python or an experiment file can give."""
    return [
        regime
        for regime in _typed_regimes(results)
        if regime.keys() & {"rules", "bank"}
        or regime.get("settings", {}).keys() - set_by_command(results)
    ]


def run_again(results: Tables, *flags: str) -> str:
    """How to run the experiment again into its folder, with these flags and their values."""
    if own_regimes(results) or any(r["name"] != r["spec"] for r in _typed_regimes(results)):
        return f"Run it again with `{command_line(flags)}`"
    words = command_of(results)
    if "--paths" in flags:
        del words[(at := words.index("--paths")) : at + 2]
    extends = results.folder and results.manifest["versions"]["creditcycle"] == __version__
    out = ["--out", str(results.folder)] if extends else []
    return f"Run `{command_line([*words, *flags, *out])}`"


def _typed_regimes(results: Tables) -> list[dict[str, Any]]:
    """The regimes that the user gave, without those that a command added."""
    regimes = results.manifest["regimes"]
    typed = [regime for regime in regimes if regime["name"] != regime["spec"] + WITH_EVENTS]
    return typed[: 1 if results.command == "optimise" else None] or regimes


def _typed(value: Any) -> str:
    if isinstance(value, list) and value and all(isinstance(item, str) for item in value):
        return ",".join(value)  # quotes within quotes differ from shell to shell
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))
