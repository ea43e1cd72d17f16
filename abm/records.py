"""What a path leaves behind: a row a quarter for the system, each bank and each kind of firm."""

from operator import attrgetter
from struct import Struct
from types import SimpleNamespace
from typing import Any

import mesa
import numpy as np
import pandas as pd

from ..policies.book import Array, Numbers, ratio
from .banks.market import Market
from .economy.cycle import Cycle
from .economy.overhang import Overhang
from .economy.statistics import Statistics, annualised
from .events.events import Events
from .firms.firms import Firms

# Each column of the system table, and where `Records` finds it.
_SYSTEM = {
    "gdp_growth": "cycle.growth",
    "credit_factor": "cycle.factor",
    "downturn": "cycle.downturn",
    "recession": "cycle.recession",
    "output_gap": "cycle.output_gap",
    "credit_effect": "cycle.credit_effect",
    "annual_gdp_growth": "statistics.actual.gdp_growth",
    "credit_growth": "statistics.actual.credit_growth",
    "quarterly_credit_growth": "statistics.quarterly_credit_growth",
    "stock_return": "statistics.actual.stock_return",
    "credit_gap": "statistics.actual.credit_gap",
    "default_rate": "_default_rate",
    "spread": "market.spread",
    "events": "_events_started",
    "property_price": "statistics.actual.property_price",
    "overhang": "overhang.level",
}
_BANK = {
    "credit": "loans",
    "asked": "asked",
    "allowance": "allowance",
    "deposits": "deposits",
    "equity": "equity",
    "capital": "capital",
    "rwa": "rwa",
    "required": "required_capital",
    "buffer": "buffer",
    "own_buffer": "own_buffer",
    "profit": "profit",
    "losses": "losses",
    "dividends": "dividends",
    "injections": "injections",
    "issuance": "issuance",
    "leverage_bound": "leverage_binds",
    "floor_bound": "floored",
    "breaches": "in_breach",
    "failures": "failed",
    "standards": "standards",
}
_SHARES_OF_RWA = ("buffer", "own_buffer")
_pack = Struct(f"{len(_BANK)}d").pack
_read_system = attrgetter(*_SYSTEM.values())
_read_bank = attrgetter(*_BANK.values())
_UNSUMMED = 16  # quarters: summing many tables at once takes no longer than summing one


class Records:
    """Plain values while the path runs. Tables are made when asked for."""

    def __init__(
        self,
        cycle: Cycle,
        statistics: Statistics,
        overhang: Overhang,
        firms: Firms,
        market: Market,
        events: Events,
    ) -> None:
        self.cycle = cycle
        self.statistics = statistics
        self.overhang = overhang
        self.firms = firms
        self.market = market
        self.events = events
        self._banks = market.banks
        self._system_rows: list[tuple[Any, ...]] = []
        self._bank_values = bytearray()  # a quarter of the memory that a list of floats takes
        self._books: list[bytes] = []  # loans, then requests, by bank, segment and rating
        self._expected_defaults: list[Array] = []
        self._borrowers: list[Array] = []
        self._collector = mesa.DataCollector()
        self._collected = 0

    def add(self) -> None:
        if self.cycle.quarter < 1:
            return
        self._system_rows.append(_read_system(self))
        for bank in self._banks:
            self._bank_values += _pack(*_read_bank(bank))
        sums = self.firms.sums
        self._books.append(sums.exposure.tobytes() + sums.asked.tobytes())
        if len(self._books) == _UNSUMMED:
            self._sum_books()

    def system(self) -> dict[str, Array]:
        rows = self._system_rows
        by_column = zip(*rows, strict=True) if rows else [()] * len(_SYSTEM)
        columns = dict(zip(_SYSTEM, map(np.array, by_column), strict=True))
        totals = _with_ratios({name: sums.sum(axis=1) for name, sums in self._amounts().items()})
        return {"quarter": np.arange(1, len(rows) + 1, dtype=np.int32)} | columns | totals

    def banks(self) -> dict[str, Array]:
        quarter, bank = np.indices((len(self._system_rows), len(self._banks)), np.int32)
        keys = {"quarter": quarter.ravel() + 1, "bank": bank.ravel()}
        amounts = {name: values.ravel() for name, values in self._amounts().items()}
        return keys | _with_ratios(amounts)

    def borrowers(self) -> dict[str, Array]:
        segments = self.firms.segments.names
        ratings = self.firms.settings.ratings.scale
        self._sum_books()
        cells = np.concatenate(self._borrowers).swapaxes(0, 1)
        credit, asked = np.concatenate([cells.sum(axis=3), cells.sum(axis=2)], axis=2)
        quarter, group = np.indices(credit.shape, np.int32).reshape(2, -1)
        return {
            "quarter": quarter + 1,
            "by": np.array(["segment"] * len(segments) + ["rating"] * len(ratings), object)[group],
            "group": np.array([*segments, *ratings], object)[group],
            "credit": credit.ravel(),
            "asked": asked.ravel(),
        }

    def collector(self) -> mesa.DataCollector:
        """The system table as Mesa's tools expect it, filled only when one of them asks."""
        if self._collected < len(self._system_rows):
            table = pd.DataFrame(self.system())
            if not self._collected:
                self._collector = mesa.DataCollector({name: name for name in table})
            for row in table[self._collected :].to_dict("records"):
                step = row["quarter"]
                self._collector.collect(SimpleNamespace(steps=step, time=step, **row))
            self._collected = len(table)
        return self._collector

    def _amounts(self) -> dict[str, Array]:
        """Quarter × bank tables that can be summed over banks."""
        shape = len(self._system_rows), len(self._banks)
        values = np.frombuffer(bytes(self._bank_values)).reshape(*shape, len(_BANK))
        amounts = dict(zip(_BANK, np.moveaxis(values, 2, 0), strict=True))
        for name in _SHARES_OF_RWA:
            amounts[name] = amounts[name] * amounts["rwa"]
        amounts["standards"] = amounts["standards"] * amounts["credit"]
        amounts["floor_bound"] = amounts["floor_bound"] * (1 - amounts["leverage_bound"])
        self._sum_books()
        amounts["expected"] = np.concatenate(self._expected_defaults)
        return amounts

    def _sum_books(self) -> None:
        """Keep only the sums of the books that are waiting: by bank, and over banks."""
        books = np.frombuffer(b"".join(self._books)).reshape(-1, 2, *self.firms.sums.asked.shape)
        self._books.clear()
        self._expected_defaults.append((books[:, 0] @ self.firms.migration.ttc_pd).sum(axis=2))
        self._borrowers.append(books.sum(axis=2))

    @property
    def _default_rate(self) -> Numbers:
        return annualised(sum(self.firms.defaults.tolist()) / len(self.firms))

    @property
    def _events_started(self) -> int:
        return len(self.events.started)


def _with_ratios(amounts: dict[str, Array]) -> dict[str, Array]:
    asked = amounts["asked"]
    amounts["rationing"] = ratio(asked - amounts["credit"], asked)
    amounts["requirement"] = ratio(amounts.pop("required"), amounts["credit"])
    amounts |= {name: ratio(amounts[name], amounts["rwa"]) for name in _SHARES_OF_RWA}
    amounts["standards"] = ratio(amounts["standards"], amounts["credit"])
    amounts["capital_ratio"] = ratio(amounts["capital"], amounts["rwa"])
    amounts["borrower_pd"] = ratio(amounts.pop("expected"), amounts["credit"])
    counts = ("leverage_bound", "floor_bound", "breaches", "failures")
    return amounts | {count: amounts[count].astype(np.int32) for count in counts}
