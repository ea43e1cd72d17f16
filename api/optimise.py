"""The best settings of a rule, once banks and the economy react to it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ..analysis.estimation.plausible import economies_around
from ..analysis.measures.definitions import MEASURES, measure
from ..analysis.measures.summary import summarise
from ..analysis.methods.requirements import INDICATORS, from_results
from ..analysis.methods.smoothing import LEAST_PERIODS, rank_smoothing
from ..analysis.studies.ranges import rule_ranges
from ..analysis.studies.robustness import worst_over_economies
from ..analysis.studies.search import search
from ..core.errors import InputError, check_range
from ..runs.plan.designs import Point, ranges
from ..runs.plan.experiment import Experiment, Regimes, at_points, variant
from .machinery.job import Answers, Job, Study, flags, prepare, vary_flags
from .machinery.results import Results
from .machinery.robust import Robust, economy_for, in_each_economy, read_robust, robustness_of

PATHS = 32
ROBUST_PATHS = 6  # in each economy
ALPHA = "multiplier.alpha"


def optimise(
    regime: Regimes,
    vary: Mapping[str, Any] | None = None,
    *,
    outcome: str = "credit_growth_sd",
    max_failures: float | None = None,
    max_requirement: float | None = None,
    points: int | None = None,
    rounds: int = 3,
    robust: Robust = False,
    **options: Any,
) -> Results:
    """Search for the settings of a rule that minimise an outcome.

    The best point is then run beside the unchanged regime on fresh paths, so that its gain is free
    of selection bias.

    Parameters
    ----------
    regime : str or Regime
        The regime whose settings are searched.
    vary : dict, optional
        Each setting's range, as (low, high). By default, the main setting of each modifier.
    outcome : str
        The measure to minimise, which is a column of `summarise`.
    max_failures : float, optional
        A limit on recapitalisations per bank and year.
    max_requirement : float, optional
        A limit on mean required capital over loans.
    points : int, optional
        The number of points tried in each round.
    rounds : int
        The number of rounds of the search.
    robust : bool or path
        Whether to judge each point by the plausible economy in which it does least good.
    **options
        As in `compare`.

    Returns
    -------
    Results
        The runs on fresh paths. Its `answers` are `best`, and `search` with every point tried.

    Examples
    --------
    >>> import creditcycle as cc
    >>> small = {"paths": 2, "quarters": 12, "firms": 100}
    >>> cc.optimise("basel2-irb+ar", points=4, rounds=1, **small).regimes
    ['basel2-irb+ar', 'basel2-irb+ar+best']
    """
    options["economy"] = economy_for(options.get("economy"), robust)
    experiment, job = prepare(regime, options)
    measure(outcome)
    check_range(0, 1, max_failures=max_failures, max_requirement=max_requirement)
    check_range(4, 4096, points=points)
    check_range(1, 10, rounds=rounds)
    if len(experiment.regimes) > 1:
        raise InputError("optimise takes one regime, with no policy events.")
    experiment, robust = read_robust(experiment.with_defaults({"run.paths": PATHS}), robust)
    if not (axes := ranges(experiment.settings, vary or rule_ranges(experiment))):
        raise InputError("Name a setting to search, such as --vary regulator.minimum=0.06:0.12.")
    points = points or (9 if len(axes) == 1 else 16 * len(axes))
    ceilings = {"failure_rate": max_failures, "requirement": max_requirement}
    limits = {name: limit for name, limit in ceilings.items() if limit is not None}

    baseline_point = {key: experiment.settings.flat()[key] for key in axes}
    economies = (
        economies_around(replace(experiment, given=experiment.given | set(axes))) if robust else []
    )

    def judged(results: Results) -> pd.DataFrame:
        table = summarise(results)
        within = (table[list(limits)] <= pd.Series(limits, dtype=float)).all(axis=1)
        sound = table[outcome].notna() & (table["failed"] == 0)
        return table.assign(value=table[outcome], feasible=within & sound)

    def evaluate(number: int, candidates: list[Point]) -> pd.DataFrame:
        if not economies:
            return judged(job.step(f"round-{number}", at_points(experiment, candidates)))
        few = experiment.with_defaults({"run.paths": ROBUST_PATHS})
        grid = [economy | point for point in (baseline_point, *candidates) for economy in economies]
        table = judged(job.step(f"round-{number}", at_points(few, grid)))
        return worst_over_economies(table, list(economies[0]), baseline_point, candidates)

    seed = experiment.settings.run.seed
    with job.steps_first():
        tried = search(evaluate, axes, points, rounds, seed)
    if not tried["feasible"].any():
        raise _infeasible(tried, outcome, limits)
    choices = {"": baseline_point, "+best": tried[list(axes)].to_dict("records")[0]}
    if ALPHA in axes and (alpha := _trend_fitted(experiment, job)) is not None:
        choices["+trend-fit"] = baseline_point | {ALPHA: alpha}

    final = _on_fresh_paths(experiment, choices)

    def answer(results: Results) -> Answers:
        best = pd.concat([pd.DataFrame(choices.values()), judged(results)], axis=1)
        answers = {"best": best.drop(columns="value"), "search": tried.drop(columns="value")}
        if robust:
            robust_experiment = in_each_economy(replace(final, given=final.given | set(axes)))
            answers["robustness"] = robustness_of(robust_experiment, job)
        return answers

    command = ["optimise", *vary_flags(vary or {}), *flags(outcome=outcome, rounds=rounds)]
    command += flags(
        max_failures=max_failures, max_requirement=max_requirement, points=points, robust=robust
    )
    question = {"outcome": outcome, "limits": limits, "searched": list(axes), "seed": seed}
    return replace(job, overwrite=False).run(final, Study(command, question, answer))


def _on_fresh_paths(experiment: Experiment, choices: Mapping[str, Point]) -> Experiment:
    """The chosen points on another seed, since the best of many noisy trials is biased."""
    (regime,) = experiment.regimes
    regimes = tuple(
        variant(regime, point if label else {}, label) for label, point in choices.items()
    )
    seed = (experiment.settings.run.seed + 1) % 10**12
    return replace(experiment, regimes=regimes).changed({"run.seed": seed})


def _trend_fitted(experiment: Experiment, job: Job) -> float | None:
    """The α that brings the unsmoothed requirement nearest its trend, with nobody reacting."""
    indicator = INDICATORS.get(experiment.settings.multiplier.indicator)
    if not indicator or experiment.quarters(experiment.settings) // 4 <= LEAST_PERIODS:
        return None
    plain = experiment.changed({ALPHA: 0})
    table = from_results(Job(job.execution).keeping(("system",)).run(plain), plain.regimes[0].name)
    if table.groupby("path")["requirement"].std().max() < 1e-9:
        return None
    fits = rank_smoothing(table[["path", "period", "requirement", indicator]])
    return max(
        round(fits.set_index("adjustment").at[f"multiplier on {indicator}", "parameter"], 4), 0
    )


def _infeasible(tried: pd.DataFrame, outcome: str, limits: dict[str, float]) -> InputError:
    if not limits or tried[outcome].isna().all():
        return InputError(f"No point gives {outcome}. Run more paths or quarters.")
    least = " and ".join(
        f"{MEASURES[name].label.lower()} {tried[name].min():.4g}" for name in limits
    )
    return InputError(
        f"No point tried meets the limits. The lowest found were {least}. "
        "Loosen a limit, or widen the ranges with --vary."
    )
