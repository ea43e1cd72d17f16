"""The results of a run: a row a quarter for the system, each bank and each kind of firm."""

from collections.abc import Sequence
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

import mesa
import numpy as np
import pandas as pd

from ..core.arrays import Array, ratio
from ..core.errors import InputError
from .banks.bank import Bank
from .banks.behaviour import Behaviour
from .series import OF_BANKS, OF_THE_ECONOMY, OF_TIERS, SUMMED, RecordedSeries

_TYPES = {"true or false": bool, "count": np.int64}
_KEYS = ("regime", "path", "quarter", "date", "bank")


class Records:
    """The recorder of a run's series. In a batch, each column has an axis of paths."""

    def __init__(
        self, sector: Behaviour, banks: Sequence[Bank], loans: Any, by_class: bool
    ) -> None:
        shipped = (*OF_BANKS, *OF_TIERS) if sector.has_tiers else OF_BANKS
        self.series = bank_series(type(banks[0]), shipped)
        self._sector = sector
        self._banks = banks
        self._loans = loans
        self.by_class = by_class
        self._read_economy = attrgetter(*(series.read for series in OF_THE_ECONOMY))
        usual = list(dict.fromkeys(s.read or s.name for s in self.series if s in shipped))
        self._attributes = list(dict.fromkeys(s.read or s.name for s in self.series))
        self._read_sector = attrgetter(*usual)
        self._read_each_bank = [attrgetter(name) for name in self._attributes[len(usual) :]]
        self.clear()

    def clear(self) -> None:
        """Forget the quarters so far."""
        self._economy_rows: list[Array] = []
        self._bank_rows: list[Array] = []  # by attribute and bank
        self._loans_by_kind: list[Array] = []  # by segment and rating
        self._requests_by_kind: list[Array] = []
        self._class_rows: list[Array] = []
        self._collector = mesa.DataCollector()
        self._collected = 0

    def add(self, model: mesa.Model) -> None:
        """Record the quarter that has just ended."""
        self._economy_rows.append(self._row(self._read_economy(model), 1))
        own = [list(map(read, self._banks)) for read in self._read_each_bank]
        of_banks = *self._read_sector(self._sector), *own
        self._bank_rows.append(self._row(of_banks, len(self._banks)))
        loans, requests = self._loans.by_kind()
        self._loans_by_kind.append(loans)
        self._requests_by_kind.append(requests)
        if self.by_class:
            self._class_rows.append(self._loans.by_class(self._sector.requirements.weights.own))

    def system(self) -> dict[str, Array]:
        """Columns by quarter: the economy's series, and the banks' added up."""
        tables = self._by_quarter(self._economy_rows, len(OF_THE_ECONOMY), 1)
        economy = {
            series.name: table[..., 0].astype(_TYPES.get(series.unit, float))
            for series, table in zip(OF_THE_ECONOMY, tables, strict=True)
        }
        totals = {name: table.sum(axis=-1) for name, table in self._amounts().items()}
        quarter = np.arange(1, len(self._economy_rows) + 1, dtype=np.int32)
        return {"quarter": quarter} | economy | self._in_their_units(totals)

    def banks(self) -> dict[str, Array]:
        """Columns by quarter and bank."""
        quarter, bank = np.indices((len(self._economy_rows), len(self._banks)), np.int32)
        keys = {"quarter": quarter.ravel() + 1, "bank": bank.ravel()}
        amounts = {name: self._flat(table) for name, table in self._amounts().items()}
        return keys | self._in_their_units(amounts)

    def by_bank(self, attribute: str) -> Array:
        """One of the banks' recorded attributes, as a table of quarter × bank."""
        place = self._attributes.index(attribute)
        return np.stack([row[..., place, :] for row in self._bank_rows], axis=-2)

    def borrowers(self) -> dict[str, Array]:
        """Loans and requests by quarter, for each segment and for each rating."""
        segments, ratings = self._loans.kinds, self._loans.settings.ratings.scale
        names = np.array([*segments, *ratings], object)
        quarter, group = np.indices((len(self._economy_rows), len(names)), np.int32).reshape(2, -1)

        def by_group(rows: list[Array]) -> Array:
            cells = self._by_quarter(rows, len(segments), len(ratings))
            by_segment = np.moveaxis(cells.sum(axis=-1), 0, -1)
            return self._flat(np.concatenate([by_segment, sum(cells)], axis=-1))

        return {
            "quarter": quarter + 1,
            "by": np.array(["segment"] * len(segments) + ["rating"] * len(ratings), object)[group],
            "group": names[group],
            "credit": by_group(self._loans_by_kind),
            "asked": by_group(self._requests_by_kind),
        }

    def classes(self) -> dict[str, Array]:
        """Performing loans, their RWA before any floor and their mean PD, and losses, by class."""
        names = np.array(self._loans.classes, object)
        quarter, kind = np.indices((len(self._class_rows), len(names)), np.int32).reshape(2, -1)
        credit, rwa, defaults, losses = map(
            self._flat, self._by_quarter(self._class_rows, 4, len(names))
        )
        columns = {"credit": credit, "rwa": rwa, "pd": ratio(defaults, credit), "losses": losses}
        return {"quarter": quarter + 1, "class": names[kind]} | columns

    def collector(self) -> mesa.DataCollector:
        """The system table as Mesa's tools expect it, filled only when one of them asks."""
        if self._collected < len(self._economy_rows):
            table = pd.DataFrame(self.system())
            if not self._collected:
                self._collector = mesa.DataCollector({name: name for name in table})
            for row in table[self._collected :].to_dict("records"):
                step = row["quarter"]
                self._collector.collect(SimpleNamespace(steps=step, time=step, **row))
            self._collected = len(table)
        return self._collector

    @property
    def _paths(self) -> tuple[int, ...]:
        return self._sector.loans.shape[:-1]

    def _row(self, values: Sequence[Any], width: int) -> Array:
        row = np.empty((*self._paths, len(values), width))
        by_series = row.swapaxes(0, -2)
        for place, value in enumerate(values):
            by_series[place] = value
        return row

    def _by_quarter(self, rows: list[Array], series: int, width: int) -> Array:
        """The rows as tables of quarter × width, one for each series."""
        tables = np.empty((series, *self._paths, len(rows), width))
        for quarter, row in enumerate(rows):
            tables[..., quarter, :] = row.swapaxes(0, -2)
        return tables

    def _flat(self, table: Array) -> Array:
        return table.reshape(*self._paths, table.shape[-2] * table.shape[-1])

    def _amounts(self) -> dict[str, Array]:
        """For each series, a table of quarter × bank that can be summed: a ratio's numerator."""
        values = self._by_quarter(self._bank_rows, len(self._attributes), len(self._banks))
        read = dict(zip(self._attributes, values, strict=True))
        tables = {s.name: read[s.read or s.name] for s in self.series}
        return tables | {s.name: tables[s.name] * tables[s.weight] for s in self.series if s.weight}

    def _in_their_units(self, amounts: dict[str, Array]) -> dict[str, Array]:
        columns = dict(amounts)
        for series in self.series:
            if denominator := series.weight or series.per:
                columns[series.name] = ratio(amounts[series.name], amounts[denominator])
            elif series.unit == "count":
                columns[series.name] = amounts[series.name].astype(np.int32)
        return columns


