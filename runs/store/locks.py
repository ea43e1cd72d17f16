"""Keeping two commands from writing to one folder."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from warnings import warn

from filelock import FileLock

from ...core.errors import InputError


@contextmanager
def held_alone(folder: Path) -> Iterator[None]:
    with ExitStack() as stack:
        if not _take(stack, folder / ".lock"):
            if _has_locks(folder):
                raise InputError(
                    f"Another command is writing to {folder}. Wait for it, or use another folder."
                )
            warn(
                f"{folder} is on a drive without file locks. Run only one command on it at a time.",
                stacklevel=2,
            )
        yield


def _take(stack: ExitStack, file: Path) -> bool:
    try:
        stack.enter_context(FileLock(file).acquire(timeout=0))
    except (OSError, NotImplementedError):  # a timeout is an OSError
        return False
    return True


def _has_locks(folder: Path) -> bool:
    """Some network drives refuse every lock, which looks just like one that is taken."""
    probe = folder / f".lock-{os.getpid()}"
    try:
        probe.touch()
    except OSError as error:
        raise InputError(f"Cannot write to {folder}: {error.strerror}. Choose another.") from None
    with ExitStack() as stack:
        works = _take(stack, probe)
    probe.unlink(missing_ok=True)
    return works
