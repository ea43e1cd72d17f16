"""Why the estimated economy misses published results: each again, with a suspected cause changed.

    python benchmarks/misses.py

This is a diagnosis. Nothing is fitted to it, and the misses stand.
"""

import pandas as pd
from joblib import Parallel, delayed

import creditcycle as cc
from creditcycle.abm.economy.economies import read_economy
from creditcycle.analysis.estimation.plausible import SHORT_PLAN, shipped_economies
from creditcycle.analysis.evidence import fitted, held_out
from creditcycle.analysis.evidence.treatments import run_with_trials
from creditcycle.analysis.measures.intervals import ratio_interval
from creditcycle.analysis.moments.annual_growth import Years, years_of_paths
from creditcycle.analysis.moments.definitions import crises_after_booms, resampled

PATHS = 64  # the first of those in `evidence`
BATCH, QUARTERS = 32, 204


def all_segments(setting, value):
    return {f"segments.{name}.{setting}": value for name in ("small", "medium", "large")}


# This is the nearest that the model comes to firms with several lenders, who can shift at any time.
FREE_CHOICE = all_segments("mobility", 1.0) | all_segments("term", 2) | {"market.switching_gain": 0}
NO_BOOMS = {"channels.overhang": False, "channels.prices": False}


def start(paths, changes, regime="basel1"):
    settings = {"run.quarters": QUARTERS} | changes
    return cc.BankingModel(regime, rng=1, path=paths, economy="estimated", settings=settings)


def finished(paths, changes, regime="basel1"):
    model = start(paths, changes, regime)
    model.run_model()
    return model


def with_trials(**trials):
    return lambda paths, changes: run_with_trials(start(paths, changes), trials)


cost_of_capital = with_trials(any=[fitted.slow_rise], calm=[fitted.rise_in_calm])


def dearer_loan(paths, changes):
    return held_out.dearer_loan(finished(paths, changes))


def more_capital(paths, changes):
    return held_out.more_capital(finished(paths, {}), finished(paths, changes))


def chosen_buffers(paths, changes):
    model = finished(paths, {"run.quarters": 80} | changes, "basel2-irb+best-buffer")
    return held_out.chosen_buffers(model)


# The results that are missed, their experiment, and the change to try.
DIAGNOSES = (
    (["transition_gdp", "transition_credit"], cost_of_capital, {"plan.horizon": 0}),
    (["one_bank_credit"], with_trials(any=[held_out.sudden_rise]), all_segments("mobility", 0.0)),
    (
        [
            "provisions_in_slump",
            "provisions_in_slump_firms",
            "provisions_in_good_times_bank",
            "uneven_release",
        ],
        with_trials(
            crisis=[held_out.provisions_in_crisis, held_out.uneven_release],
            calm=[held_out.provisions_in_calm],
        ),
        FREE_CHOICE,
    ),
    (["one_loan"], dearer_loan, {"firms.rate_elasticity": 16}),
    (["capital_and_recovery"], more_capital, {"banks.buffer": 0.072, "banks.usable_buffer": 1.0}),
    (["buffer_in_expansions"], chosen_buffers, NO_BOOMS),
)
PRICES_MATTER_MORE = {"prices.factor": 18}


def on_all_paths(experiment, changes):
    batches = [range(PATHS)[first : first + BATCH] for first in range(0, PATHS, BATCH)]
    return Parallel(n_jobs=-1)(delayed(experiment)(paths, changes) for paths in batches)


def annual(paths, changes):
    return years_of_paths(finished(paths, changes).records.system(), len(paths))


def show(name, mean, margin, changes):
    print(f"{name:32}{100 * mean:+7.2f} ± {100 * margin:.2f}  {changes}", flush=True)


def diagnose(names, experiment, changes, label):
    by_path = pd.concat(map(pd.DataFrame, on_all_paths(experiment, changes)), ignore_index=True)
    by_path = by_path.fillna(0)
    for name in names:
        per = by_path.get(f"{name}_per", pd.Series(1.0, by_path.index))
        mean, _, high = ratio_interval(by_path[name], per)
        show(name, mean, high - mean, label)


def short_plans():
    """The plausible economies that were fitted to the older, dearer estimates of capital's cost."""
    economies = shipped_economies(read_economy("estimated"))
    for number, economy in economies[economies["plan.horizon"] < SHORT_PLAN].iterrows():
        names = ["calm_credit", "transition_gdp", "transition_credit"]
        diagnose(names, cost_of_capital, economy.to_dict(), f"plausible economy {number}")


if __name__ == "__main__":
    for names, experiment, changes in DIAGNOSES:
        diagnose(names, experiment, changes, changes)
    short_plans()

    years = Years.joined(on_all_paths(annual, PRICES_MATTER_MORE))
    margins = 1.96 * resampled(years, crises_after_booms, 100).std()
    for name, chance in crises_after_booms(years).items():
        show(name, chance, margins[name], PRICES_MATTER_MORE)
