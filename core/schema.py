"""How a setting is declared and checked. The settings themselves live beside what they govern."""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, ClassVar, Self, get_args, get_origin

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator
from pydantic.fields import FieldInfo

from .errors import InputError, nearest


@dataclass(frozen=True)
class About:
    """What a setting means, its range (of each number, in a list) and where its default is from."""

    meaning: str
    unit: str
    low: float | None
    high: float | None
    source: str
    twin: bool = True  # whether it bears on the unconstrained economy

    @property
    def heading(self) -> str:
        return f"{self.meaning} ({self.unit})" if self.unit else self.meaning

    @property
    def range(self) -> str:
        return "" if self.low is None else f"{self.low:,.12g} to {self.high:,.12g}"


def setting(
    default: Any,
    meaning: str,
    unit: str = "",
    low: float | None = None,
    high: float | None = None,
    source: str = "judgement",
    *,
    twin: bool = True,
) -> Any:
    """Declare a setting. `source` starts with 'published', 'fitted', 'judgement' or 'choice'.

    Give `twin=False` if the unconstrained economy is the same whatever the setting's value. One run
    of that economy then serves all of its values.
    """
    field: Any = Field(default)
    field.metadata.append(About(meaning, unit, low, high, source, twin))
    return field


class Group(BaseModel):
    """Settings that share a prefix. A field is a setting, a group, or a dict of named groups."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)
    twin: ClassVar[bool] = True  # False stands for `twin=False` in each of its settings

    @classmethod
    def resolve(cls, changes: Mapping[str, Any] | None = None) -> Self:
        """The defaults with `changes`, given by dotted name or nested, applied and checked."""
        return cls().changed(changes or {})

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A copy with `changes` applied and checked."""
        if not changes:
            return self
        changes = flatten(changes)
        # A group that is passed on whole is not checked again.
        tree = {name: getattr(self, name) for name in type(self).model_fields}
        tree |= self.model_dump(include={key.split(".")[0] for key in changes})
        for key, value in changes.items():
            self._check_name(key)
            *groups, name = _parts(key)
            branch = tree
            for group in groups:
                branch = branch.setdefault(group, {})
            branch[name] = value
        try:
            return self.model_validate(tree)
        except ValidationError as error:
            raise InputError(_explain(error.errors()[0])) from None

    def describe(self, prefix: str = "") -> Iterator[tuple[str, Any, About]]:
        """Every setting's dotted name, value and description."""
        for name, field in type(self).model_fields.items():
            value = getattr(self, name)
            if isinstance(value, Group):
                yield from value.describe(f"{prefix}{name}.")
            elif isinstance(value, dict):
                for label, member in value.items():
                    yield from member.describe(f"{prefix}{name}.{label}.")
            else:
                about = _about(field)
                yield prefix + name, value, about if self.twin else replace(about, twin=False)

    def flat(self) -> dict[str, Any]:
        """Every setting by dotted name, as plain values."""
        return flatten(self.model_dump(mode="json"))

    @classmethod
    def _check_name(cls, key: str) -> None:
        label = parts[1] if len(parts := _parts(key)) == 3 else "NAME"
        names = cls._names(label)
        if key not in names:
            raise InputError(
                f"Unknown setting '{key}'. Did you mean '{nearest(key, names)}'? "
                "`creditcycle settings` lists them all."
            )

    @classmethod
    @cache
    def _names(cls, label: str) -> list[str]:
        """All valid names, with `label` standing for any member of a dict of groups."""
        names = []
        for name, field in cls.model_fields.items():
            kind: Any = field.annotation
            if get_origin(kind) is dict:
                names += [f"{name}.{label}.{leaf}" for leaf in get_args(kind)[1].model_fields]
            else:
                names += [f"{name}.{leaf}" for leaf in kind.model_fields]
        return names

    @field_validator("*", mode="before")
    @classmethod
    def _as_typed(cls, value: Any, info: ValidationInfo) -> Any:
        """Accept lists as typed at a prompt, and numpy's types; refuse true for 1."""
        kind = cls.model_fields[str(info.field_name)].annotation
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, bool) and kind is not bool:
            raise ValueError(f"= {value} is not valid: this setting is not true or false.")
        if get_origin(kind) is tuple and isinstance(value, str):
            with suppress(ValueError, RecursionError):
                if isinstance(items := json.loads(value), list):
                    return items
            return [item.strip() for item in value.strip("[]").split(",") if item.strip()]
        if get_origin(kind) is tuple and isinstance(value, int | float):
            return [value]
        return value

    @field_validator("*")
    @classmethod
    def _within_range(cls, value: Any, info: ValidationInfo) -> Any:
        if value is None or isinstance(value, Group | dict):
            return value
        about = _about(cls.model_fields[str(info.field_name)])
        if about.low is None or about.high is None:
            return value
        for number in _numbers(value):
            if not about.low <= number <= about.high:
                in_percent = about.high <= 1 and 1 < number <= 100 * about.high
                hint = (
                    f" Rates are fractions: {number:g}% is {number / 100:g}." if in_percent else ""
                )
                raise ValueError(
                    f"= {number:,.12g} is out of range: use {about.range} ({about.unit}).{hint}"
                )
        return value


def flatten(tree: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """{'firms': {'count': 9}} as {'firms.count': 9}."""
    flat: dict[str, Any] = {}
    for key, value in tree.items():
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def short(value: Any) -> str:
    """A setting's value for a table."""
    if isinstance(value, tuple):
        return "(matrix)" if value and isinstance(value[0], tuple) else ", ".join(map(short, value))
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _parts(key: str) -> list[str]:
    """A key's group, any member's name, and its setting. That name may have dots, as 'sme_2.5'."""
    group, _, rest = key.partition(".")
    return [group, *rest.rsplit(".", 1)]


def _about(field: FieldInfo) -> About:
    return next(item for item in field.metadata if isinstance(item, About))


def _numbers(value: Any) -> list[float]:
    return [n for item in value for n in _numbers(item)] if isinstance(value, tuple) else [value]


def _explain(error: Any) -> str:
    key = ".".join(part for part in error["loc"] if isinstance(part, str))
    if error["type"] == "missing":
        return f"Setting {key} has no default: give it a value."
    if error["type"] == "value_error":
        # Checks across groups name their own settings.
        message = str(error["ctx"]["error"])
        return message if message.startswith("Setting") else f"Setting {key} {message}"
    wanted = error["msg"].removeprefix("Input should be ").split(", unable")[0]
    hint = ""
    if error["type"].endswith("_parsing") and any(mark in str(error["input"]) for mark in "%,"):
        hint = " Write plain numbers with a decimal point, and rates as fractions: 0.035, 20000."
    return f"Setting {key} = {error['input']!r} is not valid: it should be {wanted}.{hint}"
