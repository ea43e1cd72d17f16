"""One country's record by quarter, from a panel or from a file for each series."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..parsing.grid import Source
from ..parsing.hints import Hints
from ..parsing.layouts import find_series
from ..parsing.tables import read_grid
from ..parsing.words import says
from .country_names import countries_named
from .gdp import MAX_QUARTERS, History, read_history, selected
from .levels import check_real_levels
from .panel import LEAST_YEARS, Panel
from .quarters import Note, flow_by_quarter, ratio_by_quarter, stock_by_quarter
from .series import choose, frequency, parse_series
from .units import NOMINAL, REAL, is_share_of_gdp

# The numbers are the BIS's codes for these units, which FRED's names for its series keep.
_REAL = f"{REAL}|\\w*r(628|368)bis"
_OUTGROWS_GDP = 0.02  # a year, which inflation at the usual target would account for


@dataclass(frozen=True)
class Country:
    """A country's real GDP, credit and property prices by quarter, and where they came from."""

    name: str
    levels: pd.DataFrame  # real gdp, credit and price; only price may have gaps, at its ends
    ratios: pd.Series  # credit over GDP, from as early as it is known
    credit_to_gdp: float | None  # its mean. If its level is unknown, None, and `ratios` start at 1
    sources: dict[str, Source]  # by flag
    notes: list[str]
    bad_loans: pd.Series | None = None  # as a share of all loans, and NaN where unknown
    crises: tuple[pd.Period, ...] = ()  # the quarters in which the data say that one started

    def with_bad_loans(self, ratios: pd.Series, file: str) -> "Country":
        """The same country with a series of bad loans, which may cover only part of its record."""
        quarters = self.levels.index
        by_quarter = ratio_by_quarter(ratios)
        known = _shared_quarters({"the record": self.levels["gdp"], f"{file}": by_quarter})
        note = (
            f"Bad loans are known from {known[0]} to {known[-1]}, as ratios at the end of each "
            "period with straight lines between them. Outside that, defaults are the model's own."
        )
        return replace(self, bad_loans=by_quarter.reindex(quarters), notes=[*self.notes, note])

    @property
    def history(self) -> History:
        return History(np.log(self.levels["gdp"]).diff()[1:], next(iter(self.sources.values())))


def country_of_panel(panel: Panel) -> Country:
    """The one country of a panel, by quarter."""
    if len(panel.countries) > 1:
        raise InputError(
            f"{panel.source.name} holds several countries. Pick one with --select: "
            f"{', '.join(panel.countries)}."
        )
    ((name, table),) = panel.countries.items()
    notes = list(panel.notes)

    def note(text: str) -> None:
        if (line := f"{panel.source.name}: {text}") not in notes:
            notes.append(line)

    ways = {"gdp": flow_by_quarter, "credit": stock_by_quarter, "price": flow_by_quarter}
    series = {
        column: by_quarter(table[column].dropna(), note)
        for column, by_quarter in ways.items()
        if column in table
    }
    rows = pd.concat([panel.earlier[name], table]) if name in panel.earlier else table
    is_share = "credit_to_gdp" in table and table["credit_to_gdp"].gt(0).sum() > 1
    if is_share:
        ratios = rows["credit_to_gdp"]
    else:
        is_annual = frequency(table["gdp"]) == "annual"
        ratios = rows["credit"] / (rows["gdp"] if is_annual else _year_of(rows["gdp"]))
    country = _country(name, series, ratios, is_share, {"panel": panel.source}, notes)
    crises = table.index[table["crisis"] == 1].asfreq("Q", "end") if "crisis" in table else ()
    return replace(country, crises=tuple(crises))


