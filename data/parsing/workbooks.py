"""Spreadsheets: the choice of a sheet, its values, and the formats that change their meaning."""

import io
import re
import zipfile
from dataclasses import dataclass, field
from functools import cache, reduce
from typing import Any
from xml.etree import ElementTree

from ...core.commands import command_line
from ...core.errors import InputError
from ...core.files import MAX_FILE_BYTES
from .words import name_key, says

_PERCENT_FORMATS = ("9", "10")  # Excel's built-in 0% and 0.00%
_MAC_DAY_ZERO = "1904-01-01"
_XLS_1904_RECORD = b"\x22\x00\x02\x00\x01\x00"


@dataclass
class Sheet:
    """One sheet's values, with what else is needed to read them. Places are counted from 1."""

    name: str
    rows: list[list[Any]]
    notes: list[str]
    percent_cells: set[tuple[int, int]] = field(default_factory=set)
    day_zero: str = "1899-12-30"


def read_workbook(content: bytes, file: str, wanted: list[str], topic: str | None) -> Sheet:
    """Read the sheet of a workbook that is `wanted`, or else its only one with data on `topic`."""
    try:
        from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum
    except ImportError:
        raise InputError(f"To read {file}, run `pip install python-calamine`.") from None
    try:
        archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None
        unpacked = sum(part.file_size for part in archive.filelist) if archive else 0
        if unpacked > 2 * MAX_FILE_BYTES:
            raise InputError(
                f"{file} unpacks to {unpacked / 1e6:,.0f} MB. Save it as CSV or Parquet."
            )
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
        named = _named_sheets(book.sheet_names, wanted)
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in named or (shown if len(shown) > 1 else book.sheet_names)
        }
        sheet = _only_sheet(file, sheets, [] if named else wanted, topic)
        if archive and "xl/workbook.xml" in archive.namelist():
            _read_formats(archive, sheet)
            return sheet
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError, KeyError, StopIteration):
        raise InputError(
            f"{file} is not a readable spreadsheet. Unzip it, or save it again."
        ) from None
    sheet.notes.append(
        "error cells, such as #REF!, and percent formats can be seen only in .xlsx files. Here an "
        "error reads as an empty cell, and a cell shown as 72% as 0.72."
    )
    if _counts_from_1904(content, archive):
        sheet.day_zero = _MAC_DAY_ZERO
    return sheet


def _named_sheets(names: list[str], wanted: list[str]) -> list[str]:
    """The sheets with one of these names, or else with one of them among their words."""
    keys = [name_key(text) for text in wanted]
    return [name for name in names if name_key(name) in keys] or [
        name
        for name in names
        if any(re.search(rf"(?<!\w){re.escape(key)}(?!\w)", name_key(name)) for key in keys)
    ]


def _only_sheet(
    file: str, sheets: dict[str, list[list[Any]]], unmatched: list[str], topic: str | None
) -> Sheet:
    def top(name: str) -> list[Any]:
        return [cell for row in sheets[name][:200] for cell in row]

    # Sheets of notes hold next to no numbers.
    names = [n for n in sheets if sum(type(cell) in (int, float) for cell in top(n)) > 2]
    names = names or list(sheets)
    notes = []
    if len(names) > 1 and topic and not unmatched:
        on_topic = [n for n in names if any(type(c) is str and says(c, topic) for c in top(n))]
        if len(names := on_topic or names) == 1:
            notes.append(f"the sheet '{names[0]}' is read. --sheet chooses another.")
    if len(names) != 1 or (unmatched and len(sheets) > 1):
        problem = f"no sheet '{unmatched[0]}'" if unmatched else "several sheets with data"
        flags = "".join(f"\n  {command_line(['--sheet', name.strip()])}" for name in names)
        raise InputError(f"{file} has {problem}. Pick one with:{flags}")
    if unmatched:  # the flag may be for another of the command's files
        notes.append(f"it has no sheet '{unmatched[0]}', so its only one, '{names[0]}', is read.")
    return Sheet(names[0], sheets[names[0]], notes)


def _read_formats(archive: zipfile.ZipFile, sheet: Sheet) -> None:
    """Add what calamine leaves out of an .xlsx file: error values, percent formats and day zero."""

    @cache
    def part(name: str) -> ElementTree.Element:
        return ElementTree.fromstring(archive.read(f"xl/{name}"))

    def find(name: str, attribute: str, value: str) -> dict[str, str]:
        return next(e.attrib for e in part(name).iter() if e.get(attribute) == value)

    if any(e.get("date1904") in ("1", "true") for e in part("workbook.xml")):
        sheet.day_zero = _MAC_DAY_ZERO
    entry = find("workbook.xml", "name", sheet.name)
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    target = find("_rels/workbook.xml.rels", "Id", link)["Target"]
    xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    styles = _percent_styles(part("styles.xml")) if "xl/styles.xml" in archive.namelist() else set()
    if not any(mark.encode() in xml for mark in ('t="e"', *(f's="{s}"' for s in styles))):
        return
    for _, cell in ElementTree.iterparse(io.BytesIO(xml)):
        if cell.tag.endswith("}row"):
            cell.clear()
        elif (cell.get("t") == "e" or cell.get("s") in styles) and (
            place := re.fullmatch(r"([A-Z]{1,3})(\d{1,7})", cell.get("r", ""))
        ):
            row = int(place[2])
            column = reduce(lambda n, letter: 26 * n + ord(letter) - 64, place[1], 0)
            if cell.get("t") == "e":
                sheet.rows += [[] for _ in range(row - len(sheet.rows))]
                sheet.rows[row - 1] += [""] * (column - len(sheet.rows[row - 1]))
                sheet.rows[row - 1][column - 1] = cell.findtext("{*}v") or "#ERROR!"
            elif cell.get("t", "n") == "n" and cell.findtext("{*}v"):
                sheet.percent_cells.add((row, column))


def _percent_styles(styles: ElementTree.Element) -> set[str]:
    """The cell styles that show a number times 100. A quoted or escaped % sign does not."""
    formats = {
        custom.get("numFmtId")
        for custom in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|[\\_*].', "", custom.get("formatCode", ""))
    }
    return {
        str(number)
        for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
        if style.get("numFmtId") in {*_PERCENT_FORMATS, *formats}
    }


def _counts_from_1904(content: bytes, archive: zipfile.ZipFile | None) -> bool:
    """Whether an .xls or .ods workbook counts its days from 1904."""
    if archive is None:
        return _XLS_1904_RECORD in content
    if "content.xml" not in archive.namelist():
        return False
    return bool(re.search(rb'null-date [^>]*"1904-01-01', archive.read("content.xml")))
