"""Each paper's printed figures beside ours, and its main claim beside the simulator."""

from collections.abc import Iterable
from dataclasses import dataclass
from importlib import import_module
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ...data.shipped import published
from .evidence import Chart, Recomputed, Simulator

PAPERS = ("peura", "repullo", "zsamboki", "resti", "aubier")


@dataclass(frozen=True)
class Reproduction:
    """`cells` has a row for each printed figure, and `claims` for each test of a claim."""

    cells: pd.DataFrame
    claims: pd.DataFrame
    charts: dict[str, list[Chart]]

    @property
    def items(self) -> pd.DataFrame:
        """A row for each table: its largest difference, tolerance and verdict."""
        groups = self.cells.groupby(["paper", "item"], sort=False)
        table = groups[["kind", "tolerance"]].first().assign(largest=groups["distance"].max())
        verdict = table["kind"].mask(groups["miss"].any(), "MISS")
        return table.assign(verdict=verdict).drop(columns="kind").reset_index()

    @property
    def misses(self) -> int:
        return int(self.cells["miss"].sum())


def judge_papers(papers: Iterable[str], simulator: Simulator) -> Reproduction:
    cells = []
    claims = []
    charts = {}
    for key in papers:
        printed = published.paper(key)
        module = import_module(f".{key}", __package__)
        recomputed = module.figures(printed, simulator)
        cells += [
            _cells(item, i, recomputed).assign(paper=key) for i, item in printed["items"].items()
        ]
        least, most = printed["agrees_between"]
        claims += [
            (key, printed["claim"], label, mean, low, high, _verdict(low, high, least, most))
            for label, (mean, low, high) in module.claim(simulator).items()
        ]
        charts[key] = recomputed.charts
    columns = ["paper", "claim", "measure", "mean", "low", "high", "verdict"]
    return Reproduction(
        pd.concat(cells, ignore_index=True), pd.DataFrame(claims, columns=columns), charts
    )


def _cells(item: dict[str, Any], key: str, recomputed: Recomputed) -> pd.DataFrame:
    rows = [item.get("row_label", "{}").format(row) for row in item["rows"]]
    columns = [item.get("column_label", "{}").format(c) for c in item.get("columns", [""])]
    table = pd.DataFrame(
        {
            "item": item["title"],
            "case": ["; ".join(filter(None, pair)) for pair in product(rows, columns)],
            "published": np.ravel(item["published"]) if "published" in item else np.nan,
            "ours": np.ravel(recomputed.figures[key]),
            "standard_error": np.ravel(recomputed.errors[key])
            if key in recomputed.errors
            else np.nan,
            "kind": item["kind"],
            "tolerance": item.get("tolerance", np.nan),
        }
    )
    distance = (table["ours"] - table["published"]).abs().where(table["kind"] != "method only")
    # Written so that a figure which is not a number is a miss.
    miss = (table["kind"] == "reproduced") & ~(distance <= table["tolerance"])
    return table.assign(distance=distance, miss=miss)


def _verdict(low: float, high: float, least: float, most: float) -> str:
    if least < low and high < most:
        return "agrees"
    return "disagrees" if high < least or low > most else "within Monte Carlo error"
