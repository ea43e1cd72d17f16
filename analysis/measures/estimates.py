"""An estimate of one setting, with its 95% interval."""

from collections.abc import Callable, Iterable
from math import nan
from typing import NamedTuple

import numpy as np

from ...abm.settings import Settings

_ABOUT = {key: about for key, _, about in Settings().describe()}
_DEFAULT = Settings().flat()


class Estimate(NamedTuple):
    """The estimate of a setting and its 95% interval, or its default if it is not identified."""

    setting: str
    value: float
    low: float
    high: float
    identified: bool
    method: str  # or why it is not identified


def limits(setting: str) -> tuple[float, float]:
    about = _ABOUT[setting]
    assert about.low is not None
    assert about.high is not None
    return about.low, about.high


def estimated(
    setting: str, value: float, error: float, method: str, link: Callable[[float], float] = float
) -> Estimate:
    """An estimate, from a value and standard error on a scale that `link` maps to the setting's."""
    if not np.isfinite([value, error]).all():
        return unidentified([setting], "the data give it no standard error")[0]
    low, high = limits(setting)
    ends = [float(np.clip(link(value + z * error), low, high)) for z in (0, -1.96, 1.96)]
    if ends[2] - ends[1] > 0.7 * (high - low):
        reason = f"the data allow anything from {ends[1]:.2g} to {ends[2]:.2g}"
        return unidentified([setting], reason)[0]
    if min(ends[0] - low, high - ends[0]) < 0.005 * (high - low):
        method += "; at the end of its range"
    return Estimate(setting, float(f"{ends[0]:.4g}"), ends[1], ends[2], True, method)


def unidentified(settings: Iterable[str], reason: str) -> list[Estimate]:
    """Estimates for settings that the data do not identify, which keep their defaults."""
    return [Estimate(setting, _DEFAULT[setting], nan, nan, False, reason) for setting in settings]


def as_changes(estimates: Iterable[Estimate]) -> dict[str, float]:
    return {estimate.setting: estimate.value for estimate in estimates if estimate.identified}
