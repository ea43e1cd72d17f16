"""Monte Carlo uncertainty: 95% intervals for means over independent paths."""

from typing import TypeVar

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy, SeriesGroupBy
from scipy.special import stdtrit

Values = TypeVar("Values", pd.Series, pd.DataFrame)


def margin_of(groups: SeriesGroupBy | DataFrameGroupBy) -> pd.Series | pd.DataFrame:
    """The half-width of Student's t interval for each group's mean. It is NaN for one value."""
    return stdtrit(groups.count() - 1, 0.975) * groups.sem()


def mean_interval(groups: SeriesGroupBy) -> pd.DataFrame:
    """Each group's mean, with its interval as `low` and `high`."""
    mean = groups.mean()
    margin = margin_of(groups)
    return pd.DataFrame({"mean": mean, "low": mean - margin, "high": mean + margin})


def linearised_ratio(top: Values, bottom: Values, groups: list[pd.Series]) -> Values:
    """A value for each path, whose mean and standard error are those of the ratio of means.

    This is the delta method: R + (y − R·x)/x̄, where R = ȳ/x̄ within each group.
    """
    mean_top, mean_bottom = (values.groupby(groups).transform("mean") for values in (top, bottom))
    mean_bottom = mean_bottom.where(mean_bottom != 0)
    ratio = mean_top / mean_bottom
    return ratio + (top - ratio * bottom) / mean_bottom


def interval(values: pd.Series) -> np.ndarray:
    """The mean of one group, and the two ends of its interval."""
    return mean_interval(values.groupby(np.zeros(len(values)))).to_numpy()[0]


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
