"""The costs and benefits of a higher minimum capital ratio."""

from typing import Any

from ..abm.economy.economies import EconomySource
from ..analysis.estimation.plausible import economies_around
from ..analysis.measures.definitions import COSTS_AND_GAINS, PREDECESSORS
from ..analysis.measures.summary import by_path
from ..analysis.studies.robustness import numbered
from ..analysis.studies.tradeoff import MINIMUM, cost_table, curve_table, peak_table
from ..core.errors import InputError
from ..policies.regimes import Regime
from ..runs.plan.designs import design_points
from ..runs.plan.experiment import at_points
from ..runs.plan.pieces import SUMMARIES
from .machinery.job import Answers, Study, prepare, vary_flags
from .machinery.results import Results
from .machinery.robust import Robust, read_robust

MINIMUMS = "0.04:0.18:8"
ROBUST_PATHS = 16


def tradeoff(
    regime: str | Regime = "basel1",
    minimums: Any = MINIMUMS,
    *,
    economy: EconomySource = "estimated",
    robust: Robust = False,
    **options: Any,
) -> Results:
    """Weigh the costs of higher capital requirements against their benefits.

    net benefit = output saved by fewer bank failures − output lost to dearer credit

    Parameters
    ----------
    regime : str or Regime
        The regime whose minimum ratio is varied.
    minimums : list of float or str
        Three or more minimum capital ratios, as a list or "LOW:HIGH:COUNT".
    economy : str or path
        The economy.
    robust : bool or path
        Whether to repeat the study in each plausible economy, as in `compare`.
    **options
        As in `compare`.

    Returns
    -------
    Results
        Its `answers` are `costs`, the net benefit as `tradeoff`, and its `peak`.

    Examples
    --------
    >>> import creditcycle as cc
    >>> results = cc.tradeoff("basel1", [0.06, 0.08, 0.10], paths=2, quarters=12, firms=100)
    >>> list(results.answers)
    ['costs', 'tradeoff', 'peak']
    """
    experiment, job = prepare(regime, options | {"economy": economy})
    experiment, robust = read_robust(experiment, robust)
    points = design_points(experiment.settings, {MINIMUM: minimums})
    if len(experiment.regimes) > 1 or len(points) < 3:
        raise InputError("tradeoff takes one regime, no policy events, and three minimums or more.")
    if robust:
        points = [economy | point for economy in economies_around(experiment) for point in points]
        experiment = experiment.with_defaults({"run.paths": ROBUST_PATHS})

    def answer(results: Results) -> Answers:
        values = by_path(results)
        values = numbered(results, values, MINIMUM) if robust else values.assign(economy=0)
        return {
            "costs": cost_table(values, [*COSTS_AND_GAINS, *PREDECESSORS.values()]),
            "tradeoff": curve_table(values),
            "peak": peak_table(values),
        }

    typed = vary_flags({"": minimums}, ranges=False)[1].removeprefix("=")
    study = Study(
        ["tradeoff", "--minimums", typed, *(["--robust"] if robust else [])], answer=answer
    )
    return job.keeping(SUMMARIES).run(at_points(experiment, points), study)
