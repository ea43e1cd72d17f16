"""Running pieces on a Dask cluster. Workers need creditcycle installed, and no shared disk."""

from collections.abc import Generator, Iterable
from contextlib import ExitStack
from functools import partial
from importlib.metadata import version
from itertools import islice
from typing import Any
from uuid import uuid4

from ...core.errors import InputError, require
from ...core.source import code_version
from ..plan.experiment import Experiment
from .packing import Work, pack, unpacked
from .progress import tell

_LIBRARIES = ("numba", "numpy", "pandas", "scipy")
_PATIENCE = 10  # seconds to wait for a scheduler
_QUEUED = 3  # pieces for each worker thread: enough to keep it busy, and no more in memory


def run_on_cluster(
    work: Work, experiment: Experiment, items: Iterable[Any], scheduler: Any
) -> Generator[Any, None, None]:
    """The result of `work` on each item, in any order. Dask gives a lost worker's to the others."""
    distributed = require("distributed", "cluster")
    with ExitStack() as stack:
        client = scheduler
        if isinstance(scheduler, str):
            client = stack.enter_context(_connect(distributed, scheduler))
        if not client.nthreads():
            tell("Waiting for a worker to join the scheduler.")
        # As a task, not scattered data, it can be made again if the worker that holds it dies.
        shared = client.submit(bytes, pack(experiment), pure=False)
        checked = partial(_checked, work, _environment())
        todo = iter(items)
        running = distributed.as_completed(loop=client.loop)
        stack.callback(running.clear)
        try:
            while True:
                room = _QUEUED * max(sum(client.nthreads().values()), 1) - running.count()
                for item in islice(todo, max(room, 0)):
                    running.add(client.submit(checked, shared, item, key=uuid4().hex))
                if running.is_empty():
                    return
                yield next(running).result()
        except ImportError as error:
            raise InputError(f"A worker says: {error}. Install that on every worker.") from None
        except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
            raise InputError(
                f"The cluster stopped: {error} Run the same command again to go on from here."
            ) from None


def _connect(distributed: Any, address: str) -> Any:
    try:
        return distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "the address that it prints, such as tcp://127.0.0.1:8786."
        ) from None


def _environment() -> dict[str, str]:
    """What results depend on, besides the experiment."""
    return {"creditcycle": code_version()} | {name: version(name) for name in _LIBRARIES}


def _checked(work: Work, wanted: dict[str, str], packed: bytes, item: Any) -> Any:
    """Every worker must have what results depend on just as the client has it."""
    for name, found in _environment().items():
        if found != wanted[name]:
            raise ImportError(f"it has {name} {found}, and needs {wanted[name]}")
    return unpacked(work, packed, item)
