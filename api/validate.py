"""Calibrate on early years, and judge the model on later ones."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from ..abm.economy.economies import EconomySource, read_economy
from ..analysis.country_fit.country import fit_country
from ..analysis.country_fit.observed import read_observed
from ..analysis.country_fit.validation import Scored, default_split, score_replay, series_to_judge
from ..analysis.reporting.calibration import score_table, validation_page
from ..core.files import FilePath
from ..data.macro.gdp import GdpSource
from ..data.macro.series import Select
from ..data.parsing.hints import Hints
from ..data.parsing.tables import Table
from ..policies.regimes import Regime
from .calibrate import Calibration
from .compare import compare


class Validation(Scored):
    """An out-of-sample test. `scores` judges each series, and `series` holds what was compared."""

    def table(self) -> pd.DataFrame:
        return score_table(self.scores)

    def save(self, file: FilePath) -> Path:
        return validation_page(self, file)


def validate(
    gdp: GdpSource,
    *,
    defaults: Table | None = None,
    credit: Table | None = None,
    nominal_gdp: Table | None = None,
    standards: Table | None = None,
    split: int | None = None,
    regime: str = "basel1",
    paths: int = 16,
    select: Select = (),
    hints: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    economy: EconomySource = None,
) -> Validation:
    """Test the model out of sample: calibrate it on early years, and score it on later ones.

    The later years are simulated from GDP alone. The benchmark regresses each series on annual GDP
    growth, now and a year before, over the same early years.

    Parameters
    ----------
    gdp : path, Series or "us"
        The country's real GDP.
    defaults, credit : path or pandas object, optional
        Its default rates and stock of credit.
    nominal_gdp : path or pandas object, optional
        Its nominal GDP, which deflates `credit`.
    standards : path or pandas object, optional
        The net percentage of its banks that tighten lending standards.
    split : int, optional
        The last year of the calibration sample.
    regime : str
        The regime that banks were under at the time.
    paths : int
        The number of simulated paths.
    select, hints, jobs, economy
        As in `compare`.

    Returns
    -------
    Validation
        It has the tables `scores` and `series`, and `save(file)` writes a report.

    Examples
    --------
    The command `creditcycle samples` writes the file.

    >>> import creditcycle as cc
    >>> cc.validate("us", defaults="samples/defaults.csv", split=1995, paths=2).split
    1995
    """
    files = {"gdp": gdp, "defaults": defaults, "credit": credit, "nominal_gdp": nominal_gdp}
    observed = read_observed(files | {"standards": standards}, select, Hints.of(hints))
    series_to_judge(observed)  # refuses files with none, before the fit
    split = default_split(observed) if split is None else split
    fit = fit_country(
        observed.until(pd.Period(f"{split}Q4")), Regime(regime).spec, read_economy(economy)
    )
    replay = compare(
        regime,
        economy=fit.economy,
        gdp=observed.history,
        settings=fit.settings,
        paths=paths,
        jobs=jobs,
    )
    return Validation(
        **vars(score_replay(replay.system, observed, split, Calibration(**vars(fit))))
    )
