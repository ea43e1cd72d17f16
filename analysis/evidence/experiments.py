"""Published findings on banks and capital rules, and the model's results for them, by path."""

import tomllib
from functools import cache
from importlib.resources import files

import pandas as pd

from ...runs.plan.experiment import Experiment
from . import held_out
from .fitted import FITTED_TRIALS, bank_moments
from .treatments import POINT, run_with_trials

_TRIALS = {
    "any": [*FITTED_TRIALS["any"], held_out.sudden_rise, held_out.capital_exercise],
    "calm": [*FITTED_TRIALS["calm"], held_out.provisions_in_calm],
    "crisis": [*FITTED_TRIALS["crisis"], held_out.provisions_in_crisis, held_out.uneven_release],
}
_OF_A_PATH = bank_moments, held_out.dearer_loan, held_out.fast_lenders, held_out.worst_bad_loans
_HIGH_CAPITAL = 4 * POINT  # above the usual minimum
_OTHER_REGIMES_EVERY = 4  # paths. Their results vary little from one to the next.


def all_experiments(experiment: Experiment, paths: range) -> dict[str, list[float]]:
    """Every experiment on a batch of paths. All but three run under Basel I, as the fit does."""
    from ...abm.model import BankingModel

    def start(regime: str, changes: dict[str, float], paths: range = paths) -> BankingModel:
        return BankingModel(regime, settings=experiment.settings.changed(changes), path=paths)

    model = start("basel1", {})
    table = run_with_trials(model, _TRIALS)
    for measure in _OF_A_PATH:
        table = table.assign(**measure(model))
    richer = start(
        "basel1", {"regulator.minimum": model.regulator.settings.minimum + _HIGH_CAPITAL}
    )
    richer.run_model()
    table = table.assign(**held_out.more_capital(model, richer))

    if some := paths[-paths.start % _OTHER_REGIMES_EVERY :: _OTHER_REGIMES_EVERY]:
        mixed, basel3, choosing = (
            start(regime, {"run.quarters": 80}, some)
            for regime in ("basel2-mixed", "basel3", "basel2-irb+best-buffer")
        )
        table = table.join(run_with_trials(mixed, {"any": [held_out.one_shock_two_rules]}))
        table = table.join(run_with_trials(basel3, {"any": [held_out.buffer_release]}))
        choosing.run_model()
        table = table.join(pd.DataFrame(held_out.chosen_buffers(choosing), some))
    return table.to_dict("list")


def pooled(by_path: pd.DataFrame) -> pd.Series:
    """Each result over all paths: its mean, divided by the mean of its `_per` if it has one."""
    means = by_path.mean()
    names = means.index[~means.index.str.endswith("_per")]
    per = means.reindex(names + "_per", fill_value=1.0).set_axis(names)
    return means[names] / per.where(per != 0)


@cache
def published() -> pd.DataFrame:
    """The findings by name. One with a standard error is met within two of them."""
    file = files("creditcycle.data.shipped") / "papers" / "experiments.toml"
    findings = tomllib.loads(file.read_text(encoding="utf-8"))
    table = pd.DataFrame(findings.values(), list(findings))
    margin = 2 * table["standard_error"]
    return table.assign(
        low=table["low"].fillna(table["published"] - margin),
        high=table["high"].fillna(table["published"] + margin),
        checked=table["seen"] != "second-hand",
    )
