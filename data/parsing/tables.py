"""The one way in for tables: CSV, TSV, Excel, Parquet or a DataFrame becomes a grid of cells."""

import json
import unicodedata
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ...core.errors import InputError
from ...core.files import FilePath, decode, read_bytes
from .delimited import MAX_CELLS, SEPARATORS, split_text
from .grid import Grid, Source
from .hints import NO_HINTS, Hints
from .workbooks import read_workbook

_INVISIBLE = dict.fromkeys(map(ord, "\u00a0\u2002\u2003\u2007\u2009\u202f\u3000"), " ")
_INVISIBLE |= dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u202a\u202c\u2060\ufeff"), "")

Table: TypeAlias = FilePath | pd.DataFrame | pd.Series


def read_grid(
    table: Table, hints: Hints = NO_HINTS, file_flag: str | None = None, topic: str | None = None
) -> Grid:
    """Read a table as a grid. A file's format is told from its content, not from its name.

    `file_flag` names the file among a command's, for the hints that are its own. Of several sheets,
    the only one whose headings say `topic` is taken.
    """
    flags, hints = hints.flags(), hints.for_file(file_flag)
    plain = True
    sheet = None
    if isinstance(table, pd.DataFrame | pd.Series):
        name = "the table given"
        form = "DataFrame"
        cells = _from_frame(pd.DataFrame(table))
        content = pd.util.hash_pandas_object(cells).to_numpy().tobytes()
    elif (content := read_bytes(table)).startswith(b"PAR1"):
        name = str(table)
        form = "Parquet"
        cells = _from_parquet(content, str(table))
    elif content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        sheet = read_workbook(content, name := str(table), hints.sheets, topic)
        cells = pd.DataFrame(
            [[_cell_text(c) for c in row] for row in sheet.rows], dtype="string[pyarrow]"
        )
        form = f"spreadsheet, sheet '{sheet.name}'"
    else:
        cells, separator = split_text(_visible(decode(content, name := str(table))), name)
        form = f"{SEPARATORS.get(separator, separator)}-separated text"
        plain = separator == ","
    cells = cells.fillna("").apply(lambda column: column.str.strip())
    cells.index = pd.RangeIndex(1, len(cells) + 1)
    cells.columns = pd.RangeIndex(1, cells.shape[1] + 1)
    filled = (cells != "").astype(bool)
    cells = cells.loc[filled.any(axis=1), filled.any(axis=0)]
    if cells.empty:
        raise InputError(f"{name} is empty.")
    source = Source.of(Path(name).name, content, Path(name).name, *flags)
    grid = Grid(cells, name, source, hints, plain, form, file_flag)
    if sheet is None:
        return grid
    for note in sheet.notes:
        grid.note(note)
    return replace(grid, percent_cells=frozenset(sheet.percent_cells), day_zero=sheet.day_zero)


def _from_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """Headings become the first row, and an index that holds more than row numbers a column."""
    if frame.index.name or frame.index.dtype.kind not in "iu" or frame.index.min() > 1000:
        frame = frame.reset_index(allow_duplicates=True)
    columns = [
        pd.concat(
            [pd.Series([str(heading)], dtype="string[pyarrow]"), _as_text(column)],
            ignore_index=True,
        )
        for heading, column in frame.items()
    ]
    return pd.DataFrame(dict(enumerate(columns)))


def _as_text(column: pd.Series) -> pd.Series:
    if column.dtype.kind in "fiu" and column.dtype != np.float16:
        return pd.Series(
            pa.array(column, from_pandas=True).cast(pa.string()), dtype="string[pyarrow]"
        )
    if column.dtype == object:
        column = column.map(_cell_text, na_action="ignore")
    text = column.astype("string[pyarrow]")
    return text.map(_visible, na_action="ignore") if text.str.contains("[^ -~]").any() else text


def _visible(text: str) -> str:
    """Normalise Unicode and drop invisible characters, so that names that look equal are equal."""
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_INVISIBLE)


def _from_parquet(content: bytes, name: str) -> pd.DataFrame:
    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        if file.metadata.num_rows * file.metadata.num_columns > MAX_CELLS:
            raise InputError(f"{name} has over {MAX_CELLS:,} cells. Keep only those you need.")
        return _from_frame(file.read().to_pandas(integer_object_nulls=True))
    except (pa.ArrowException, OSError, UnicodeError, KeyError, json.JSONDecodeError):
        raise InputError(f"{name} is a damaged Parquet file. Save it again.") from None


def _cell_text(cell: Any) -> str:
    if isinstance(cell, bytes):
        try:
            return cell.decode()
        except UnicodeDecodeError:
            return cell.hex()
    return str(cell).removesuffix(".0") if isinstance(cell, float) else _visible(str(cell))
