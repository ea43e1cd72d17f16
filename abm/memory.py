"""How much memory a run needs, so that one too large is refused before it starts."""

import gc
from contextlib import suppress
from pathlib import Path

import psutil

from ..core.errors import InputError
from .settings import Settings

_WIDEST = 64  # paths; more gain nothing
_BATCH_BYTES = 400e6
_FIRMS_IN_A_BATCH = 1_000_000
_SMALL = 200e6  # not worth asking the system about
_uncollected = 0  # firms


def run_bytes(settings: Settings, quarters: int) -> int:
    """The peak memory of one run, in bytes. `make benchmark` measures the figure for a firm."""
    return settings.firms.count * (70 + 6 * settings.firms.links) + 3 * table_bytes(
        settings, quarters
    )


def batch_width(settings: Settings, quarters: int, regimes: int = 1) -> int:
    """How many paths to step at once: as many as pay, and as fit into a part of free memory."""
    each = run_bytes(settings, quarters) + 2 * regimes * table_bytes(settings, quarters)
    room = min(_BATCH_BYTES, available_bytes() / 8)
    return int(max(min(_WIDEST, _FIRMS_IN_A_BATCH // settings.firms.count, room // each), 1))


def table_bytes(settings: Settings, quarters: int) -> int:
    """The size in bytes of one run's tables: the system's, the banks' and the borrowers'."""
    groups = len(settings.segments) + len(settings.ratings.scale)
    return quarters * (320 + 210 * settings.banks.count + 80 * groups)


def available_bytes() -> int:
    available = psutil.virtual_memory().available
    with suppress(OSError, ValueError):  # a container's limit, where there is one
        available = min(available, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return available


def make_room(firms: int) -> None:
    """Free discarded models, which linger since they refer to themselves, once they add up."""
    global _uncollected
    if (_uncollected := _uncollected + firms) > _FIRMS_IN_A_BATCH:
        gc.collect()
        _uncollected = firms


def check_memory(needed: float, what: str, fix: str) -> None:
    if needed > _SMALL and needed > (available := available_bytes()):
        raise InputError(
            f"{what} would need about {needed / 1e9:,.1f} GB of memory, "
            f"and {available / 1e9:,.1f} GB is available. {fix}"
        )


def check_run_fits(settings: Settings, quarters: int) -> None:
    check_memory(run_bytes(settings, quarters), "One run", "Use fewer firms or banks.")
