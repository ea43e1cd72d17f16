"""The costs and benefits of a higher minimum capital ratio."""

from typing import Any

import pandas as pd

from ..abm.economy.economies import EconomySource
from ..analysis.estimation.plausible import economies_around
from ..analysis.measures.definitions import CALM_AND_CRISIS, COSTS_AND_GAINS, PREDECESSORS
from ..analysis.measures.summary import by_path
from ..analysis.studies.robustness import numbered
from ..analysis.studies.tradeoff import MINIMUM, cost_table, curve_table, firms_table, peak_table
from ..core.errors import InputError
from ..policies.regimes import Regime
from ..runs.plan.designs import design_points
from ..runs.plan.experiment import Experiment, at_points
from ..runs.plan.pieces import SUMMARIES
from .machinery.job import Answers, Job, Study, flags, prepare, vary_flags
from .machinery.results import Results
from .machinery.robust import Robust, read_robust, sized_for_range

MINIMUMS = "0.04:0.18:8"
ROBUST_PATHS = 16
_FEWER = 4  # times, in the check on the number of firms
_LEAST_FIRMS = 5  # for each bank, in that check


def tradeoff(
    regime: str | Regime = "basel1",
    minimums: Any = MINIMUMS,
    *,
    economy: EconomySource = "estimated",
    robust: Robust = False,
    **options: Any,
) -> Results:
    """Weigh the costs of higher capital requirements against their benefits.

    net benefit = change in simulated output + value of the bank failures that are avoided

    That value is zero in the first answer, and the Basel Committee's cost of a crisis in the rest.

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
        Its `answers` are `costs`, the net benefit as `tradeoff`, and its `peak`. Unless the firms
        come from a loan tape or are very few, `firms` gives the peak with a quarter as many.

    Examples
    --------
    >>> import creditcycle as cc
    >>> results = cc.tradeoff("basel1", [0.06, 0.08, 0.10], paths=2, quarters=12, firms=200)
    >>> list(results.answers)
    ['costs', 'tradeoff', 'peak', 'firms']
    """
    experiment, job = prepare(regime, options | {"economy": economy})
    experiment, robust = read_robust(experiment, robust)
    points = design_points(experiment.settings, {MINIMUM: minimums})
    if len(experiment.regimes) > 1 or len(points) < 3:
        raise InputError("tradeoff takes one regime, no policy events, and three minimums or more.")
    if robust:
        experiment = sized_for_range(experiment, ROBUST_PATHS)
    own_economy = at_points(experiment, points)
    if robust:
        points = [economy | point for economy in economies_around(experiment) for point in points]

    def answer(results: Results) -> Answers:
        values = by_path(results)
        values = numbered(results, values, MINIMUM) if robust else values.assign(economy=0)
        return {
            "costs": cost_table(
                values, [*COSTS_AND_GAINS, *PREDECESSORS.values(), *CALM_AND_CRISIS]
            ),
            "tradeoff": curve_table(values),
            "peak": peak_table(values),
            **_with_fewer_firms(own_economy, job, None if robust else values),
        }

    typed = vary_flags({"": minimums}, ranges=False)[1].removeprefix("=")
    study = Study(["tradeoff", *flags(minimums=typed, robust=robust)], answer=answer)
    return job.keeping(SUMMARIES).run(at_points(experiment, points), study)


def _with_fewer_firms(experiment: Experiment, job: Job, values: pd.DataFrame | None) -> Answers:
    """Repeat the study with a quarter of the firms. `values` are its own, if it has been run.

    The variance of a bank's chance losses is in proportion to 1 / firms. So this changes it three
    times as much as any rise in the number of firms could.
    """
    settings = experiment.settings
    fewer = settings.firms.count // _FEWER
    if "loans" in experiment.inputs.model or fewer < _LEAST_FIRMS * settings.banks.count:
        return {}

    def run(firms: int) -> pd.DataFrame:
        results = job.step(f"firms-{firms}", experiment.changed({"firms.count": firms}))
        return by_path(results).assign(economy=0)

    values = run(settings.firms.count) if values is None else values
    return {"firms": firms_table(values, run(fewer)).assign(firms=fewer)}
