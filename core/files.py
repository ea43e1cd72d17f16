"""Reading a user's text file whatever its encoding, and writing one whole or not at all."""

import codecs
import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager
from math import ceil
from pathlib import Path

from .errors import InputError

FilePath = str | os.PathLike[str]

MAX_FILE_BYTES = 500_000_000
_MARKS = (  # UTF-32's mark starts with UTF-16's, so it goes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(
    file: FilePath, limit: int = MAX_FILE_BYTES, fix: str = "Keep only the data that you need"
) -> bytes:
    """A file's content, refused unread if it is larger than `limit`."""
    path = Path(file).expanduser()
    try:
        if (size := path.stat().st_size) > limit:
            held = ceil(size / 1e5) / 10  # rounded up, so that it never equals the limit
            raise InputError(
                f"{file} holds {held:,} MB, and the limit is {limit / 1e6:g} MB. {fix}."
            )
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}. Check the path.") from None


def decode(content: bytes, name: str) -> str:
    """Text with plain newlines, from any Unicode encoding or Western European Windows."""
    encoding = next((encoding for mark, encoding in _MARKS if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        # Legacy code pages agree on digits and separators, so a wrong one can only garble labels.
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{name} is not a text file. Save it as CSV or plain text.")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


@contextmanager
def replacing(file: FilePath) -> Iterator[Path]:
    """A scratch path to write to, which takes the place of `file` only once it is complete."""
    path = Path(file).expanduser().absolute()
    scratch = path.parent / f".{path.name}.{os.getpid()}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        fix = "Make room, and run the same command again" if full else "Choose another place"
        raise InputError(f"Cannot write {file}: {error.strerror or error}. {fix}.") from None


def write_bytes(file: FilePath, content: bytes) -> None:
    with replacing(file) as scratch:
        scratch.write_bytes(content)


def write_text(file: FilePath, text: str) -> None:
    write_bytes(file, text.encode())
