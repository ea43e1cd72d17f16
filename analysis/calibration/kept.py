"""A checkpoint: finished work kept in a file, so that a long job can go on after it is stopped."""

import json
import sys
from hashlib import sha256
from pathlib import Path
from typing import Any

from ... import __version__
from ...core.files import FilePath, write_text
from ...runs.source import SIMULATING, code_fingerprint

Numbers = dict[str, float]


class Kept:
    """Work by key, with the fingerprint of the code that did it. Other code's work is never used.

    Use it in a `with` block, at whose end it says so if all of the work was already there.
    """

    def __init__(self, file: FilePath | None) -> None:
        self._file = None if file is None else Path(file)
        # Moments and forecasts are computed in `analysis`, so that layer decides them too.
        self._code = f"{__version__} {code_fingerprint(*SIMULATING, 'analysis')}"
        self._work = self._read(self._file) if self._file and self._file.is_file() else {}
        self._has_grown = False

    def __enter__(self) -> "Kept":
        return self

    def __exit__(self, error_type: type | None, *_: object) -> None:
        if not error_type and not self._has_grown:
            _say(f"Nothing was run: all of the work was already in {self._file}.")

    def __contains__(self, key: str) -> bool:
        return key in self._work

    def __getitem__(self, key: str) -> Numbers:
        return self._work[key]

    def __setitem__(self, key: str, numbers: Numbers) -> None:
        self._work[key] = numbers
        self._has_grown = True
        if self._file:
            write_text(self._file, json.dumps({"code": self._code, "work": self._work}))

    def _read(self, file: Path) -> dict[str, Numbers]:
        try:
            stored = json.loads(file.read_text(encoding="utf-8"))
            if stored.get("code") == self._code:
                return {key: dict(numbers) for key, numbers in stored["work"].items()}
            reason = "was made by another version of the model's source"
        except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
            reason = "cannot be read"
        _say(f"The work in {file} {reason}, so it is set aside and done again.")
        return {}


def key_of(*deciding: Any) -> str:
    """The key of a piece of work, from all that decides it apart from the code."""
    return sha256(json.dumps(deciding).encode()).hexdigest()[:20]


def _say(text: str) -> None:
    """These are said even where the progress bar is off, since they bear on the results."""
    print(text, file=sys.stderr)
