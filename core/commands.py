"""Commands for the user to paste."""

import os
import re
import shlex
from collections.abc import Iterable
from subprocess import list2cmdline


def command_line(words: Iterable[object]) -> str:
    """Join words into a command, in double quotes where possible, which suit every shell."""
    return " ".join(_quoted(str(word)) for word in words)


def _quoted(word: str) -> str:
    if re.fullmatch(r"[\w./:=+-]+", word):
        return word
    if not re.search(r"""["$`%!]|\\(\\|$)""", word):
        return f'"{word}"'
    return list2cmdline([word]) if os.name == "nt" else shlex.quote(word)
