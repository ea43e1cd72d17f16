"""Firms: agents stored as one table."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import partial
from math import sqrt
from types import SimpleNamespace
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from ...core.arrays import Array, Number, Numbers, frozen, total
from ...data.loans.ratings import UNRATED, letter_grade
from ...data.loans.tape import Tape
from ...policies.book import by_bank
from ...policies.channels import RatingDrift, muted
from ...policies.rules import Rule
from ..banks.pricing import reference_rates
from ..economy.cycle import Cycle
from ..economy.scars import riskiness_of
from ..economy.statistics import Statistics, annualised
from ..settings import Settings
from ..streams import Streams
from .credit_risk import CreditRisk
from .forecast import forecast_for
from .kernels.migrate import migrate
from .kernels.ratings import Odds
from .kernels.tables import FirmTable, Sums, sum_afresh, sum_by_origin
from .migration import shared_migration
from .own_book import reported_weights
from .population import first_firms, smallest_amount
from .segments import Segments


@dataclass(frozen=True)
class Firm:
    """A read-only snapshot of one firm and its loan."""

    segment: str
    size: float
    rating: str
    original_rating: str
    bank: int
    loan: float
    rate: float
    due: int
    asked: float
    links: tuple[int, ...]


class Receipts(NamedTuple):
    """Each bank's interest, repayments, defaults and losses in a quarter."""

    interest: Number
    repaid: Number
    defaulted: Number
    losses: Number


