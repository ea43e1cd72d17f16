"""Fingerprints of the package's own source, so that stored work never outlives its code."""

from functools import cache
from hashlib import sha256
from pathlib import Path

SIMULATING = ("core", "data", "policies", "abm", "runs")  # the layers that decide a run's numbers


@cache
def code_fingerprint(*layers: str) -> str:
    """A short hash of the Python files in these folders, as they stood when it was first asked for.

    A process goes on running the code that it loaded, so later edits do not change its answer.
    """
    root = Path(__file__).parents[1]
    files = sorted(
        file.relative_to(root).parts for layer in layers for file in (root / layer).rglob("*.py")
    )
    code = b"".join(root.joinpath(*file).read_bytes().replace(b"\r", b"") for file in files)
    return sha256(code).hexdigest()[:8]
