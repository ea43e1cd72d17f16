"""How well an economy matches real credit cycles."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..abm.economy.economies import EconomySource
from ..abm.memory import batch_width
from ..analysis.evidence.comparison import (
    curve_table,
    default_table,
    experiment_table,
    moment_table,
)
from ..analysis.evidence.experiments import all_experiments
from ..analysis.moments.annual_growth import years_of_paths
from ..analysis.moments.definitions import AFTERMATH
from ..analysis.moments.targets import USUAL_YEARS, shipped_targets, targets_of
from ..core.errors import InputError
from ..data.macro.panel import read_panel
from ..data.macro.series import Select
from ..data.parsing.hints import Hints
from ..data.parsing.tables import Table
from ..runs.execute.checkpoint import key_of, resumed
from ..runs.plan.experiment import Experiment
from ..runs.plan.inputs import FILES
from ..runs.store.folder import Store
from .machinery.job import Answers, Job, Study, prepare
from .machinery.results import Results

PATHS = 256
REGIME = "basel1"

_BATCH = 32  # paths of the experiments


def evidence(
    economy: EconomySource = "estimated",
    *,
    panel: Table | None = None,
    select: Select = (),
    years: str | None = None,
    hints: Mapping[str, Any] | None = None,
    experiments: bool = True,
    **options: Any,
) -> Results:
    """Compare an economy's simulated moments with those of real credit cycles.

    Parameters
    ----------
    economy : str or path
        The economy to assess.
    panel : path or DataFrame, optional
        Annual GDP, credit and property prices by country. By default the built-in moments are used.
    select : str or list of str
        The countries of the panel to keep.
    years : str, optional
        The years of the panel to use, as "FIRST:LAST".
    hints : dict, optional
        How to read the panel, as in `compare`.
    experiments : bool
        Whether to repeat published studies of banks' responses on simulated data.
    **options
        As in `compare`, except its input files.

    Returns
    -------
    Results
        Its `answers` are `facts`, which holds the moments, `curves`, `defaults` and any
        `experiments`.

    Examples
    --------
    >>> import creditcycle as cc
    >>> results = cc.evidence(experiments=False, paths=4, firms=100)
    >>> {"facts", "curves", "defaults"} <= set(results.answers)
    True
    """
    if unused := [name for name in FILES if options.get(name) is not None]:
        raise InputError(f"evidence runs on simulated cycles. Leave `{unused[0]}` out.")
    command = ["evidence", *([] if experiments else ["--no-experiments"])]
    notes = []
    if panel is not None:
        given = read_panel(panel, select, years or USUAL_YEARS, Hints.of(hints))
        targets = targets_of(given)
        command += ["--panel", *given.source.arguments]
        notes = given.notes
    elif select or years or hints:
        raise InputError("--select, --years and the reading flags are for a panel. Add --panel.")
    else:
        targets = shipped_targets()

    experiment, job = prepare(REGIME, options | {"economy": economy})
    # Paths are as long as the data, so that both have the same small-sample biases.
    experiment = experiment.with_defaults({"run.paths": PATHS, "run.quarters": targets.quarters})
    if len(experiment.regimes) > 1 or experiment.settings.run.quarters < 60:
        raise InputError("evidence needs 60 quarters or more, and no policy events.")
    if experiments and experiment.settings.banks.count < 2:
        raise InputError("The experiments compare banks. Use two or more, or --no-experiments.")
    experiment.inputs.notes += notes

    def answer(results: Results) -> Answers:
        paths = years_of_paths(results.system, len(results.runs))
        moments = moment_table(paths, targets)
        of_aftermath = moments["fact"].isin(AFTERMATH)
        answers = {
            "facts": moments[~of_aftermath],
            "aftermath": moments[of_aftermath].reset_index(drop=True),
            "curves": curve_table(paths, targets),
            "defaults": default_table(paths),
        }
        if experiments:
            answers["experiments"] = experiment_table(_experiments(experiment, job), paths)
        return {name: table for name, table in answers.items() if len(table)}

    study = Study(command, {"regimes": [], "data": targets.source}, answer)
    return job.keeping(("system", "runs")).run(experiment, study)


def _experiments(experiment: Experiment, job: Job) -> pd.DataFrame:
    """The published experiments, with a row for each path. The results folder keeps each one."""
    settings = experiment.settings.flat()
    count, s = settings.pop("run.paths"), experiment.settings
    width = min(batch_width(s, s.run.quarters), _BATCH)
    batches = [range(count)[first : first + width] for first in range(0, count, width)]
    tasks = {key_of(settings, str(paths)): paths for paths in batches}
    file = None if job.out is None else Store(job.out).checkpoint
    unit = "batches of the experiments"
    kept = resumed(job.execution, all_experiments, experiment, tasks, file, unit, count)
    return pd.concat([pd.DataFrame(kept[key]) for key in tasks], ignore_index=True)
