"""Numbers as people write them: either decimal mark, thousands marks, percent signs, gaps."""

from collections.abc import Callable
from contextlib import suppress

import pandas as pd
import pyarrow as pa

from .grid import Grid
from .headings import Heading

MISSING = (
    "", ".", "..", "...", "…", ":", "-", "--", "–", "—",
    "na", "n/a", "n.a.", "nan", "#n/a", "#nv", "nd", "null", "none", "<na>", "nat", "k.a.", "n.d.",
    "#div/0!", "#value!", "#wert!",
)  # fmt: skip
_WHOLES: dict[str | None, int] = {"percent": 100, "fraction": 1}
_LARGEST = 1e100  # above any real amount, and far enough from overflow to add up and multiply
# Not \d, which also matches the digits of other scripts.
_PLAIN = r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"
# Marks for estimated, provisional or revised values. Letters such as k, m and B may be units.
_FLAG = r"(?: [bcdefnprsuz]{1,3}| ?(?:[EFPRefpr]|[*†‡ᵉᵖʳ]+|[(\[][A-Za-z]{1,2}[)\]]))"
_STYLES = {  # decimal mark: the numbers that can be read with it
    ".": _PLAIN + r"|[-+]?[1-9][0-9]{0,2}(,[0-9]{2,3})*,[0-9]{3}(\.[0-9]*)?",
    ",": _PLAIN.replace(r"\.", ",") + r"|[-+]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?",
}


def is_missing(cells: pd.Series) -> pd.Series:
    return cells.str.lower().isin(MISSING) | cells.str.startswith(": ")  # Eurostat flags its gaps


def is_number(cells: pd.Series) -> pd.Series:
    return _bare(cells).str.fullmatch(f"({'|'.join(_STYLES.values())})")


def which(test: Callable[[pd.Series], pd.Series], cells: pd.DataFrame) -> pd.DataFrame:
    """Apply a test to every cell at once. Column by column, a wide table would take seconds."""
    texts = pd.Series(cells.to_numpy(object).ravel(), dtype="string[pyarrow]")
    passed = test(texts).to_numpy(bool).reshape(cells.shape)
    return pd.DataFrame(passed, cells.index, cells.columns)


def parse_numbers(grid: Grid, cells: pd.Series, column: str) -> pd.Series:
    """One column as floats, NaN where a value is missing.

    A percent sign is dropped, not applied.
    """
    with suppress(pa.ArrowInvalid):  # most long columns are plain, and this is ten times as fast
        if (
            grid.plain
            and not grid.hints.decimal
            and (abs(quick := pa.array(cells).cast(pa.float64()).to_numpy()) <= _LARGEST).all()
        ):
            return pd.Series(quick, cells.index)
    filled = cells[~is_missing(cells)]
    bare = _bare(filled)
    fits = {mark: bare.str.fullmatch(f"({style})") for mark, style in _STYLES.items()}
    told = {"point": ".", "comma": ","}.get(grid.hints.decimal or "")
    mark = max(fits, key=lambda mark: (fits[mark].sum(), mark == told))
    if not fits[mark].all():
        row = fits[mark].idxmin()
        problem = "is not a number"
        if any(fit[row] for fit in fits.values()):
            problem = f"does not use the column's decimal mark ('{mark}'). Use one throughout"
        raise grid.error(row, column, f"'{filled[row]}' {problem}.")
    if fits[","].all() and (marked := bare.str.contains("[.,]")).any() and mark == "." and not told:
        mark = _mark_elsewhere(grid, marked.idxmax(), column, filled[marked.idxmax()])
    thousands = "," if mark == "." else "."
    plain = bare.str.replace(thousands, "", regex=False).str.replace(mark, ".", regex=False)
    numbers = plain.str.lstrip("+").astype("float64[pyarrow]").astype(float)
    if (too_large := numbers.abs() > _LARGEST).any():
        row = too_large.idxmax()
        raise grid.error(row, column, f"'{filled[row]}' is too large.")
    return numbers.reindex(cells.index)


def marked_whole(grid: Grid, cells: pd.Series, label: str) -> float | None:
    """What 100% is in a column of rates, if its cells, a unit such as 'bps' or `--rates` say."""
    if cells.str.endswith("%").any():
        return 100
    if whole := Heading(label).small_unit:
        grid.note(f"'{label}' is read as a rate per {whole:,}.")
        return whole
    return 1 if grid.shows_percent(cells) else _WHOLES.get(grid.hints.rates)


def parse_rates(grid: Grid, cells: pd.Series, column: str) -> pd.Series:
    """One column of shares as fractions. Unmarked values that are all 1 or less are fractions."""
    numbers = parse_numbers(grid, cells, column)
    signed = cells.str.endswith("%").astype(bool)
    whole, percent = marked_whole(grid, cells, column), Heading(column).percent
    if signed.any() and (unsigned := ~signed & (numbers > 0)).any():
        row = unsigned.idxmax()
        raise grid.error(row, column, f"'{cells[row]}' lacks the % that the others have.")
    # One value above 1 may be a slip. Several, and a tenth of the column, are not.
    many = (numbers > 1).sum() >= max(min(2, numbers.count()), numbers.count() / 10, 1)
    if whole is None and (many or (percent and (numbers > 1).any())):
        whole = 100
    elif whole is None and percent:
        raise grid.ask_rates(f"'{column}' says percent, yet no value is above 1.")
    if whole == 100 and not signed.any():
        grid.note(f"'{column}' is read as percent.")
    rates = numbers / (whole or 1)
    if (bad := (rates < 0) | (rates > 1)).any():
        fix = "" if whole else " If the column is in percent, pass --rates percent."
        row = bad.idxmax()
        raise grid.error(row, column, f"'{cells[row]}' is not between 0 and 100%.{fix}")
    return rates


def _bare(cells: pd.Series) -> pd.Series:
    """Numbers without currency and percent signs, flags, and spaces between thousands.

    Brackets and a trailing minus make a number negative, as in accounts.
    """
    cells = cells.str.replace(r"^\([$€£¥]?([\d.,][\d., ]*%?)\)(%?)$", r"-\1\2", regex=True)
    cells = cells.str.replace(f"([0-9%]){_FLAG}$", r"\1", regex=True)
    cells = cells.str.replace("^'|^[$€£¥][ \u00a0]?|[ \u00a0\u202f]?[%$€£¥]$", "", regex=True)
    cells = cells.str.replace(r"^([0-9.,][0-9., '’]*?) ?[-−–]$", r"-\1", regex=True)
    cells = cells.str.replace("[ \u00a0\u202f\u2009'’](\\d{3})", "\\1", regex=True)
    return cells.str.replace("^[−–]", "-", regex=True)


def _mark_elsewhere(grid: Grid, row: int, column: str, example: str) -> str:
    """Settle a column such as 1.234, 5.678 by the rest of the file, or refuse it."""
    others = _bare(grid.cells.head(1000).stack())
    point, comma = (others.str.fullmatch(f"({style})") for style in _STYLES.values())
    by_point = (point & ~comma).any()
    by_comma = (comma & ~point).any()
    if by_point != by_comma:
        return "." if by_point else ","
    if grid.plain and "." in example:
        return "."
    raise grid.error(
        row,
        column,
        f"'{example}' could have a decimal mark or a thousands mark. "
        "Say which mark is the decimal one: --decimal point or --decimal comma.",
    )
