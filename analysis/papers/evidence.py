"""What each paper's module returns, and the simulator on which its claim is tested."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from ...policies.regimes import Regime
from ...runs.store.tables import Tables
from ..methods.requirements import from_results
from ..methods.smoothing import rank_smoothing

IRB = "basel2-irb"
TTC = "basel2-irb+ttc"
CYCLICAL_LGD = "basel2-irb+cyclical-lgd"


class Chart(NamedTuple):
    """A line for each column of `table`, whose values are fractions."""

    title: str
    caption: str
    x: str
    y: str
    table: pd.DataFrame


@dataclass
class Recomputed:
    """Our figures for each of a paper's items, in its layout and units."""

    figures: dict[str, Any]
    charts: list[Chart]
    errors: dict[str, Any] = field(default_factory=dict)  # standard errors, where simulated


class Simulator:
    """Runs comparisons for the papers, and keeps what several of them need."""

    def __init__(self, run: Callable[..., Tables]) -> None:
        self._run = run

    def compare(self, *regimes: str | Regime, **options: Any) -> Tables:
        return self._run(regimes, **{"paths": 16} | options)

    @cached_property
    def results(self) -> Tables:
        return self.compare(IRB, TTC, CYCLICAL_LGD, settings={"lgd.form": "zsamboki"})

    @cached_property
    def years(self) -> pd.DataFrame:
        return from_results(self.results, IRB)

    @cached_property
    def smoothing(self) -> pd.DataFrame:
        return rank_smoothing(self.years).set_index("adjustment")
