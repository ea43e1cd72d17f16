"""The credit-to-GDP gap of a user's series."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...data.macro.quarters import stock_by_quarter
from ...data.macro.selection import share_out
from ...data.macro.series import Select, choose, frequency, matching, parse_series
from ...data.parsing.grid import Grid
from ...data.parsing.headings import Heading, unit_ratio
from ...data.parsing.hints import Hints
from ...data.parsing.layouts import find_series
from ...data.parsing.tables import Table, read_grid
from ...policies.macroprudential.buffers import buffer_guide
from ...policies.macroprudential.credit_gap import credit_gap


def gap_table(
    file: Table, select: Select = (), *, nominal_gdp: Table | None = None, **hints: Any
) -> tuple[pd.DataFrame, list[str]]:
    """Ratio, trend and gap in percent of GDP, as at the BIS, and the guide as a fraction.

    With `nominal_gdp` the file holds amounts of credit, in GDP's unit unless both state their own.
    """
    read = Hints.of(hints)
    files = {"credit": file} | ({} if nominal_gdp is None else {"nominal_gdp": nominal_gdp})
    picks = {"credit": select} if nominal_gdp is None else share_out(select, files, read)
    candidates = find_series(grid := read_grid(file, read, "credit"))
    if not (grid.hints.heading("credit") or grid.hints.heading("value")):
        candidates = matching(candidates, "actual data") or candidates
    ratio = parse_series(credit := choose(candidates, picks["credit"], "credit"))
    if credit.grid.shows_percent(credit.values):
        grid = replace(grid, hints=replace(grid.hints, rates="fraction"))
    if nominal_gdp is not None:
        outputs = find_series(read_grid(nominal_gdp, read, "nominal_gdp"))
        gdp = parse_series(choose(outputs, picks["nominal_gdp"], "nominal_gdp"))
        ratio = _over_gdp(grid, ratio, gdp)
    elif not grid.hints.rates and _looks_like_amounts(ratio):
        raise InputError(
            f"{grid.name}: '{ratio.name}' looks like an amount, and the gap needs credit over GDP. "
            "Add --nominal-gdp FILE to make one. If it is a ratio, pass --rates percent or "
            "--rates fraction."
        )
    if frequency(ratio) != "quarterly" or (ratio <= 0).any():
        raise InputError(
            f"{grid.name}: the gap needs a quarterly credit-to-GDP ratio, "
            f"and '{ratio.name}' is not one."
        )
    # No country's credit is ten times its GDP, and few are under 4% of it.
    percent = ratio.max() > 10 or Heading(str(ratio.name)).percent
    if not (grid.hints.rates or percent or ratio.max() < 4) or ratio.max() > 2000:
        raise InputError(
            f"{grid.name}: '{ratio.name}' must be credit over GDP. If it is, "
            "pass --rates percent or --rates fraction."
        )
    if grid.hints.rates == "fraction" or not (grid.hints.rates or percent):
        ratio = 100 * ratio
        grid.note("the ratio is read as a fraction.")
    gap = credit_gap(ratio)
    grid.note(
        "ratio, trend and gap are in percent of GDP. The trend needs ten years of data to settle."
    )
    columns = {"ratio": ratio.to_numpy(), "trend": ratio.to_numpy() - gap, "gap": gap}
    dates = ratio.index.to_timestamp().strftime("%Y-%m-%d")
    return pd.DataFrame(
        {"date": dates, **columns, "buffer_guide": buffer_guide(gap / 100)}
    ), grid.notes


def _looks_like_amounts(series: pd.Series) -> bool:
    """Whether a series is an amount of credit, judged by its label or its sustained growth."""
    label = str(series.name)
    if re.search(r"%|per ?cent|ratio|gdp", label, re.I):
        return False
    if re.search(r"[mb]illion|\b(bn|mn|mio|mrd|eur|usd|gbp|euros?|dollars?)\b|[€$£¥]", label, re.I):
        return True
    return bool(
        (series > 0).all() and len(series) > 40 and 4 * np.log(series).diff().mean() > 0.045
    )


def _over_gdp(grid: Grid, credit: pd.Series, gdp: pd.Series) -> pd.Series:
    # A curve through annual figures looks ahead, and the gap must use only what was known.
    if frequency(credit) == "annual" or frequency(gdp) != "quarterly":
        raise InputError("The gap needs credit and nominal GDP by quarter.")
    credit = stock_by_quarter(credit, grid.note) * unit_ratio(str(credit.name), str(gdp.name))
    # FRED's American series are at annual rates. Most others give each quarter's own output.
    annualised = (
        grid.hints.gdp_is == "annualised"
        or gdp.name == "GDP"
        or re.search(r"annual(ised|ized| rate)|saar", str(gdp.name), re.I)
    )
    year = gdp.rolling(4).mean() if annualised else gdp.rolling(4).sum()
    ratio = (100 * credit / year).dropna().rename("credit, % of GDP")
    if ratio.empty or not 1 < ratio.median() < 1000:
        raise InputError("Give credit and nominal GDP for the same dates, and in the same unit.")
    grid.note(
        "GDP is read as an annual rate."
        if annualised
        else "a year's GDP is the sum of four quarters. For annual rates, add --gdp-is annualised."
    )
    return ratio