class Firms:
    """All firms, held as the columns of one table so that compiled loops can run through them.

    `firms[17]` is one firm, and `to_frame()` is all of them. Banks and rules see only `sums`, by
    bank, segment and rating.
    """

    keeps_grades = False
    loss_scale = 1.0  # usual losses, as a multiple of those that a crisis is defined against

    def __init__(
        self,
        settings: Settings,
        streams: Streams,
        cycle: Cycle,
        tape: Tape | None,
        network: nx.Graph | None,
    ) -> None:
        self.settings = s = settings
        self.cycle = cycle
        self.segments = segments = Segments(s)
        self.migration = migration = shared_migration(s.ratings, s.cycle)
        self.forecast = forecast_for(s, migration, cycle)
        self.long_run_pd = migration.ttc_pd
        self.risk = CreditRisk(migration, segments, s)
        self.reference_rates = rates = frozen(reference_rates(s, migration.ttc_pd, segments.lgd))
        # Each segment's long-run shares by rating.
        mix = migration.settled_ratings(segments.entry, s.firms.exit_rate)
        self.settled_mix = frozen(mix)
        tables = [
            first_firms(s, segments, one, mix, rates, cycle.quarter, tape, network)
            for one in streams.each()
        ]
        self.table = FirmTable(*map(streams.stacked, map(list, zip(*tables, strict=True))))
        self.cent = np.array([[smallest_amount(table.rows["size"])] for table in tables])
        self.reported_weights = frozen(reported_weights(tape, s) if tape else np.array(np.nan))
        self.sums = self.count_afresh()
        # This quarter's: counts by rating, and loss given default by segment.
        self.defaults = np.zeros_like(self.sums.firms)
        self.at_risk = self.sums.firms.copy()
        self.lgd = segments.lgd

        self.scratch = np.empty(len(self), np.uint32)  # where the loops list firms
        self.reseed(streams)
        self._entry = frozen(segments.entry.cumsum(axis=1))
        self._grades = np.array([letter_grade(rating) or UNRATED for rating in s.ratings.scale])

    def migrate(self, cycle: Cycle, collateral: Number = 1.0) -> Receipts:
        """Draw each firm's next rating, and replace those that default or leave with new firms.

            latent value = √ρ · credit factor + √(1 − ρ) · idiosyncratic shock − penalty

        The thresholds of the transition matrix turn that value into a rating or a default. The
        penalty is for credit that was refused, or for a loan made on lax standards.
        """
        s = self.settings
        self.risk.advance(self.sums.exposure)
        self.lgd = self.risk.lgd(cycle, collateral)
        self.at_risk = self.sums.firms.copy()
        long_run = None if s.channels.losses else self._long_run_defaults()
        # A penalty lowers the whole latent value, and the thresholds are for the firm's own part.
        idiosyncratic_sd = sqrt(1 - self.migration.correlation)
        thresholds, to_default = self.risk.odds(cycle)
        odds = Odds(
            thresholds=self.on_each_path(thresholds, 4),
            to_default=self.on_each_path(to_default, 3),
            lgd=self.on_each_path(self.lgd, 3),
            refusal_penalty=s.feedback.default / idiosyncratic_sd,
            laxity_penalty=s.standards.laxity / idiosyncratic_sd,
            seasoning=s.standards.seasoning,
            exit_rate=s.firms.exit_rate,
            entry=self._entry,
            keeps_grades=self.keeps_grades,
            weight=self.segments.weight,
        )
        amounts, defaults, losses = migrate(
            *self.by_path(), self._keys, cycle.quarter, odds, self.scratch
        )
        self._segment_losses = losses.reshape(*self.at_risk.shape[:-1], -1)
        amounts = amounts.reshape(4, *self.sums.interest.shape)
        self.defaults = defaults.reshape(self.at_risk.shape)
        if long_run is not None:  # any other defaults are repaid in full
            amounts[1] += amounts[2] - by_bank(long_run, 1.0)
            amounts[2:] = by_bank(long_run, 1.0), by_bank(long_run, self.lgd)
            self._segment_losses = (long_run * self.lgd).sum(axis=(-3, -1))
        return Receipts(*amounts)

    def by_path(self) -> tuple[FirmTable, Sums]:
        """The table and its sums with an axis of paths, as the kernels take them."""
        return _with_paths(self.table), _with_paths(self.sums)

    def on_each_path(self, table: Number, axes: int) -> Array:
        """A table with an axis of paths and so many others, as the kernels take it."""
        whole = np.empty((len(self.cent), *((1,) * axes + getattr(table, "shape", ()))[-axes:]))
        whole[:] = table
        return whole

    def total(self, rates: Numbers) -> Array:
        """Each bank's sum of exposure × rate."""
        return by_bank(self.sums.exposure, rates)

    def expected_defaults(self) -> Array:
        """Each bank's defaults in a year, at long-run PDs."""
        return self.total(self.forecast.ttc_pd)

    def expected_losses(self) -> Array:
        """Each bank's losses in the coming year, at today's PDs and LGDs."""
        return self.total(self.forecast.pd_within(4) * self.lgd)

    def groups(self, kinds: int) -> list[slice]:
        """The banks that share a rulebook, if they take so many kinds of regime in turn."""
        return [slice(n, None, kinds) for n in range(min(kinds, self.settings.banks.count))]

    def adapt(self, rules: list[Rule], banks: slice, settings: Settings) -> list[Rule]:
        """The rules with any channel cut that is switched off."""
        drift = RatingDrift(self.sums, self.segments.firm_share @ self.settled_mix)
        return muted(rules, settings.channels, drift)

    def inputs(self, banks: slice, statistics: Statistics) -> dict[str, Any]:
        """What rules see of these banks' loans and of the economy."""
        segments = self.segments
        exposure = self.sums.exposure[..., banks, :, :]
        exposure.setflags(write=False)
        by_bank = self.lgd.ndim > 2 and self.lgd.shape[-3] > 1
        return {
            "pd": self.forecast.pd_within(4),
            "lgd": segments.lgd,
            "grade": self._grades,
            "exposure_class": segments.exposure_class,
            "maturity": segments.maturity,
            "turnover": segments.turnover,
            "quarter": self.cycle.quarter,
            "exposure": exposure,
            "exposure_by_origin": partial(self.exposure_by_origin, banks),
            "term": segments.term,
            "long_run_lgd": segments.lgd,
            "current_lgd": self.lgd[..., banks, :, :] if by_bank else self.lgd,
            "forecast": self.forecast,
            "published": statistics,
            "standardised": segments.standardised,
            "reported_weight": self.reported_weights[banks]
            if self.reported_weights.ndim
            else np.nan,
        }

    def joined(self, groups: Sequence[slice], rates: Sequence[Numbers]) -> Number:
        """One table of rates by bank, segment and rating, from that of each group of banks."""
        if len(rates) == 1 and isinstance(rates[0], int | float) and not rates[0]:
            return 0.0
        table = np.empty_like(self.sums.exposure)
        for banks, part in zip(groups, rates, strict=True):
            table[..., banks, :, :] = part
        return table

    def by_kind(self) -> tuple[Array, Array]:
        """All banks' loans, and the requests for them, by segment and rating."""
        return self.sums.exposure.sum(axis=-3), self.sums.asked.sum(axis=-3)

    def by_class(self, weights: Array) -> Array:
        """All banks' loans, their RWA at these weights, expected defaults and losses, by class."""
        tables = [self.sums.exposure * rates for rates in (1.0, weights, self.forecast.ttc_pd)]
        amounts = [*(table.sum(axis=-1).sum(axis=-2) for table in tables), self._segment_losses]
        members = np.array(self.classes)[:, None] == self.segments.exposure_class.T
        return (np.stack(amounts, axis=-2)[..., None, :] * members).sum(axis=-1)

    @property
    def classes(self) -> list[str]:
        """The exposure classes that there are."""
        return sorted(set(self.segments.exposure_class.ravel().tolist()))

    @property
    def kinds(self) -> list[str]:
        """The names of the segments."""
        return self.segments.names

    def applicants(self, quarter: int) -> Array:
        """The firms that apply for credit: new ones, those whose loan is due, and rationed ones."""
        return np.flatnonzero(self.table.due <= quarter)

    def repay_early(self, share: Number) -> Array:
        """Have every firm repay a share of its loan. Return the requests that remain, by bank."""
        rows = self.by_path()[0].rows
        for amount in ("loan", "asked"):
            cents = np.floor(rows[amount] * np.float32((1 - share) / self.cent))
            rows[amount] = cents * np.float32(self.cent)
        repaid = np.ravel(share) > 0
        for running, fresh in zip(self.by_path()[1], _with_paths(self.count_afresh()), strict=True):
            running[repaid] = fresh[repaid]
        return by_bank(self.sums.asked, 1.0)

    def reseed(self, streams: Streams) -> None:
        self._keys = streams.keys("migration", "entry")
        self.risk.reseed(streams)

    def exposure_by_origin(self, banks: slice = slice(None)) -> Array:
        """Loans by bank, segment, rating, and rating when lent."""
        table, sums = self.by_path()
        exposure = np.zeros((*sums.exposure.shape, sums.firms.shape[1]))
        sum_by_origin(table, exposure)
        return exposure.reshape(*self.sums.exposure.shape, -1)[..., banks, :, :, :]

    def count_afresh(self) -> Sums:
        """Compute the sums over firms from their table, without using the running totals."""
        paths, ratings = self.table.bank.shape[:-1], len(self.settings.ratings.scale)
        banks = *paths, self.settings.banks.count
        cells = *banks, len(self.segments.names), ratings
        sums = Sums(
            exposure=np.zeros(cells),
            interest=np.zeros(banks),
            asked=np.zeros(cells),
            demand=np.zeros((*paths, 1)),
            firms=np.zeros((*paths, ratings), np.int64),
        )
        sum_afresh(_with_paths(self.table), _with_paths(sums), self.segments.weight)
        return sums

    @property
    def long_run_default_rate(self) -> float:
        """The annual default rate of all credit, at long-run ratings and PDs."""
        by_segment = self.settled_mix @ self.migration.ttc_pd
        return float(np.average(by_segment, weights=self.segments.credit_share))

    def riskiness(self) -> tuple[Number, Number]:
        """Usual bad loans as a multiple of `bad_loans.usual`: the system's, and each bank's."""
        riskiness = riskiness_of(self.long_run_default_rate, self.settings.bad_loans)
        return riskiness, riskiness

    @property
    def default_rate(self) -> Number:
        """The share of firms that defaulted this quarter, at an annual rate."""
        return annualised(total(self.defaults) / total(self.at_risk))

    @property
    def columns(self) -> SimpleNamespace:
        """Each column of the table by name. They are views, so they stay up to date."""
        rows, bank, rating, due, links = self.table
        in_rows = {name: rows[name] for name in rows.dtype.names or ()}
        return SimpleNamespace(**in_rows, bank=bank, rating=rating, due=due, links=links)

    def __len__(self) -> int:
        return self.table.rows.shape[-1]

    def __getitem__(self, firm: int) -> Firm:
        row = self.table.rows[firm]
        scale = self.settings.ratings.scale
        return Firm(
            segment=self.segments.names[row["segment"]],
            size=float(row["size"]),
            rating=scale[self.table.rating[firm]],
            original_rating=scale[row["original_rating"]],
            bank=int(self.table.bank[firm]),
            loan=float(row["loan"]),
            rate=float(row["rate"]),
            due=int(self.table.due[firm]),
            asked=float(row["asked"]),
            links=tuple(dict.fromkeys(self.table.links[firm].tolist())),
        )

    def to_frame(self) -> pd.DataFrame:
        """One row for each firm."""
        columns = vars(self.columns)
        names = [field.name for field in fields(Firm) if field.name != "links"]
        frame = pd.DataFrame({name: columns[name] for name in names})
        scale = self.settings.ratings.scale
        labels = {"segment": self.segments.names, "rating": scale, "original_rating": scale}
        for column, known in labels.items():
            frame[column] = pd.Categorical.from_codes(frame[column], known, ordered=True)
        return frame.rename_axis("firm")

    def _long_run_defaults(self) -> Array:
        """The loans that default in a quarter at the long-run rate."""
        by_segment = (self.settled_mix @ self.migration.ttc_pd)[:, None]
        return self.sums.exposure * (self.long_run_pd if self.keeps_grades else by_segment) / 4


def _with_paths(tables: Any) -> Any:
    """One path's tables as those of a batch of one. They are views."""
    return tables if tables[1].ndim > 1 else tables._make([table[None] for table in tables])
