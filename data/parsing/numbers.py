"""Numbers as people write them: either decimal mark, thousands marks, percent signs, gaps."""

import re
from collections.abc import Callable
from contextlib import suppress

import pandas as pd
import pyarrow as pa

from .grid import Grid
from .words import says

MISSING = (
    "", ".", "..", "...", "…", ":", "-", "--", "–", "—",
    "na", "n/a", "n.a.", "nan", "#n/a", "#nv", "nd", "null", "none", "<na>", "nat", "k.a.", "n.d.",
    "#div/0!", "#value!", "#wert!",
)  # fmt: skip
_LARGEST = 1e100  # above any real amount, and far enough from overflow to add up and multiply
# Not \d, which also matches the digits of other scripts.
_PLAIN = r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?"
# Marks for estimated, provisional or revised values. Letters such as k, m and B may be units.
_FLAG = r"(?: [bcdefnprsuz]{1,3}| ?(?:[EFPRefpr]|[*†‡ᵉᵖʳ]+|[(\[][A-Za-z]{1,2}[)\]]))"
_STYLES = {  # decimal mark: the numbers that can be read with it
    ".": _PLAIN + r"|[-+]?[1-9][0-9]{0,2}(,[0-9]{2,3})*,[0-9]{3}(\.[0-9]*)?",
    ",": _PLAIN.replace(r"\.", ",") + r"|[-+]?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]*)?",
}
SMALL_UNITS = {
    "basis points": ("bps?|basis points", 100),
    "a rate per thousand": ("per (1 ?000|thousand|mille)", 10),
}
_MONEY = "(eur|usd|gbp|chf|[€$£])"
# A lone letter counts only beside a currency or at the end, since codes use M for monthly.
_SCALES = {
    "tn|trn|trillions?": 1e12,
    "bn|mrd|billions?|thousands? (of )?millions?": 1e9,
    f"k$|[kt] ?{_MONEY}|{_MONEY} ?k|tsd|thousands?|000s?": 1e3,
    f"m$|m ?{_MONEY}|{_MONEY} ?m|mn|mm|mln|mio|millions?": 1e6,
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


def marked_unit(grid: Grid, cells: pd.Series) -> str | None:
    """The unit of a column of rates, where its cells or `--rates` state it."""
    if cells.str.endswith("%").any():
        return "percent"
    return "fraction" if grid.shows_percent(cells) else grid.hints.rates


def parse_rates(grid: Grid, cells: pd.Series, column: str) -> pd.Series:
    """One column of shares as fractions. Unmarked values that are all 1 or less are fractions."""
    numbers = parse_numbers(grid, cells, column)
    signed = cells.str.endswith("%").astype(bool)
    unit = marked_unit(grid, cells)
    for name, (pattern, in_a_percent) in SMALL_UNITS.items():
        if says(column, pattern) and not signed.any():
            grid.note(f"'{column}' is read as {name}.")
            numbers, unit = numbers / in_a_percent, "percent"
    if signed.any() and (unsigned := ~signed & (numbers > 0)).any():
        row = unsigned.idxmax()
        raise grid.error(row, column, f"'{cells[row]}' lacks the % that the others have.")
    # One value above 1 may be a slip. Several, and a tenth of the column, are not.
    many = (numbers > 1).sum() >= max(min(2, numbers.count()), numbers.count() / 10, 1)
    if unit is None and (many or (says_percent(column) and (numbers > 1).any())):
        unit = "percent"
        grid.note(f"'{column}' is read as percent.")
    elif unit is None and says_percent(column):
        row = numbers.idxmax()
        raise grid.error(
            row,
            column,
            "the heading says percent, yet no value is above 1. Say which it is: "
            "--rates percent or --rates fraction.",
        )
    rates = numbers / 100 if unit == "percent" else numbers
    if (bad := (rates < 0) | (rates > 1)).any():
        fix = "" if unit else " If the column is in percent, pass --rates percent."
        raise grid.error(
            bad.idxmax(),
            column,
            f"'{cells[bad.idxmax()]}' is not between 0 and 100%.{fix}",
        )
    return rates


def says_percent(label: str) -> bool:
    return bool(re.search(r"%|per ?cent|pct", label, re.I))


def stated_scale(label: str) -> float | None:
    """The scale, such as a million, in which a label says that its amounts are."""
    return next((scale for pattern, scale in _SCALES.items() if says(label, pattern)), None)


def unit_ratio(label: str, other: str) -> float:
    """What turns amounts under a label into the unit of another. It is 1 unless both state one."""
    own, wanted = stated_scale(label), stated_scale(other)
    return own / wanted if own and wanted else 1.0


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
