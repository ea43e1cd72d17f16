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
    """Write a report on an experiment, as one HTML file that needs no network.

    Parameters
    ----------
    results : Results
        The experiment.
    file : path
        The file to write.
    replay : Results, optional
        A replay of history, which gets a section of its own.

    Returns
    -------
    Path
        The file that was written.

    Examples
    --------
    >>> import creditcycle as cc
    >>> results = cc.compare("basel3", paths=2, quarters=12, firms=100)
    >>> cc.report(results, "basel3.html").name
    'basel3.html'
    """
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
