"""Reading and writing the TOML of experiment files and economies."""

import json
import re
import tomllib
from typing import Any

from .errors import InputError
from .files import FilePath, decode, read_bytes

MAX_BYTES = 5_000_000
MAX_DEPTH = 20


def read_toml(file: FilePath, newest_format: int) -> dict[str, Any]:
    """Read a TOML file, check its `format`, and return the rest of its content."""
    try:
        content = tomllib.loads(decode(read_bytes(file, MAX_BYTES), str(file)))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{file} is not valid TOML: {error}. Text goes in straight quotes, paths use /, "
            "and numbers have a decimal point and no percent sign."
        ) from None
    except RecursionError:
        raise _too_deep(file) from None
    if _nests_deeper(content, MAX_DEPTH):  # dotted keys nest without troubling the parser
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
