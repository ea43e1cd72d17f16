"""Why the estimated economy misses published experiments: each again, with a suspected cause gone.

    python benchmarks/misses.py

This is a diagnosis. Nothing is fitted to it, and the misses stand.
"""

import pandas as pd
from joblib import Parallel, delayed

import creditcycle as cc
from creditcycle.analysis.evidence import experiments
from creditcycle.analysis.measures.intervals import ratio_interval

PATHS = 64  # as in `evidence`, and on its seed


def mobility(share):
    return {f"segments.{name}.mobility": share for name in ("small", "medium", "large")}


def forked(experiment):
    return lambda model: experiment(experiments.Treatments(model))


def tenth_of_all_banks(fork):
    """What one bank in ten does to the system if banks' effects simply add up."""
    rise = experiments.Event(action="requirement", size=experiments.POINT, quarters=1)
    return {"tenth": (fork.run(4, rise).credit()[-1] - fork.run(4).credit()[-1]) / 10}


NO_BOOMS = {"channels.overhang": False, "channels.prices": False}
# For each result: its regime and experiment, then the changes to try.
TRIALS = {
    "one_bank_system": (
        "basel1",
        forked(experiments.higher_requirements),
        [mobility(1.0) | {"firms.links": 10}],
    ),
    "tenth": ("basel1", forked(tenth_of_all_banks), []),
    "irb_lending": (
        "basel2-mixed",
        forked(experiments.one_shock_two_rules),
        [mobility(0.0), {"channels.losses": False}],
    ),
    "provisions_in_slump": (
        "basel1",
        forked(experiments.provisions_in_hand),
        [{"banks.buffer": 0}],
    ),
    "release_gdp": ("basel3", forked(experiments.buffer_release), [{"channels.overhang": False}]),
    "buffer_in_expansions": ("basel2-irb+best-buffer", experiments.chosen_buffers, [NO_BOOMS]),
}


def on_one_path(regime, experiment, changes, path):
    settings = {"run.quarters": 80} | changes
    model = cc.BankingModel(regime, rng=1, path=path, economy="estimated", settings=settings)
    model.run_model()
    return experiment(model)


if __name__ == "__main__":
    for name, (regime, experiment, trials) in TRIALS.items():
        for changes in ({}, *trials):
            runs = (delayed(on_one_path)(regime, experiment, changes, n) for n in range(PATHS))
            found = pd.DataFrame(Parallel(n_jobs=-1)(runs))
            per = found.get(f"{name}_per", pd.Series(1.0, found.index))
            mean, _, high = 100 * ratio_interval(found[name], per)
            print(f"{name:22}{mean:+7.2f} ± {high - mean:.2f}  {changes or 'as estimated'}")
