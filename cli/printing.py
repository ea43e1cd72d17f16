"""Tables and notes for the terminal. Users' text is never read as markup."""

import codecs
import io
import re
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd
    from rich.console import Console


_SPELT_OUT = {
    "−": "-",
    "–": "-",
    "±": "+/-",
    "α": "alpha",
    "β": "beta",
    "×": "x",
    "…": "...",
    "€": "EUR",
}


def spell_out_what_cannot_be_encoded() -> None:
    """Redirected output on Windows is in a code page with no minus sign, which must not be lost."""

    def spelt_out(error: UnicodeError) -> tuple[str, int]:
        assert isinstance(error, UnicodeEncodeError)
        signs = error.object[error.start : error.end]
        return "".join(_SPELT_OUT.get(sign, "?") for sign in signs), error.end

    codecs.register_error("spelt-out", spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelt-out")


def _console() -> "Console":
    from rich.console import Console

    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 120
    return console


def say(*lines: str) -> None:
    for line in lines:
        # A command at the end gets a line of its own, to be pasted.
        _console().print(re.sub(r" `(creditcycle .+)`$", r":\n  \1", line), soft_wrap=True)


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"Note: {note}")


def print_rows(
    headings: Sequence[str], rows: Iterable[Sequence[Any]], left: int | None = None
) -> None:
    """A table whose first `left` columns are words, and the rest numbers.

    All are words by default.
    """
    from rich import box
    from rich.table import Table

    cells = [[str(cell) for cell in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for n, heading in enumerate(headings):
        widest = max((len(row[n]) for row in cells), default=0)
        if left is None or n < left:
            table.add_column(heading, overflow="fold", no_wrap=widest < (44 if n == 0 else 12))
        else:  # a heading wraps, so that the table is as narrow as its numbers
            width = max(widest, *map(len, heading.split()))
            table.add_column(heading, justify="right", width=width, overflow="fold")
    for row in cells:
        table.add_row(*row)
    console = _console()
    if left is not None:  # rather too wide than a number cut short
        console.width = max(
            console.width, console.measure(table, options=console.options.update_width(999)).maximum
        )
    console.print(table)
    say("")


def print_frame(frame: "pd.DataFrame") -> None:
    """A table of text, whose index holds its labels."""
    flat = frame.reset_index()
    print_rows(list(flat.columns), flat.itertuples(index=False), frame.index.nlevels)
