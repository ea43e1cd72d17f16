"""From a panel of countries to an economy."""

from collections.abc import Iterator
from contextlib import contextmanager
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
from ...runs.execute.progress import Tally, tell
from ...runs.plan.experiment import Experiment, plan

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


@contextmanager
def simulating(
    experiment: Experiment, execution: Execution, resume: FilePath | None
) -> Iterator[tuple[Simulator, Tally]]:
    """A simulator whose work is kept in the file `resume`, and the count of its paths."""
    kept = Checkpoint(resume)
    with Tally(execution.progress, "Simulating") as tally:
        yield Simulator(experiment, execution, kept, tally.advance), tally
    if not kept.has_grown:
        tell(f"Nothing was run: all of the work was already in {resume}.")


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
    with simulating(experiment, execution, resume) as (simulator, tally):
        fit = fit_economy(panel, targets, simulator, paths, rounds, tally)
    estimation = Estimation(**vars(fit))
    sizes = ["--regime", regime, "--paths", str(paths), "--rounds", str(rounds)]
    estimation.command = command_line(
        ["creditcycle", "calibrate", "--panel", *panel.source.arguments, *sizes]
    )
    return estimation
