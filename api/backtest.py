"""A backtest of the outlook on past data."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ..abm.economy.economies import Economy, EconomySource
from ..analysis.backtest.model import Origin, forecast
from ..analysis.backtest.outcomes import annual_tables, origin_table, origins
from ..analysis.backtest.rivals import rival_forecasts
from ..analysis.backtest.scores import MODEL, score_table
from ..analysis.reporting.readouts.backtest import UNSEEN, backtest_page
from ..core.errors import InputError, check_range
from ..core.files import FilePath
from ..data.exports import write_csv
from ..data.macro.panel import LEAST_YEARS, read_panel, year_range
from ..data.macro.series import Select
from ..data.parsing.hints import Hints
from ..data.parsing.tables import Table
from ..runs.execute.checkpoint import key_of, resumed
from ..runs.execute.execution import Execution
from ..runs.plan.experiment import plan


@dataclass(frozen=True)
class Backtest:
    """The scores of a backtest, the forecasts behind them, and a line that describes it."""

    scores: pd.DataFrame
    forecasts: pd.DataFrame  # by method, country and year
    about: str

    def save(self, folder: FilePath) -> Path:
        """Write the scores, the forecasts and a report, whose path is returned."""
        write_csv(self.scores, Path(folder) / "scores.csv")
        write_csv(self.forecasts, Path(folder) / "forecasts.csv")
        return backtest_page(self.scores, self.about, Path(folder) / "report.html")


def backtest(
    panel: Table,
    *,
    years: str = "1990:2019",
    futures: int = 48,
    economy: EconomySource = "estimated",
    select: Select = (),
    hints: Mapping[str, Any] | None = None,
    resume: FilePath | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
) -> Backtest:
    """Score the model's forecasts on past data, beside simple statistical benchmarks.

    Each forecast is made under Basel I, with the data up to its year. Where the economy was also
    estimated on halves of its countries, each country is forecast again with the half that left it
    out.

    Parameters
    ----------
    panel : path or DataFrame
        Annual GDP, credit and any property prices, by country.
    years : str
        The years in which forecasts are made and their outcomes fall, as "FIRST:LAST".
    futures : int
        The number of simulated futures behind each forecast.
    economy : str or path
        The economy that makes the forecasts.
    select : str or list of str
        The countries to keep. By default all are kept.
    hints : dict, optional
        How to read the file, as in `compare`.
    resume : path, optional
        A checkpoint file, from which an interrupted backtest continues.
    jobs, scheduler, progress
        As in `compare`.

    Returns
    -------
    Backtest
        It has the tables `scores` and `forecasts`, and `save(folder)` writes them with a report.

    Examples
    --------
    The command `creditcycle samples` writes the file.

    >>> import creditcycle as cc
    >>> scored = cc.backtest("samples/panel.csv", years="2014:2018", futures=8)
    >>> sorted(set(scored.forecasts["year"]))
    [2014, 2015]
    """
    check_range(8, 10_000, futures=futures)
    countries = read_panel(panel, select, None, Hints.of(hints), needs_prices=False)
    annual = annual_tables(countries)
    table = origin_table(annual)
    if not len(starts := origins(table, *year_range(years))):
        raise InputError(
            f"No year in {years} has {LEAST_YEARS} years of data up to it and three after. "
            "Change --years."
        )
    experiment = plan("basel1", economy=economy, quarters=12)
    settings = experiment.settings.flat()
    keys: dict[tuple[str, str, int], str] = {}
    tasks: dict[str, Origin] = {}
    for path, (country, year) in enumerate(starts):
        history = annual[country].loc[:year]
        for method, changes in _versions(experiment.economy, country).items():
            key = key_of(settings, changes, history.to_json(double_precision=15), path, futures)
            keys[method, country, year] = key
            tasks[key] = Origin(history, changes, path, futures)

    execution = Execution(jobs, progress, scheduler=scheduler)
    kept = resumed(execution, forecast, experiment, tasks, resume, "forecasts")
    simulated = pd.DataFrame({index: kept[key] for index, key in keys.items()}).T
    simulated = simulated.rename_axis(["method", "country", "year"])
    forecasts = {method: simulated.loc[method] for method in simulated.index.unique("method")}
    table.update(forecasts[MODEL].filter(like="_trend"))  # to the digit, as it is fitted by quarter
    forecasts |= rival_forecasts(table, starts)
    span = starts.get_level_values("year")
    about = (
        f"{len(starts)} forecasts for {len(annual)} countries, made from {span.min()} to "
        f"{span.max()}, in the economy '{experiment.economy.name}'"
    )
    all_forecasts = pd.concat(forecasts, names=["method"]).reset_index()
    return Backtest(score_table(table.loc[starts], forecasts), all_forecasts, about)


def _versions(economy: Economy, country: str) -> dict[str, dict[str, Any]]:
    for name, half in economy.record.items():
        if name.startswith("half_") and country not in half["countries"]:
            return {MODEL: {}, UNSEEN: dict(zip(half["setting"], half["value"], strict=True))}
    return {MODEL: {}}
