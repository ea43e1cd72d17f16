"""A path of a counterfactual: its shocks, solved once for all regimes, and its trends put back."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..abm.model import BankingModel
from ..abm.settings import Settings
from ..abm.shocks.given import GivenShocks, Shock
from ..abm.shocks.implied_factor import pinned_for
from ..abm.shocks.shock_inversion import ShockInversion
from ..policies.book import Array
from ..policies.regimes import Regime
from .experiment import Experiment
from .futures import branch
from .inputs import Past

FUTURES = 8  # from each path's history
LEAST_OUTLOOK = 12  # quarters, which the chance of a crisis needs
_AMOUNTS = (
    "credit", "credit_unconstrained", "asked", "allowance", "deposits", "equity", "capital", "rwa",
    "profit", "losses", "dividends", "injections", "issuance",
)  # fmt: skip

Columns = dict[str, Any]


@dataclass(frozen=True)
class Solved:
    past: Past
    shocks: list[Shock]
    credit_trend: float  # the model's, in logs
    first_credit: float
    price_start: float
    twins: dict[Any, Any] = field(default_factory=dict)  # kept here, as they hang on the shocks

    def model(self, regime: Regime, **options: Any) -> BankingModel:
        shocks = GivenShocks(self.past.course, self.shocks)
        return BankingModel(regime, shocks=shocks, gdp=self.past.country.history, **options)

    def outlook(self, model: BankingModel) -> Columns:
        """Run the model to the record's end, and branch there. Its own future is the first."""
        end = self.past.course.quarters
        model.run_to(end)
        tables = branch(model, FUTURES, max(model.quarters - end, LEAST_OUTLOOK))
        future, ahead = np.indices(tables["credit"].shape, np.int32).reshape(2, -1)
        keys = {"future": future, "quarter": end + 1 + ahead}
        return keys | {name: table.ravel() for name, table in tables.items()}

    def shock_columns(self, system: Columns) -> Columns:
        """Equity is a share of the regime's own loans. All are NaN after the record."""
        rows = [
            (s.growth, s.price, s.appetite, s.defaults, s.repaid, sum(s.equity))
            for s in self.shocks
        ]
        table = np.full((len(system["quarter"]), 6), np.nan)
        table[: len(rows)] = rows
        table[:, -1] /= system["credit"]
        names = (
            "gdp_shock",
            "price_shock",
            "appetite_shock",
            "default_shock",
            "repaid_early",
            "equity_shock",
        )
        return dict(zip(names, table.T, strict=True))

    def put_back_trends(self, table: Columns) -> None:
        """Amounts go into the data's units. All are scaled alike, so ratios stay as they are."""
        course = self.past.course
        levels = self.past.country.levels
        rows = table["quarter"] - 1
        extra = course.trend_over("credit", rows.max() + 1) - self.credit_trend
        scale = levels["credit"].iloc[0] / self.first_credit * np.exp(extra.cumsum())
        for name in table.keys() & _AMOUNTS:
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
        """It meets the data where they begin."""
        prices = self.past.country.levels["price"].to_numpy()
        logs = np.append(0, self.past.course.trend_over("price", quarters).cumsum())
        if not len(known := np.flatnonzero(~np.isnan(prices))):
            return np.ones(quarters)
        return prices[known[0]] * np.exp(logs[1:] - logs[known[0]] - self.price_start)


def solved_path(experiment: Experiment, settings: Settings, path: int) -> Solved | None:
    """None unless the experiment is a counterfactual. Policy events play no part in the past."""
    if (past := experiment.inputs.past) is None:
        return None
    own = settings.changed({"run.events": False})
    history = past.country.history
    defaults = experiment.inputs.model.get("defaults")
    pinned = [] if defaults is None else pinned_for(own, history, defaults).tolist()
    inversion = ShockInversion(past.course, pinned)
    model = BankingModel(past.actual, shocks=inversion, settings=own, path=path, gdp=history)
    model.run_to(past.course.quarters)
    trend = float(np.log1p(model.settings.firms.trend_growth))
    return Solved(past, inversion.shocks, trend, inversion.first_credit, inversion.first_price)
