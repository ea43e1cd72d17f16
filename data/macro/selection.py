"""One list of --select texts, shared among several files."""

from collections.abc import Mapping
from typing import Any

from ...core.errors import InputError
from ..parsing.hints import Hints
from ..parsing.layouts import find_series
from ..parsing.tables import read_grid
from .gdp import is_bundled
from .series import Select, listing, matching, texts


def share_out(select: Select, files: Mapping[str, Any], hints: Hints) -> dict[str, list[str]]:
    """A text goes to each file in which it names a series, and 'gdp:TEXT' to that file alone."""
    picks: dict[str, list[str]] = {name: [] for name in files}
    tables = {n: f for n, f in files.items() if not is_bundled(f) and not hasattr(f, "notes")}
    series = {n: find_series(read_grid(f, hints)) for n, f in tables.items()} if select else {}
    for text in texts(select):
        prefix, _, rest = text.partition(":")
        if prefix in series:
            picks[prefix].append(rest)
            continue
        if not (takers := [name for name, found in series.items() if matching(found, text)]):
            offered = "".join(
                f"\n{found[0].grid.name} has:{listing(found)}" for found in series.values()
            )
            raise InputError(f"--select '{text}' names no series in the files given.{offered}")
        for name in takers:
            picks[name].append(text)
    return picks
