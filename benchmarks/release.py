"""This checkout against release 0.3, which is taken from git. Both run `estimated-0.3`.

The two take turns, so that a busy machine disturbs their ratio little. Times are processor time,
but for the command line's.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from functools import cache
from pathlib import Path

from engine import ECONOMY, FIRMS, IRB, MILLION, PATHS, THREE_REGIMES

RELEASE = "fcb3144"
ROOT = Path(__file__).resolve().parents[1]
FIVE_REGIMES = f"basel1 {IRB} {IRB}+ttc {IRB}+multiplier {IRB}+dynamic"
TIMER = """
import sys, time, creditcycle as cc
for statement in sys.stdin:
    start = time.process_time()
    exec(statement)
    print(time.process_time() - start, flush=True)
"""


@cache
def versions():
    """The environment in which each version runs, with its kernels compiled."""
    folder = ROOT / "build" / RELEASE
    if not folder.exists():
        archive = subprocess.check_output(
            ["git", "archive", "--prefix=creditcycle/", RELEASE], cwd=ROOT
        )
        folder.parent.mkdir(exist_ok=True)
        unpacked = Path(tempfile.mkdtemp(dir=folder.parent))
        subprocess.run(["tar", "-x", "-C", unpacked], input=archive, check=True)
        unpacked.rename(folder)
    environments = {"old": os.environ | {"PYTHONPATH": str(folder)}, "new": os.environ}
    for environment in environments.values():
        with tempfile.TemporaryDirectory() as folder:
            command(environment, f"compare {IRB} --paths 1 --quarters 8 --firms 50", folder)
    return environments


def command(environment, words, folder):
    """Run a command, and return its seconds by the clock."""
    started = time.perf_counter()
    line = [sys.executable, "-m", "creditcycle", *words.split()]
    done = subprocess.run(line, env=environment, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"This failed: creditcycle {words}\n{done.stderr}")
    return time.perf_counter() - started


class Interpreter(subprocess.Popen):
    """A Python process that runs one version, and times the statements that it is given."""

    def __init__(self, environment):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        super().__init__([sys.executable, "-P", "-c", TIMER], env=environment, **pipes)

    def seconds(self, statement):
        print(statement, file=self.stdin, flush=True)
        return float(self.stdout.readline())


def speed_up(label, times, least):
    figures = f"{times['old']:.1f} s then, {times['new']:.1f} s now"
    return f"Times as quick: {label} ({figures})", times["old"] / times["new"], least and -least


def comparison(seeds, robust):
    """Each version's mean seconds. A seed is used once, so that no twin is remembered."""
    options = {"economy": ECONOMY, "firms": FIRMS, "paths": PATHS, "robust": robust, "jobs": 1}
    times = Counter()
    with Interpreter(versions()["old"]) as old, Interpreter(versions()["new"]) as new:
        pythons = [("old", old), ("new", new)]
        for _, python in pythons:
            python.seconds(f"cc.compare('{IRB}', paths=2, firms=50, jobs=1, progress=False)")
        for seed in seeds:
            statement = f"cc.compare({THREE_REGIMES}, seed={seed}, progress=False, **{options})"
            for version, python in pythons:
                times[version] += python.seconds(statement) / len(seeds)
            pythons.reverse()
    return times


def three_regimes():
    yield speed_up(f"three regimes on {PATHS} paths", comparison((1, 2), robust=False), 4)


def robust():
    yield speed_up("the same with --robust", comparison((1,), robust=True), 2.5)


def five_regimes():
    """By the clock, on two processes. Then the report alone."""
    sizes = f"--firms {FIRMS} --paths {PATHS // 2} --jobs 2"
    compare = f"compare {FIVE_REGIMES} --economy {ECONOMY} {sizes} --out results"
    job, report = Counter(), Counter()
    for version in ("old", "new", "new", "old"):
        with tempfile.TemporaryDirectory() as folder:
            job[version] += command(versions()[version], compare, folder) / 2
            report[version] += command(versions()[version], "report results", folder) / 2
    yield speed_up(f"five regimes on {PATHS // 2} paths, with a report", job, 2)
    yield speed_up("the report alone", report, None)


def one_path():
    """The 160 reported quarters of a `BankingModel`, with their tables. A turn is 20 quarters."""
    turns = ["for _ in range(20): model.step()"] * 8
    turns.append("model.records.system(), model.records.banks()")
    with Interpreter(versions()["old"]) as old, Interpreter(versions()["new"]) as new:
        for firms, paths, most in ((FIRMS, PATHS // 4, 1.5), (MILLION, 2, 1.1)):
            total = Counter()
            for path in range(paths):
                for python in (old, new):
                    python.seconds(
                        f"model = cc.BankingModel('{IRB}', rng=1, path={path}, "
                        f"economy='{ECONOMY}', settings={{'firms.count': {firms}}})"
                    )
                for turn in turns:
                    for python in (old, new):
                        total[python] += python.seconds(turn)
            now, then = (1e3 * total[python] / (160 * paths) for python in (new, old))
            figures = f"{then:.2f} ms a quarter then, {now:.2f} now"
            yield f"Times as slow: one path of {firms:,} firms ({figures})", now / then, most


PARTS = (three_regimes, robust, five_regimes, one_path)
