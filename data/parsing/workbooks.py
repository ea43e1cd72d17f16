"""The cells of a spreadsheet."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from typing import Any
from xml.etree import ElementTree

from ...core.errors import InputError
from ...core.files import MAX_FILE_BYTES


def read_workbook(content: bytes, name: str, wanted: str | None) -> tuple[str, list[list[Any]]]:
    """The sheet's name, and its rows."""
    try:
        from python_calamine import CalamineError, CalamineWorkbook
    except ImportError:
        raise InputError(
            f"To read {name}, run `pip install python-calamine`, or save it as CSV."
        ) from None
    try:
        if content.startswith(b"PK"):
            unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).filelist)
            if unpacked > 2 * MAX_FILE_BYTES:
                raise InputError(
                    f"{name} unpacks to {unpacked / 1e6:,.0f} MB. Save it as CSV or Parquet."
                )
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [
            sheet for sheet in book.sheet_names if not wanted or sheet.lower() == wanted.lower()
        ]
        sheets = {n: book.get_sheet_by_name(n).to_python(skip_empty_area=False) for n in names}
    except (CalamineError, zipfile.BadZipFile):
        raise InputError(
            f"{name} is not a readable spreadsheet. Unzip it, or save it again."
        ) from None
    # Sheets of notes hold next to no numbers.
    with_data = [
        n
        for n, rows in sheets.items()
        if sum(type(c) in (int, float) for r in rows[:200] for c in r) > 2
    ]
    if len(candidates := with_data or names) != 1:
        raise InputError(
            f"{name} has the sheets {', '.join(book.sheet_names)}. Pick one with --sheet."
        )
    rows = sheets[candidates[0]]
    for row, column, text in _error_cells(content, candidates[0]):
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    return candidates[0], rows


def _error_cells(content: bytes, sheet: str) -> Iterator[tuple[int, int, str]]:
    """The reader gives #REF! and its kind as empty cells, so they are looked up in the XML."""
    with suppress(KeyError, StopIteration, zipfile.BadZipFile, ElementTree.ParseError):  # not .xlsx
        archive = zipfile.ZipFile(io.BytesIO(content))

        def find(part: str, attribute: str, value: str) -> dict[str, str]:
            elements = ElementTree.fromstring(archive.read(part)).iter()
            return next(e.attrib for e in elements if e.get(attribute) == value)

        entry = find("xl/workbook.xml", "name", sheet)
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        target = find("xl/_rels/workbook.xml.rels", "Id", link)["Target"]
        xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
        if b't="e"' not in xml:
            return
        for cell in ElementTree.fromstring(xml).iterfind(".//{*}c[@t='e']"):
            if place := re.fullmatch(r"([A-Z]{1,3})(\d{1,7})", cell.get("r", "")):
                column = reduce(lambda n, letter: 26 * n + ord(letter) - 64, place[1], 0)
                yield int(place[2]) - 1, column - 1, cell.findtext("{*}v") or "#ERROR!"
