"""How much Monte Carlo noise a change in the neutral buffer makes, in the last two estimates.

Each ratio is followed by its 95% interval, from resampling the paths.
"""

from functools import cache

import numpy as np
from release import Interpreter, versions

import creditcycle as cc

REGIME = "basel3+hybrid-pd+downturn-lgd+ccyb"
PATHS, SEED = 256, 3207  # no setting was chosen on this seed
MEASURES = {"credit_growth_sd": "credit volatility", "gdp_effect": "GDP"}
OLD, NEW = "estimated-0.3", "estimated-0.4"


def regimes(rates):
    settings = [{"ccyb.neutral": rate, "ccyb.speed": 0.01} for rate in rates]
    return [cc.Regime(REGIME, name=str(each["ccyb.neutral"]), settings=each) for each in settings]


@cache
def changes(economy):
    """Each path's change from a neutral rate of 1%, to 2% and to 1.01%."""
    options = {"economy": economy, "paths": PATHS, "seed": SEED, "progress": False}
    runs = cc.compare(regimes([0.01, 0.02, 0.0101]), **options).runs
    runs = runs.set_index(["regime", "path"])[list(MEASURES)]
    return [runs.loc[rate] - runs.loc["0.01"] for rate in ("0.02", "0.0101")]


def ratio_of_sds(label, one, other, scale=1.0):
    draws = np.random.default_rng(0).integers(PATHS, size=(2000, PATHS))
    ratios = scale * one.to_numpy()[draws].std(axis=1) / other.to_numpy()[draws].std(axis=1)
    low, high = np.quantile(ratios, [0.025, 0.975])
    return f"{label} ({low:.2f} to {high:.2f})", scale * one.std() / other.std()


def seconds_a_path(version, economy, paths):
    both = (
        f"[cc.Regime('{REGIME}', name=str(n), settings={{'ccyb.neutral': n}}) for n in (.01, .02)]"
    )
    options = f"economy='{economy}', jobs=1, progress=False"
    with Interpreter(versions()[version]) as python:
        python.seconds(f"cc.compare({both}, paths=2, firms=50, {options})")
        return python.seconds(f"cc.compare({both}, paths={paths}, {options})") / paths


def noise():
    (old, _), (new, tiny) = changes(OLD), changes(NEW)
    # An interval's width goes with the standard deviation, over the root of the paths that fit in.
    slower = seconds_a_path("new", NEW, 64) / seconds_a_path("old", OLD, 16)
    for name, words in MEASURES.items():
        sds = f"{100 * old[name].std():.3f} then, {100 * new[name].std():.3f} now"
        yield *ratio_of_sds(f"Noise of a point, {words}: {sds}", new[name], old[name]), 0.6
        yield *ratio_of_sds(f"Of 0.01 point over a point, {words}", tiny[name], new[name]), 0.4
        label = f"Width after a minute over release 0.3's, {words}"
        yield *ratio_of_sds(label, new[name], old[name], np.sqrt(slower)), 0.3


PARTS = (noise,)
