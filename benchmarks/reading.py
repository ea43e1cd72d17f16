"""Reading a million loans, against the second release. The two take turns."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from first_release import unpacked, write_tape

RELEASE = "9abf396"
TURNS = 5
READ = """
import sys, time, creditcycle as cc
read = cc.read_loans
start = time.process_time()
read(sys.argv[1])
print(time.process_time() - start)
"""


def reading():
    with tempfile.TemporaryDirectory() as folder:
        old, new = unpacked(RELEASE, folder), os.environ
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
        label = "The second release over this one: reading 1,000,000 loans"
        yield label, np.median(before / now), -1
        yield "Reading 1,000,000 loans over 100,000", np.median(now / tenth), 12


PARTS = (reading,)
