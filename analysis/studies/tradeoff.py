"""The net benefit of capital as the minimum rises, in the manner of the Basel Committee (2010).

The first answer is the change in simulated output. It holds both the cost of dearer credit and what
the model's bank failures and bad loans do to GDP. The model has no runs on banks, so the other
answers add a value from outside: the failure of every bank counts as one crisis.
"""

import numpy as np
import pandas as pd

from ..measures.bootstrap import bootstrap_draws
from ..measures.intervals import STATES, interval, mean_interval, measure_intervals
from ..measures.summary import measure_table

MINIMUM = "regulator.minimum"
# Of a year's GDP: the Committee's medians with no, moderate and large lasting effects.
CRISIS_COSTS = {"no lasting effect": 0.19, "moderate": 0.63, "large": 1.58}
SIMULATED = "simulated output alone"
_VALUATIONS = CRISIS_COSTS | {SIMULATED: 0.0}
_RESAMPLES = 400


def net_benefits(values: pd.DataFrame, cost: float) -> pd.DataFrame:
    """The net benefit against the lowest minimum, as a share of annual GDP, by economy and path.

    net benefit = fall in (output lost + cost of a crisis · bank failure rate)
    """
    lost = values["output_lost"] + cost * values["failure_episode_rate"]
    wide = values.assign(lost=lost).pivot(index=["economy", "path"], columns=MINIMUM, values="lost")
    return wide.rsub(wide.iloc[:, 0], axis=0)


def curve_table(values: pd.DataFrame) -> pd.DataFrame:
    """Net benefit by crisis cost and minimum, as a mean over economies, with its 95% interval."""
    ratios = values.groupby(MINIMUM)["capital_ratio"].mean()
    curves = {}
    for name, cost in _VALUATIONS.items():
        by_path = net_benefits(values, cost).groupby("path").mean().stack()
        curves[name] = mean_interval(by_path.groupby(MINIMUM)).join(ratios)
    return pd.concat(curves, names=["crisis_cost"]).reset_index()


def peak_table(values: pd.DataFrame) -> pd.DataFrame:
    """The capital ratio at which net benefit peaks, with a 90% bootstrap range over economies."""
    ratios = values.groupby(["economy", MINIMUM])["capital_ratio"].mean().unstack()
    paths = values["path"].nunique()
    draws = bootstrap_draws(paths, _RESAMPLES)
    rows = []
    for name, cost in _VALUATIONS.items():
        benefits = net_benefits(values, cost)
        peaks = [
            ratios.loc[economy].to_numpy()[
                np.nanmean(by_path.to_numpy()[draws], axis=1).argmax(axis=1)
            ]
            for economy, by_path in benefits.groupby("economy")
        ]
        best = benefits.mean().idxmax()
        at_end = best in ratios.columns[[0, -1]]
        ends = np.quantile(peaks, [0.05, 0.95]) if paths > 1 else [np.nan, np.nan]
        rows.append([name, cost, best, ratios[best].mean(), *ends, at_end])
    columns = ["crisis_cost", "cost", "minimum", "capital_ratio", "low", "high", "at_end"]
    return pd.DataFrame(rows, columns=columns)


def firms_table(values: pd.DataFrame, with_fewer: pd.DataFrame) -> pd.DataFrame:
    """The best minimum in one economy, and again on the same paths with fewer firms.

    `gain` is the net benefit, with fewer firms, of moving from the first to the second. The answer
    hinges on the number of firms if that is clearly above zero.
    """
    rows = []
    for name, cost in _VALUATIONS.items():
        best = net_benefits(values, cost).mean().idxmax()
        benefits = net_benefits(with_fewer, cost)
        other = benefits.mean().idxmax()
        rows.append([name, cost, best, other, *interval(benefits[other] - benefits[best])])
    columns = ["crisis_cost", "cost", "minimum", "with_fewer_firms", "gain", "low", "high"]
    return pd.DataFrame(rows, columns=columns)


def cost_table(values: pd.DataFrame, measures: list[str]) -> pd.DataFrame:
    """Each measure's change from the lowest minimum, path by path."""
    by_path = values.groupby([MINIMUM, "path"])[[*measures, *STATES]].mean()
    changes = by_path[measures].sub(by_path[measures].loc[values[MINIMUM].min()], level="path")
    wide = measure_intervals(changes.join(by_path[list(STATES)]).reset_index(), [MINIMUM], True)
    parts = [measure_table(wide.assign(measure=m), m, [MINIMUM, "measure"]) for m in measures]
    return pd.concat(parts).sort_values(MINIMUM, kind="stable").reset_index(drop=True)
