"""Observed real GDP as quarterly growth, from levels, logarithms or growth rates."""

import re
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..parsing.grid import Source
from ..parsing.headings import Heading
from ..parsing.hints import NO_HINTS, Hints
from ..parsing.layouts import Candidate, find_series
from ..parsing.numbers import marked_whole
from ..parsing.tables import Table, read_grid
from ..parsing.words import says
from .country_names import countries_named
from .quarters import flow_by_quarter
from .series import Select, choose, frequency, parse_series, texts
from .units import NOMINAL, gap_from, growth_period, is_growth_index

MAX_QUARTERS = 1000
_PER_YEAR = {"monthly": 12, "quarterly": 4, "annual": 1}


@dataclass(frozen=True)
class History:
    """Quarterly log growth of real GDP, and where it came from."""

    growth: pd.Series
    source: Source
    notes: tuple[str, ...] = ()
    interpolated: bool = False  # from annual figures
    countries: tuple[str, ...] = ()  # those that its file names for it

    def until(self, last: pd.Period) -> "History":
        return replace(self, growth=self.growth[:last])


GdpSource: TypeAlias = Table | History


def read_history(gdp: GdpSource, select: Select = (), hints: Hints = NO_HINTS) -> History:
    """Read a history from a table of real GDP, or 'us' for the United States in 1959-2009."""
    if isinstance(gdp, History):
        return gdp
    if is_bundled(gdp):
        levels = _us_real_gdp()
        source = Source.of("US real GDP", levels.to_numpy().tobytes(), "us")
        return History(np.log(levels).diff()[1:], source, countries=("United States",))
    candidate = choose(find_series(read_grid(gdp, hints, "gdp")), select, "gdp")
    series = parse_series(candidate)
    grid = candidate.grid
    if gap_from(candidate.name) == "baseline" and not grid.hints.gdp_is:
        raise InputError(
            f"{grid.name}: '{candidate.name}' is a difference from a baseline, and not a history. "
            "Give it to `stress` as --scenario."
        )
    if says(candidate.name, NOMINAL) or (
        series.name == "GDP" and grid.cells.iat[0, 0] in ("observation_date", "DATE")
    ):
        grid.note(f"'{series.name}' looks like nominal GDP, so inflation will read as growth.")
    levels = as_levels(candidate, series)
    if frequency(levels) == "annual":
        _check_length(grid.name, 4 * len(levels))  # first, since a long curve is slow to fit
    levels = flow_by_quarter(levels, grid.note)
    _check_length(grid.name, len(levels))
    growth = np.log(levels).diff().iloc[1:]
    source, annual = selected(grid.source, select), frequency(series) == "annual"
    return History(growth, source, tuple(grid.notes), annual, countries_named(candidate))


def _check_length(file: str, quarters: int) -> None:
    if not 2 <= quarters <= MAX_QUARTERS:
        raise InputError(
            f"{file} has {quarters} quarters, and a replay takes 2 to {MAX_QUARTERS:,}. "
            "--select FIRST:LAST chooses dates."
        )


def is_bundled(gdp: object) -> bool:
    return isinstance(gdp, str) and gdp.lower() == "us"


def selected(source: Source, select: Select) -> Source:
    """A source whose arguments include the --select flags that chose its series."""
    flags = [word for text in texts(select) for word in ("--select", text)]
    return replace(source, arguments=(*source.arguments, *flags))


def _us_real_gdp() -> pd.Series:
    from statsmodels.datasets import macrodata  # slow to import, and seldom needed

    table = macrodata.load_pandas().data.astype({"year": int, "quarter": int})
    quarters = pd.PeriodIndex.from_fields(year=table.year, quarter=table.quarter, freq="Q")
    return table.realgdp.set_axis(quarters)


