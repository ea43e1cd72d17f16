"""Common random numbers: streams keyed by seed, path and purpose, and never by regime."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from zlib import crc32

import numpy as np

from ..core.arrays import Array, ByPath, Number

_BLOCK = 64  # quarters of draws that are made at once


@dataclass(frozen=True)
class Streams:
    """The random numbers of one path or of a batch, with a stream for each path and purpose.

    No stream depends on the regime, so all regimes meet the same shocks on the same path. Nor does
    it depend on the other paths in a batch.
    """

    seed: int
    path: int | ByPath
    future: int | None = None  # one of those that branch from a solved history

    @property
    def shape(self) -> tuple[int, ...]:
        """The axis of paths, if there is one."""
        return (len(self.path),) if isinstance(self.path, ByPath) else ()

    def each(self) -> list["Streams"]:
        """The streams of each path by itself."""
        paths = self.path if isinstance(self.path, ByPath) else [self.path]
        return [Streams(self.seed, path, self.future) for path in paths]

    def stacked(self, values: list[Any]) -> Array:
        """One array from each path's values."""
        return np.array(values) if self.shape else np.asarray(values[0])

    def generator(self, purpose: str) -> np.random.Generator:
        """One path's generator."""
        return np.random.default_rng(self._sequence(purpose))

    def key(self, purpose: str) -> np.uint64:
        """One path's key for the kernels' `draw`, which gives each firm and quarter a number."""
        return self._sequence(purpose).generate_state(1, np.uint64)[0]

    def keys(self, *purposes: str) -> Array:
        """Those keys by path and purpose."""
        return np.array([[one.key(purpose) for purpose in purposes] for one in self.each()])

    def _sequence(self, purpose: str) -> np.random.SeedSequence:
        branch = () if self.future is None else (self.future,)
        key: Any = self.path, crc32(purpose.encode()), *branch
        return np.random.SeedSequence(self.seed, spawn_key=key)


class Draws:
    """The random draws for one purpose, on every path."""

    def __init__(self, streams: Streams, purpose: str) -> None:
        self._streams = streams
        self._generators = ByPath(one.generator(purpose) for one in streams.each())
        self._block, self._used = np.empty(0), _BLOCK

    def normals(self, count: int) -> Array:
        """This quarter's standard normals, such as one for each bank."""
        if self._used == _BLOCK:
            self._block = self.table(lambda random: random.standard_normal((_BLOCK, count)))
            self._used = 0
        self._used += 1
        return self._block[..., self._used - 1, :]

    def table(self, draw: Callable[[np.random.Generator], Any]) -> Array:
        """What `draw` takes from each path's generator."""
        return self._streams.stacked([draw(random) for random in self._generators])


def numbers(draws: Array) -> list[Number]:
    """Several draws, each as a number of the economy."""
    return draws.tolist() if draws.ndim == 1 else list(draws.T[..., None])
