"""A path of a counterfactual: its shocks, solved once for all regimes, and its trends put back."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...abm.model import BankingModel
from ...abm.series import RecordedSeries
from ...abm.settings import Settings
from ...abm.shocks.given import GivenShocks, Shock
from ...abm.shocks.implied_factor import pinned_for
from ...abm.shocks.real_time import RealTime
from ...abm.shocks.shock_inversion import ShockInversion
from ...core.arrays import Array
from ...policies.regimes import Regime
from ..plan.experiment import Experiment
from ..plan.inputs import Past
from .futures import branch

FUTURES = 8  # from each path's history
LEAST_OUTLOOK = 12  # quarters, which the probability of a crisis needs
# The columns that a counterfactual adds. They are empty after the record ends.
SHOCK_SERIES = (
    RecordedSeries("gdp_shock", "The shock to GDP growth", "logs", read="growth"),
    RecordedSeries("price_shock", "The shock to property price growth", "logs", read="price"),
    RecordedSeries("appetite_shock", "The shock to banks' appetite", "logs", read="appetite"),
    RecordedSeries(
        "default_shock", "The shock to the credit factor", "standard deviations", read="defaults"
    ),
    RecordedSeries("repaid_early", "Loans that ended early", "share of loans", read="repaid"),
    RecordedSeries(
        "bad_loans_sold",
        "Bad loans resolved early, or late if negative",
        "share of bad loans",
        read="sold",
    ),
    RecordedSeries("equity_shock", "Equity that banks were given", "share of loans", read="equity"),
)

Columns = dict[str, Any]


@dataclass(frozen=True)
class Solved:
    """The shocks under which one path reproduces a country's data, with the trends taken out."""

    past: Past
    settings: Settings
    shocks: list[Shock]
    credit_trend: float  # the model's, in logs
    first_credit: float
    price_start: float
    twins: dict[Any, Any] = field(default_factory=dict)  # cached, as they depend on the shocks

    def model(self, regime: Regime, **options: Any) -> BankingModel:
        shocks = GivenShocks(self.past.target, self.shocks, _real_time(self.past, self.settings))
        return BankingModel(regime, shocks=shocks, gdp=self.past.country.history, **options)

    def outlook(self, model: BankingModel) -> Columns:
        """Run the model to the end of the data, and simulate several futures from there."""
        end = self.past.target.quarters
        model.run_to(end)
        tables = branch(model, FUTURES, max(model.quarters - end, LEAST_OUTLOOK))
        future, ahead = np.indices(tables["credit"].shape, np.int32).reshape(2, -1)
        keys = {"future": future, "quarter": end + 1 + ahead}
        return keys | {name: table.ravel() for name, table in tables.items()}

    def shock_columns(self, system: Columns) -> Columns:
        """Each quarter's shocks. Equity is a share of the regime's own loans."""
        columns = {}
        for series in SHOCK_SERIES:
            column = columns[series.name] = np.full(len(system["quarter"]), np.nan)
            column[: len(self.shocks)] = [np.sum(getattr(s, series.read)) for s in self.shocks]
        columns["equity_shock"] /= system["credit"]
        return columns

    def put_back_trends(self, table: Columns, declared: Iterable[RecordedSeries]) -> None:
        """Add the data's trends to a table. Amounts are scaled alike, so ratios do not change."""
        target = self.past.target
        levels = self.past.country.levels
        rows = table["quarter"] - 1
        extra = target.trend_over("credit", rows.max() + 1) - self.credit_trend
        scale = levels["credit"].iloc[0] / self.first_credit * np.exp(extra.cumsum())
        for name in table.keys() & {series.name for series in declared if series.unit == "amount"}:
            table[name] = table[name] * scale[rows]
        if "credit_growth" in table:
            table["quarterly_credit_growth"] = table["quarterly_credit_growth"] + extra[rows]
            over_a_year = np.convolve(np.append([extra[0]] * 3, extra), np.ones(4), "valid")
            table["credit_growth"] = table["credit_growth"] + over_a_year[rows]
        if "property_price" in table:
            table["property_price"] = (
                table["property_price"] * self._price_trend(rows.max() + 1)[rows]
            )

    def _price_trend(self, quarters: int) -> Array:
        """The trend of property prices by quarter, scaled to meet the data where they begin."""
        prices = self.past.country.levels["price"].to_numpy()
        logs = np.append(0, self.past.target.trend_over("price", quarters).cumsum())
        if not len(known := np.flatnonzero(~np.isnan(prices))):
            return np.ones(quarters)
        return prices[known[0]] * np.exp(logs[1:] - logs[known[0]] - self.price_start)


def solved_path(experiment: Experiment, settings: Settings, path: int) -> Solved | None:
    """Solve for one path's shocks, with no policy events. None outside a counterfactual."""
    if (past := experiment.inputs.past) is None:
        return None
    without_events = settings.changed({"run.events": False})
    history = past.country.history
    defaults = experiment.inputs.model.get("defaults")
    factors = [] if defaults is None else pinned_for(without_events, history, defaults).tolist()
    bad_loans = [] if past.country.bad_loans is None else past.country.bad_loans.tolist()[1:]
    inversion = ShockInversion(past.target, factors, bad_loans, _real_time(past, settings))
    model = BankingModel(
        past.actual, shocks=inversion, settings=without_events, path=path, gdp=history
    )
    model.run_to(past.target.quarters)
    trend = float(np.log1p(model.settings.firms.trend_growth))
    first = inversion.first_credit, inversion.first_price
    return Solved(past, settings, inversion.shocks, trend, *first)


def _real_time(past: Past, settings: Settings) -> RealTime | None:
    if not settings.history.real_time:
        return None
    country = past.country
    level = 1.0 if country.credit_to_gdp else settings.macro.credit_to_gdp
    return RealTime(past.target, level * country.ratios, settings)
