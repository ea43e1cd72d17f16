"""Run the guides' code, and put what it prints and draws into them. `make guides` calls this.

A block of `sh` or `python` is run if an `output` block follows it, and that block is replaced by
what it prints. `output 3` shows only the first three paragraphs. An image at `output/FILE` is the
FILE that the page's code wrote. Each page runs in an empty folder, beside the files of
`creditcycle samples`. Notebooks are run in place.

Name some pages or notebooks to run only those.
"""

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib
import nbclient
import nbformat

DOCS = Path(__file__).resolve().parent
SHOWN = re.compile(r"(```(sh|python)\n((?:(?!```).)*)```\n\n```output ?(\d*)\n).*?```", re.S)


def run_commands(commands):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "COLUMNS": "100"}
    options = {"stdout": subprocess.PIPE, "encoding": "utf-8", "check": True}
    return subprocess.run(["sh", "-ec", commands], env=environment, **options).stdout


def run_python(code, names):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(code, names)
    return printed.getvalue()


def fill_page(page):
    names = {"__name__": "guide"}

    def filled(block):
        start, language, code, most = block.groups()
        printed = run_commands(code) if language == "sh" else run_python(code, names)
        paragraphs = re.sub(r" +$", "", printed, flags=re.M).strip("\n").split("\n\n")
        if most and len(paragraphs) > int(most):
            paragraphs[int(most) :] = ["…"]
        return start + "\n\n".join(paragraphs) + "\n```"

    text = page.read_text(encoding="utf-8")
    if not SHOWN.search(text):
        return
    run_commands("creditcycle samples")
    text = SHOWN.sub(filled, text)
    for image in re.findall(r"\]\(output/([^)]+)\)", text):
        (DOCS / "output" / image).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(image, DOCS / "output" / image)
    page.write_text(text, encoding="utf-8")


def fill_notebook(file):
    notebook = nbformat.read(file, as_version=4)
    nbclient.execute(notebook, record_timing=False, store_widget_state=False)
    del notebook.metadata["language_info"]  # it names this machine's Python
    nbformat.write(notebook, file)


if __name__ == "__main__":
    matplotlib.use("agg")
    everything = [*sorted(DOCS.glob("*.md")), *sorted(DOCS.parent.glob("examples/*.ipynb"))]
    for file in [Path(name).resolve() for name in sys.argv[1:]] or everything:
        with TemporaryDirectory() as folder, contextlib.chdir(folder):
            (fill_page if file.suffix == ".md" else fill_notebook)(file)
