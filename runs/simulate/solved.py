"""A counterfactual's paths: their shocks, solved once for all regimes, and trends put back."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, field, replace
from typing import Any

import numpy as np

from ...abm.model import BankingModel
from ...abm.series import RecordedSeries
from ...abm.settings import Settings
from ...abm.shocks.given import GivenShocks, Shock
from ...abm.shocks.implied_factor import pinned_for
from ...abm.shocks.real_time import RealTime
from ...abm.shocks.shock_inversion import ShockInversion
from ...core.arrays import Array, Number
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
    """The shocks under which a path or a batch reproduces a country's data, less its trends."""

    past: Past
    settings: Settings
    shocks: list[Shock]
    credit_trend: float  # the model's, in logs
    first_credit: Number
    price_start: Number
    twins: dict[Any, Any] = field(default_factory=dict)  # cached, as they depend on the shocks

    @classmethod
    def together(cls, paths: Sequence["Solved"]) -> "Solved":
        """A batch, from its paths. Shocks are solved one path at a time."""

        def stacked(values: Iterable[Number]) -> Array:
            return np.vstack(np.broadcast_arrays(*values))

        quarters = zip(*([astuple(shock) for shock in one.shocks] for one in paths), strict=True)
        return replace(
            paths[0],
            shocks=[Shock(*map(stacked, zip(*shocks, strict=True))) for shocks in quarters],
            first_credit=stacked(one.first_credit for one in paths),
            price_start=stacked(one.price_start for one in paths),
            twins={},
        )

    def outlook(self, model: BankingModel) -> Columns:
        """Run the model to the end of the data, and simulate several futures from there."""
        end = self.past.target.quarters
        model.run_to(end)
        tables = branch(model, FUTURES, max(model.quarters - end, LEAST_OUTLOOK))
        future, ahead = np.indices(tables["credit"].shape[-2:], np.int32).reshape(2, -1)
        keys = {"future": future, "quarter": end + 1 + ahead}
        return keys | {name: table.reshape(-1, len(future)) for name, table in tables.items()}

    def shock_columns(self, system: Columns) -> Columns:
        """Each quarter's shocks. Equity is a share of the regime's own loans."""
        columns = {}
        for series in SHOCK_SERIES:
            column = columns[series.name] = np.full(system["credit"].shape, np.nan)
            for quarter, shock in enumerate(self.shocks):
                column[..., quarter] = np.atleast_1d(getattr(shock, series.read)).sum(axis=-1)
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
            table[name] = table[name] * scale[..., rows]
        if "credit_growth" in table:
            table["quarterly_credit_growth"] = table["quarterly_credit_growth"] + extra[rows]
            over_a_year = np.convolve(np.append([extra[0]] * 3, extra), np.ones(4), "valid")
            table["credit_growth"] = table["credit_growth"] + over_a_year[rows]
        if "property_price" in table:
            table["property_price"] = (
                table["property_price"] * self._price_trend(rows.max() + 1)[..., rows]
            )

    def _price_trend(self, quarters: int) -> Array:
        """The trend of property prices by quarter, scaled to meet the data where they begin."""
        prices = self.past.country.levels["price"].to_numpy()
        logs = np.append(0, self.past.target.trend_over("price", quarters).cumsum())
        if not len(known := np.flatnonzero(~np.isnan(prices))):
            return np.ones(quarters)
        return prices[known[0]] * np.exp(logs[1:] - logs[known[0]] - self.price_start)


def model_of(
    experiment: Experiment, solved: Solved | None, regime: Regime, **options: Any
) -> BankingModel:
    """The model for a run, on the experiment's files or on the shocks that were solved for."""
    if solved is None:
        return BankingModel(regime, **experiment.inputs.model, **options)
    past = solved.past
    shocks = GivenShocks(past.target, solved.shocks, _real_time(past, solved.settings))
    return BankingModel(regime, shocks=shocks, gdp=past.country.history, **options)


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
