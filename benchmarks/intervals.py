"""How often the 95% intervals hold the true mean, for every measure.

    python benchmarks/intervals.py POOL [--paths 1024] [--economy estimated] [--seed 101]

It runs a pool of paths into the folder POOL, or opens the one that is there. The pool's means then
stand for the truth, and samples drawn from it with replacement go through `summarise` and
`differences`. A figure is the percentage of the intervals shown that held the truth. In brackets is
that of the worst regime or pair, and a dash means that too few were shown to judge. A figure's
own 95% margin is under 1 point, and about 1.5 for the one in brackets.

The last columns stop as `--precision` does, asked for the width that so many paths give on average.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

import creditcycle as cc
from creditcycle.analysis.measures.definitions import MEASURES
from creditcycle.analysis.measures.precision import FIRST_PATHS, next_paths, paths_needed
from creditcycle.api.machinery.job import prepare
from creditcycle.runs.store.tables import Tables

SIZES = (8, 32, 128)
WIDTHS_OF = (32, 128)  # paths
MOST_PATHS = 512
REQUIRED = 92
TODAY = "basel3+hybrid-pd+downturn-lgd+ccyb"
REGIMES = [
    "basel1",
    "basel2-irb+ifrs9",
    *(cc.Regime(TODAY, name=f"neutral {n}%", settings={"ccyb.neutral": n / 100}) for n in (1, 2)),
]


def pool_in(folder, **options):
    if (folder / "manifest.json").exists() and (stored := cc.load(folder)).manifest["complete"]:
        return stored
    options |= {"settings": {"ccyb.speed": 0.01}, "out": folder, "report": False}
    experiment, job = prepare(REGIMES, options)
    return job.keeping(("runs",)).run(experiment)


def samples_of(pool, draws):
    """Results in which each row of `draws` is one sample, stored as a point of a sweep."""
    samples, paths = np.indices(draws.shape).reshape(2, -1)
    parts = [
        runs.iloc[draws.ravel()].assign(sample=samples, path=paths)
        for _, runs in pd.DataFrame(pool.runs).groupby("regime")
    ]
    return Tables(pool.manifest | {"points": [{"sample": 0}]}, lambda _: parts, [])


def differences(results):
    """Each regime against its baseline, and the last against the one before, which is close."""
    *_, before, last = results.regimes
    close = cc.differences(results, before)
    table = pd.concat([cc.differences(results), close[close["regime"] == last]])
    table = table.drop_duplicates(["regime", "baseline", *results.varied])
    return table.set_index(table["regime"] + " − " + table["baseline"])


def levels(results):
    return cc.summarise(results).set_index("regime")


def by_row(tables):
    return pd.concat(tables).sort_index(kind="stable")


def held_and_margins(table, truth):
    """By row and measure: 1 where the interval holds the truth, NaN for none, and its margin."""
    means = table[list(MEASURES)]
    margins = table[[f"{name}_high" for name in MEASURES]].to_numpy() - means
    misses = (means - truth.loc[table.index, list(MEASURES)].to_numpy()).abs()
    return (misses <= margins).astype(float).where(margins > 1e-10), margins


def stopped(stages, width):
    """Whether the interval held the truth at the stage where each sample stopped."""
    held, margins = stages[FIRST_PATHS]
    result, at = held.copy(), np.full(held.shape, FIRST_PATHS)
    for paths, (held, margins) in sorted(stages.items()):
        here = at == paths
        result = result.mask(here, held)
        needed = paths_needed(paths, margins.to_numpy() / width)
        at[here] = [min(next_paths(paths, n), MOST_PATHS) for n in needed[here]]
    return result


def cells(held):
    rows = held.groupby(level=0)
    worst = rows.mean().where(rows.count() >= rows.size().min() / 5).min()
    shown = [f"{a:.0f} ({b:.0f})" for a, b in zip(100 * held.mean(), 100 * worst, strict=True)]
    short = np.where(100 * held.mean() < REQUIRED, "*", "")
    return pd.Series(np.char.add(short, shown), held.columns).where(worst.notna(), "-")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("pool", type=Path)
    parser.add_argument("--economy", default="estimated")
    for name, default in {"paths": 1024, "firms": None, "seed": 101, "samples": 800}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options = vars(parser.parse_args())
    samples = options.pop("samples")
    pool = pool_in(options.pop("pool"), **options)
    size = pool.settings["run.paths"]
    draws = np.random.default_rng(0).integers(size, size=(samples, MOST_PATHS))

    def judged(kind, paths):
        parts = np.array_split(draws[:, :paths], 1 + samples * paths // 25_000)  # to spare memory
        return held_and_margins(by_row([kind(samples_of(pool, p)) for p in parts]), kind(pool))

    sizes = {FIRST_PATHS, *(next_paths(n, n + 1) for n in range(FIRST_PATHS, MOST_PATHS))}
    stages = {paths: judged(differences, paths) for paths in sizes if paths <= MOST_PATHS}
    columns = {f"level, {n}": cells(judged(levels, n)[0]) for n in SIZES}
    columns |= {f"difference, {n}": cells(judged(differences, n)[0]) for n in SIZES}
    for n in WIDTHS_OF:
        width = stages[n][1].groupby(level=0).transform("mean")
        columns[f"stopped, {n}"] = cells(stopped(stages, width.where(width > 0).to_numpy()))
    print(f"A pool of {size} paths in {pool.economy['name']}. * is below {REQUIRED}%.")
    print(pd.DataFrame(columns).to_string())


if __name__ == "__main__":
    main()
