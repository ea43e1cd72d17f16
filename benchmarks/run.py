"""Run every benchmark, or the parts that are named: python benchmarks/run.py regimes scaling"""

import sys

import engine
import noise
import prefetch
import reading
import release
import stress
import sweeps

if __name__ == "__main__":
    modules = engine, noise, prefetch, release, reading, sweeps, stress
    parts = {part.__name__: part for module in modules for part in module.PARTS}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"There is no part {unknown.pop()}. The parts are: {', '.join(parts)}.")
    engine.model(10)  # compiles the kernels
    for name in sys.argv[1:] or parts:
        for label, value, target in parts[name]():
            verdict = ""
            if target:  # a negative one is a least value
                met = value >= -target if target < 0 else value <= target
                bound = "at least" if target < 0 else "at most"
                verdict = f"{bound} {abs(target)}: {'met' if met else 'MISSED'}"
            print(f"{label:88} {value:7.2f}  {verdict}", flush=True)
