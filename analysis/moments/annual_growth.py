"""Countries and simulated paths in one form: annual growth, with a row for each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...data.macro.panel import Panel
from ...runs.simulate.crises import annual_loss_rates, by_year, crisis_starts


@dataclass(frozen=True)
class Years:
    """Tables of unit × year, where a unit is a country or a path. NaN marks what is not known.

    Growth is the log change, less a straight line fitted to each unit's own.
    """

    gdp: Array
    credit: Array
    price: Array
    crisis: Array  # 1 in the year in which one starts
    onset: Array  # the same as historians date it, which is a year before losses are severe
    losses: Array  # share of loans
    defaults: Array  # share of firms

    def __len__(self) -> int:
        return len(self.gdp)

    def units(self, rows: Array | Sequence[int]) -> "Years":
        return Years(**{name: table[rows] for name, table in vars(self).items()})

    @classmethod
    def joined(cls, parts: Sequence["Years"]) -> "Years":
        names = [field.name for field in fields(cls)]
        return cls(**{name: np.vstack([getattr(part, name) for part in parts]) for name in names})


def years_of_panel(panel: Panel) -> Years:
    annual = pd.concat({name: by_calendar_year(table) for name, table in panel.countries.items()})

    def wide(column: str) -> Array:
        table = annual.reindex(columns=[column])[column].unstack()
        years = range(table.columns.min(), table.columns.max() + 1)
        return table.reindex(index=list(panel.countries), columns=years).to_numpy(copy=True)

    crisis = wide("crisis")
    crisis[lagged(crisis, 1) == 1] = 0  # some sources mark every year that a crisis lasts
    unknown = np.full_like(crisis[:, 1:], np.nan)
    return Years(
        gdp=_growth(wide("gdp")),
        credit=_growth(wide("credit")),
        price=_growth(wide("price")),
        crisis=crisis[:, 1:],
        onset=crisis[:, 1:],
        losses=unknown,
        defaults=unknown,
    )


def years_of_paths(system: Mapping[str, Array] | pd.DataFrame, paths: int = 1) -> Years:
    """From the system table of so many paths, one after another."""

    def column(name: str) -> Array:
        return np.asarray(system[name], float).reshape(paths, -1)

    credit = by_year(column("credit"))
    losses = annual_loss_rates(column("losses"), column("credit"))
    crisis = crisis_starts(losses)[:, 1:]
    return Years(
        gdp=_growth(by_year(np.exp(column("gdp_growth").cumsum(axis=1))).mean(axis=2)),
        credit=_growth(credit[..., -1].clip(1e-6 * credit.max())),
        price=_growth(by_year(column("property_price")).mean(axis=2)),
        crisis=crisis,
        onset=lagged(crisis, -1),
        losses=losses[:, 1:],
        defaults=by_year(column("default_rate")).mean(axis=2)[:, 1:],
    )


def lagged(table: Array, lag: int) -> Array:
    """What each unit had so many years before, or later if `lag` is negative."""
    years = np.arange(table.shape[1]) - lag
    known = (years >= 0) & (years < table.shape[1])
    return np.where(known, table[:, years.clip(0, table.shape[1] - 1)], np.nan)


def by_calendar_year(table: pd.DataFrame) -> pd.DataFrame:
    """A year's GDP and prices are the mean of its quarters, and its credit the last."""
    if not table.index.freqstr.startswith("Q"):
        return table.set_axis(table.index.year)
    years = table.groupby(table.index.year)
    how = {
        "gdp": "mean",
        "price": "mean",
        "credit": "last",
        "crisis": "max",
        "credit_to_gdp": "last",
    }
    annual = years.agg({name: way for name, way in how.items() if name in table})
    return annual.where(years.count() == 4)


def _growth(levels: Array) -> Array:
    growth = np.diff(np.log(levels))
    year = np.where(np.isnan(growth), np.nan, np.arange(growth.shape[1]))
    year -= np.nanmean(year, axis=1, keepdims=True)
    growth -= np.nanmean(growth, axis=1, keepdims=True)
    slope = np.nansum(year * growth, axis=1) / np.nansum(year**2, axis=1)
    return growth - slope[:, None] * year
