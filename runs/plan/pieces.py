"""A piece is the unit of work and storage: a batch of paths at one point, under every regime."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from hashlib import sha256
from itertools import groupby
from math import ceil
from typing import Any, NamedTuple

import pandas as pd

from ...abm.memory import batch_width
from .experiment import Experiment, Point

TABLES = ("system", "banks", "borrowers", "classes", "links", "runs")
ALL_TABLES = (*TABLES, "outlook")
SUMMARIES = ("runs",)
_SINGLY = 4  # paths in a piece, if they run one at a time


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


def pieces(
    experiment: Experiment, finished: Iterable[str] = (), workers: int = 1
) -> Iterator[Piece]:
    """The pieces that remain to be run, given the names of those that are finished."""
    covered = defaultdict(list)
    for name in finished:
        prefix, start, stop = name.split("-")
        covered[prefix].append(range(int(start), int(stop)))
    size = _paths_per_piece(experiment, workers)
    for point in experiment.points:
        done = {path for paths in covered.get(point_id(point), ()) for path in paths}
        todo = [path for path in range(experiment.settings.run.paths) if path not in done]
        # Runs of consecutive paths, cut at multiples of the size.
        for _, run in groupby(enumerate(todo), lambda item: (item[1] - item[0], item[1] // size)):
            paths = [path for _, path in run]
            yield Piece(point, range(paths[0], paths[-1] + 1))


def _paths_per_piece(experiment: Experiment, workers: int) -> int:
    """A piece's size: one batch, cut so that the workers have equal shares."""
    s = experiment.largest_settings
    widest = batch_width(s, experiment.quarters(s), len(experiment.regimes))
    if not all(regime.takes_batch for regime in experiment.regimes):
        widest = min(widest, _SINGLY)
    workers = ceil(workers / len(experiment.points))
    return ceil(s.run.paths / (workers * ceil(s.run.paths / (workers * widest))))
