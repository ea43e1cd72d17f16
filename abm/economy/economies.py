"""An economy is a named set of settings: stylised, estimated, or a user's file."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any
from warnings import warn

from ...core.errors import InputError
from ...core.files import FilePath
from ...core.schema import flatten
from ...core.toml import read_toml
from ..settings import Settings

FORMAT = 1
# Each name stands for one economy, for good.
NAMES = ("estimated-0.2", "estimated-0.3", "estimated-0.4", "stylised")
CURRENT = "estimated-0.4"  # what `estimated` means
IN_FILES = "estimated-0.2"  # what it means in a file, since version 0.2 wrote it so


@dataclass(frozen=True)
class Economy:
    """A named set of changes to the default settings, with the record of any estimation."""

    name: str = "stylised"
    changes: Mapping[str, Any] = field(default_factory=dict)  # from the stylised defaults
    record: Mapping[str, Any] = field(default_factory=dict, repr=False)  # of any estimation
    notes: tuple[str, ...] = ()  # on how its name was read

    @property
    def settings(self) -> Settings:
        return Settings.resolve(self.changes)

    @property
    def has_capital_plan(self) -> bool:
        """Whether its banks count on earnings, as those of every estimate since 0.3 do."""
        return self.settings.plan.horizon > 0

    def sources(self) -> dict[str, str]:
        """For each of its settings: estimated, if it stands as it was fitted, or else judgement."""
        estimates = self.record.get("estimates", {})
        fitted = dict(zip(estimates.get("setting", []), estimates.get("value", []), strict=False))
        return {
            key: "estimated" if fitted.get(key) == value else "judgement"
            for key, value in self.changes.items()
        }

    def describe(self) -> dict[str, Any]:
        resolved = self.settings.flat()
        changes = {key: resolved[key] for key in self.changes}
        described = {"name": self.name, "settings": changes, "sources": self.sources()}
        return described | {
            "facts_met": self._facts_met(),
            "fitted": self.fitted(),
            "notes": self.notes,
        }

    def fitted(self) -> dict[str, float]:
        """The moments that the model gave where it was estimated, if it was."""
        emulator = self.record.get("emulator", {})
        return dict(zip(emulator.get("statistic", []), emulator.get("value", []), strict=False))

    def _facts_met(self) -> list[int] | None:
        """The number of moments matched within two standard errors, and their total, if known."""
        scores = self.record.get("scores", {})
        if "within" in scores:
            return [scores["within"], scores["facts"]]
        return None


EconomySource = FilePath | Economy | None


def read_economy(source: EconomySource) -> Economy:
    """None is the stylised economy."""
    if isinstance(source, Economy):
        return source
    if name := "stylised" if source is None else economy_name(source):
        return _shipped(name)
    if not isinstance(source, str | PathLike) or Path(source).suffix.lower() != ".toml":
        raise InputError(
            f"Unknown economy '{source}'. Give estimated, {', '.join(NAMES)}, or a file whose name "
            "ends in .toml, such as `creditcycle calibrate --panel` writes."
        )
    return _from_file(source, Path(source).name)


def economy_name(text: Any) -> str | None:
    """The lasting name of the shipped economy that this names, if any."""
    name = CURRENT if (name := _tidied(text)) == "estimated" else name
    return name if name in NAMES else None


def named_in_file(text: Any, file: FilePath) -> Economy | None:
    """The shipped economy that a file names, if any. A stored file never changes its meaning."""
    if _tidied(text) != "estimated":
        return _shipped(name) if (name := economy_name(text)) else None
    note = (
        f'{Path(file).name} says "estimated", which in a file means {IN_FILES}. For the current '
        f'estimate, write economy = "{CURRENT}".'
    )
    warn(note, stacklevel=2)  # whichever command reads the file, and before a long run starts
    return replace(_shipped(IN_FILES), notes=(note,))


def _tidied(name: Any) -> str | None:
    return name.strip().lower().replace("stylized", "stylised") if isinstance(name, str) else None


@cache
def _shipped(name: str) -> Economy:
    return _from_file(str(files("creditcycle.data.shipped") / "economies" / f"{name}.toml"), name)


def _from_file(file: FilePath, name: str) -> Economy:
    content = read_toml(file, FORMAT)
    if "regimes" in content:
        raise InputError(
            f"{file} names regimes, so it is an experiment and not an economy. "
            f"Use: creditcycle run {file}"
        )
    start = named_in_file(content.pop("economy"), file) if "economy" in content else Economy()
    if start is None or not isinstance(record := content.pop("record", {}), dict):
        raise InputError(
            f"{file}: economy must be one of {', '.join(NAMES)}, and record a [record] section."
        )
    changes = {**start.changes, **flatten(content)}
    try:
        Settings.resolve(changes)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    inherited = {part: section for part, section in start.record.items() if part != "scores"}
    return Economy(name, changes, record or inherited, start.notes)
