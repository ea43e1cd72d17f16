"""Which assumptions an outcome hinges on, and how often the ranking of regimes survives them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..analysis.measures.baselines import baselines
from ..analysis.measures.definitions import measure
from ..analysis.studies.indices import Design
from ..analysis.studies.ranges import sensitivity_ranges
from ..analysis.studies.ranking import outcomes_at, ranking
from ..core.errors import InputError
from ..runs.plan.designs import points_at, ranges
from ..runs.plan.experiment import Regimes, at_points
from ..runs.plan.pieces import SUMMARIES
from .machinery.job import Answers, Study, flags, prepare, vary_flags
from .machinery.results import Results

PATHS = 8


def sensitivity(
    regimes: Regimes,
    vary: Mapping[str, Any] | None = None,
    *,
    outcome: str = "credit_growth_sd",
    method: str = "morris",
    samples: int | None = None,
    **options: Any,
) -> Results:
    """Measure how much an outcome depends on each assumption, by global sensitivity analysis.

    With one regime, the indices are for its outcome. With several, they are for each regime's
    difference from its baseline.

    Parameters
    ----------
    regimes : str, Regime or list of them
        The regimes.
    vary : dict, optional
        Each setting's range, as (low, high). By default, plausible ranges of the main settings.
    outcome : str
        The measure to analyse, which is a column of `summarise`.
    method : {"morris", "sobol"}
        Morris's elementary effects, or Sobol's shares of variance.
    samples : int, optional
        The size of the method's sample. Sobol's must be a power of two.
    **options
        As in `compare`.

    Returns
    -------
    Results
        Its `answers` are `indices` and `ranges`, and `ranking` if there are several regimes.

    Examples
    --------
    >>> import creditcycle as cc
    >>> vary = {"banks.buffer": (0.01, 0.05), "banks.payout": (0.1, 0.5)}
    >>> results = cc.sensitivity("basel3", vary, samples=4, paths=1, quarters=12, firms=100)
    >>> results.answers["ranges"]["setting"].tolist()
    ['banks.buffer', 'banks.payout']
    """
    experiment, job = prepare(regimes, options)
    measure(outcome)
    experiment = experiment.with_defaults({"run.paths": PATHS})
    axes = ranges(experiment.settings, vary or sensitivity_ranges(experiment))
    if not axes:
        raise InputError("All of the main settings are fixed. Name what to vary with --vary.")
    design = Design(list(axes), method, samples, experiment.settings.run.seed)
    baseline_point = {key: experiment.settings.flat()[key] for key in axes}
    points = [baseline_point, *points_at(axes, design.positions)]

    def answer(results: Results) -> Answers:
        values = outcomes_at(results, outcome, points)
        pairs = baselines(results)
        changes = {f"{a} against {b}": values[a] - values[b] for a, b in pairs.items()}
        indices = {name: design.indices(table[1:]) for name, table in (changes or values).items()}
        ends = [(key, axis.low, baseline_point[key], axis.high) for key, axis in axes.items()]
        return {
            "indices": pd.concat(indices, names=["of", None]).reset_index("of"),
            "ranges": pd.DataFrame(ends, columns=["setting", "low", "usual", "high"]),
        } | ({"ranking": ranking(values, changes, design.samples)} if changes else {})

    asked = flags(outcome=outcome, method=method, samples=design.samples)
    study = Study(["sensitivity", *vary_flags(vary or {}), *asked], {"outcome": outcome}, answer)
    return job.keeping(SUMMARIES).run(at_points(experiment, points), study)
