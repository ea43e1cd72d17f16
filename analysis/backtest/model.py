"""The model's outlook from one past year, on the data up to that year alone."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...abm.shocks.target_path import TargetPath
from ...data.macro.country import country_of_panel
from ...data.macro.panel import Panel
from ...data.parsing.grid import Source
from ...runs.plan.experiment import Experiment
from ...runs.simulate.crises import QUIET_YEARS, annual_loss_rates, crisis_starts
from .outcomes import FIGURES, HORIZONS, QUANTILES


class Origin(NamedTuple):
    """The starting point of one forecast: a country's data up to a year, and how to simulate it."""

    known: pd.DataFrame  # annual levels, up to the origin
    changes: Mapping[str, Any]
    path: int
    futures: int


def forecast(experiment: Experiment, origin: Origin) -> dict[str, float]:
    """The trend, mean and quantiles of GDP and credit growth, and the probability of a crisis."""
    from ...abm.model import BankingModel  # the engine is slow to import
    from ...abm.shocks.shock_inversion import ShockInversion
    from ...runs.simulate.futures import branch

    known = origin.known.set_axis(pd.PeriodIndex(origin.known.index.astype(str), freq="Y"))
    known = known if known.get("price", pd.Series()).count() > 1 else known[["gdp", "credit"]]
    country = country_of_panel(Panel({"": known}, Source.of("panel", b""), []))
    target = TargetPath.of(country.levels)
    settings = experiment.settings.changed(origin.changes)
    model = BankingModel(
        experiment.regimes[0],
        shocks=ShockInversion(target),
        settings=settings,
        path=origin.path,
        gdp=country.history,
    )
    model.run_to(target.quarters)
    past = model.records.system()
    ahead = branch(model, origin.futures, 4 * max(HORIZONS))

    def since(column: str, back: int) -> np.ndarray:
        return np.hstack([np.tile(past[column][-back:], (origin.futures, 1)), ahead[column]])

    # As in the data, a year's GDP is its mean, and its credit the last.
    gdp = since("gdp_growth", 4).cumsum(axis=1).reshape(origin.futures, -1, 4).mean(axis=2)
    extra = target.trend_ahead["credit"] - np.log1p(settings.firms.trend_growth)
    credit = np.log(since("credit", 1)[:, ::4]) + 4 * extra * np.arange(max(HORIZONS) + 1)
    back = 4 * QUIET_YEARS
    starts = crisis_starts(annual_loss_rates(since("losses", back), since("credit", back)))
    numbers = {"crisis": float(starts[:, QUIET_YEARS:].max(axis=1).mean())}
    for series, logs in {"gdp": gdp, "credit": credit}.items():
        numbers[f"{series}_trend"] = 4 * float(target.trend_ahead[series])
        for years in HORIZONS:
            growth = (logs[:, years] - logs[:, 0]) / years
            # By the default method, the quantiles of a few futures would lie too close together.
            figures = [growth.mean(), *np.quantile(growth, QUANTILES, method="weibull")]
            numbers |= {
                f"{series}_{years}_{f}": float(v) for f, v in zip(FIGURES, figures, strict=True)
            }
    return numbers
