"""Reading and writing the TOML of experiment files and economies."""

import json
import re
import tomllib
from typing import Any

from .errors import InputError
from .files import FilePath, decode, read_bytes

MAX_BYTES = 5_000_000
MAX_DEPTH = 20
# A string need not be closed, so that a broken file too is scanned only once.
_TEXT_OR_COMMENT = re.compile(
    r'"""(?:\\.|[^\\])*?(?:"{3,5}|\Z)|"(?:\\.|[^"\\\n])*+"?'
    r"|'''.*?(?:'{3,5}|\Z)|'[^'\n]*'?|#[^\n]*",
    re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+[\w-]++[ \t]*+){{{MAX_DEPTH}}}")


def read_toml(file: FilePath, newest_format: int) -> dict[str, Any]:
    """Read a TOML file, check its `format`, and return the rest of its content."""
    fix = "Settings need far less: put data in files of their own, and name those"
    text = decode(read_bytes(file, MAX_BYTES, fix), str(file))
    # The parser's time and memory grow with the square of a key's parts.
    if _LONG_KEY.search(_TEXT_OR_COMMENT.sub("x", text)):
        raise _too_deep(file)
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{file} is not valid TOML: {error}. Text goes in straight quotes, paths use /, "
            "and numbers have a decimal point and no percent sign."
        ) from None
    except RecursionError:
        raise _too_deep(file) from None
    if _nests_deeper(content, MAX_DEPTH):
        raise _too_deep(file)
    if content.pop("format", newest_format) != newest_format:
        raise InputError(
            f"{file} is not in format {newest_format}. Upgrade creditcycle to read it."
        )
    return content


def _nests_deeper(value: Any, levels: int) -> bool:
    if not isinstance(value, dict | list):
        return False
    items = value.values() if isinstance(value, dict) else value
    return levels == 0 or any(_nests_deeper(item, levels - 1) for item in items)


def _too_deep(file: FilePath) -> InputError:
    return InputError(
        f"{file} nests lists or tables more than {MAX_DEPTH} deep, which no setting needs. "
        "Check its brackets and dotted keys."
    )


def toml_value(value: Any) -> str:
    """A value as TOML. For numbers, text, truth values and lists, that is JSON but for NaN."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    return re.sub("^NaN$", "nan", json.dumps(value, ensure_ascii=False))
