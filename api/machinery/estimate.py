"""From a panel of countries to an economy."""

from pathlib import Path

import pandas as pd

from ...analysis.estimation.economy import FIT_SEED, EconomyFit, fit_economy
from ...analysis.estimation.economy_file import economy_text
from ...analysis.estimation.parameters import DERIVED, JUDGEMENT
from ...analysis.estimation.simulator import Simulator
from ...analysis.moments.targets import targets_of
from ...analysis.reporting.estimation import estimation_page, parameter_table
from ...core.commands import command_line
from ...core.errors import check_range
from ...core.files import FilePath, write_text
from ...data.macro.panel import Panel
from ...runs.execute.checkpoint import Checkpoint
from ...runs.execute.execution import Execution
from ...runs.execute.progress import progress_bar
from ...runs.plan.experiment import plan

PATHS = 384
ROUNDS = 3


class Estimation(EconomyFit):
    """`settings` can be passed to `compare`. `estimates` has the intervals, and `facts` the fit."""

    command = ""  # that gives the same

    def table(self) -> pd.DataFrame:
        return parameter_table(self)

    def save(self, file: FilePath) -> Path:
        """Write the economy, and beside it the fit report, whose path is returned."""
        write_text(file, economy_text(self, self.command))
        return estimation_page(self, Path(file).with_suffix(".html"))


def estimate(
    panel: Panel,
    regime: str,
    execution: Execution,
    *,
    paths: int | None,
    rounds: int | None,
    resume: FilePath | None,
) -> Estimation:
    """Simulations are kept in the file `resume`, so that a second call goes on from there."""
    check_range(8, 10_000, paths=paths)
    check_range(1, 50, rounds=rounds)
    paths = paths or PATHS
    rounds = rounds or ROUNDS
    targets = targets_of(panel)
    experiment = plan(regime, JUDGEMENT | DERIVED, seed=FIT_SEED, quarters=targets.quarters)
    bar = progress_bar(execution.progress)
    console = bar.console
    task = bar.add_task("Estimating")

    def on_start(most: int) -> None:
        bar.update(task, total=most)
        console.print(f"Estimating on up to {most:,} paths. If stopped, run it again to go on.")

    def on_round(distances: pd.Series) -> None:
        close = (distances.abs() < 2).sum()
        console.print(
            f"Sum of squared distances {(distances**2).sum():.1f}: {close} of {len(distances)} "
            "moments are within two standard errors."
        )

    kept = Checkpoint(resume)
    simulator = Simulator(experiment, execution, kept, lambda done: bar.advance(task, done))
    with kept, bar:
        fit = fit_economy(
            panel,
            targets,
            simulator,
            paths=paths,
            rounds=rounds,
            on_start=on_start,
            on_round=on_round,
        )
    estimation = Estimation(**vars(fit))
    sizes = ["--regime", regime, "--paths", str(paths), "--rounds", str(rounds)]
    estimation.command = command_line(
        ["creditcycle", "calibrate", "--panel", *panel.source.arguments, *sizes]
    )
    return estimation
