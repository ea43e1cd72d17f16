"""One self-contained HTML page, from sections of text, tables and figures."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.resources import files
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from jinja2 import Environment, StrictUndefined

from ... import __version__
from ...core.files import FilePath, write_text
from .pictures import Wanted, draw_all

_MARKED = {"Fails", "Falls short", "Below the MDA", "MISS"}  # a row with such a cell stands out


class Table(NamedTuple):
    """A table on a page, with its caption."""

    caption: str
    frame: pd.DataFrame
    folded: bool = False
    name: str = ""  # of its files in a results folder
    verbatim: bool = False  # whether regimes' codes stay, where a report would spell them out


@dataclass
class Section:
    """A section of a page: its text, tables and figures."""

    title: str
    text: list[str] = field(default_factory=list)
    points: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
    pictures: list[Wanted] = field(default_factory=list)
    code: str = ""
    folded: bool = False
    front: bool = False  # the first screen and printed page: text, figure, table, then `closing`
    closing: str = ""
    warnings: list[str] = field(default_factory=list)  # above the front section's figure
    codes: dict[str, str] = field(default_factory=dict)  # of regimes, by their names in words


def write_page(
    file: FilePath, title: str, subtitle: str, sections: Sequence[Section], jobs: int = 1
) -> Path:
    template = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    jinja = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    jinja.globals.update(wordy=_wordy, marked=_MARKED.intersection)
    drawn = iter(draw_all([wanted for section in sections for wanted in section.pictures], jobs))
    filled = []
    for section in sections:
        shown = [picture for picture in islice(drawn, len(section.pictures)) if picture]
        if section.front or section.points or section.tables or section.code or shown:
            filled.append((section, shown))
    html = jinja.from_string(template).render(
        title=title, subtitle=subtitle, sections=filled, version=__version__
    )
    write_text(file, html)
    return Path(file)


def _wordy(column: pd.Series) -> bool:
    """Columns of words are set to the left, and those of numbers to the right."""
    return bool(column.astype(str).str.contains("[A-Za-z]{3}").any())
