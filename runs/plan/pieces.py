"""A piece is the unit of work and of storage: a few paths, at one point, under every regime."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from hashlib import sha256
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd

from .experiment import Experiment, Point

TABLES = ("system", "banks", "borrowers", "links", "runs")
ALL_TABLES = (*TABLES, "outlook")
SUMMARIES = ("runs",)


@dataclass(frozen=True)
class Piece:
    """A few consecutive paths at one point, under every regime."""

    point: Point
    paths: range

    @property
    def name(self) -> str:
        return f"{point_id(self.point)}-{self.paths.start:06}-{self.paths.stop:06}"


class Done(NamedTuple):
    """A finished piece, with its tables, its failed runs and the time that it took."""

    piece: Piece
    tables: dict[str, pd.DataFrame]
    failures: list[dict[str, Any]]
    seconds: float


def point_id(point: Point) -> str:
    return sha256(json.dumps(point, sort_keys=True).encode()).hexdigest()[:12]


def pieces(experiment: Experiment, finished: Iterable[str] = ()) -> Iterator[Piece]:
    """The pieces that remain to be run, given the names of those that are finished."""
    covered = defaultdict(list)
    for name in finished:
        prefix, start, stop = name.split("-")
        covered[prefix].append(range(int(start), int(stop)))
    size = _paths_per_piece(experiment)
    for point in experiment.points:
        done = {path for paths in covered.get(point_id(point), ()) for path in paths}
        todo = [path for path in range(experiment.settings.run.paths) if path not in done]
        # Runs of consecutive paths, cut at multiples of the size.
        for _, run in groupby(enumerate(todo), lambda item: (item[1] - item[0], item[1] // size)):
            paths = [path for _, path in run]
            yield Piece(point, range(paths[0], paths[-1] + 1))


def _paths_per_piece(experiment: Experiment) -> int:
    """A piece's size: large enough to repay a file, and small enough to keep all processes busy."""
    s = experiment.settings
    by_work = 100_000 // (s.firms.count * len(experiment.regimes))
    by_count = s.run.paths * len(experiment.points) // 32
    return max(1, min(by_work, by_count, 16))
