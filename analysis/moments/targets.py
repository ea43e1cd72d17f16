"""What the data say: the moments with their errors, from a panel or as shipped."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...abm.economy.economies import read_economy
from ...data.macro.panel import Panel
from .annual_growth import Years, years_of_panel
from .curves import curves_of
from .definitions import moments_of, resampled

USUAL_YEARS = "1970:2019"  # after reconstruction and fixed exchange rates, before the pandemic
RESAMPLES = 1000
# With less than this, resampling countries says too little, and the shipped errors are scaled.
LEAST_COUNTRIES = 8
LEAST_COUNTRY_YEARS = 300
CREDIT = (
    "Jordà, Schularick and Taylor's Macrohistory Database, release 6: 18 countries, 1970 to 2019"
)


@dataclass(frozen=True)
class Targets:
    facts: pd.DataFrame  # `value` and `error` by fact; NaN where the data do not give it
    correlation: pd.DataFrame  # of the facts' errors
    curves: pd.DataFrame  # `mean`, `low` and `high` by curve and lag or year
    countries: list[str]
    country_years: int
    source: str

    @property
    def is_large(self) -> bool:
        return _is_large(len(self.countries), self.country_years)

    @property
    def quarters(self) -> int:
        return path_quarters(self.country_years, len(self.countries))

    def record(self) -> dict[str, dict[str, Any]]:
        return {
            "data": {"countries": self.countries, "country_years": self.country_years},
            "facts": self.facts.reset_index(names="fact").to_dict("list")
            | {"correlation": self.correlation.to_numpy().tolist()},
            "curves": self.curves.reset_index().to_dict("list"),
        }


def path_quarters(country_years: int, countries: int) -> int:
    """The length of a path that gives as many years of growth as the mean country."""
    return min(4 * (round(country_years / countries) + 1), 1000)


def targets_of(panel: Panel) -> Targets:
    years = years_of_panel(panel)
    known = country_years(years)
    facts = moments_of(years)
    curves = curves_of(years)
    if _is_large(len(years), known):
        draws = resampled(years, moments_of, RESAMPLES)
        errors = draws.std().where(draws.std() > 0)
        correlation = draws.corr().fillna(0)
        margins = 1.96 * resampled(years, curves_of, RESAMPLES // 4).std()
    else:
        shipped = shipped_targets()
        wider = np.sqrt(shipped.country_years / known)
        errors = wider * shipped.facts["error"]
        correlation = shipped.correlation
        margins = wider * (shipped.curves["high"] - shipped.curves["mean"])
    return Targets(
        facts=pd.DataFrame({"value": facts, "error": errors}),
        correlation=correlation,
        curves=pd.DataFrame({"mean": curves, "low": curves - margins, "high": curves + margins}),
        countries=list(panel.countries),
        country_years=known,
        source=panel.source.name,
    )


def shipped_targets() -> Targets:
    record: Mapping[str, Any] = read_economy("estimated").record
    facts = dict(record["facts"])
    return Targets(
        correlation=pd.DataFrame(facts.pop("correlation"), facts["fact"], facts["fact"]),
        facts=pd.DataFrame(facts).set_index("fact"),
        curves=pd.DataFrame(record["curves"]).set_index(["curve", "at"]),
        source=CREDIT,
        **record["data"],
    )


def scored(model: pd.Series, facts: pd.DataFrame) -> pd.Series:
    """Each moment's distance from the data, in the data's standard errors."""
    return (model.reindex(facts.index) - facts["value"]) / facts["error"]


def country_years(years: Years) -> int:
    return int(np.isfinite(years.credit).sum())


def _is_large(countries: int, years: int) -> bool:
    return countries >= LEAST_COUNTRIES and years >= LEAST_COUNTRY_YEARS
