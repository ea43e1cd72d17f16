"""The decomposition of credit growth by channel, from runs with channels switched off."""

from dataclasses import replace
from typing import Any

from ..analysis.measures.incidence import incidence
from ..analysis.studies.attribution import acting_channels, attribution, coalitions
from ..core.errors import InputError
from ..runs.plan.experiment import Regimes, at_points
from .machinery.job import Answers, Study, prepare
from .machinery.results import Results

PATHS = 16


def explain(regime: Regimes, *, episode: str | None = None, **options: Any) -> Results:
    """Decompose credit growth in downturns into the contribution of each channel.

    A channel's contribution is its Shapley value: its mean effect over all the orders in which the
    channels can be switched on. The contributions sum to credit growth against trend.

    Parameters
    ----------
    regime : str or Regime
        The regime to explain.
    episode : str, optional
        The quarters to explain in place of downturns, such as "2008Q1:2010Q4" or "9:20".
    **options
        As in `compare`.

    Returns
    -------
    Results
        Its `answers` are `attribution`, by channel, and `incidence`, which shows who is refused.

    Examples
    --------
    >>> import creditcycle as cc
    >>> results = cc.explain("basel1", episode="5:8", paths=2, quarters=8, firms=100)
    >>> list(results.answers)
    ['attribution', 'incidence']
    """
    if episode:
        options["settings"] = {**(options.get("settings") or {}), "run.episode": episode}
    experiment, job = prepare(regime, options)
    # With policy events, the regime that has them is the last.
    if len(experiment.regimes) > 1:
        experiment.inputs.notes.append(
            f"Only the last regime, {experiment.regimes[-1].name}, is explained."
        )
    experiment = replace(experiment, regimes=experiment.regimes[-1:]).with_defaults(
        {"run.paths": PATHS}
    )
    keys = [f"channels.{name}" for name in acting_channels(experiment)]
    with_cuts = at_points(replace(experiment, given=frozenset()), coalitions(keys))

    def answer(results: Results) -> Answers:
        if not results.runs["downturn"].any():
            raise InputError("No path meets a downturn. Run more of them, or give --episode.")
        steps = job.step("channels", with_cuts)
        if len(steps.failures):
            raise InputError("Some runs failed, so the parts cannot be summed. Mend the rule.")
        return {"attribution": attribution(steps), "incidence": incidence(results)}

    return job.run(experiment, Study(["explain"], answer=answer))
