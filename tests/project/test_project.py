"""The layout and the packaging."""

import ast
import os
import runpy
import shutil
import subprocess
import sys
import zipfile
from itertools import islice
from pathlib import Path

import networkx as nx
import pytest

LAYERS = ["core", "data", "policies", "abm", "runs", "analysis", "api", "cli"]


def imported_layers(file, root):
    package = file.relative_to(root).parts[:-1]
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (a.name for a in node.names if a.name.split(".")[0] == "creditcycle")
        elif isinstance(node, ast.ImportFrom) and node.level > len(package):
            yield from [node.module.split(".")[0]] if node.module else (a.name for a in node.names)
        elif isinstance(node, ast.ImportFrom) and (node.module or "").startswith("creditcycle"):
            yield node.module


@pytest.mark.parametrize("layer", LAYERS)
def test_each_layer_imports_only_from_those_above_it(root, layer):
    allowed = {*LAYERS[: LAYERS.index(layer) + 1], "__version__"}
    files = list((root / layer).rglob("*.py"))
    assert files
    assert not [
        (f.name, name) for f in files for name in imported_layers(f, root) if name not in allowed
    ]


def imported_files(file, root):
    """Those of the package that a file imports, anywhere in it and even for types."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.level:
            module = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))
            for name in node.names:
                inside = module / name.name
                places = [inside.with_suffix(".py"), inside / "__init__.py"]
                places += [module.with_suffix(".py"), module / "__init__.py"]
                found = next(place for place in places if place.exists())
                if found != root / "__init__.py":  # for the version only
                    yield found.relative_to(root)


@pytest.fixture(scope="module")
def imports(root):
    files = [file for layer in LAYERS for file in (root / layer).rglob("*.py")]
    return nx.DiGraph({f.relative_to(root): list(imported_files(f, root)) for f in files})


def test_no_files_import_each_other_in_a_circle(imports):
    assert imports.has_edge(Path("abm/model.py"), Path("abm/banks/bank.py"))
    assert not list(islice(nx.simple_cycles(imports), 3))


def test_code_that_computes_imports_none_that_shows(imports):
    def shows(file):
        return file.parts[1] in ("figures", "reporting", "dashboard")

    within = [(a, b) for a, b in imports.edges if a.parts[0] == b.parts[0] == "analysis"]
    assert not [(a, b) for a, b in within if shows(b) and not shows(a)]


@pytest.mark.long
def test_the_wheel_is_whole_and_runs_beside_a_users_own_analysis_py(root, tmp_path):
    source, site, work = tmp_path / "source", tmp_path / "site", tmp_path / "work"
    shutil.copytree(
        root,
        source,
        ignore=shutil.ignore_patterns(".*", "__pycache__", "*results", "*build", "*.egg-info"),
    )
    build = [
        sys.executable,
        "-m",
        "build",
        "--wheel",
        "--no-isolation",
        "--outdir",
        tmp_path,
        source,
    ]
    subprocess.run(build, check=True, capture_output=True, cwd=tmp_path)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)

    def contents(top):
        files = (f for layer in LAYERS for f in (top / layer).rglob("*") if f.is_file())
        return {f.relative_to(top) for f in files}

    assert contents(site / "creditcycle") == contents(source)
    assert (site / "creditcycle" / "py.typed").exists()

    work.mkdir()
    for name in LAYERS:
        (work / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    words = "sweep basel1 --vary banks.buffer=0.02,0.03 --paths 1 --quarters 4 --firms 50 --jobs 1"
    script = "import creditcycle.cli.app as app; print(app.__file__); app.main()"
    command = [sys.executable, "-c", script, *words.split()]
    environment = os.environ | {"PYTHONPATH": str(site), "NUMBA_OPT": "0"}  # compiles sooner
    done = subprocess.run(command, cwd=work, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert str(site) in done.stdout
    assert "<img" in (work / "sweep" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("page", ["columns", "commands", "functions", "parameters", "settings"])
def test_the_generated_pages_are_up_to_date(root, capsys, page):
    runpy.run_path(root / "docs" / f"make_{page}.py")
    assert capsys.readouterr().out == (root / "docs" / f"{page}.md").read_text(encoding="utf-8")
