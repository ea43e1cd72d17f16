"""This checkout against the first release, which is taken from git. The two take turns."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from engine import IRB, seconds

RELEASE = "e5dc747"
DEMO = f"basel1 {IRB} {IRB}+ttc {IRB}+multiplier {IRB}+dynamic"
STEPPING = """
import sys, time, creditcycle as cc
settings, total = {"firms.count": int(sys.argv[1])}, 0.0
for path in range(int(sys.argv[2])):
    model = cc.BankingModel("basel2-irb", rng=1, path=path, settings=settings)
    start = time.perf_counter()
    model.run_model()
    model.records.system(), model.records.banks()
    total += time.perf_counter() - start
print(total)
"""
READING = """
import sys, time, creditcycle as cc
price = cc.capital
start = time.perf_counter()
price(sys.argv[1], "basel3")
print(time.perf_counter() - start)
"""


def write_tape(file, loans):
    random = np.random.default_rng(0)
    columns = {
        "id": np.arange(loans),
        "bank": random.choice(["North", "South", "East"], loans),
        "class": random.choice(["corporate", "retail", "mortgage"], loans),
        "rating": random.choice(["A", "BBB+", "BB", "B-"], loans),
        "exposure": random.lognormal(10, 1, loans).round(2),
        "pd": random.uniform(0.001, 0.1, loans).round(5),
        "lgd": random.uniform(0.1, 0.6, loans).round(2),
        "maturity": random.uniform(1, 5, loans).round(1),
    }
    pd.DataFrame(columns).to_csv(file, index=False)


def unpacked(release, folder):
    """The environment in which Python imports a release, which is taken from git."""
    released = Path(folder, release)
    (released / "creditcycle").mkdir(parents=True)
    archive = subprocess.check_output(["git", "archive", release], cwd=Path(__file__).parents[1])
    subprocess.run(["tar", "-x", "-C", released / "creditcycle"], input=archive, check=True)
    return os.environ | {"PYTHONPATH": str(released)}


def against_release():
    with tempfile.TemporaryDirectory() as folder:
        old, new = unpacked(RELEASE, folder), os.environ

        def python(version, *words):
            command = [sys.executable, *words]
            return subprocess.run(command, env=version, cwd=folder, check=True, capture_output=True)

        def compare(version, words):
            with tempfile.TemporaryDirectory() as out:
                command = "-m", "creditcycle", "compare", *words.split(), "--out", out
                return seconds(lambda: python(version, *command))

        def stepping(version, size):
            return float(python(version, "-c", STEPPING, *size.split()).stdout)

        def reading(version, loans):
            if not (file := Path(folder, f"{loans}.csv")).exists():
                write_tape(file, loans)
            return float(python(version, "-c", READING, file).stdout)

        ratios = [reading(new, 1_000_000) / reading(new, 100_000) for _ in range(3)]
        yield "Reading and pricing 1,000,000 loans over 100,000", np.median(ratios), 12

        short = "basel1 --paths 2 --quarters 8 --no-report"
        compare(old, short)  # compiles its loops
        for label, timed, what, turns, target in (
            ("a quarter at 5,000 firms", stepping, "5000 24", 3, None),
            ("a quarter at 1,000,000 firms", stepping, "1000000 1", 3, None),
            ("reading and pricing 1,000,000 loans", reading, 1_000_000, 3, -1),
            ("a short comparison", compare, short, 5, -2),
            ("the demo's five regimes, with the report", compare, DEMO, 3, -1.6),
        ):
            ratios = [timed(old, what) / timed(new, what) for _ in range(turns)]
            yield f"The first release over this one: {label}", np.median(ratios), target


PARTS = (against_release,)
