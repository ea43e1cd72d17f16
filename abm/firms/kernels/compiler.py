"""How kernels are compiled, and where the compiled code is cached."""

import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any
from zlib import crc32

import numba as _numba
from llvmlite import ir
from numba.core import cgutils
from numba.core.caching import FunctionCache
from numba.extending import intrinsic as _intrinsic

# Their type hints lack the options used here.
numba: Any = _numba
intrinsic: Any = _intrinsic

# Without numba's runtime a kernel cannot make arrays, but nor does it count references to them,
# which in a loop over firms would cost several times the work itself.
inlined = numba.njit(inline="always", error_model="numpy", _nrt=False)
_SOURCES = crc32(b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))))


def compiled(function: Callable[..., Any]) -> Any:
    return _cached(function, _nrt=False)


def allocating(function: Callable[..., Any]) -> Any:
    return _cached(function, _nrt=True)


class _MendingCache(FunctionCache):
    """Numba's cache on disk, in which a damaged file costs only a compilation."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a pickle that was cut short can raise almost anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # the disk is full, or holds a file that could not be mended
            super().save_overload(signature, compiled)


def _cached(function: Callable[..., Any], **options: bool) -> Any:
    """Compile a kernel, cached in the package, the user's home or else a temporary folder."""
    # Numba's cache notices a change in a loop's own file only, so its name stands for all of them.
    function.__qualname__ += f"_{_SOURCES}"
    kernel = numba.njit(error_model="numpy", **options)(function)
    try:
        kernel._cache = _MendingCache(function)
    except RuntimeError:
        if folder := _private_folder():
            numba.config.CACHE_DIR = folder
            kernel._cache = _MendingCache(function)
    return kernel


def _private_folder() -> str:
    """A temporary folder that nobody else can write to, since a cache holds code. Or nothing."""
    try:
        folder = Path(tempfile.gettempdir(), f"creditcycle-{os.getuid()}")
        folder.mkdir(0o700, exist_ok=True)
        status = folder.lstat()
    except (OSError, AttributeError):  # Windows has no getuid
        return ""
    return str(folder) if status.st_uid == os.getuid() and not status.st_mode & 0o077 else ""


@intrinsic
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Have the processor start to fetch array[index] from memory. It changes no result."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        number = cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
        fetch = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        builder.call(fetch, [address, number(0), number(3), number(1)])  # to read, keep, as data

    return numba.void(array, numba.int64), generate
