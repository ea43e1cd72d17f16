"""The demonstration: a few regimes at equal capital, on simulated cycles and on US history."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..abm.economy.economies import EconomySource
from ..runs.execute.execution import Execution
from ..runs.plan.experiment import plan
from .compare import run_comparison
from .machinery.job import Job
from .machinery.precision import read_precision
from .machinery.results import Results
from .report import rewrite_report

BANK_PATHS = 12  # for which each bank's quarters are kept, so that the folder stays small
# The buffer stands at 2% in normal times, and is rebuilt by a point a year after a release.
SETTINGS = {"ccyb.neutral": 0.02, "ccyb.speed": 0.01, "firms.count": 2500, "run.pilot_paths": 64}
PRECISION = {"credit_growth_sd": 0.0025}
PATHS, MOST_PATHS = 64, 256  # fewer than the first is a quick look, to which none are added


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
    experiment = plan(regimes, SETTINGS, economy=economy, paths=paths)
    precision = read_precision(experiment, PRECISION, max(paths, MOST_PATHS))
    # The small steps would not repay workers of their own, so they share the comparison's.
    jobs = Execution(jobs).processes(experiment, experiment.run_count)
    execution = Execution(jobs, bank_paths=BANK_PATHS)
    job = Job(execution, out, overwrite, report=False)
    experiment, cycles = run_comparison(
        experiment, job, False, "weights", precision if paths >= PATHS else None
    )
    # The bundled history ends in 2009, so simulated quarters carry the crunch on. Its paths share
    # that history, so a few are enough.
    few = max(paths // 8, 2)
    replay = plan(experiment.regimes, SETTINGS, economy=economy, gdp="us", quarters=12, paths=few)
    history = Job(replace(execution, bank_paths=2), out / "replay", report=False).run(replay)
    rewrite_report(cycles, jobs)
    return cycles, history
