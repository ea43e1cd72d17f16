import subprocess
import sys

import nbclient
import nbformat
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
def test_an_own_bank_runs_from_a_script_on_several_processes(root, tmp_path):
    script = root / "examples" / "own_bank.py"
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    extra = dict(line.split() for line in done.stdout.splitlines()[-3:-1])
    assert float(extra["True"]) > 0 > float(extra["False"])  # it pays on into a downturn


@pytest.mark.long
@pytest.mark.parametrize("name", ["compare_rules", "stress_a_bank"])
def test_a_notebook_runs_and_shows_its_tables_and_figures(root, tmp_path, monkeypatch, name):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(root / "examples" / f"{name}.ipynb", as_version=4)
    for cell in notebook.cells:
        cell.source = cell.source.replace("paths=32", "paths=2, firms=300, jobs=1")
    nbclient.execute(notebook, cwd=tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert {"text/html", "image/png"} <= {kind for out in outputs for kind in out.get("data", {})}
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    assert "<img" in (tmp_path / "report.html").read_text(encoding="utf-8")
