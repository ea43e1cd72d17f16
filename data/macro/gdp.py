"""Observed GDP, ready to replay."""

import re
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..parsing.grid import Source
from ..parsing.hints import NO_HINTS, Hints
from ..parsing.layouts import Candidate, find_series
from ..parsing.numbers import says_percent
from ..parsing.tables import Table, read_grid
from .quarters import flow_by_quarter
from .series import Select, choose, frequency, parse_series, texts

MAX_QUARTERS = 1000
_PER_YEAR = {"monthly": 12, "quarterly": 4, "annual": 1}


@dataclass(frozen=True)
class History:
    """Quarterly log growth of real GDP, and where it came from."""

    growth: pd.Series
    source: Source
    notes: tuple[str, ...] = ()
    interpolated: bool = False  # from annual figures

    def until(self, last: pd.Period) -> "History":
        return replace(self, growth=self.growth[:last])


GdpSource: TypeAlias = Table | History


def read_history(gdp: GdpSource, select: Select = (), hints: Hints = NO_HINTS) -> History:
    """From a table of real GDP, or 'us' for the United States in 1959-2009."""
    if isinstance(gdp, History):
        return gdp
    if is_bundled(gdp):
        levels = _us_real_gdp()
        return History(
            np.log(levels).diff()[1:], Source.of("US real GDP", levels.to_numpy().tobytes(), "us")
        )
    found = choose(find_series(read_grid(gdp, hints)), select)
    series = parse_series(found)
    grid = found.grid
    if any(word in str(series.name).lower() for word in ("current", "nominal")) or (
        series.name == "GDP" and grid.cells.iat[0, 0] in ("observation_date", "DATE")
    ):
        grid.note(f"'{series.name}' looks like nominal GDP, so inflation will read as growth.")
    levels = as_levels(found, series)
    if frequency(levels) == "annual":
        _check_length(grid.name, 4 * len(levels))  # first, since a long curve is slow to fit
    levels = flow_by_quarter(levels, grid.note)
    _check_length(grid.name, len(levels))
    growth = np.log(levels).diff().iloc[1:]
    return History(
        growth, selected(grid.source, select), tuple(grid.notes), frequency(series) == "annual"
    )


def _check_length(file: str, quarters: int) -> None:
    if not 2 <= quarters <= MAX_QUARTERS:
        raise InputError(
            f"{file} has {quarters} quarters, and a replay takes 2 to {MAX_QUARTERS:,}."
        )


def is_bundled(gdp: object) -> bool:
    return isinstance(gdp, str) and gdp.lower() == "us"


def selected(source: Source, select: Select) -> Source:
    flags = [word for text in texts(select) for word in ("--select", text)]
    return replace(source, arguments=(*source.arguments, *flags))


def _us_real_gdp() -> pd.Series:
    from statsmodels.datasets import macrodata  # slow to import, and seldom needed

    table = macrodata.load_pandas().data.astype({"year": int, "quarter": int})
    quarters = pd.PeriodIndex.from_fields(year=table.year, quarter=table.quarter, freq="Q")
    return table.realgdp.set_axis(quarters)


def as_levels(found: Candidate, series: pd.Series, kind: str | None = None) -> pd.Series:
    grid = found.grid
    kind = grid.hints.gdp_is or kind or _kind(found, series)
    if kind == "log":  # often published as 100 times the logarithm
        logs = series / 100 if series.abs().median() > 50 else series
        series = np.exp((logs - logs.iloc[0]).clip(-100, 100))
    if kind in ("levels", "log"):
        # No economy has doubled or halved from one period to the next.
        jumps = (series <= 0) | (np.log(series.where(series > 0)).diff().abs() > np.log(2))
        if jumps.any():
            raise InputError(
                f"{grid.name} jumps to {series[jumps.idxmax()]:g} in {jumps.idxmax()}. "
                "Correct it: GDP in levels needs one unit throughout."
            )
        return series
    growth = series / 100 if _in_percent(found, series) else series
    if (bad := ~growth.between(-0.9, 3)).any():
        raise InputError(
            f"{grid.name} has growth of {growth[bad.idxmax()]:.0%} in {bad.idxmax()}. "
            "Check --gdp-is and --rates."
        )
    per_year = _PER_YEAR[frequency(series)]
    logs = np.log1p(growth).cumsum() / (per_year if kind == "annualised" else 1)
    return pd.Series(np.exp([0, *logs]), pd.period_range(series.index[0] - 1, series.index[-1]))


def _kind(found: Candidate, series: pd.Series) -> str:
    """Levels are positive and move by little against their size. Growth rates are small."""
    steady = len(series) > 1 and (series > 0).all() and np.log(series).diff().abs().median() < 0.1
    marked = found.values.str.endswith("%").any() or says_percent(str(series.name))
    if not marked and (series.median() > 30 or (steady and len(series) >= 20)):
        _check_levels(found, series)
        return "levels"
    if frequency(series) == "annual" and (marked or not steady):
        return "growth"
    if str(series.name).upper().endswith(("_PCH", "_PCA")):  # FRED's transformations
        return "growth" if str(series.name).upper().endswith("H") else "annualised"
    raise InputError(
        f"{found.grid.name} may hold growth rates, and does not say over what period. Pass "
        "--gdp-is growth (on the period before), --gdp-is annualised or --gdp-is levels. "
        "Growth on the year before cannot be replayed: use levels."
    )


def _check_levels(found: Candidate, series: pd.Series) -> None:
    """Logarithms and steady growth rates look like levels, but make no sense as an economy."""
    if (series <= 0).any() or len(series) < 2:
        return
    steps = np.log(series).diff().dropna()
    each_year = _PER_YEAR[frequency(series)]
    trend, movement = each_year * steps.mean(), each_year * steps.abs().mean()
    named_log = re.search(r"(^|[\W_])(log|ln)([\W_]|$|gdp|\()", str(series.name), re.I)
    long = len(steps) >= 5 * each_year
    too_still = 0 < movement < 0.005 and (long or series.max() < 40)
    if named_log or too_still:
        doubt = "logarithms. Pass --gdp-is log"
    elif series.median() <= 30 and (trend < 0.005 or (steps < 0).mean() > 0.35):
        doubt = "growth rates. Pass --gdp-is growth, --gdp-is annualised"
    else:
        if long and not -0.03 < trend < 0.12:
            found.grid.note(f"'{series.name}' grows {trend:.0%} a year. Check that it is real GDP.")
        return
    raise InputError(
        f"{found.grid.name}: as levels, '{series.name}' grows {trend:.2%} a year, so it may hold "
        f"{doubt} or --gdp-is levels."
    )


def _in_percent(found: Candidate, growth: pd.Series) -> bool:
    grid = found.grid
    largest = growth.abs().max()
    if grid.hints.rates:
        return grid.hints.rates == "percent"
    # As a fraction, 0.5 is growth of a half. As percent, years under 0.2 do not happen.
    percent = largest > 0.5 or found.values.str.endswith("%").any()
    if not percent and (largest > 0.2 or len(growth) < 8):
        raise InputError(
            f"{grid.name} has growth in an unclear unit. Pass --rates percent or --rates fraction."
        )
    grid.note(f"read as growth rates, in {'percent' if percent else 'fractions'}.")
    return percent
