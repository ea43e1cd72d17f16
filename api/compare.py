"""Comparing regimes, at one set of settings or at many."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..abm.economy.economies import EconomySource
from ..core.files import FilePath
from ..data.macro.gdp import GdpSource
from ..data.parsing.tables import Table
from ..runs.execute.execution import Execution
from ..runs.plan.designs import SAMPLED, design_points
from ..runs.plan.experiment import Regimes, at_points, plan
from ..runs.plan.pieces import SUMMARIES
from .machinery.equal_capital import with_equal_capital
from .machinery.job import Answers, Job, Study, prepare, vary_flags
from .machinery.results import Results
from .machinery.robust import Robust, economy_for, in_each_economy, read_robust, robustness_of


def compare(
    regimes: Regimes,
    *,
    economy: EconomySource = None,
    paths: int | None = None,
    quarters: int | None = None,
    firms: int | None = None,
    banks: int | None = None,
    seed: int | None = None,
    settings: Mapping[str, Any] | None = None,
    gdp: GdpSource | None = None,
    defaults: Table | None = None,
    matrix: Table | None = None,
    loans: Table | None = None,
    capital: Table | None = None,
    select: str | Sequence[str] = (),
    hints: Mapping[str, Any] | None = None,
    robust: Robust = False,
    equal_capital: bool = False,
    out: FilePath | None = None,
    overwrite: bool = False,
    report: bool = True,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
) -> Results:
    """Run each regime on the same paths.

    `economy` is 'estimated', 'stylised' (the default) or a file, and `settings` apply on top of it.
    `paths`, `quarters`, `firms`, `banks` and `seed` are short for the settings of those names.
    With `gdp` (a file, a Series of levels, or 'us') history is replayed, and `quarters` simulated
    ones follow it. `defaults`, `matrix`, `loans` and `capital` are files or DataFrames, as the
    flags of those names, and `hints` holds the flags that say how to read them. With `out`, results
    go to that folder, with a report unless `report` is false. `jobs` is the number of processes:
    all cores unless given. `scheduler` is a Dask client or address to run on instead.

    `equal_capital` first sets each regime's minimum so that banks hold the first one's capital over
    loans. `robust` adds each effect's range over plausible economies, around the estimated one
    unless another is given. It is True for the shipped set, or a file from `creditcycle plausible`.
    Their tables are `minimums` and `robustness` in `answers`.
    """
    sizes = {"paths": paths, "quarters": quarters, "firms": firms, "banks": banks, "seed": seed}
    files = {"gdp": gdp, "defaults": defaults, "matrix": matrix, "loans": loans, "capital": capital}
    experiment = plan(
        regimes,
        settings,
        economy=economy_for(economy, robust),
        select=select,
        hints=hints,
        **files,
        **sizes,
    )
    job = Job(Execution(jobs, progress, scheduler=scheduler), out, overwrite, report)
    experiment, robust = read_robust(experiment, robust)
    if not robust and not equal_capital:
        return job.run(experiment)
    answers = {}
    if robust:
        in_each_economy(experiment)  # refuses what cannot be done, before the first step
    if equal_capital:
        with job.steps_first():
            experiment, answers["minimums"] = with_equal_capital(experiment, job)
        job = replace(job, overwrite=False)

    def answer(results: Results) -> Answers:
        ranges = {"robustness": robustness_of(in_each_economy(experiment), job)} if robust else {}
        return answers | ranges

    flags = {"--robust": robust, "--equal-capital": equal_capital}
    command = ["compare", *(flag for flag, given in flags.items() if given)]
    return job.run(experiment, Study(command, answer=answer))


def sweep(
    regimes: Regimes,
    vary: Mapping[str, Any],
    *,
    design: str = "grid",
    points: int | None = None,
    summaries_only: bool = False,
    **options: Any,
) -> Results:
    """Run each regime at many settings, all on the same paths.

    `options` are those of `compare`, except `robust` and `equal_capital`.
    `vary` gives each setting a list of values, or 'LOW:HIGH:COUNT'. The `design` 'grid' takes every
    combination, and 'list' takes them side by side. 'lhs' and 'sobol' sample `points` of them, and
    also take a range, as (low, high) or 'LOW:HIGH'. `summaries_only` keeps only `results.runs`.
    """
    experiment, job = prepare(regimes, options)
    experiment = at_points(experiment, design_points(experiment.settings, vary, design, points))
    command = ["sweep", *vary_flags(vary, design in SAMPLED), "--design", design]
    if points:
        command += ["--points", str(points)]
    if summaries_only:
        command.append("--summaries-only")
        job = job.keeping(SUMMARIES)
    return job.run(experiment, Study(command))
