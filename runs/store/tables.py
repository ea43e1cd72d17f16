"""An experiment's tables, read when first used, and in one order however they were computed."""

from collections.abc import Callable
from copy import copy
from functools import cached_property, wraps
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeVar, cast

import numpy as np
import pandas as pd

from ...abm.economy.economies import read_economy
from ...abm.settings import Settings
from ...core.errors import InputError, nearest
from .manifest import Manifest

Summary = TypeVar("Summary", bound=Callable[..., pd.DataFrame])

_ROW_KEYS = ("path", "future", "quarter", "firm", "bank")


class Tables:
    """The tables of an experiment, each read on first use."""

    def __init__(
        self,
        manifest: Manifest,
        read: Callable[[str], list[pd.DataFrame]],
        failures: list[dict[str, Any]],
        folder: Path | None = None,
    ) -> None:
        self.manifest = manifest
        self.folder = folder
        self._read = read
        self.memo: dict[str, pd.DataFrame] | None = None
        self.regimes: list[str] = [regime["name"] for regime in manifest["regimes"]]
        self.settings: dict[str, Any] = manifest["settings"]
        self.economy: dict[str, Any] = manifest.get("economy") or read_economy(None).describe()
        self.varied: list[str] = list(manifest["points"][0])
        self.study: dict[str, Any] = manifest.get("study", {})
        self.command: str = self.study.get("command", ["sweep" if self.varied else "compare"])[0]
        self.answers = {
            name: _frame(**table) for name, table in self.study.get("answers", {}).items()
        }
        columns = ["regime", "path", *self.varied, "error", "traceback"]
        self.failures = self.in_order(pd.DataFrame(failures, columns=columns))

    @cached_property
    def system(self) -> pd.DataFrame:
        """One row for each regime, path and quarter."""
        return self._table("system")

    @cached_property
    def banks(self) -> pd.DataFrame:
        """One row for each regime, path, quarter and bank."""
        return self._table("banks")

    @cached_property
    def borrowers(self) -> pd.DataFrame:
        """One row for each regime, path and quarter, and each segment or rating."""
        return self._table("borrowers")

    @cached_property
    def classes(self) -> pd.DataFrame:
        """One row for each regime, path, quarter and class of loan, in runs that have classes."""
        if "system" in self.manifest["tables"] and not self._read("classes"):
            raise InputError("These results have no classes of loan. Run with --system or --loans.")
        return self._table("classes")

    @cached_property
    def links(self) -> pd.DataFrame:
        """A sample of bank-firm links, in the first path's quarter of most rationing."""
        return self._table("links")

    @cached_property
    def runs(self) -> pd.DataFrame:
        """One row for each regime and path."""
        return self._table("runs")

    @cached_property
    def outlook(self) -> pd.DataFrame:
        """In a counterfactual, one row for each regime, path, future and coming quarter."""
        if "outlook" not in self.manifest["tables"]:
            raise InputError("These results have no outlook. Run `counterfactual` with --quarters.")
        return self._table("outlook")

    def _table(self, name: str) -> pd.DataFrame:
        if name not in self.manifest["tables"]:
            raise InputError(
                f"These results keep summaries only. Run again with full tables, as `compare` "
                f"does, to get `{name}`."
            )
        if not (parts := self._read(name)):
            raise InputError(f"{self.folder} holds no finished run. Run its command again.")
        return self.in_order(pd.concat(parts, ignore_index=True))

    def remembering(self) -> Self:
        """A copy that works out each summary once. It is for our own use, and is not to change."""
        same = copy(self)
        same.memo = {}
        return same

    def check_regime(self, regime: str) -> None:
        if regime not in self.regimes:
            raise InputError(
                f"These results have no regime '{regime}'. "
                f"Did you mean '{nearest(regime, self.regimes)}'?"
            )

    def regime_settings(self, regime: str) -> dict[str, Any]:
        """`settings`, with those that the regime has for itself alone."""
        changes = self.manifest["regimes"][self.regimes.index(regime)].get("settings", {})
        return Settings.resolve(self.settings).changed(changes).flat() if changes else self.settings

    def in_order(self, table: pd.DataFrame) -> pd.DataFrame:
        keys = [table[key].to_numpy() for key in _ROW_KEYS if key in table]
        codes, names = pd.factorize(table["regime"])
        regime = pd.Index(self.regimes).get_indexer(names)[codes]
        point = [pd.factorize(table[key], sort=True)[0] for key in self.varied]
        order = np.lexsort([regime, *point, *keys][::-1])
        return table.iloc[order].reset_index(drop=True)


def remembered(summary: Summary) -> Summary:
    """Mark a summary of results, which is kept if they are `remembering`, as a report's are."""

    @wraps(summary)
    def once(results: Tables, *arguments: Any, **options: Any) -> pd.DataFrame:
        check_results(results)
        if results.memo is None:
            return summary(results, *arguments, **options)
        if (key := repr((summary.__name__, arguments, options))) not in results.memo:
            results.memo[key] = summary(results, *arguments, **options)
        return results.memo[key].copy()

    return cast(Summary, once)


def check_results(results: object) -> None:
    """Refuse what a user has passed in place of results, such as the name of their folder."""
    if isinstance(results, str | PathLike):
        raise InputError(f"Open the folder first, and pass creditcycle.load({str(results)!r}).")
    if not isinstance(results, Tables):
        raise InputError(
            f"This takes the results that `compare` or `load` returns, not a "
            f"{type(results).__name__}."
        )


def _frame(columns: list[str], data: list[list[Any]]) -> pd.DataFrame:
    """A table from its JSON form, in which null stands for a missing number."""
    return pd.DataFrame(
        [[np.nan if c is None else c for c in row] for row in data], columns=columns
    )


def history_name(results: Tables) -> str:
    """The name of the country or file that a replay follows, or an empty text."""
    if country := results.study.get("country"):
        return country
    inputs = results.manifest["inputs"]
    return next((inputs[kind]["name"] for kind in ("gdp", "defaults") if kind in inputs), "")