def as_levels(candidate: Candidate, series: pd.Series, kind: str | None = None) -> pd.Series:
    """Levels from a series of any `kind`: one of `--gdp-is`, or 'gap' for a difference in levels.

    Growth rates and gaps gain a first period, whose level is 1.
    """
    grid = candidate.grid
    if is_growth_index(candidate.name) and grid.hints.gdp_is != "levels" and series.median() > 30:
        series = series - 100
    kind = grid.hints.gdp_is or kind or _kind(candidate, series)
    if kind == "log":  # often published as 100 times the logarithm
        logs = series / 100 if series.abs().median() > 50 else series
        logs = logs * np.log(10) if says(candidate.name, "log ?10") else logs
        series = np.exp((logs - logs.iloc[0]).clip(-100, 100))
    if kind in ("levels", "log"):
        # No economy has doubled or halved from one period to the next.
        jumps = (series <= 0) | (np.log(series.where(series > 0)).diff().abs() > np.log(2))
        if jumps.any():
            raise InputError(
                f"{grid.name} jumps to {series[jumps.idxmax()]:g} in {jumps.idxmax()}. "
                "Levels need one unit throughout. Choose dates with --select FIRST:LAST."
            )
        return series
    growth = series / _per_unit(candidate, series, kind)
    if (bad := ~growth.between(-0.9, 3)).any():
        raise InputError(
            f"{grid.name} has growth of {growth[bad.idxmax()]:.0%} in {bad.idxmax()}. "
            "Check --gdp-is and --rates."
        )
    per_year = _PER_YEAR[frequency(series)]
    logs = np.log1p(growth) / (per_year if kind == "annualised" else 1)
    logs = logs if kind == "gap" else logs.cumsum()
    return pd.Series(np.exp([0, *logs]), pd.period_range(series.index[0] - 1, series.index[-1]))


def _kind(candidate: Candidate, series: pd.Series) -> str:
    """The kind of a series, by its labels or its values. Levels move little for their size."""
    steady = len(series) > 1 and (series > 0).all() and np.log(series).diff().abs().median() < 0.1
    marked = (
        candidate.values.str.endswith("%").any()
        or candidate.grid.shows_percent(candidate.values)
        or Heading(candidate.name).percent
    )
    stated = growth_period(candidate.name) if series.median() <= 30 else None
    if stated in ("growth", "annualised"):
        return stated
    if not (marked or stated) and (series.median() > 30 or (steady and len(series) >= 20)):
        _check_levels(candidate, series)
        return "levels"
    if not series.any() or (frequency(series) == "annual" and (marked or stated or not steady)):
        return "growth"
    if stated:
        raise InputError(
            f"{candidate.grid.name}: '{candidate.name}' is growth on the year before, which does "
            "not give each quarter's level. Use levels. If the heading misleads, pass --gdp-is."
        )
    raise InputError(
        f"{candidate.grid.name} may hold growth rates, and does not say over what period. Pass "
        "--gdp-is growth (on the period before), --gdp-is annualised or --gdp-is levels. "
        "Growth on the year before cannot be replayed: use levels."
    )


def _check_levels(candidate: Candidate, series: pd.Series) -> None:
    """Refuse logarithms and steady growth rates, which look like the levels of no real economy."""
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
            candidate.grid.note(
                f"'{series.name}' grows {trend:.0%} a year. Check that it is real GDP."
            )
        return
    raise InputError(
        f"{candidate.grid.name}: as levels, "
        f"'{series.name}' grows {trend:.2%} a year, so it may hold "
        f"{doubt} or --gdp-is levels."
    )


def _per_unit(candidate: Candidate, growth: pd.Series, kind: str) -> float:
    """What 100% is in the unit of growth, by its cells, its heading or its size."""
    grid, largest = candidate.grid, growth.abs().max()
    if whole := marked_whole(grid, candidate.values, candidate.name):
        return whole
    stated = Heading(candidate.name).percent
    in_money = Heading(candidate.heading).scale and not stated
    if in_money and says(candidate.heading, "changes?|differences?|deviations?"):
        raise grid.ask_rates(
            f"'{candidate.heading}' is a change in an amount, and not a rate, so use levels. "
            "Does the heading mislead?"
        )
    if largest == 0 or (kind == "gap" and stated):
        return 100
    # As a fraction, 0.5 is growth of a half. As percent, years under 0.2 do not happen.
    percent = largest > (0.2 if stated else 0.5)
    if not percent and (largest > 0.2 or len(growth) < 8):
        raise grid.ask_rates("its growth is in an unclear unit.")
    grid.note(f"read as growth rates, in {'percent' if percent else 'fractions'}.")
    return 100 if percent else 1
