"""Whether each shipped banking system stays itself, what it costs, and how far its RWA rise.

    python benchmarks/systems.py [--paths 128] [--quarters 160] [--firms 5000] [ES NL ...]

± gives the 95% interval for chance in the simulation.
"""

import argparse
import time

import numpy as np
import pandas as pd

import creditcycle as cc
from creditcycle.analysis.measures.intervals import interval
from creditcycle.analysis.measures.system import as_reported, loss_rates
from creditcycle.data.loans.systems import SHIPPED
from creditcycle.runs.plan.experiment import plan

# The EU's growth in the EBA's test of 2021, in percent. These are from memory, and are rounded.
YEARS = {"year": [2021, 2022, 2023]}
BASELINE = YEARS | {"GDP growth, %": [3.9, 4.2, 2.3], "House price growth, %": [2.2, 2.3, 2.7]}
ADVERSE = YEARS | {"GDP growth, %": [-1.5, -1.9, -0.2], "House price growth, %": [-4, -9, -4]}


def shown(estimate, low=-np.inf, high=np.inf):
    mean, _, top = 100 * np.array(estimate)
    return f"{mean:.2f} ± {top - mean:.2f}" + " MISS" * (not low <= mean <= high)


def long_run(system, size):
    """Misses in percent or in points. Of several classes, the one that is furthest out."""
    results = cc.compare("crr3", system=system, jobs=1, progress=False, **size)
    whole, late = as_reported(results), as_reported(results, f"quarter > {size['quarters'] - 40}")
    reported, loans = system.reported, system.loans
    classes = loans.assign(defaults=loans.eval("pd * exposure")).groupby("class")
    exposure = classes["exposure"].sum()
    pds = late.filter(regex="^pd_") / (classes["defaults"].sum() / exposure).add_prefix("pd_") - 1
    shares = late.filter(regex="^share_") - (exposure / exposure.sum()).add_prefix("share_")
    misses = {
        "risk weight, % off": (whole["risk_weight"] / reported["risk_weight"] - 1, 10),
        "class's PD, % off": (pds[pds.mean().abs().idxmax()], 15),
        "top three, points off": (late["top_three"] - reported["top_three"], 5),
        "IRB share, points off": (late["irb_share"] - reported["irb_share"], 5),
        "class's share, points off": (shares[shares.mean().abs().idxmax()], 5),
        "MDA distance, points off": (whole["mda_distance"] - reported["mda_distance"], 1),
    }
    rates = loss_rates(results.system)
    draws = rates[np.random.default_rng(0).integers(len(rates), size=(400, len(rates)))]

    def bootstrap(statistic):
        value, margin = statistic(rates), 1.96 * np.std([statistic(draw) for draw in draws])
        return value, value - margin, value + margin

    return {name: shown(interval(x), -limit, limit) for name, (x, limit) in misses.items()} | {
        "1-in-100 loss, %": shown(bootstrap(lambda r: np.quantile(r, 0.99)), 0, 6),
        "… times the mean": shown(
            bootstrap(lambda r: np.quantile(r, 0.99) / r.mean() / 100), 3, 15
        ),
        "return on equity before tax, %": shown(interval(whole["return_on_equity"])),
        "bad loans, %": shown(interval(whole["bad_loans"])),
        "… reported": f"{100 * reported['bad_loans']:.2f}",
        "banks that fail in a year, %": shown(interval(whole["failure_rate"])),
    }


def cost(system, size):
    """Processor time for a batch of paths, over that of the estimated economy's own banks."""

    def seconds(**banks):
        experiment = plan("crr3", economy="estimated", **size, **banks)
        given = {"settings": experiment.settings, "path": range(min(size["paths"], 32))}
        start = time.process_time()
        cc.BankingModel("crr3", **given, **experiment.inputs.model).run_model()
        return time.process_time() - start

    seconds(banks=len(system.capital))  # loads its kernels
    ratio = seconds(system=system) / seconds(banks=len(system.capital))
    return {"cost of a path, times": f"{ratio:.2f}" + " MISS" * (ratio > 2)}


def rwa_growth(system):
    """Credit RWA over three years on fixed balance sheets. IRB books should gain 8 to 20%."""
    loans = system.for_stress(tiers=True, with_income=False).loans
    loans["bank"] = loans["approach"]
    capital = pd.DataFrame({"bank": loans["bank"].unique(), "cet1_ratio": 0.15})
    paths = {"scenario": pd.DataFrame(ADVERSE), "baseline": pd.DataFrame(BASELINE)}
    options = {"settings": {"losses.by_class": False}, "progress": False}  # as --system has it
    results = cc.stress("crr3", loans=loans, capital=capital, **paths, **options)
    growth = (
        results.answers["stress"].set_index("bank").eval("credit_rwa_end_fixed / credit_rwa_start")
    )
    irb, standardised = 100 * (growth[["irb", "standardised"]] - 1)
    return {
        "stressed RWA, IRB, %": f"{irb:+.1f}" + " MISS" * (not 8 <= irb <= 20),
        "… standardised": f"{standardised:+.1f}" + " MISS" * (standardised >= irb),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("codes", nargs="*", default=SHIPPED)
    for name, usual in {"paths": 128, "quarters": 160, "firms": 5000}.items():
        parser.add_argument(f"--{name}", type=int, default=usual)
    size = vars(parser.parse_args())
    systems = {code: cc.read_system(code) for code in size.pop("codes")}
    table = {c: long_run(s, size) | cost(s, size) | rwa_growth(s) for c, s in systems.items()}
    print(pd.DataFrame(table).to_string())
