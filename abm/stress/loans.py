"""The rows of a tape in the place of firms. Each loses its expected loss, so nothing is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array, Numbers, ratio
from ...policies.book import life_weights
from ...policies.capital.tape import column
from ...policies.channels import switched_on
from ...policies.rules import Rule, SizedBuffer
from ..economy.cycle import Cycle
from ..economy.scars import riskiness_of
from ..economy.statistics import Statistics, annualised
from ..firms.firms import Receipts
from ..firms.migration import annual_pds
from ..firms.own_book import nearest_rating
from ..settings import Settings
from ..shocks.scenario import Scenario
from .books import Books
from .defaults import defaults_of


class ExpectedLoans:
    """All banks' performing loans, as arrays with an entry for each row of their tape.

    Rules see each row as a segment with one rating. `baseline` holds the rows' default rates and
    LGDs in each quarter of the baseline.
    """

    loss_scale = 1.0

    def __init__(
        self,
        books: Books,
        settings: Settings,
        scenario: Scenario,
        cycle: Cycle,
        baseline: list[tuple[Array, Array]] | None,
    ) -> None:
        loans = books.loans
        self.books, self.settings, self.cycle = books, settings, cycle
        self.size = self.exposure = self.requests = self.demand = loans["size"].to_numpy()
        self.default_rates = loans["default_rate"].to_numpy()
        self.lgd = loans["loss_given_default"].to_numpy() * loans["uncovered"].to_numpy()
        self.losses = self.bad_loans = self.provisions = np.zeros(len(loans))  # so far
        self.forecast = FadingStress(loans["pd"].to_numpy(), cycle.moments.factor_persistence)
        self.rated_pd = self.original_pd = self.forecast.pd
        self.rates: list[tuple[Array, Array]] = []
        self._scenario, self._baseline = scenario, baseline or self.rates
        self._defaults = defaults_of(loans, settings)
        self._most_losses = self.size
        self._realised: list[Array] = []  # each quarter's annual default rates
        self._uncovered = loans["uncovered"].to_numpy()
        self._usual_lgd = self.lgd
        self._classes, self.classes = classes, self.kinds = pd.factorize(loans["class"], sort=True)
        ratings = annual_pds(settings.ratings)
        self._cells = classes * len(ratings) + nearest_rating(self.forecast.pd, ratings)

    def migrate(self, cycle: Cycle, collateral: float) -> Receipts:
        """Take the quarter's expected defaults.

        Replaced loans can default in their turn, but the stress adds no more to a row's losses than
        its whole exposure. A new loan starts from today's PD.
        """
        channels = self.settings.channels
        defaults, lgd = self._defaults.advance(self._scenario, cycle, collateral)
        self.rates.append((defaults, lgd * self._uncovered))
        calm = self._baseline[cycle.quarter - 1]
        defaults, self.lgd = self.rates[-1] if channels.losses else calm
        self._most_losses = self._most_losses + self.size * calm[0] * self._usual_lgd
        room = np.maximum(self._most_losses - self.losses, 0)
        self.default_rates = np.minimum(defaults, ratio(room, self.exposure * self.lgd, 1.0))
        self._defaulted = self.exposure * self.default_rates
        self.at_risk, self.defaults = (
            np.array([x.sum()]) for x in (self.exposure, self._defaulted)
        )
        self.losses = self.losses + self._defaulted * self.lgd
        self.exposure, self._standing = self.exposure - self._defaulted, self.exposure

        self.original_pd = self.original_pd + self.due * (self.rated_pd - self.original_pd)
        if channels.pd and channels.migration:
            self.forecast = self.forecast.stressed(defaults, calm[0])
            self._realised.append(self.forecast.pd + 4 * (defaults - calm[0]))
        self.rated_pd = self._rated(self.forecast.pd_within(4).ravel())
        return Receipts(0.0, 0.0, *map(self.by_bank, (self._defaulted, self._defaulted * self.lgd)))

    def replace_defaults(self, bad_loans: Array) -> None:
        """Lend again what has defaulted, and note which rows make up each bank's `bad_loans`."""
        self.exposure = self._standing
        gross = self.bad_loans + self._defaulted
        unresolved = ratio(bad_loans, self.by_bank(gross))[self.books.owner]
        self.bad_loans = unresolved * gross
        self.provisions = unresolved * (self.provisions + self._defaulted * self.lgd)

    @property
    def due(self) -> Array:
        """The share of each row that is renewed in the quarter: 1/term, and what has defaulted."""
        return 1 - (1 - 1 / self.books.terms) * (1 - self.default_rates)

    @property
    def default_rate(self) -> float:
        """The share of all loans that defaulted this quarter, at an annual rate."""
        return annualised(ratio(self.defaults, self.at_risk).item())

    def riskiness(self) -> tuple[Array, Array]:
        """Each bank's usual bad loans, as a multiple of `bad_loans.usual`."""
        default_rates = 4 * self.total(self.default_rates) / self.total(1.0)
        return (riskiness_of(default_rates, self.settings.bad_loans),) * 2

    def by_bank(self, amounts: Array) -> Array:
        """Each bank's sum over its rows."""
        return np.add.reduceat(amounts, [bank.rows.start for bank in self.books.accounts])

    def total(self, rates: Numbers) -> Array:
        return self.by_bank(self.exposure * rates)

    def expected_defaults(self) -> Array:
        return self.total(self.forecast.pd)

    def expected_losses(self) -> Array:
        return self.total(self.forecast.pd_within(4).ravel() * self.lgd)

    def by_kind(self) -> tuple[Array, ...]:
        """Loans and requests, by class and by the rating that is nearest to their starting PD."""
        shape = len(self.kinds), len(self.settings.ratings.scale)
        amounts = self.exposure, np.maximum(self.requests, self.exposure)
        return tuple(np.bincount(self._cells, x, np.prod(shape)).reshape(shape) for x in amounts)

    def by_class(self, weights: Array) -> Array:
        """All banks' loans, their RWA at these weights, expected defaults and losses, by class."""
        amounts = [self.exposure * rates for rates in (1.0, weights, self.rated_pd)]
        amounts.append(self._defaulted * self.lgd)
        return np.array([np.bincount(self._classes, values) for values in amounts])

    def groups(self, kinds: int) -> list[slice]:
        """Each bank has its own rulebook, since it has its own rows."""
        return [slice(n, n + 1) for n in range(len(self.books.accounts))]

    def adapt(self, rules: list[Rule], banks: slice, settings: Settings) -> list[Rule]:
        used = [r for r in switched_on(rules, settings.channels) if not isinstance(r, SizedBuffer)]
        return self.books.accounts[banks.start].on_tape(used)

    def inputs(self, banks: slice, statistics: Statistics) -> dict[str, Any]:
        bank = self.books.accounts[banks.start]
        rows, forecast = bank.rows, self.forecast.of_rows(bank.rows)
        names = "lgd", "grade", "exposure_class", "maturity", "turnover"
        inputs = {name: column(getattr(bank.risk, name)) for name in names}
        exposure = column(self.exposure[rows])[None]
        rated = column(self.rated_pd[rows])
        return inputs | {
            "pd": rated if self.settings.losses.by_class else forecast.pd_within(4),
            "quarter": self.cycle.quarter,
            "exposure": exposure,
            "exposure_by_origin": lambda: exposure[..., None],
            "term": self.books.terms[rows],
            "long_run_lgd": inputs["lgd"],
            "current_lgd": column(self.lgd[rows]),
            "forecast": forecast,
            "published": OwnStatistics(statistics, self, rows),
            "standardised": None
            if bank.risk.standardised is None
            else column(bank.risk.standardised),
            "reported_weight": column(bank.risk.reported_weight),
            "defaulted": (column(self.bad_loans[rows])[None], column(self.provisions[rows])[None]),
            "rated_pds": (rated, column(self.original_pd[rows])),
        }

    def joined(self, groups: Sequence[slice], rates: Sequence[Numbers]) -> Array:
        table = np.empty((1, len(self.size), 1))
        for bank, part in zip(self.books.accounts, rates, strict=True):
            table[:, bank.rows] = part
        return table.ravel()

    def realised(self, quarters: int, rows: slice, rated: bool) -> Array:
        """Mean annual default rates over so many quarters. Before the start they were the PDs."""
        pd = self.forecast.pd[rows]
        recent = [rates[rows].clip(0, 0.999) for rates in self._realised[-quarters:]]
        if rated and self.settings.losses.by_class:
            recent = [self._rated(rates, rows) for rates in recent]
        return pd + sum(rates - pd for rates in recent) / quarters

    def _rated(self, today: Array, rows: slice = slice(None)) -> Array:
        """The PDs of a real rating system, which follows only a part k of the cycle.

        PD = tape's PD^(1 − k) · point-in-time PD^k, where k is `stress.point_in_time`
        """
        k = self.settings.stress.point_in_time
        return self.forecast.pd[rows] ** (1 - k) * today**k


