"""What a sweep costs beyond its runs, how it uses two processes, and if its memory grows."""

import os
import subprocess
import sys
import tempfile
from functools import partial

import numpy as np
import psutil
from engine import IRB, elapsed
from joblib import Parallel, delayed

import creditcycle as cc
from creditcycle.runs.execute.executors import _start_worker

REGIME, POINTS, PATHS = f"{IRB}+multiplier", 40, 8
VARY = {"multiplier.alpha": f"0:0.2:{POINTS}"}


def sweep(jobs, seed):
    with tempfile.TemporaryDirectory() as out:
        cc.sweep(
            REGIME, VARY, paths=PATHS, seed=seed, jobs=jobs, out=out, report=False, progress=False
        )


def bare(seed, paths=range(PATHS)):
    """The same runs, and one twin for each path, with nothing kept."""
    for path in paths:
        cc.BankingModel("basel1", rng=seed, path=path, unconstrained=True).run_model()
        for alpha in np.linspace(0, 0.2, POINTS):
            settings = {"multiplier.alpha": alpha}
            cc.BankingModel(REGIME, rng=seed, path=path, settings=settings).run_model()


def bare_on_two(seed):
    # The workers of `sweep`, which are already started.
    Parallel(2, initializer=_start_worker, initargs=(os.getpid(),))(
        delayed(bare)(seed, [path]) for path in range(PATHS)
    )


def throughput():
    """Each seed is used once, so that no twin is remembered. Starting workers is left out."""
    ways = bare, partial(sweep, 1), partial(sweep, 2), bare_on_two
    cc.compare(REGIME, paths=8, jobs=2, progress=False)
    times = [[elapsed(partial(way, seed)) for way in ways] for seed in (1, 2)]
    runs, one, two, runs_on_two = np.sum(times, axis=0)
    yield "A sweep into a folder over its runs alone", one / runs, 1.1
    yield "Throughput on two processes over one", one / two, -1.7
    yield (
        "The same for the runs alone, which is all that this machine allows",
        runs / runs_on_two,
        None,
    )


def peak_memory(points):
    """Of the command and its workers together, with full tables and the report."""
    with tempfile.TemporaryDirectory() as out:
        words = f"sweep {REGIME} --vary multiplier.alpha=0:0.2:{points} --paths 100 --jobs 2"
        small = "--firms 200 --quarters 12 --set run.warmup=0"
        command = [
            sys.executable,
            "-m",
            "creditcycle",
            *words.split(),
            *small.split(),
            "--out",
            out,
        ]
        process, peak = (
            psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL),
            0,
        )
        while process.poll() is None:
            try:
                peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children())))
                process.wait(0.2)
            except (psutil.TimeoutExpired, psutil.NoSuchProcess):
                continue
        if process.returncode:
            raise SystemExit(f"This failed: {' '.join(command)}")
        return peak


def growth():
    yield "Peak memory at 10,000 runs over 1,000", peak_memory(100) / peak_memory(10), 1.2


PARTS = (throughput, growth)
