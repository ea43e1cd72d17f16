"""Where work is done: in this process, or in local worker processes."""

import atexit
import gc
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable
from concurrent.futures.process import BrokenProcessPool
from typing import Any

from joblib import Parallel, cpu_count, delayed

from ...core.errors import InputError


def process_count(jobs: int | None) -> int:
    """The number of processes to use: `jobs`, or else the number of cores."""
    if jobs is None or jobs == -1:
        return cpu_count()
    if not 1 <= jobs <= 1024:
        raise InputError(
            f"jobs = {jobs} is out of range: use 1 to 1,024, or leave it out for all cores."
        )
    return jobs


def run_locally(
    work: Callable[[Any], Any], items: Iterable[Any], jobs: int
) -> Generator[Any, None, None]:
    """The result of `work` on each item, in any order. Workers stay for a while, to be reused."""
    if jobs == 1:
        yield from map(work, items)
        return
    # joblib replaces a worker that has grown, and loses no work by it.
    warnings.filterwarnings("ignore", "A worker stopped while some jobs", UserWarning)
    pool: Any = Parallel(
        jobs,
        return_as="generator_unordered",
        batch_size=1,
        initializer=_start_worker,
        initargs=(os.getpid(),),
    )
    try:
        yield from pool(delayed(work)(item) for item in items)
    except BrokenProcessPool:
        raise InputError(
            "A worker process was killed, perhaps for want of memory. "
            "Run the same command again, with fewer --jobs if need be."
        ) from None


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    gc.set_threshold(50_000)  # or it sweeps all that imports make, again and again
    atexit.register(gc.freeze)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
