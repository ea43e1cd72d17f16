"""Making the set of economies that `--robust` runs."""

from pathlib import Path
from typing import Any

import pandas as pd

from ..abm.economy.economies import EconomySource
from ..analysis.calibration.economy import FIT_SEED
from ..analysis.calibration.kept import Kept
from ..analysis.calibration.plausible import plausible_economies
from ..analysis.calibration.simulator import Simulator
from ..core.errors import check_range
from ..runs.execute import Execution
from ..runs.experiment import plan
from ..runs.progress import progress_bar


def plausible(
    economy: EconomySource, count: int, paths: int, resume: Path, jobs: int | None, scheduler: Any
) -> pd.DataFrame:
    check_range(1, 500, count=count)
    check_range(8, 10_000, paths=paths)
    experiment = plan("basel1", economy=economy, seed=FIT_SEED, quarters=204)
    with progress_bar(True) as bar:
        task = bar.add_task("Simulating", total=(count + 1) * (paths + paths // 2))
        execution = Execution(jobs, scheduler=scheduler)
        simulator = Simulator(experiment, execution, Kept(resume), lambda n: bar.advance(task, n))
        return plausible_economies(experiment.economy, simulator, count, paths)
