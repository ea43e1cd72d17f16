"""The demonstration: a few regimes on simulated cycles and on US history."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..abm.economy.economies import EconomySource
from ..runs.execute.execution import Execution
from ..runs.execute.executors import process_count
from ..runs.plan.experiment import plan
from .machinery.job import Job
from .machinery.results import Results
from .report import rewrite_report

BANK_PATHS = 12  # for which each bank's quarters are kept, so that the folder stays small


def demo(
    regimes: Sequence[str],
    *,
    economy: EconomySource,
    paths: int,
    out: Path,
    overwrite: bool,
    jobs: int | None,
) -> tuple[Results, Results]:
    """Return the results on cycles and on history, which share one report in `out`."""
    execution = Execution(jobs, bank_paths=BANK_PATHS)
    cycles = Job(execution, out, overwrite, report=False).run(
        plan(regimes, economy=economy, paths=paths)
    )
    # The bundled history ends in 2009, so simulated quarters carry the crunch on.
    replay = plan(regimes, economy=economy, gdp="us", quarters=12, paths=max(paths // 4, 2))
    history = Job(replace(execution, bank_paths=2), out / "replay", report=False).run(replay)
    rewrite_report(cycles, process_count(jobs))
    return cycles, history
