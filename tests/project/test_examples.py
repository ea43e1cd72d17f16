import subprocess
import sys

import pytest


@pytest.mark.long
def test_own_rules_run_from_a_script_on_several_processes(root, tmp_path):
    command = [sys.executable, root / "examples" / "own_rules.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    change = {line.split()[0]: float(line.split()[1]) for line in done.stdout.splitlines()[1:]}
    assert change["basel2-irb+ReliefInSlumps"] < 0
    assert change["buckets"] != 0 != change["basel2-irb+GeneralProvision"]


@pytest.mark.long
def test_an_own_bank_runs_from_a_short_script_on_several_processes(root, tmp_path):
    script = root / "examples" / "own_bank.py"
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert len(script.read_text(encoding="utf-8").splitlines()) < 60
    extra = dict(line.split() for line in done.stdout.splitlines()[-3:-1])
    assert float(extra["True"]) > 0 > float(extra["False"])  # it pays on into a downturn
