"""What the terminal shows when an experiment ends."""

from textwrap import wrap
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


def print_demo(results: "Results") -> None:
    """Print the demo's answer on one screen. Its report has the rest."""
    from ..analysis.reporting.readouts.demo import demo_readout
    from ..analysis.reporting.warnings import missing_runs, unequal_capital

    heading, table, answer = demo_readout(results := results.remembering())
    say(*wrap(heading, 79), "")
    print_frame(table)
    say(*wrap(answer, 79), "")
    print_notes(missing_runs(results) + unequal_capital(results))


def print_study(results: "Results") -> None:
    """Print a study's answer."""
    from ..analysis.measures.precision import short_of_precision
    from ..analysis.reporting.studies import study_of

    study = study_of(results := results.remembering())
    sentences, tables = study.readout(results)
    say(study.subtitle(results), "")
    for caption, table in tables.items():
        say(f"{caption}:", "")
        print_frame(table.head(_MOST_ROWS))
        if len(table) > _MOST_ROWS:
            say(f"The other {len(table) - _MOST_ROWS:,} rows are in the folder.", "")
    say(*sentences)
    warned = short_of_precision(results)  # as the job ended
    print_notes(n for n in study.warnings(results) + study.cautions(results) if n not in warned)
