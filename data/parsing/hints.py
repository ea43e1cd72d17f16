"""What a user can say about a file where its content leaves doubt."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from ...core.errors import InputError, nearest

CHOICES = {
    "decimal": ("point", "comma"),
    "dates": ("day-first", "month-first"),
    "rates": ("percent", "fraction"),
    "gdp_is": ("levels", "log", "growth", "annualised"),
    "matrix_is": ("annual", "quarterly"),
}


@dataclass(frozen=True)
class Hints:
    """Each is the flag of the same name. None leaves it to the data."""

    decimal: str | None = None
    dates: str | None = None
    rates: str | None = None
    gdp_is: str | None = None
    matrix_is: str | None = None
    sheet: str | None = None
    table: str | None = None  # which of several matrices, counted from 1

    @classmethod
    def of(cls, given: "Mapping[str, Any] | Hints | None") -> "Hints":
        if isinstance(given, Hints):
            return given
        names = [field.name for field in fields(cls)]
        for name, value in (given or {}).items():
            if name not in names:
                raise InputError(
                    f"Unknown reading hint '{name}'. Did you mean '{nearest(name, names)}'?"
                )
            if value is not None and value not in CHOICES.get(name, [value]):
                raise InputError(
                    f"{flag(name)} cannot be '{value}': use {' or '.join(CHOICES[name])}."
                )
        return cls(**given or {})

    def flags(self) -> list[str]:
        return [
            word for name, value in vars(self).items() if value for word in (flag(name), str(value))
        ]


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


NO_HINTS = Hints()
