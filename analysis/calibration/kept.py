"""Finished work that is kept in a file, so that a long job can go on after it is stopped."""

import json
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from ... import __version__
from ...core.files import write_text


class Kept:
    def __init__(self, file: Path | None) -> None:
        self._file = file
        self._known: dict[str, dict[str, float]] = {}
        with suppress(OSError, ValueError, TypeError, RecursionError):  # damage costs only time
            self._known = dict(json.loads(file.read_text(encoding="utf-8"))) if file else {}

    def __contains__(self, key: str) -> bool:
        return key in self._known

    def __getitem__(self, key: str) -> dict[str, float]:
        return self._known[key]

    def __setitem__(self, key: str, numbers: dict[str, float]) -> None:
        self._known[key] = numbers
        if self._file:
            write_text(self._file, json.dumps(self._known))


def key_of(*deciding: Any) -> str:
    """From all that decides a result."""
    return sha256(json.dumps([__version__, *deciding]).encode()).hexdigest()[:20]
