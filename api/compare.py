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
from ..runs.plan.experiment import Experiment, Regimes, at_points, plan
from ..runs.plan.pieces import SUMMARIES
from ..runs.plan.system import System
from .machinery.equal_capital import as_they_ran, read_lever, with_equal_capital
from .machinery.job import Answers, Job, Study, flags, prepare, vary_flags
from .machinery.precision import Precision, read_precision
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
    system: Table | System | None = None,
    select: str | Sequence[str] = (),
    hints: Mapping[str, Any] | None = None,
    robust: Robust = False,
    equal_capital: bool | str = False,
    equal_capital_by: str | None = None,
    precision: Mapping[str, float] | None = None,
    max_paths: int | None = None,
    out: FilePath | None = None,
    overwrite: bool = False,
    report: bool = True,
    jobs: int | None = None,
    scheduler: Any = None,
    progress: bool = True,
) -> Results:
    """Simulate several regimes on the same shocks.

    Parameters
    ----------
    regimes : str, Regime or list of them
        The regimes, such as ["basel1", "basel3+ccyb"].
    economy : str or path, optional
        "stylised", which is the default, "estimated", or an economy file.
    paths, quarters, firms, banks, seed : int, optional
        Short for the settings `run.paths`, `run.quarters`, `firms.count`, `banks.count` and
        `run.seed`.
    settings : dict, optional
        Changes to the economy's settings, such as {"banks.buffer": 0.02}.
    gdp : path, Series or "us", optional
        Levels of real GDP to replay. Any simulated `quarters` follow them.
    defaults : path or pandas object, optional
        Observed default rates, which set the credit factor of a replay.
    matrix : path or DataFrame, optional
        A rating transition matrix, in place of the built-in ones.
    loans, capital : path or DataFrame, optional
        A loan tape to start from, and the capital of its banks.
    system : str, path or System, optional
        A real country's banks instead: a code such as "ES", the EBA's credit file with the country
        in `select`, or what `read_system` returns. The default economy is then the estimated one.
    select : str or list of str
        Texts that pick a series, or dates such as "1970:2019", in a file that holds more.
    hints : dict, optional
        How to read the files, such as {"decimal": "comma", "columns": {"pd": "PD_1Y"}}.
    robust : bool, path or DataFrame
        Whether to add each effect's range over plausible economies, as `answers["robustness"]`.
        True takes the built-in set, and a file comes from `creditcycle plausible`. The default
        economy is then the estimated one.
    equal_capital : bool or {"minimum", "weights"}
        Whether to set each regime's minimum so that banks hold the same capital over loans as under
        the first regime. With "weights", its credit risk weights are scaled instead.
        `answers["minimums"]` gives the result.
    equal_capital_by : {"minimum", "weights"}, optional
        The same, under the name of its flag.
    precision : dict, optional
        Half-widths by measure, such as {"gdp_effect": 0.0005}. Paths are added until the 95%
        interval of each regime's difference from its baseline is that narrow, and `paths` is then
        the least number. `results.precision` gives what was reached.
    max_paths : int, optional
        The most paths to run for that precision. By default it is 1,024.
    out : path, optional
        The folder to write the results to. By default they stay in memory.
    overwrite : bool
        Whether to replace another experiment's results in that folder.
    report : bool
        Whether to write a report in that folder.
    jobs : int, optional
        The number of processes. By default all cores may be used.
    scheduler : dask.distributed.Client or str, optional
        A Dask cluster, or its address, to run on instead.
    progress : bool
        Whether to show progress.

    Returns
    -------
    Results
        The tables of every regime and path.

    Examples
    --------
    >>> import creditcycle as cc
    >>> results = cc.compare(["basel1", "basel3"], paths=2, quarters=12, firms=100)
    >>> len(results.runs), len(results.system)
    (4, 48)
    """
    sizes = {"paths": paths, "quarters": quarters, "firms": firms, "banks": banks, "seed": seed}
    files = {"gdp": gdp, "defaults": defaults, "matrix": matrix, "loans": loans, "capital": capital}
    experiment = plan(
        regimes,
        settings,
        economy=economy_for(economy, robust),
        select=select,
        hints=hints,
        system=system,
        **files,
        **sizes,
    )
    job = Job(Execution(jobs, progress, scheduler=scheduler), out, overwrite, report)
    experiment, robust = read_robust(experiment, robust)
    wanted = read_precision(experiment, precision, max_paths)
    by = read_lever(equal_capital, equal_capital_by) or False
    return run_comparison(experiment, job, robust, by, wanted)[1]


