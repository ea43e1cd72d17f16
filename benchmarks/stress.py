"""How long a stress test of many banks takes, as a whole command with its report and workbook."""

import subprocess
import sys
import tempfile
import time

import numpy as np
import pandas as pd

BANKS = 51
CLASSES = {  # each one's typical PD and LGD
    "corporate": (0.015, 0.4),
    "mortgage": (0.008, 0.15),
    "commercial_property": (0.02, 0.25),
    "retail": (0.03, 0.6),
    "sovereign": (0.0003, 0.45),
    "bank": (0.001, 0.45),
}


def many_banks():
    """The target is in seconds, since it is a promise about waiting."""
    random = np.random.default_rng(1)
    pools = pd.DataFrame(
        [
            (f"Bank {n}", name, random.lognormal(10), pd_ * random.lognormal(0, 0.5), lgd)
            for n in range(BANKS)
            for name, (pd_, lgd) in CLASSES.items()
        ],
        columns=["bank", "class", "exposure", "pd", "lgd"],
    )
    tables = {
        "loans": pools,
        "capital": pools[["bank"]].drop_duplicates().assign(capital_ratio=0.14),
        "scenario": pd.DataFrame({"year": [2027, 2028, 2029], "GDP growth, %": [-3, -2, 1]}),
    }
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "creditcycle", "stress", "--out", f"{folder}/out"]
        for name, table in tables.items():
            table.to_csv(f"{folder}/{name}.csv", index=False)
            command += [f"--{name}", f"{folder}/{name}.csv"]
        started = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        yield f"Seconds for a stress test of {BANKS} banks", time.perf_counter() - started, 60


PARTS = (many_banks,)
