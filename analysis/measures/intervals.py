"""Monte Carlo uncertainty: 95% intervals for means over independent paths."""

from typing import Any, TypeVar

import numpy as np
import pandas as pd
from pandas.api.typing import SeriesGroupBy
from scipy.special import stdtrit

from .definitions import MEASURES

Values = TypeVar("Values", pd.Series, pd.DataFrame)

STATES = ("calm", "crisis", "downturn")
RATES = ("crisis_rate", "failure_rate", "failure_episode_rate")  # of events that may be rare
RATIONING = ("rationing", "downturn_rationing")
LEAST_PATHS = 8  # for rationing, and with a crisis for a mean over crises
LEAST_EVENTS = 5  # paths with an event, or on which two regimes differ in their events
# The allowance for a long tail, in a level and in a difference. They are fitted, so that intervals
# cover in benchmarks/intervals.py. Any other measure has none.
_TAILS = {
    (80, 120): "rationing downturn_rationing",
    (20, 28): "crisis_credit crisis_gdp credit_level",
    (56, 16): "downturn_output_lost",
    (20, 16): "amplification gdp_effect output_lost",
    (6, 20): "credit_growth_sd credit_against_trend calm_credit",
    (8, 16): "crisis_spread crisis_buffer default_rate spread",
    (8, 8): "crisis_credit_growth crisis_allowance downturn_credit_growth default_rate_sd",
    (2, 8): "calm_gdp",
    (6, 4): "breach_rate failure_rate failure_episode_rate allowance_held",
    (0, 4): "worst_output_fall return_on_equity calm_credit_growth",
    (4, 0): "requirement requirement_swing capital_held capital_ratio buffer_held",
}
_TAIL = {name: tails for tails, names in _TAILS.items() for name in names.split()}


def margin(error: Any, paths: Any, measure: str = "", paired: bool = False) -> Any:
    """The half-width of a mean's interval, from its standard error. It is NaN on too few paths.

    margin = t(n − 1) · error · √(1 + tail · (n − 2) / n²)

    Without the root it is Student's. A few paths often lack the deep crises that make much of a
    measure's variance, and the root allows for that. A difference is `paired`.
    """
    rare = measure in RATIONING or (measure in MEASURES and MEASURES[measure].per == "crisis")
    n = np.where(paths >= (LEAST_PATHS if rare else 2), paths, np.nan)
    tail = _TAIL.get(measure, (0, 0))[paired]
    return stdtrit(n - 1, 0.975) * error * np.sqrt(1 + tail * (n - 2) / n**2)


def mean_interval(groups: SeriesGroupBy, measure: str = "", paired: bool = False) -> pd.DataFrame:
    """Each group's mean, with its interval as `low` and `high`."""
    mean = groups.mean()
    half = margin(groups.sem(), groups.count(), measure, paired)
    return pd.DataFrame({"mean": mean, "low": mean - half, "high": mean + half})


def measure_intervals(values: pd.DataFrame, keys: list[str], paired: bool) -> pd.DataFrame:
    """The columns `paths`, NAME, NAME_low and NAME_high by group, from the rows of `by_path`.

    A mean over a state, such as a crisis, counts only the paths on which that state came.
    """
    names = [name for name in MEASURES if name in values]
    groups = values.groupby(keys, sort=False)
    mean, error, count = groups[names].mean(), groups[names].sem(), groups[names].count()
    seen = (values.filter([*STATES, *RATES]).abs() > 1e-12).groupby(groups.ngroup()).sum()
    columns = {"paths": groups.size().to_numpy()}
    for name in names:
        per, centre = MEASURES[name].per, mean[name].to_numpy()
        paths = seen[per] if per in STATES else count[name]
        half = margin(error[name].to_numpy(), paths.to_numpy(), name, paired)
        if name in RATES:
            half[(seen[name].to_numpy() < LEAST_EVENTS) | (half < 1e-12)] = np.nan
        columns |= {name: centre, f"{name}_low": centre - half, f"{name}_high": centre + half}
    return pd.DataFrame(columns, mean.index).reset_index()


def linearised_ratio(top: Values, bottom: Values, groups: list[pd.Series]) -> Values:
    """A value for each path, whose mean and standard error are those of the ratio of means.

    This is the delta method: R + (y − R·x)/x̄, where R = ȳ/x̄ within each group.
    """
    mean_top, mean_bottom = (values.groupby(groups).transform("mean") for values in (top, bottom))
    mean_bottom = mean_bottom.where(mean_bottom != 0)
    ratio = mean_top / mean_bottom
    return ratio + (top - ratio * bottom) / mean_bottom


def interval(values: pd.Series, measure: str = "", paired: bool = True) -> np.ndarray:
    """The mean of one group, and the two ends of its interval."""
    half = margin(values.sem(), values.count(), measure, paired)
    return values.mean() + np.array([0, -half, half])


def ratio_interval(top: pd.Series, bottom: pd.Series) -> np.ndarray:
    return interval(linearised_ratio(top, bottom, [top * 0]))


def pooled_interval(values: pd.Series, groups: list[pd.Series], path: pd.Series) -> pd.DataFrame:
    """Each group's mean over all its values, which may be more on some paths than on others.

    Values on one path are not independent, so the error is taken over paths.
    """
    paths = values.groupby([*groups, path], sort=False).agg(["sum", "size"]).reset_index()
    keys = [paths[group.name] for group in groups]
    means = linearised_ratio(paths["sum"], paths["size"], keys)
    return mean_interval(means.groupby(keys, sort=False)).reset_index()
