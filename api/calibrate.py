"""From a country's files to an experiment file, or from a panel to an economy."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ..abm.economy.economies import EconomySource, read_economy
from ..analysis.country_fit.country import CountryFit, fit_country
from ..analysis.country_fit.observed import read_observed
from ..analysis.moments.targets import USUAL_YEARS
from ..analysis.reporting.calibration import calibration_page, estimate_table
from ..core.errors import InputError
from ..core.files import FilePath, write_text
from ..data.macro.gdp import GdpSource
from ..data.macro.panel import read_panel
from ..data.macro.series import Select
from ..data.parsing.hints import Hints, flag
from ..data.parsing.tables import Table
from ..policies.regimes import Regime
from ..runs.execute.execution import Execution
from ..runs.experiment_file import experiment_text
from .machinery.estimate import Estimation, estimate
from .machinery.loss_calibration import LossCalibration, calibrate_losses

REGIMES = ("basel1", "basel2-irb", "basel3", "basel3+ccyb")


class Calibration(CountryFit):
    """`settings` can be passed to `compare`. `estimates` has the intervals, and what is unknown."""

    def table(self) -> pd.DataFrame:
        return estimate_table(self.estimates)

    def save(self, file: FilePath) -> Path:
        """Write the experiment file, and beside it the fit report, whose path is returned."""
        page = calibration_page(self, Path(file).with_suffix(".html"))
        remarks = {row[0]: f"Calibrated: {row[2]}; {row[3]}." for row in self.table().to_numpy()}
        write_text(file, experiment_text(REGIMES, self.settings, remarks, self.economy))
        return page


def calibrate(
    gdp: GdpSource | None = None,
    *,
    defaults: Table | None = None,
    credit: Table | None = None,
    nominal_gdp: Table | None = None,
    regime: str = "basel1",
    select: Select = (),
    hints: Mapping[str, Any] | None = None,
    economy: EconomySource = None,
    panel: Table | None = None,
    losses: Table | None = None,
    years: str | None = None,
    paths: int | None = None,
    rounds: int | None = None,
    resume: FilePath | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
) -> Calibration | Estimation | LossCalibration:
    """Estimate an economy on a panel of countries, or fit part of one to a single country.

    With `panel`, the economy is estimated by the simulated method of moments. With `gdp`, the
    business cycle is fitted to it, the credit factor to `defaults`, and behaviour to `credit`.
    With `losses`, each class of loan's response to the economy is fitted, for `stress`.

    Parameters
    ----------
    gdp : path, Series or "us", optional
        One country's real GDP.
    defaults, credit : path or pandas object, optional
        That country's default rates and stock of credit.
    nominal_gdp : path or pandas object, optional
        Its nominal GDP, which deflates `credit`.
    regime : str
        The regime that banks were under at the time.
    select, hints
        Which series to take and how to read the files, as in `compare`.
    economy : str or path, optional
        The economy that a country's fit starts from.
    panel : path or DataFrame, optional
        Annual GDP, credit and property prices by country, in place of all of one country's files.
    losses : path or DataFrame, optional
        Loss rates by class of loan. `gdp` is then a table that may also hold unemployment and
        property prices.
    years : str, optional
        The years of the panel or the losses to use, as "FIRST:LAST".
    paths, rounds : int, optional
        The paths simulated at each trial of a panel's estimation, and the number of rounds.
    resume : path, optional
        A checkpoint file, from which an interrupted estimation continues.
    jobs, scheduler, progress
        As in `compare`, for a panel.

    Returns
    -------
    Calibration, Estimation or LossCalibration
        A country's fit, whose `settings` can be passed to `compare`, or a panel's estimated
        economy, or losses by class. `save(file)` writes each, with a report.

    Examples
    --------
    >>> import creditcycle as cc
    >>> fit = cc.calibrate("us")
    >>> "cycle.expansion_growth" in fit.settings
    True
    """
    files = {"defaults": defaults, "credit": credit, "nominal_gdp": nominal_gdp}
    how = {"paths": paths, "rounds": rounds, "jobs": jobs, "scheduler": scheduler}
    spec = Regime(regime).spec
    if losses is not None:
        _refuse("does not go with --losses", **files, panel=panel, **how)
        return calibrate_losses(losses, gdp, select, Hints.of(hints), years, economy)
    if panel is not None:
        _refuse("does not go with --panel", gdp=gdp, **files, economy=economy)
        given = read_panel(panel, select, years or USUAL_YEARS, Hints.of(hints))
        execution = Execution(jobs, progress, scheduler=scheduler)
        return estimate(given, spec, execution, paths=paths, rounds=rounds, resume=resume)
    if gdp is None:
        raise InputError("Give --panel FILE to estimate an economy, or --gdp FILE to fit a cycle.")
    _refuse("is for --panel", years=years, resume=resume, **how)
    observed = read_observed({"gdp": gdp, **files}, select, Hints.of(hints))
    return Calibration(**vars(fit_country(observed, spec, read_economy(economy))))


def _refuse(reason: str, **given: Any) -> None:
    for name, value in given.items():
        if value is not None:
            raise InputError(f"{flag(name)} {reason}. Leave it out.")
