"""Showing how far a long job has come."""

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress


def progress_bar(wanted: bool) -> Progress:
    """A progress bar, shown only in a terminal or notebook. Its `console` prints lines too."""
    console = Console(stderr=True, quiet=not wanted, highlight=False, soft_wrap=True, markup=False)
    shown = wanted and (console.is_terminal or console.is_jupyter)
    columns = *Progress.get_default_columns(), MofNCompleteColumn()
    return Progress(*columns, console=console, transient=True, disable=not shown)
