"""Reading a million loans, against release 0.2. The two take turns."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from release import versions

TURNS = 5
READ = """
import sys, time, creditcycle as cc
read = cc.read_loans
start = time.process_time()
read(sys.argv[1])
print(time.process_time() - start)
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


def reading():
    with tempfile.TemporaryDirectory() as folder:
        old, new = versions()["old"], versions()["new"]
        large, small = Path(folder, "large.csv"), Path(folder, "small.csv")
        write_tape(large, 1_000_000)
        write_tape(small, 100_000)

        def seconds(version, file):
            command = [sys.executable, "-c", READ, file]
            return float(subprocess.check_output(command, env=version, cwd=folder))

        turns = [
            (seconds(old, large), seconds(new, large), seconds(new, small)) for _ in range(TURNS)
        ]
        before, now, tenth = np.transpose(turns)
        label = "Release 0.2 over this one: reading 1,000,000 loans"
        yield label, np.median(before / now), -1
        yield "Reading 1,000,000 loans over 100,000", np.median(now / tenth), 12


PARTS = (reading,)
