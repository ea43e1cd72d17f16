"""What the terminal shows when an experiment ends."""

from typing import TYPE_CHECKING

from typer import Exit

from .printing import print_frame, print_notes, say

if TYPE_CHECKING:
    from ..api.machinery.results import Results

_MOST_ROWS = 60


def finish(results: "Results") -> None:
    print_study(results)
    page = results.folder and results.folder / "report.html"
    say(f"Results are in {results.folder}." + (f" Open {page}." if page and page.exists() else ""))
    if len(results.failures):
        raise Exit(1)


def print_study(results: "Results", brief: bool = False) -> None:
    """Print a study's answer. With `brief`, its first table stands for the whole."""
    from ..analysis.measures.precision import short_of_precision
    from ..analysis.reporting.studies import study_of

    study = study_of(results := results.remembering())
    sentences, tables = study.readout(results)
    say(study.subtitle(results), "")
    for caption, table in list(tables.items())[: 1 if brief else None]:
        say(f"{caption}:", "")
        print_frame(table.head(_MOST_ROWS))
        if len(table) > _MOST_ROWS:
            say(f"The other {len(table) - _MOST_ROWS:,} rows are in the folder.", "")
    if not brief:
        say(*sentences)
    warned = short_of_precision(results)  # as the job ended
    print_notes(n for n in study.warnings(results) + study.cautions(results) if n not in warned)
