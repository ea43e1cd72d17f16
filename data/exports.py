"""Writing tables so that users' text stays text."""

import codecs
import io
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from ..core.errors import InputError
from ..core.files import FilePath, write_bytes, write_text
from .parsing.numbers import is_number

_LONG = 50_000
_WIDEST = 120  # a column of a workbook, in characters
_ESTIMATE = r"[-+−]?[0-9][0-9.,]*( ± [0-9][0-9.,]*)?"
_PARTS = r"^\+?(-?[0-9.]+)(?: ± ([0-9.]+))?"
_LATEX = str.maketrans(
    {mark: "\\" + mark for mark in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": "$<$", ">": "$>$", "|": "$|$", "±": r"$\pm$", "−": "$-$", "α": r"$\alpha$"}
)


def write_csv(table: pd.DataFrame, file: FilePath) -> None:
    """Write a table as CSV, with an apostrophe before any text that would run as a formula.

    Excel needs a byte order mark to read UTF-8, so a file that is not plain ASCII has one.
    """
    table = table.set_axis(_as_text(table.columns.to_series()), axis=1)
    for n in [n for n, kind in enumerate(table.dtypes) if kind.kind == "O"]:
        table.isetitem(n, _as_text(table.iloc[:, n]))
    buffer = io.BytesIO()
    if len(table) < _LONG:
        table.to_csv(buffer, index=False, lineterminator="\n")
    else:  # ten times as fast, though it quotes all text
        columns = [pa.array(column, from_pandas=True) for _, column in table.items()]
        pyarrow.csv.write_csv(pa.table(columns, list(table.columns)), buffer)
    content = buffer.getvalue()
    write_bytes(file, content if content.isascii() else codecs.BOM_UTF8 + content)


def write_workbook(sheets: Mapping[str, pd.DataFrame], file: FilePath) -> None:
    """Write tables as the sheets of an Excel workbook, in which no text becomes a formula."""
    from openpyxl import Workbook  # only a stress test needs it
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    book = Workbook()
    book.remove(book.active)
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "B2" if table.shape[1] > 1 else "A2"
        for n, (heading, column) in enumerate(table.items(), 1):
            code = _number_format(column)
            for row, value in enumerate([str(heading), *column.tolist()], 1):
                if isinstance(value, str):
                    cell = sheet.cell(row, n, ILLEGAL_CHARACTERS_RE.sub(" ", value))
                    cell.data_type, cell.quotePrefix = "s", True  # and it stays so when edited
                elif pd.notna(value):
                    sheet.cell(row, n, value).number_format = code
            sheet.cell(1, n).font = Font(bold=True)
            texts = [heading, *(value for value in column if isinstance(value, str))]
            width = max(12, *(len(str(text)) + 2 for text in texts))
            sheet.column_dimensions[get_column_letter(n)].width = min(width, _WIDEST)
            for cell in sheet[get_column_letter(n)] if width > _WIDEST else ():
                cell.alignment = Alignment(wrap_text=True, vertical="top")
    book.save(buffer := io.BytesIO())
    write_bytes(file, buffer.getvalue())


def _number_format(column: pd.Series) -> str:
    if column.dtype.kind != "f":
        return "General"
    return "#,##0" if column.abs().max() >= 1000 else "0.0000"


def _as_text(cells: pd.Series) -> pd.Series:
    cells = cells.astype("string[pyarrow]").fillna("")
    risky = cells.str.match(r"\s*[-=+@]|[\t\r]").to_numpy(bool)
    if not risky.any():
        return cells
    risky[risky] = ~is_number(cells[risky]).to_numpy(bool)
    return cells.mask(risky, "'" + cells)


def save_table(table: pd.DataFrame, file: FilePath) -> None:
    """Write a table as CSV, or as LaTeX for the booktabs package.

    In CSV, an estimate such as '+4.05 ± 8.04' is written as two numbers, in two columns.

    Parameters
    ----------
    table : DataFrame
        The table. Its index is kept if it has a name.
    file : path
        The file to write, whose name ends in .csv or .tex.

    Examples
    --------
    >>> import creditcycle as cc, pandas as pd, pathlib
    >>> cc.save_table(pd.DataFrame({"regime": ["basel1"], "minimum": [0.08]}), "table.csv")
    >>> pathlib.Path("table.csv").read_text().split()
    ['regime,minimum', 'basel1,0.08']
    """
    table = table.reset_index() if any(table.index.names) else table
    if (kind := Path(file).suffix.lower()) not in (".csv", ".tex"):
        raise InputError(f"Cannot save a table as {file}: end the name in .csv or .tex.")
    if kind == ".csv":
        write_csv(_margins_apart(table), file)
    else:
        sides = "".join("r" if kind.kind in "biuf" else "l" for kind in table.dtypes)
        rows = [table.columns, *table.itertuples(index=False)]
        head, *body = (" & ".join(map(_latex, row)) + r" \\" for row in rows)
        lines = [r"\toprule", head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}", ""]
        write_text(file, "\n".join([rf"\begin{{tabular}}{{{sides}}}", *lines]))


def _margins_apart(table: pd.DataFrame) -> pd.DataFrame:
    """A column of texts such as '+4.05 ± 8.04' becomes one of estimates and one of margins."""
    columns = []
    for heading, column in table.items():
        texts = column.dropna() if column.dtype.kind == "O" else column[:0]
        texts = texts.astype(str)[~texts.isin(["", "n/a"])]
        if not (texts.str.contains("[±−]").any() and texts.str.fullmatch(_ESTIMATE).all()):
            columns.append(column)
            continue
        parts = column.astype(str).str.replace("−", "-").str.replace(",", "").str.extract(_PARTS)
        columns.append(parts[0].rename(heading))
        columns += [parts[1].rename(f"{heading} (±)")] * bool(parts[1].notna().any())
    return pd.concat(columns, axis=1) if columns else table


def _latex(cell: object) -> str:
    text = "" if pd.isna(cell) else f"{cell:.4g}" if isinstance(cell, float) else str(cell)
    # A row that starts with [ or * would be read as part of the line break before it.
    guard = "{}" if text.startswith(("[", "*")) else ""
    return guard + " ".join(text.split()).translate(_LATEX)