def run_comparison(
    experiment: Experiment,
    job: Job,
    robust: bool,
    equal_capital: bool | str,
    precision: Precision | None = None,
) -> tuple[Experiment, Results]:
    """Run a comparison with its steps. Return the experiment as it ran, and its results."""
    by = read_lever(equal_capital)
    if precision:
        experiment = _in_stages(experiment, job, robust, bool(by), precision)
    if not robust and not by:
        return experiment, job.run(experiment, precision=precision)
    if robust:
        in_each_economy(experiment)  # refuses what cannot be done, before the first step
    if by:
        with job.steps_first():
            experiment, minimums = with_equal_capital(experiment, job, by)
        job = replace(job, overwrite=False)

    def answer(results: Results) -> Answers:
        answers = {}
        if by:
            answers["minimums"] = as_they_ran(minimums, results.runs)
        if robust:
            answers["robustness"] = robustness_of(in_each_economy(experiment), job)
        return answers

    equal = flags(equal_capital=True) if by == "minimum" else flags(equal_capital_by=by)
    command = ["compare", *flags(robust=robust), *equal]
    return experiment, job.run(experiment, Study(command, answer=answer), precision)


def _in_stages(
    experiment: Experiment, job: Job, robust: bool, equal_capital: bool, precision: Precision
) -> Experiment:
    """The first stage. Its steps get a fixed size, so that more paths move no minimum or range."""
    run, stored = experiment.settings.run, job.stored()
    sizes = {}
    if robust and not run.robust_paths:
        step = job.stored("economies")
        usual = in_each_economy(experiment).settings.run.paths
        sizes["run.robust_paths"] = step.settings["run.paths"] if step else usual
    if equal_capital:
        pilot = precision.first_stage(experiment, None).settings.run.paths
        if stored:
            there = stored.settings
            pilot = min(there.get("run.pilot_paths") or there["run.paths"], there["run.paths"])
        sizes["run.pilot_paths"] = min(run.pilot_paths or pilot, pilot)
    return precision.first_stage(experiment, stored).changed(sizes)


def sweep(
    regimes: Regimes,
    vary: Mapping[str, Any],
    *,
    design: str = "grid",
    points: int | None = None,
    summaries_only: bool = False,
    precision: Mapping[str, float] | None = None,
    max_paths: int | None = None,
    **options: Any,
) -> Results:
    """Simulate regimes at many values of some settings, all on the same shocks.

    Parameters
    ----------
    regimes : str, Regime or list of them
        The regimes.
    vary : dict
        Each setting's values, as a list or "LOW:HIGH:COUNT". A sampled design also takes a range,
        as (low, high) or "LOW:HIGH".
    design : {"grid", "list", "lhs", "sobol"}
        Every combination of the values, the lists side by side, a Latin hypercube sample, or a
        Sobol sample.
    points : int, optional
        The size of a sample.
    summaries_only : bool
        Whether to keep only the table `runs`.
    precision, max_paths : optional
        As in `compare`, for the differences that `differences` gives by default.
    **options
        As in `compare`, except `robust` and `equal_capital`.

    Returns
    -------
    Results
        The tables, with a column for each setting that varies.

    Examples
    --------
    >>> import creditcycle as cc
    >>> vary = {"banks.buffer": [0.02, 0.04]}
    >>> results = cc.sweep("basel3", vary, paths=2, quarters=12, firms=100)
    >>> cc.summarise(results)["banks.buffer"].tolist()
    [0.02, 0.04]
    """
    experiment, job = prepare(regimes, options)
    experiment = at_points(experiment, design_points(experiment.settings, vary, design, points))
    command = ["sweep", *vary_flags(vary, design in SAMPLED), "--design", design]
    if points:
        command += ["--points", str(points)]
    if summaries_only:
        command.append("--summaries-only")
        job = job.keeping(SUMMARIES)
    if wanted := read_precision(experiment, precision, max_paths):
        experiment = wanted.first_stage(experiment, job.stored())
    return job.run(experiment, Study(command), wanted)
