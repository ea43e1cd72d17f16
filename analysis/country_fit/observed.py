"""The histories that a calibration or validation is given."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...data.macro.country import CountryFiles
from ...data.macro.defaults import Defaults, read_defaults
from ...data.macro.gdp import History
from ...data.macro.quarters import rate_by_period
from ...data.macro.selection import share_out
from ...data.macro.series import Select, choose, parse_series
from ...data.parsing.hints import Hints
from ...data.parsing.layouts import find_series
from ...data.parsing.tables import read_grid


@dataclass(frozen=True)
class Observed:
    """A country's observed GDP, with any defaults, credit growth and lending standards."""

    history: History
    defaults: Defaults | None
    credit_growth: pd.Series | None  # year on year, in logs
    deflated: bool
    standards: pd.Series | None
    notes: list[str]

    def until(self, last: pd.Period) -> "Observed":
        credit, standards = (
            s if s is None else s[s.index.asfreq("Q", "end") <= last]
            for s in (self.credit_growth, self.standards)
        )
        defaults = self.defaults and self.defaults.until(last)
        return Observed(
            self.history.until(last), defaults, credit, self.deflated, standards, self.notes
        )


def read_observed(sources: Mapping[str, Any], select: Select, hints: Hints) -> Observed:
    files = {name: file for name, file in sources.items() if file is not None}
    picks = share_out(select, files, hints)
    country = CountryFiles(files, picks, hints)
    growth = _credit_growth(country) if "credit" in files else None
    deflated = growth is not None and country.credit_is_deflated
    notes = country.notes
    defaults = standards = None
    if "defaults" in files:
        defaults = read_defaults(files["defaults"], picks["defaults"], hints)
        notes.extend(defaults.notes)
    if "standards" in files:
        survey = choose(
            find_series(read_grid(files["standards"], hints, "standards")),
            picks["standards"],
            "standards",
        )
        standards = rate_by_period(parse_series(survey), survey.grid.note)
        notes.extend(survey.grid.notes)
    return Observed(country.history, defaults, growth, deflated, standards, notes)


def _credit_growth(country: CountryFiles) -> pd.Series:
    """Log growth of real credit on the year before, in the quarters that a replay covers."""
    quarters = country.history.growth.index
    credit = country.real_credit()
    if country.credit_is_deflated:
        credit = credit[quarters[0] :]
    return np.log(credit).diff(4).reindex(quarters).dropna()
