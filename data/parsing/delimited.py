"""CSV, TSV and their relatives, split into cells."""

import csv
import io
import re
from collections import Counter
from itertools import islice

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from ...core.errors import InputError

SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}  # last: it may be a decimal
MAX_CELLS = 200_000_000
_SAMPLE_ROWS = 500
_LONG = 10_000  # lines


def split_text(text: str, name: str) -> tuple[pd.DataFrame, str]:
    """The cells, one row for each line, and the separator."""
    if declared := re.match(r'"?sep=(.)"?.*\n', text):  # a hint that Excel reads and writes
        separator = declared[1]
        text = "\n" + text[declared.end() :]
    else:
        separator = max(SEPARATORS, key=lambda candidate: _regular_rows(text, candidate))
    # Rows may differ in length. This bound is too high where separators are quoted: no harm.
    counts = [line.count(separator) for line in text.split("\n")]
    if len(counts) * (width := 1 + max(counts)) > MAX_CELLS:
        raise InputError(
            f"{name} has over {MAX_CELLS:,} cells. Keep only the rows and columns you need."
        )
    regular = width > 1 and set(counts[:-1]) == {width - 1} and text.endswith("\n")
    if regular and len(counts) > _LONG and '"' not in text and separator in SEPARATORS:
        return _split_regular(text, separator, width), separator
    try:
        cells = pd.read_csv(
            io.BytesIO((separator * (width - 1) + "\n" + text).encode()),
            sep=separator,
            header=None,
            names=range(width),
            dtype="string[pyarrow]",
            na_filter=False,
            skip_blank_lines=False,
            skipinitialspace=True,
        )
    except pd.errors.ParserError:
        raise InputError(f'{name} has a quotation mark (") that is never closed.') from None
    return cells.iloc[1:], separator


def _split_regular(text: str, separator: str, width: int) -> pd.DataFrame:
    """Lines of equal width and with no quotes can be split several times as fast."""
    names = [str(column) for column in range(width)]
    content = text.encode()
    table = pyarrow.csv.read_csv(
        pa.BufferReader(content),
        pyarrow.csv.ReadOptions(column_names=names, block_size=len(content)),
        pyarrow.csv.ParseOptions(delimiter=separator),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
    )
    return table.to_pandas(types_mapper=lambda _: pd.StringDtype("pyarrow"))


def _regular_rows(text: str, separator: str) -> int:
    """How many of the first rows this separator splits into the same number of cells."""
    reader = csv.reader(io.StringIO(text[:2_000_000]), delimiter=separator)
    try:
        widths = Counter(len(row) for row in islice(reader, _SAMPLE_ROWS) if len(row) > 1)
    except csv.Error:
        return 0
    return max(widths.values(), default=0)
