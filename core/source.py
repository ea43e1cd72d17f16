"""Fingerprints of the package's own source, so that stored work never outlives its code."""

import ast
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from .. import __version__
from .errors import InputError
from .files import write_text

SIMULATING = ("core", "data", "policies", "abm", "runs")  # the layers that decide a run's numbers
_ROOT = Path(__file__).parents[1]


@cache
def code_fingerprint(*layers: str) -> str:
    """A short hash of the code in these folders, as it stood when it was first asked for.

    Comments, docstrings and layout do not count. A process goes on running the code that it loaded,
    so later edits do not change its answer.
    """
    files = sorted(f.parts for layer in layers for f in (_ROOT / layer).rglob("*.py"))
    sources = [Path(*file).read_bytes() for file in files]
    # Parsing takes about a second, so its answer is kept for as long as the bytes stay the same.
    kept = _ROOT / "__pycache__" / f"{'-'.join(layers)}.fingerprint"
    of_bytes = sha256(b"\0".join(sources)).hexdigest()
    with suppress(OSError, ValueError):
        key, fingerprint = kept.read_text("ascii").split()
        if key == of_bytes:
            return fingerprint
    trees = [_plain(ast.parse(source)) for source in sources]
    fingerprint = sha256(ascii(trees).encode()).hexdigest()[:8]
    with suppress(InputError):  # the package is installed where the user cannot write
        write_text(kept, f"{of_bytes} {fingerprint}")
    return fingerprint


def code_version() -> str:
    """The version and code that decide a fit or a forecast, for which `analysis` counts too."""
    return f"{__version__} (code {code_fingerprint(*SIMULATING, 'analysis')})"


def _plain(node: Any) -> Any:
    """A syntax tree as nested lists, without docstrings, and alike in every version of Python."""
    if isinstance(node, list):
        return [_plain(item) for item in node if not _is_only_text(item)]
    if not isinstance(node, ast.AST):
        return node
    # Later versions of Python add fields, which are empty in code that 3.11 can run.
    fields = [(name, _plain(value)) for name, value in ast.iter_fields(node)]
    return [type(node).__name__, *(field for field in fields if field[1] not in (None, []))]


def _is_only_text(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
