"""A search for the best feasible point, where each round's points can run side by side."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from ...runs.plan.designs import Point, Range, points_at, sample

# Gives a row for each point: its settings, `value`, and whether it is `feasible`.
Evaluate = Callable[[int, list[Point]], pd.DataFrame]


def search(
    evaluate: Evaluate, axes: Mapping[str, Range], points: int, rounds: int, seed: int
) -> pd.DataFrame:
    """Every point tried, best first. Each round fills a smaller box around the best so far."""
    tried = pd.DataFrame()
    box = dict(axes)
    for number in range(1, rounds + 1):
        if len(axes) == 1:
            todo = points_at(box, np.linspace(0, 1, points)[:, None])
        else:
            todo = sample(box, "sobol", points, seed + number)
        known = tried[list(axes)].to_dict("records") if len(tried) else []
        if not (todo := [point for point in todo if point not in known]):
            break
        tried = pd.concat([tried, evaluate(number, todo).assign(round=number)], ignore_index=True)
        tried = tried.sort_values(["feasible", "value"], ascending=[False, True], kind="stable")
        if not tried["feasible"].iloc[0]:
            break
        reach = 1 / (points - 1) if len(axes) == 1 else min(points ** (-1 / len(axes)), 0.35)
        box = {key: _around(tried[key].iloc[0], reach, box[key], axes[key]) for key in axes}
    return tried.reset_index(drop=True)


def _around(centre: float, reach: float, box: Range, whole: Range) -> Range:
    step = reach * (box.high - box.low)
    step = np.ceil(step) if box.whole else step
    return box._replace(low=max(centre - step, whole.low), high=min(centre + step, whole.high))
