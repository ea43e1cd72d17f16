"""Which assumptions an outcome hinges on, and how often the ranking of regimes survives them."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ..analysis.measures.definitions import measure
from ..analysis.measures.summary import baseline_of
from ..analysis.studies.indices import Design
from ..analysis.studies.ranges import sensitivity_ranges
from ..analysis.studies.ranking import outcomes_at, ranking
from ..core.errors import InputError
from ..runs.plan.designs import points_at, ranges
from ..runs.plan.experiment import Regimes, at_points
from ..runs.plan.pieces import SUMMARIES
from .machinery.job import Answers, Study, prepare, vary_flags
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
    """Morris or Sobol indices of one regime's outcome, or of each one's less its baseline's.

    `vary` gives ranges as (low, high), and is the main settings' plausible ranges in the economy
    unless given. `options` are those of `compare`. `answers` holds `indices`, `ranges`, and with
    several regimes `ranking`.
    """
    experiment, job = prepare(regimes, options)
    measure(outcome)
    experiment = experiment.with_defaults({"run.paths": PATHS})
    axes = ranges(experiment.settings, vary or sensitivity_ranges(experiment))
    if not axes:
        raise InputError("All of the main settings are fixed. Name what to vary with --vary.")
    design = Design(list(axes), method, samples, experiment.settings.run.seed)
    usual = {key: experiment.settings.flat()[key] for key in axes}
    points = [usual, *points_at(axes, design.positions)]

    def answer(results: Results) -> Answers:
        values = outcomes_at(results, outcome, points)
        pairs = {name: baseline_of(name, results.regimes) for name in results.regimes}
        changes = {f"{a} against {b}": values[a] - values[b] for a, b in pairs.items() if a != b}
        indices = {name: design.indices(table[1:]) for name, table in (changes or values).items()}
        ends = [(key, axis.low, usual[key], axis.high) for key, axis in axes.items()]
        return {
            "indices": pd.concat(indices, names=["of", None]).reset_index("of"),
            "ranges": pd.DataFrame(ends, columns=["setting", "low", "usual", "high"]),
        } | ({"ranking": ranking(values, changes, design.samples)} if changes else {})

    command = ["sensitivity", *vary_flags(vary or {}), "--outcome", outcome, "--method", method]
    study = Study([*command, "--samples", str(design.samples)], {"outcome": outcome}, answer)
    return job.keeping(SUMMARIES).run(at_points(experiment, points), study)
