"""The engine's time and memory, as ratios to baselines that are timed in turns with it.

Taking turns keeps a ratio true when the machine's speed drifts. Several paths are used, because a
slump brings more applicants and so more work.
"""

import logging
import subprocess
import sys
import time
from functools import partial
from importlib.util import find_spec

import numpy as np
from plain_mesa import PlainModel

import creditcycle as cc
from creditcycle.policies.catalogue import BASES, MIXES, MODIFIERS

IRB, TURN = "basel2-irb", 20
ECONOMY, THREE_REGIMES = "estimated-0.3", ["basel1", IRB, "basel3+ccyb"]
FIRMS, PATHS, MILLION = 5_000, 64, 1_000_000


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
    for label, firms, runs, target in (
        (f"in a batch of {PATHS}", FIRMS, [range(PATHS)], 18),
        ("alone", FIRMS, range(PATHS // 4), None),
        ("alone", MILLION, range(4), 5),
    ):
        draw, engine, floor = partial(np.random.default_rng(0).random, firms), 0.0, 0.0
        for paths in runs:
            economy = model(firms, path=paths)
            while economy.running:
                engine += seconds(economy.step, TURN)
                floor += seconds(draw, TURN * np.size(paths))
            engine += seconds(economy.records.system) + seconds(economy.records.banks)
        each = f"{1e3 * engine / (160 * np.size(runs)):.2f} ms"
        name = f"A path's quarter over the floor: {firms:,} firms, {label} ({each})"
        yield name, engine / floor, target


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


def in_a_new_process(regimes, **options):
    """The processor seconds of a comparison, and the peak memory of its process in GB."""
    code = f"""
import resource, time, creditcycle as cc
cc.compare("basel1", paths=2, firms=50, jobs=1, progress=False)
start = time.process_time()
cc.compare({regimes}, economy="{ECONOMY}", jobs=1, progress=False, **{options})
print(time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""
    taken, peak = map(float, subprocess.check_output([sys.executable, "-c", code]).split())
    return taken, peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)


def memory():
    firms = 10 * MILLION
    _, peak = in_a_new_process([IRB], firms=firms, paths=1, quarters=8, settings={"run.warmup": 0})
    yield f"Peak GB of a process that runs {firms:,} firms and their twin", peak, 1.5


def many_paths():
    (quick, low), (slow, high) = (
        in_a_new_process(THREE_REGIMES, firms=FIRMS, paths=paths) for paths in (PATHS, 10 * PATHS)
    )
    yield f"Peak GB of a process that runs three regimes on {PATHS} paths", low, 1.5
    sizes = f"{10 * PATHS} paths over {PATHS}"
    yield f"Time for {sizes} ({slow:.1f} and {quick:.1f} s)", slow / quick, 12
    yield f"Peak memory for {sizes} ({high:.2f} and {low:.2f} GB)", high / low, 10


def start_up():
    def python(*words):
        return elapsed(lambda: subprocess.check_output([sys.executable, *words]))

    ratios = [
        python("-m", "creditcycle", "--help") / python("-c", "import numpy, typer")
        for _ in range(15)
    ]
    yield "--help over importing numpy and typer", np.median(ratios), 1


# Memory goes first: on Linux, a child starts out with its parent's peak.
PARTS = (memory, many_paths, against_floor, economies, against_others, regimes, scaling, start_up)
