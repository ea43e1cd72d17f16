"""manifest.json: what a results folder holds, and what made it."""

import json
import platform
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ... import __version__
from ...abm.settings import Settings
from ...core.errors import InputError
from ...core.source import SIMULATING, code_fingerprint
from ..plan.experiment import Experiment
from ..plan.pieces import point_id

FORMAT = 1
NAME = "manifest.json"
_PACKAGES = ("mesa", "numba", "numpy", "pandas", "pyarrow", "scipy")
_RELEASES = ("0.1.0", "0.2.0", "0.3.0")  # earlier ones
_CODE = code_fingerprint(*SIMULATING)  # taken now, while the files are those that were loaded

Manifest = dict[str, Any]


def new_manifest(experiment: Experiment, tables: tuple[str, ...]) -> Manifest:
    versions = {"creditcycle": __version__, "code": _CODE, "python": platform.python_version()}
    manifest = {
        "format": FORMAT,
        "complete": False,
        "versions": versions | {package: version(package) for package in _PACKAGES},
        "tables": tables,
        **experiment.describe(),
    }
    return json.loads(json.dumps(manifest))


def read_manifest(folder: Path) -> Manifest:
    try:
        manifest = json.loads((folder / NAME).read_text(encoding="utf-8-sig"))
        newer = manifest["format"] > FORMAT
        if not newer:
            _identity(manifest)  # fails if a part is missing
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{folder} is not a results folder: it has no {NAME}.") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            f"{folder / NAME} is damaged, or not creditcycle's. Run again into another folder."
        ) from None
    if newer:
        raise InputError(f"{folder} was written by a newer creditcycle. Upgrade to open it.")
    return manifest


def obstacles(stored: Manifest, wanted: Manifest) -> list[str]:
    """How the wanted experiment differs from the stored one, other than by more paths or points."""
    old = _identity(stored)
    new = _identity(wanted)
    # A setting that is newer than the folder stood at its default.
    resolved = Settings.resolve(stored["settings"]).flat()
    old |= {key: value for key, value in resolved.items() if key in old or key in new}
    if old["creditcycle"] in _RELEASES and not _was_corrected(stored):
        old["creditcycle"] = new["creditcycle"]
    code = stored["versions"].get("code", wanted["versions"]["code"])
    if old["creditcycle"] == new["creditcycle"] and code != wanted["versions"]["code"]:
        return ["the model's source code has been edited since they were run"]
    if new["run.paths"] > old["run.paths"]:
        old["run.paths"] = new["run.paths"]
    for key in ("run.robust_paths", "run.pilot_paths"):  # these size other steps, and not this one
        old[key] = new[key]
    lines = [
        f"{key}: {old.get(key, 'none')} there, {new.get(key, 'none')} now"
        for key in old | new
        if old.get(key) != new.get(key)
    ]
    wanted_points = set(map(point_id, wanted["points"]))
    if dropped := [point for point in stored["points"] if point_id(point) not in wanted_points]:
        example = ", ".join(f"{key}={value}" for key, value in dropped[0].items())
        lines.append(f"points: {len(dropped)} there are left out now ({example or 'no sweep'})")
    return lines


def _was_corrected(stored: Manifest) -> bool:
    """Whether a folder of an earlier release may hold numbers that have since been corrected."""
    settings = [
        stored["settings"],
        *stored["points"],
        *(r.get("settings", {}) for r in stored["regimes"]),
    ]

    def anywhere(ending: str, holds: Callable[[Any], Any]) -> bool:
        return any(
            holds(v) for group in settings for key, v in group.items() if key.endswith(ending)
        )

    def lends_to(kind: str) -> bool:
        keys = [key for group in settings for key, value in group.items() if value == kind]
        return any(key.startswith("segments.") and key.endswith("_class") for key in keys)

    def uses(word: str) -> bool:
        in_events = anywhere(".regime", lambda spec: word in spec)
        return in_events or any(word in regime["spec"] for regime in stored["regimes"])

    provisions = ("+el", "+dynamic", "+cycle-reserve", "+ifrs9", "+cecl")
    since_0_3 = (
        stored["inputs"].keys() & {"loans", "matrix", "defaults"}
        or anywhere(".action", lambda action: action == "release-ccyb")
        or (uses("+ccyb") and anywhere("run.warmup", lambda quarters: not quarters))
        or lends_to("mortgage")
    )
    since_0_2 = (
        any("later" in regime or "rules" in regime for regime in stored["regimes"])
        or "credit" in stored["inputs"]
        or any("annual" in note.lower() for note in stored["notes"])
        or "outlook" in stored["tables"]
        or stored.get("study", {}).get("command", [""])[0] in ("tradeoff", "optimise")
        or anywhere(".action", lambda action: action == "switch")
        or lends_to("sovereign")
        or any(
            not on for group in settings for key, on in group.items() if key.startswith("channels.")
        )
        or uses("+ltv")
        or (anywhere(".when", bool) and any("regulator.lag" in group for group in settings[1:]))
        or (uses("basel3") and any(map(uses, provisions)))
    )
    since_0_1 = (
        uses("ifrs9")
        or (uses("basel3") and (anywhere("usual_payout", bool) or uses("cyclical-lgd")))
        or anywhere(".lgd", lambda lgd: not isinstance(lgd, bool) and lgd < 0.3)
        or anywhere(".turnover", lambda turnover: turnover > 500)
        or lends_to("revolving")
    )
    return any(
        [since_0_1, since_0_2, since_0_3][_RELEASES.index(stored["versions"]["creditcycle"]) :]
    )


def _identity(manifest: Manifest) -> dict[str, Any]:
    regimes = manifest["regimes"]
    return {
        "creditcycle": manifest["versions"]["creditcycle"],
        "regimes": " ".join(regime["name"] for regime in regimes),
        **{
            f"rules of {r['name']}": r
            for r in regimes
            if r != {"name": r["name"], "spec": r["name"]}
        },
        "tables": ", ".join(name for name in manifest["tables"] if name != "classes"),
        **{
            f"{name} file": " ".join([f"sha256 {file['sha256'][:16]}", *file["arguments"][1:]])
            for name, file in manifest["inputs"].items()
        },
        "varied": ", ".join(manifest["points"][0]) or "nothing",
        **manifest["settings"],
    }
