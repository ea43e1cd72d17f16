"""The engine's time and memory, as ratios to baselines that are timed in turns with it.

Taking turns keeps a ratio true when the machine's speed drifts. Several paths are used, because a
slump brings more applicants and so more work.
"""

import logging
import subprocess
import sys
import time
from importlib.util import find_spec

import numpy as np
from plain_mesa import PlainModel

import creditcycle as cc
from creditcycle.policies.catalogue import BASES, MIXES, MODIFIERS

IRB, TURN = "basel2-irb", 20


def seconds(work, times=1, clock=time.process_time):
    start = clock()
    for _ in range(times):
        work()
    return clock() - start


def elapsed(work):
    """Seconds by the clock, for work that other processes do."""
    return seconds(work, clock=time.perf_counter)


def model(firms, regime=IRB, path=0, economy=None, **settings):
    settings = {"firms.count": firms} | settings
    return cc.BankingModel(regime, rng=1, path=path, economy=economy, settings=settings)


def against_floor():
    """Recording included. The floor is numpy drawing one uniform for each firm-quarter."""
    for firms, paths, target in ((5_000, 24, 18), (100_000, 6, None), (1_000_000, 4, 5)):
        random, engine, floor = np.random.default_rng(0), 0.0, 0.0
        for path in range(paths):
            economy = model(firms, path=path)
            while economy.running:
                engine += seconds(economy.step, TURN)
                floor += seconds(lambda n=firms, r=random: r.random(n), TURN)
            engine += seconds(economy.records.system) + seconds(economy.records.banks)
        each = 1e9 * engine / (firms * 160 * paths)
        yield (
            f"{firms:,} firms over the floor ({each:.0f} ns a firm-quarter)",
            engine / floor,
            target,
        )


def economies():
    for firms, paths in ((5_000, 16), (1_000_000, 2)):
        total = {"stylised": 0.0, "estimated": 0.0}
        for path in range(paths):
            pair = {name: model(firms, path=path, economy=name) for name in total}
            while pair["stylised"].running:
                for name, economy in pair.items():
                    total[name] += seconds(economy.step, TURN)
        ratio = total["estimated"] / total["stylised"]
        yield f"The estimated economy over the stylised one, {firms:,} firms", ratio, 1.25


def against_others():
    for regime in ("basel1", IRB):
        plain = PlainModel(regime, {"firms.count": 100_000})
        economy, slow, fast = model(100_000, regime, **{"run.warmup": 0}), 0.0, 0.0
        for _ in range(6):  # the same quarters of the same cycle
            slow, fast = slow + seconds(plain.step, 4), fast + seconds(economy.step, 4)
        yield f"Plain Mesa over the engine: {regime}, 100,000 firms", slow / fast, -50
    if not find_spec("bamengine"):
        print("For bamengine's figure too: pip install bamengine", file=sys.stderr)
        return
    import bamengine

    other = bamengine.Simulation.init(n_firms=5000, n_households=25_000, n_banks=10, seed=1)
    logging.disable()
    ratio = seconds(other.step, 10) / 10 / (seconds(model(5000).step, 160) / 160)
    yield "bamengine over the engine, 5,000 firms (it has households and goods too)", ratio, None


def regimes():
    """Whole runs, set-up included, each timed right after one under basel2-irb."""
    names = [*BASES, *MIXES, *(f"{IRB}+{modifier}" for modifier in MODIFIERS)]
    for firms, paths in ((5_000, 3), (200_000, 1)):
        ratios = {}
        for name in names:
            model(10, name)  # what a process works out once
            pairs = [
                [seconds(lambda r=r, p=p, n=firms: model(n, r, p).run_model()) for r in (IRB, name)]
                for p in range(1, paths + 1)
            ]
            ratios[name] = np.median([own / usual for usual, own in pairs])
        worst = max(ratios, key=ratios.get)
        yield f"Dearest regime over {IRB}, {firms:,} firms: {worst}", ratios[worst], 2


def scaling():
    def run(key, size):
        settings = {"firms.count": 5000, "run.quarters": 40, "run.warmup": 0, key: size}
        return seconds(lambda: cc.BankingModel(IRB, rng=1, settings=settings).run_model())

    for key, size in (
        ("firms.count", 100_000),
        ("firms.count", 1_000_000),
        ("banks.count", 100),
        ("run.quarters", 100),
    ):
        ratio = np.median([run(key, 10 * size) / run(key, size) for _ in range(3)])
        yield f"{key} {10 * size:,} over {size:,}", ratio, 12


def memory():
    code = (
        "import resource, creditcycle as cc\n"
        "cc.compare('basel2-irb', firms=10_000_000, paths=1, quarters=8, jobs=1,"
        " economy='estimated',"
        " settings={'run.warmup': 0}, progress=False)\n"
        "print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"
    )
    peak = int(subprocess.check_output([sys.executable, "-c", code]))
    yield (
        "Peak GB of a process that runs 10,000,000 firms and their twin",
        peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024),
        1.5,
    )


def start_up():
    def python(*words):
        return elapsed(lambda: subprocess.check_output([sys.executable, *words]))

    ratios = [
        python("-m", "creditcycle", "--help") / python("-c", "import numpy, typer")
        for _ in range(15)
    ]
    yield "--help over importing numpy and typer", np.median(ratios), 1


# Memory goes first: on Linux, a child starts out with its parent's peak.
PARTS = (memory, against_floor, economies, against_others, regimes, scaling, start_up)