class CountryFiles:
    """A country's series, each in a file of its own, read by quarter and in real terms.

    `files` has gdp, and may have credit, prices and nominal_gdp. `picks` selects a series in each.
    Reading a file adds to `sources` and `notes`.
    """

    def __init__(self, files: Mapping[str, Any], picks: Mapping[str, list[str]], hints: Hints):
        self._files, self._picks, self._hints = files, picks, hints
        self.history = read_history(files["gdp"], picks["gdp"], hints)
        growth = self.history.growth
        self.gdp = np.exp(pd.concat([pd.Series(0.0, growth.index[:1] - 1), growth]).cumsum())
        self.sources = {"gdp": self.history.source}
        self.notes = list(self.history.notes)
        self._annual = {"gdp"} if self.history.interpolated else set()

    @cached_property
    def deflator(self) -> pd.Series | None:
        if "nominal_gdp" not in self._files:
            return None
        nominal = self._read("nominal_gdp", flow_by_quarter)
        _shared_quarters({"gdp": self.gdp, "nominal GDP": nominal})
        return (nominal / self.gdp).dropna()

    @cached_property
    def reported_credit(self) -> pd.Series:
        """Credit as its file gives it: an amount, or a share of GDP."""
        return self._read("credit", stock_by_quarter)

    @property
    def credit_is_share(self) -> bool:
        return is_share_of_gdp(str(self.reported_credit.name))

    @property
    def credit_is_deflated(self) -> bool:
        """Whether real credit is derived from GDP's prices, and not merely taken to be real."""
        return self.deflator is not None or self.credit_is_share

    def real_credit(self) -> pd.Series:
        deflator, credit = self.deflator, self.reported_credit
        label = f"Credit ('{credit.name}')"
        both = _shared_quarters({"gdp": self.gdp, "credit": credit})
        if self.credit_is_share:
            self.notes.append(
                f"{label} is read as a share of GDP, and multiplied by a year's real GDP."
            )
            return (credit * self.gdp.rolling(4).mean()).dropna()
        if deflator is not None:
            self.notes.append(f"{label} is divided by the GDP deflator.")
            _shared_quarters({"credit": credit, "nominal GDP": deflator})
            return (credit / deflator).dropna() * deflator.iloc[-1]
        lead = 4 * np.log(credit / self.gdp)[both].diff().mean()
        looks_nominal = lead > _OUTGROWS_GDP or says(str(credit.name), NOMINAL)
        self.notes.append(
            f"{label} {'looks nominal, but is' if looks_nominal else 'is'} taken to be real. From "
            f"{both[0]} to {both[-1]} it grows {lead:+.1%} a year against real GDP. If it is "
            "nominal, add --nominal-gdp FILE."
        )
        return credit

    def credit_ratios(self) -> pd.Series:
        """Credit over GDP, without the quarters that a smooth curve drew from later years."""
        ratios, used = self.reported_credit, {"credit"}
        if not self.credit_is_share:
            nominal = self.deflator is not None
            ratios = ratios / _year_of(self.gdp * self.deflator if nominal else self.gdp)
            used.add("nominal_gdp" if nominal else "gdp")
        return ratios[ratios.index.quarter == 4] if used & self._annual else ratios

    def real_prices(self, prices_are: str | None) -> pd.Series:
        deflator, prices = self.deflator, self._read("prices", flow_by_quarter)
        label = f"Prices ('{prices.name}')"
        if prices_are not in (None, "real", "nominal"):
            raise InputError(f"--prices-are cannot be '{prices_are}': use real or nominal.")
        if prices_are == "real" or (prices_are is None and says(str(prices.name), _REAL)):
            return prices
        if deflator is not None:
            self.notes.append(
                f"{label} are divided by the GDP deflator. If real, add --prices-are real."
            )
            return (prices / deflator).dropna() * deflator.iloc[-1]
        if prices_are or says(str(prices.name), NOMINAL):
            raise InputError(f"{label} are nominal. Add --nominal-gdp FILE to deflate them.")
        self.notes.append(
            f"{label} are taken to be real. If they are nominal, add --nominal-gdp FILE."
        )
        return prices

    def _read(self, name: str, by_quarter: Callable[[pd.Series, Note], pd.Series]) -> pd.Series:
        candidate = choose(
            find_series(read_grid(self._files[name], self._hints, name)), self._picks[name], name
        )
        grid, levels = candidate.grid, parse_series(candidate)
        if (bad := levels <= 0).any():
            raise InputError(
                f"{grid.name}, {bad.idxmax()}: '{levels.name}' is {levels[bad.idxmax()]:g}. "
                "Give levels above 0, not growth rates or gaps."
            )
        own, of_gdp = countries_named(candidate), self.history.countries
        if own and of_gdp and set(own).isdisjoint(of_gdp):
            grid.note(
                f"this series is for {own[0]}, and GDP is for {of_gdp[0]}. Check both files, "
                "and --select."
            )
        if frequency(levels) == "annual":
            self._annual.add(name)
        quarterly = by_quarter(levels, grid.note)
        self.sources[name.replace("_", "-")] = selected(grid.source, self._picks[name])
        self.notes.extend(grid.notes)
        return quarterly


