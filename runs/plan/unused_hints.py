"""Flags for reading files that were given, but can have no effect."""

from collections.abc import Mapping
from typing import Any

from ...data.parsing.hints import Hints, flag

_HINT_FILES = {"gdp_is": "gdp", "matrix_is": "matrix", "table": "matrix"}


def unused_hints(hints: Hints, files: Mapping[str, Any]) -> list[str]:
    given = {name for name, file in files.items() if file is not None}
    return [
        f"{flag(name)} has no effect, since no file that it is for is given."
        for name, value in vars(hints).items()
        if value and (_HINT_FILES[name] not in given if name in _HINT_FILES else not given)
    ]