def bank_series(
    kind: type[Bank], shipped: Sequence[RecordedSeries] = OF_BANKS
) -> tuple[RecordedSeries, ...]:
    """All that a class of bank and its parents record, checked so that each can be added up."""
    extra: list[RecordedSeries] = []
    for ancestor in reversed(kind.__mro__):
        own = vars(ancestor).get("series", ())
        if not isinstance(own, tuple | list) or not all(isinstance(s, RecordedSeries) for s in own):
            raise InputError(f"{ancestor.__name__}.series must be a tuple of RecordedSeries.")
        extra = [*(s for s in extra if s.name not in {mine.name for mine in own}), *own]
    # A user's column keeps its meaning if a later version has one of that name.
    newer = {series.name for series in (OF_BANKS[-1], *OF_TIERS)} & {s.name for s in extra}
    declared = (*(series for series in shipped if series.name not in newer), *extra)
    names = [*_KEYS, *(series.name for series in (*OF_THE_ECONOMY, *declared))]
    summed = [series.name for series in declared if series.unit in SUMMED]
    for series in extra:
        place = f"{kind.__name__}'s series '{series.name}'"
        denominators = [name for name in (series.weight, series.per) if name]
        if names.count(series.name) > 1:
            raise InputError(f"{place} is already a column of the results. Give it another name.")
        if len(denominators) != (series.unit not in SUMMED) or not {*denominators} <= {*summed}:
            raise InputError(
                f"{place} does not say how it adds up over banks. Give it the unit 'amount' or "
                f"'count', or else one `weight` or `per` out of {', '.join(summed)}."
            )
    return declared