def country_of_files(
    files: Mapping[str, Any], picks: Mapping[str, list[str]], hints: Hints, prices_are: str | None
) -> Country:
    """A country from `files`, which has gdp and credit, and may have prices and nominal_gdp."""
    reader = CountryFiles(files, picks, hints)
    series = {"gdp": reader.gdp, "credit": reader.real_credit()}
    credit = reader.reported_credit
    if not reader.credit_is_deflated and says(str(credit.name), NOMINAL):
        raise InputError(
            f"Credit ('{credit.name}') is nominal. Add --nominal-gdp FILE to deflate it."
        )
    if "prices" in files:
        series["price"] = reader.real_prices(prices_are)
    ratios = reader.credit_ratios(), reader.credit_is_share
    country = _country("this credit cycle", series, *ratios, reader.sources, reader.notes)
    check_real_levels(country.levels.dropna(axis=1, how="all"), "The files given", hints)
    return country


def _country(
    name: str,
    series: dict[str, pd.Series],
    ratios: pd.Series,
    is_share: bool,
    sources: dict[str, Source],
    notes: list[str],
) -> Country:
    quarters = _shared_quarters({name: series[name] for name in ("gdp", "credit")})
    span = f"{quarters[0]} to {quarters[-1]}"
    if not 4 * (LEAST_YEARS - 1) < len(quarters) <= MAX_QUARTERS:
        raise InputError(
            f"GDP and credit share {span}, and {LEAST_YEARS} to {MAX_QUARTERS // 4} years are "
            "needed. Give other series."
        )
    if max(len(series["gdp"]), len(series["credit"])) > len(quarters) + 3:
        notes.append(f"Only {span} is used, since GDP and credit share no more.")
    levels = pd.DataFrame(series).reindex(index=quarters, columns=["gdp", "credit", "price"])
    if "price" not in series:
        notes.append("No property prices are given, so they move with GDP and credit alone.")
    elif levels["price"].isna().any():
        known = _shared_quarters({"GDP and credit": levels["gdp"], "prices": series["price"]})
        notes.append(
            f"Property prices are known from {known[0]} to {known[-1]}. Outside that, they move "
            "with GDP and credit alone."
        )
    ratios = ratio_by_quarter(_since_last_hole(ratios.where(ratios > 0), quarters[0]))
    ratios = ratios[: quarters[-1]]
    if not is_share:
        return Country(name, levels, ratios / ratios[quarters[0] :].iloc[0], None, sources, notes)
    if ratios.mean() > 10:  # in percent, as no country's credit is ten times its GDP
        ratios = ratios / 100
    return Country(name, levels, ratios, float(ratios[quarters[0] :].mean()), sources, notes)


def _year_of(gdp: pd.Series) -> pd.Series:
    """The geometric mean of the last four quarters."""
    return np.exp(np.log(gdp.where(gdp > 0)).rolling(4).mean())


def _since_last_hole(series: pd.Series, start: pd.Period) -> pd.Series:
    """A series without what precedes its last hole before `start`, such as a war."""
    holes = series.index[series.isna() & (series.index.asfreq("Q", "end") < start)]
    return series[series.index > holes[-1]] if len(holes) else series


def _shared_quarters(series: dict[str, pd.Series]) -> pd.PeriodIndex:
    one, other = series.values()
    if len(both := one.index.intersection(other.index)) < 2:
        spans = [
            f"{name} covers {s.index[0]} to {s.index[-1]}" if len(s) else f"{name} has no quarters"
            for name, s in series.items()
        ]
        fault = "share only one quarter" if len(both) else "do not overlap"
        raise InputError(f"The series {fault}: {', and '.join(spans)}. Give the same years.")
    return both
