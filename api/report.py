"""Writing the report on an experiment."""

from pathlib import Path

from ..analysis.reporting.report import write_report
from ..core.files import FilePath
from ..runs.store.folder import Store
from ..runs.store.manifest import NAME
from ..runs.store.tables import Tables, check_results
from .machinery.results import load


def report(
    results: Tables, file: FilePath = "report.html", *, replay: Tables | None = None
) -> Path:
    """Write one HTML file that needs no network. `replay` adds a section on a replay of history."""
    check_results(results)
    if replay is not None:
        check_results(replay)
    return write_report(results, file, replay, None)


def rewrite_report(results: Tables, jobs: int = 1) -> Path:
    """Write the report into a finished folder, which no other process may be writing to."""
    store = Store(results.folder or "")
    with store.locked(), store.deriving():
        return write_into_folder(results, jobs)


def write_into_folder(results: Tables, jobs: int = 1) -> Path:
    """Write report.html, figures/ and tables/ beside the results, taking in any `replay` folder."""
    folder = Path(results.folder or "")
    replay = load(folder / "replay") if (folder / "replay" / NAME).exists() else None
    return write_report(results, folder / "report.html", replay, folder, jobs)
