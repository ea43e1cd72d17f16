"""This checkout against release 0.2, which is taken from git. Each runs its own `estimated`.

The two take turns, and ratios are of processor time, so that a busy machine disturbs them little.
"""

import os
import subprocess
import sys
import tempfile
from collections import Counter
from functools import cache
from pathlib import Path

from engine import IRB

RELEASE = "9abf396"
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
    """Run a command. Return the processor seconds of it and its workers, and its elapsed time."""
    before = os.times()
    line = [sys.executable, "-m", "creditcycle", *words.split()]
    done = subprocess.run(line, env=environment, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(f"This failed: creditcycle {words}\n{done.stderr}")
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4]), after.elapsed - before.elapsed


class Interpreter(subprocess.Popen):
    """A Python process that runs one version, and times the statements that it is given."""

    def __init__(self, environment):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        super().__init__([sys.executable, "-P", "-c", TIMER], env=environment, **pipes)

    def seconds(self, statement):
        print(statement, file=self.stdin, flush=True)
        return float(self.stdout.readline())


def quarter():
    """The 160 reported quarters of basel2-irb, with their tables. A turn is 20 quarters."""
    turns = ["for _ in range(20): model.step()"] * 8
    turns.append("model.records.system(), model.records.banks()")
    with Interpreter(versions()["old"]) as old, Interpreter(versions()["new"]) as new:
        for firms, paths in ((5_000, 24), (1_000_000, 2)):
            total = Counter()
            for path in range(paths):
                for python in (old, new):
                    python.seconds(
                        f"model = cc.BankingModel('{IRB}', rng=1, path={path}, "
                        f"economy='estimated', settings={{'firms.count': {firms}}})"
                    )
                for turn in turns:
                    for python in (old, new):
                        total[python] += python.seconds(turn)
            now, then = (1e3 * total[python] / (160 * paths) for python in (new, old))
            label = f"A quarter at {firms:,} firms over release 0.2 ({now:.2f} and {then:.2f} ms)"
            yield label, now / then, 1.25


def five_regimes():
    """A comparison on two processes, and then its report alone. The order is old, new, new, old."""
    compare = f"compare {FIVE_REGIMES} --economy estimated --paths 32 --jobs 2 --out results"
    job, elapsed, report = Counter(), Counter(), Counter()
    for version in ("old", "new", "new", "old"):
        with tempfile.TemporaryDirectory() as folder:
            processor, clock = command(versions()[version], compare, folder)
            job[version] += processor / 2
            elapsed[version] += clock / 2
            report[version] += command(versions()[version], "report results", folder)[0] / 2
    for label, times, target in (
        ("five regimes with the report", job, -1.15),
        ("the same, by the clock", elapsed, None),
        ("the report alone", report, -2),
    ):
        label = f"Release 0.2 over this one: {label} ({times['old']:.1f} and {times['new']:.1f} s)"
        yield label, times["old"] / times["new"], target


PARTS = (quarter, five_regimes)