@dataclass(frozen=True)
class FadingStress:
    """The point-in-time PDs of a tape's rows. Today's stress is expected to fade.

        PD within n quarters = 1 − exp(−hazard · n − added · (φ + φ² + … + φⁿ))
        added = hazard · (today's default rate / the baseline's − 1)

    The hazard is a quarter's, at the tape's PD, and φ is the persistence of the credit factor.
    """

    pd: Array
    persistence: float
    added: Any = 0.0

    @property
    def ttc_pd(self) -> Array:
        return column(self.pd)

    def stressed(self, defaults: Array, baseline: Array) -> "FadingStress":
        """A row that has no defaults in the baseline takes the stressed rate as it is."""
        weight = ratio(-np.log1p(-self.pd) / 4, baseline, 1.0)
        return replace(self, added=weight * (defaults - baseline))

    def of_rows(self, rows: slice) -> "FadingStress":
        added = np.broadcast_to(self.added, self.pd.shape)
        return FadingStress(self.pd[rows], self.persistence, added[rows])

    def pd_within(self, quarters: int) -> Array:
        lasting = (self.persistence ** np.arange(1, quarters + 1)).sum()
        return column(-np.expm1(quarters / 4 * np.log1p(-self.pd) - lasting * self.added))

    def lifetime_pd(self, term: int, horizon: int | None = None, rate: float = 0.0) -> Any:
        weights = life_weights(term, horizon, rate)
        return sum(weight * self.pd_within(life) for life, weight in enumerate(weights, 1))


class OwnStatistics:
    """The published statistics, with a bank's own default rates in place of the economy's."""

    def __init__(self, statistics: Statistics, loans: ExpectedLoans, rows: slice) -> None:
        self._statistics, self._loans, self._rows = statistics, loans, rows

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._statistics, name)

    def default_rates(self, quarters: int) -> Array:
        """These become PDs, so they show the share of the cycle that a rating system does."""
        return column(self._loans.realised(quarters, self._rows, rated=True))

    def default_rate(self, quarters: int) -> float:
        return self._mean(self._loans.realised(quarters, self._rows, rated=False))

    @property
    def long_run_default_rate(self) -> float:
        return self._mean(self._loans.forecast.pd[self._rows])

    def _mean(self, rates: Array) -> float:
        return float(np.average(rates, weights=self._loans.size[self._rows]))
