"""The points of a sweep: which settings vary, and at which values."""

import json
import re
import warnings
from collections.abc import Iterable, Mapping
from itertools import product
from math import floor, isfinite, prod
from typing import Any, NamedTuple

import numpy as np

from ...abm.settings import Settings
from ...core.errors import InputError, check_range
from ...core.schema import flatten

SAMPLED = ("lhs", "sobol")
DESIGNS = ("grid", "list", *SAMPLED)
MAX_POINTS = 100_000
Point = dict[str, Any]


class Range(NamedTuple):
    """The range over which one setting varies."""

    low: float
    high: float
    whole: bool  # the setting takes whole numbers

    def at(self, position: float) -> float:
        """The value that far along, from 0 to 1."""
        if self.whole:
            return min(floor(self.low + position * (self.high - self.low + 1)), int(self.high))
        return _tidy(self.low + position * (self.high - self.low))


def design_points(
    settings: Settings, vary: Mapping[str, Any], design: str = "grid", count: int | None = None
) -> list[Point]:
    """Every combination (`grid`), the values side by side (`list`), or a sample of `count`."""
    if design not in DESIGNS:
        raise InputError(f"Unknown design '{design}'. Use one of: {', '.join(DESIGNS)}.")
    if not (vary := flatten(vary)):
        raise InputError("Name a setting to vary, such as --vary multiplier.alpha=0:0.2:9.")
    if design in SAMPLED:
        axes = {key: _range_or_values(settings, key, spec) for key, spec in vary.items()}
        return sample(axes, design, 64 if count is None else count, settings.run.seed)
    if count is not None:
        raise InputError("--points is for sampled designs. Add --design lhs or --design sobol.")
    columns = [values(key, spec) for key, spec in vary.items()]
    if design == "list" and len(set(map(len, columns))) > 1:
        raise InputError("A list design needs the same number of values for every setting.")
    check_count(prod(map(len, columns)) if design == "grid" else len(columns[0]))
    rows = product(*columns) if design == "grid" else zip(*columns, strict=True)
    return [dict(zip(vary, row, strict=True)) for row in rows]


def sample(
    axes: Mapping[str, Range | list[Any]], design: str, count: int, seed: int
) -> list[Point]:
    """A longer Sobol sample starts with the shorter one, and a Latin hypercube does not."""
    from scipy.stats import qmc  # slow to import

    check_count(count)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Sobol prefers a power of two, but works with any count
        sampler = qmc.Sobol if design == "sobol" else qmc.LatinHypercube
        return points_at(axes, sampler(len(axes), rng=seed).random(count))


def points_at(axes: Mapping[str, Range | list[Any]], positions: Iterable[Any]) -> list[Point]:
    """The settings at rows of positions from 0 to 1."""
    return [
        {
            key: axis.at(at) if isinstance(axis, Range) else axis[int(at * len(axis))]
            for (key, axis), at in zip(axes.items(), row, strict=True)
        }
        for row in positions
    ]


def ranges(settings: Settings, vary: Mapping[str, Any]) -> dict[str, Range]:
    """Each of 'LOW:HIGH' or (low, high), checked against its setting."""
    axes = {key: _range_or_values(settings, key, spec) for key, spec in flatten(vary).items()}
    if listed := [key for key, axis in axes.items() if not isinstance(axis, Range)]:
        raise InputError(f"Give {listed[0]} a range, as in --vary {listed[0]}=LOW:HIGH.")
    return {key: axis for key, axis in axes.items() if isinstance(axis, Range)}


def values(key: str, spec: Any) -> list[Any]:
    """Parse a setting's values from 'LOW:HIGH:COUNT', 'A,B,C' or a sequence.

    A value that is itself a list goes in [brackets].
    """
    if not isinstance(spec, str):
        listed = list(spec) if isinstance(spec, Iterable) else [spec]
    elif ":" in spec and key != "run.episode":
        low, high, *count = _ends(key, spec.split(":"))
        if len(count) != 1 or count[0] != int(count[0]) or count[0] < 2:
            raise InputError(
                f"--vary {key}={spec} needs a count of 2 or more values, as in "
                f"{low:g}:{high:g}:5, or else --design lhs or sobol."
            )
        check_count(int(count[0]))
        listed = [_tidy(value) for value in np.linspace(low, high, int(count[0]))]
    elif re.search(r",0\d", spec):
        raise InputError(f"--vary {key}={spec} needs a decimal point: commas separate the values.")
    else:
        listed = [item.strip() for item in re.findall(r"\s*\[[^]]*]|[^,]+", spec) if item.strip()]
    if not listed:
        raise InputError(f"--vary {key} has no values. Write them as A,B,C or LOW:HIGH:COUNT.")
    return listed


def as_stored(settings: Settings, point: Mapping[str, Any]) -> Point:
    """A point as its checked settings hold it, in values that fit a column."""
    flat = settings.flat()
    return {
        key: json.dumps(flat[key]) if isinstance(flat[key], list) else flat[key] for key in point
    }


def check_count(points: int) -> None:
    check_range(1, MAX_POINTS, points=points)


def _range_or_values(settings: Settings, key: str, spec: Any) -> Range | list[Any]:
    if isinstance(spec, list) and len(spec) == 2 and all(type(v) in (int, float) for v in spec):
        raise InputError(
            f'{key} = {spec} could be a range or two values. Write "{spec[0]}:{spec[1]}" for '
            f'the range, or "{spec[0]},{spec[1]}".'
        )
    ends = spec.split(":") if isinstance(spec, str) else spec
    if not (isinstance(spec, str | tuple) and len(ends) == 2):
        return values(key, spec)
    low, high = _ends(key, ends)
    if low >= high:
        raise InputError(f"--vary {key}={low:g}:{high:g} needs its lower end first.")
    held = [settings.changed({key: end}).flat()[key] for end in (low, high)]
    return Range(low, high, isinstance(held[0], int))


def _ends(key: str, parts: Iterable[Any]) -> list[float]:
    try:
        if all(map(isfinite, numbers := [float(part) for part in parts])):
            return numbers
    except (TypeError, ValueError):
        pass
    raise InputError(
        f"--vary {key} needs plain numbers with a decimal point, and rates as fractions: 0:0.2:9."
    )


def _tidy(value: float) -> float:
    """Round to 12 digits, so that a finer grid shares its points with a coarser one."""
    return float(f"{value:.12g}")
