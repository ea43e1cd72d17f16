"""One list of --select texts, shared among several files."""

from collections.abc import Mapping
from typing import Any

from ...core.errors import InputError
from ..parsing.hints import Hints, split_file
from ..parsing.layouts import find_series
from ..parsing.tables import read_grid
from .gdp import is_bundled
from .series import Select, listing, matching, texts


def share_out(select: Select, files: Mapping[str, Any], hints: Hints) -> dict[str, list[str]]:
    """Each file's texts: those that name a series in it, and those that start with its flag."""
    picks: dict[str, list[str]] = {name: [] for name in files}
    tables = {n: f for n, f in files.items() if not is_bundled(f) and not hasattr(f, "notes")}
    series = {n: find_series(read_grid(f, hints, n)) for n, f in tables.items()} if select else {}
    for text in texts(select):
        prefix, rest = split_file(text)
        if prefix and prefix in series:
            picks[prefix].append(rest)
            continue
        if not (takers := [name for name, offers in series.items() if matching(offers, text)]):
            offered = "".join(
                f"\n{offers[0].grid.name} has:{listing(offers)}" for offers in series.values()
            )
            raise InputError(f"--select '{text}' names no series in the files given.{offered}")
        for name in takers:
            picks[name].append(text)
    return picks
