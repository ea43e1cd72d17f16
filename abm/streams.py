"""Common random numbers: streams keyed by seed, path and purpose, and never by regime."""

from dataclasses import dataclass
from zlib import crc32

import numpy as np


class Normals:
    """A stream of standard normals, `each` a quarter. They are drawn in blocks, for speed."""

    def __init__(self, generator: np.random.Generator, each: int) -> None:
        self._generator = generator
        self._each = each
        self._ahead: list[list[float]] = []

    def draw(self) -> list[float]:
        if not self._ahead:
            self._ahead = self._generator.standard_normal((64, self._each))[::-1].tolist()
        return self._ahead.pop()


@dataclass(frozen=True)
class Streams:
    """The random number streams of one path, with an independent stream for each purpose.

    No stream depends on the regime, so all regimes meet the same shocks on the same path.
    """

    seed: int
    path: int
    future: int | None = None  # one of those that branch from a solved history

    def generator(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng(self._sequence(purpose))

    def normals(self, purpose: str, each: int) -> Normals:
        return Normals(self.generator(purpose), each)

    def key(self, purpose: str) -> np.uint64:
        """A key for the kernels' `draw`, which gives each firm and quarter its own number."""
        return self._sequence(purpose).generate_state(1, np.uint64)[0]

    def _sequence(self, purpose: str) -> np.random.SeedSequence:
        branch = () if self.future is None else (self.future,)
        key = self.path, crc32(purpose.encode()), *branch
        return np.random.SeedSequence(self.seed, spawn_key=key)
