"""How kernels are compiled, and where the compiled code is cached."""

import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any
from zlib import crc32

import numba as _numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic as _intrinsic

# Their type hints lack the options used here.
numba: Any = _numba
intrinsic: Any = _intrinsic

# Without numba's runtime a kernel cannot make arrays, but nor does it count references to them,
# which in a loop over firms would cost several times the work itself.
inlined = numba.njit(inline="always", error_model="numpy", _nrt=False)
_SOURCES = crc32(b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py"))))
_LAST_TESTED = (0, 68)  # the last numba whose private cache is known to be as we use it


def compiled(function: Callable[..., Any]) -> Any:
    return _cached(function, _nrt=False)


def allocating(function: Callable[..., Any]) -> Any:
    return _cached(function, _nrt=True)


def _cached(function: Callable[..., Any], **options: bool) -> Any:
    """Compile a kernel, cached in the package, the user's home or else a temporary folder."""
    # Numba's cache notices a change in a loop's own file only, so its name stands for all of them.
    function.__qualname__ += f"_{_SOURCES}"
    jit = partial(numba.njit, function, error_model="numpy", **options)
    try:
        kernel = jit(cache=True)
    except RuntimeError:
        if not (folder := _private_folder()):
            return jit()
        numba.config.CACHE_DIR = folder
        kernel = jit(cache=True)
    if numba.version_info.short <= _LAST_TESTED:
        _mend_when_damaged(kernel._cache)
    return kernel


def _mend_when_damaged(cache: Any) -> None:
    """Make a damaged file or a full disk cost only a compilation. Numba itself would raise."""
    load, save = cache.load_overload, cache.save_overload

    def load_or_discard(signature: Any, context: Any) -> Any:
        try:
            return load(signature, context)
        except Exception:  # a pickle that was cut short can raise almost anything
            with suppress(OSError):
                cache.flush()
            return None

    def save_if_possible(signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            save(signature, compiled)

    cache.load_overload, cache.save_overload = load_or_discard, save_if_possible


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
