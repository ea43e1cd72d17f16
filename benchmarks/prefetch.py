"""Whether the kernels' hand-written prefetch pays. They are timed with and without it, in turns."""

import os
import tempfile
from collections import Counter

from engine import IRB
from release import Interpreter

# Kernels are compiled when first called, so they then use this prefetch, which does nothing.
WITHOUT = (
    "from creditcycle.abm.firms.kernels import compiler, tables; "
    "tables.prefetch = compiler.inlined(lambda array, index: None)"
)


def prefetch():
    with (
        tempfile.TemporaryDirectory() as cache,
        Interpreter(os.environ) as usual,
        Interpreter(os.environ | {"NUMBA_CACHE_DIR": cache}) as plain,
    ):
        plain.seconds(WITHOUT)
        for firms in (1_000_000, 5_000_000):
            settings = {"firms.count": firms, "run.warmup": 4}
            total = Counter()
            for python in (usual, plain):
                python.seconds(
                    f"model = cc.BankingModel('{IRB}', rng=1, economy='estimated', "
                    f"settings={settings}); model.step()"
                )
            for python in (usual, plain) * 8:
                total[python] += python.seconds("for _ in range(5): model.step()")
            label = f"A quarter without the prefetch over one with it, {firms:,} firms"
            yield label, total[plain] / total[usual], None


PARTS = (prefetch,)
