"""Making the set of economies that `--robust` runs."""

from pathlib import Path
from typing import Any

import pandas as pd

from ..abm.economy.economies import EconomySource, read_economy
from ..analysis.estimation.economy import FIT_SEED
from ..analysis.estimation.economy_file import regime_and_quarters
from ..analysis.estimation.plausible import plausible_economies
from ..core.errors import InputError, check_range
from ..runs.execute.execution import Execution
from ..runs.plan.experiment import plan
from .machinery.estimate import simulating


def plausible(
    economy: EconomySource, count: int, paths: int, resume: Path, jobs: int | None, scheduler: Any
) -> pd.DataFrame:
    """Economies near an estimate, judged under the regime and on the length of its own fit."""
    check_range(1, 500, count=count)
    check_range(8, 10_000, paths=paths)
    economy = read_economy(economy)
    if not {"emulator", "facts"} <= economy.record.keys():
        raise InputError(
            f"The economy '{economy.name}' was not estimated, so it has no neighbours. Give "
            "--economy estimated, or a file from `creditcycle calibrate --panel`."
        )
    regime, quarters = regime_and_quarters(economy)
    experiment = plan(regime, economy=economy, seed=FIT_SEED, quarters=quarters)
    execution = Execution(jobs, scheduler=scheduler)
    with simulating(experiment, execution, resume) as (simulator, tally):
        tally.say(f"Paths run under {regime} for {quarters} quarters, as in the fit.")
        tally.expect((count + 1) * (paths + paths // 2))
        return plausible_economies(economy, simulator, count, paths)
