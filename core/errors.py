"""The one error that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches
from importlib import import_module
from typing import Any


class InputError(ValueError):
    """A file, setting or name that cannot be used. The message says where, and how to fix it.

    Examples
    --------
    >>> import creditcycle as cc
    >>> try:
    ...     cc.Regime("basle3")
    ... except cc.InputError as error:
    ...     print(error)
    Unknown regime 'basle3'. Did you mean 'basel3'? ...
    """


def nearest(name: str, known: Iterable[str]) -> str:
    """The known name that a mistyped one most resembles."""
    by_lower = {candidate.lower(): candidate for candidate in known}
    name = name.lower()
    # 'alpha' means 'multiplier.alpha', however short a part of it that is.
    same_ending = [known for known in by_lower if known.endswith((f".{name}", f"-{name}"))]
    return by_lower[(same_ending or get_close_matches(name, by_lower, n=1, cutoff=0))[0]]


def check_range(low: float, high: float, **values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not low <= value <= high:
            raise InputError(
                f"{name} = {value:,.12g} is out of range: use {low:,.12g} to {high:,.12g}."
            )


def require(module: str, extra: str) -> Any:
    """Import an optional package, or say how to get it."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"This needs the package {module.split('.')[0]}. In the project's folder, run: "
            f'pip install -c constraints.txt ".[{extra}]"'
        ) from None
