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

from ...core.arrays import Array, Number, Numbers
from ...data.loans.ratings import UNRATED, letter_grade
from ...data.loans.tape import Tape
from ...policies.book import by_bank
from ...policies.channels import RatingDrift, muted
from ...policies.rules import Rule
from ..banks.pricing import reference_rates
from ..economy.cycle import Cycle
from ..economy.statistics import Statistics, annualised
from ..settings import Settings
from ..streams import Streams
from .credit_risk import CreditRisk
from .forecast import forecast_for
from .kernels.lend import find_applicants
from .kernels.migrate import migrate
from .kernels.ratings import Odds
from .kernels.tables import Sums, sum_afresh, sum_by_origin
from .migration import shared_migration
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
        self.risk = CreditRisk(migration, segments, s)
        self.reference_rates = rates = reference_rates(s, migration.ttc_pd, segments.lgd)
        # Each segment's long-run shares by rating.
        self.settled_mix = mix = migration.settled_ratings(segments.entry, s.firms.exit_rate)
        self.table = first_firms(s, segments, streams, mix, rates, cycle.quarter, tape, network)
        self.sums = self.count_afresh()
        # This quarter's: counts by rating, and loss given default by segment.
        self.defaults = np.zeros_like(self.sums.firms)
        self.at_risk = self.sums.firms.copy()
        self.lgd = segments.lgd

        self.scratch = np.empty(len(self), np.uint32)  # where the loops list firms
        self.reseed(streams)
        self._entry = segments.entry.cumsum(axis=1)
        self._grades = np.array([letter_grade(rating) or UNRATED for rating in s.ratings.scale])

    def migrate(self, cycle: Cycle, collateral: float = 1.0) -> Receipts:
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
        odds = Odds(
            thresholds=self.risk.thresholds(cycle),
            lgd=np.array(self.lgd, ndmin=3, order="C"),
            refusal_penalty=s.feedback.default / idiosyncratic_sd,
            laxity_penalty=s.standards.laxity / idiosyncratic_sd,
            seasoning=s.standards.seasoning,
            exit_rate=s.firms.exit_rate,
            entry=self._entry,
        )
        amounts, self.defaults = migrate(
            self.table, self.sums, self._keys, cycle.quarter, odds, self.scratch
        )
        if long_run is not None:  # any other defaults are repaid in full
            amounts[1] += amounts[2] - long_run[0]
            amounts[2:] = long_run
        return Receipts(*amounts)

    def total(self, rates: Numbers) -> Array:
        """Each bank's sum of exposure × rate."""
        return by_bank(self.sums.exposure, rates)

    def expected_defaults(self) -> Array:
        """Each bank's defaults in a year, at long-run PDs."""
        return self.total(self.migration.ttc_pd)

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
        }

    def joined(self, groups: Sequence[slice], rates: Sequence[Numbers]) -> Array:
        """One table of rates by bank, segment and rating, from that of each group of banks."""
        table = np.empty_like(self.sums.exposure)
        for banks, part in zip(groups, rates, strict=True):
            table[..., banks, :, :] = part
        return table

    def by_kind(self) -> tuple[Array, Array]:
        """All banks' loans, and the requests for them, by segment and rating."""
        return self.sums.exposure.sum(axis=-3), self.sums.asked.sum(axis=-3)

    @property
    def kinds(self) -> list[str]:
        """The names of the segments."""
        return self.segments.names

    def applicants(self, quarter: int) -> Array:
        """The firms that apply for credit: new ones, those whose loan is due, and rationed ones."""
        return self.scratch[: find_applicants(self.table.due, quarter, self.scratch)].copy()

    def repay_early(self, share: float) -> Array:
        """Have every firm repay a share of its loan. Return the requests that remain, by bank."""
        rows = self.table.rows
        cent = smallest_amount(rows["size"])
        for amount in ("loan", "asked"):
            rows[amount] = np.floor(rows[amount] * ((1 - share) / cent)) * cent
        for running, fresh in zip(self.sums, self.count_afresh(), strict=True):
            running[:] = fresh
        return by_bank(self.sums.asked, 1.0)

    def reseed(self, streams: Streams) -> None:
        self._keys = np.array([streams.key("migration"), streams.key("entry")])
        self.risk.reseed(streams)

    def exposure_by_origin(self, banks: slice = slice(None)) -> Array:
        """Loans by bank, segment, rating, and rating when lent."""
        exposure = np.zeros((*self.sums.exposure.shape, len(self.defaults)))
        sum_by_origin(self.table, exposure)
        return exposure[banks]

    def count_afresh(self) -> Sums:
        """Compute the sums over firms from their table, without using the running totals."""
        banks = self.settings.banks.count
        ratings = len(self.settings.ratings.scale)
        cells = banks, len(self.segments.names), ratings
        sums = Sums(
            exposure=np.zeros(cells),
            interest=np.zeros(banks),
            asked=np.zeros(cells),
            demand=np.zeros(1),
            firms=np.zeros(ratings, np.int64),
        )
        sum_afresh(self.table, sums)
        return sums

    @property
    def long_run_default_rate(self) -> float:
        """The annual default rate of all credit, at long-run ratings and PDs."""
        by_segment = self.settled_mix @ self.migration.ttc_pd
        return float(np.average(by_segment, weights=self.segments.credit_share))

    @property
    def default_rate(self) -> float:
        """The share of firms that defaulted this quarter, at an annual rate."""
        return float(annualised(sum(self.defaults.tolist()) / len(self)))

    @property
    def columns(self) -> SimpleNamespace:
        """Each column of the table by name. They are views, so they stay up to date."""
        rows, bank, rating, due, links = self.table
        in_rows = {name: rows[name] for name in rows.dtype.names or ()}
        return SimpleNamespace(**in_rows, bank=bank, rating=rating, due=due, links=links)

    def __len__(self) -> int:
        return len(self.table.rows)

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
        """Each bank's defaulted loans, and its losses on them, at the long-run default rate."""
        defaulted = self.sums.exposure * (self.settled_mix @ self.migration.ttc_pd / 4)[:, None]
        return np.array([defaulted, defaulted * self.lgd]).sum(axis=(2, 3))
