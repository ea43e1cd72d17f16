"""Firms: agents stored as one table."""

from dataclasses import dataclass, fields
from math import sqrt
from types import SimpleNamespace

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ..economy.cycle import Cycle
from ..economy.statistics import annualised
from ..settings import Settings
from ..streams import Streams
from .credit_risk import CreditRisk
from .kernels.lend import find_applicants
from .kernels.migrate import migrate
from .kernels.ratings import Odds
from .kernels.tables import FirmTable, Sums, sum_afresh, sum_by_origin, weigh
from .migration import Migration
from .population import smallest_amount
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


@dataclass
class Receipts:
    """A quarter's interest, repayments, defaults and losses, each as a list by bank."""

    interest: list[float]
    repaid: list[float]
    defaulted: list[float]
    losses: list[float]


class Firms:
    """All firms, held as the columns of one table so that compiled loops can run through them.

    `firms[17]` is one firm, and `to_frame()` is all of them. Banks and rules see only `sums`, by
    bank, segment and rating.
    """

    def __init__(
        self,
        table: FirmTable,
        settings: Settings,
        segments: Segments,
        migration: Migration,
        settled_mix: Array,
        streams: Streams,
    ) -> None:
        self.table = table
        self.settings = settings
        self.segments = segments
        self.migration = migration
        self.risk = CreditRisk(migration, segments, settings)
        self.settled_mix = settled_mix  # each segment's long-run shares by rating
        self.sums = self.count_afresh()
        # This quarter's: counts by rating, and loss given default by segment.
        self.defaults = np.zeros_like(self.sums.firms)
        self.at_risk = self.sums.firms.copy()
        self.lgd = segments.lgd

        self.scratch = np.empty(len(self), np.uint32)  # where the loops list firms
        self.reseed(streams)
        self._entry = segments.entry.cumsum(axis=1)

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
        return Receipts(*amounts.tolist())

    def expected_losses(self, pds: Array) -> list[float]:
        """Each bank's sum of exposure × PD × today's LGD."""
        return weigh(self.sums.exposure, pds * self.lgd).tolist()

    def applicants(self, quarter: int) -> Array:
        """The firms that apply for credit: new ones, those whose loan is due, and rationed ones."""
        return self.scratch[: find_applicants(self.table.due, quarter, self.scratch)].copy()

    def repay_early(self, share: float) -> tuple[list[float], list[float]]:
        """Have every firm repay a share of its loan. Return repayments and requests, by bank."""
        rows = self.table.rows
        cent = smallest_amount(rows["size"])
        for amount in ("loan", "asked"):
            rows[amount] = np.floor(rows[amount] * ((1 - share) / cent)) * cent
        before = self.sums.exposure.sum(axis=(1, 2))
        for running, fresh in zip(self.sums, self.count_afresh(), strict=True):
            running[:] = fresh
        repaid = before - self.sums.exposure.sum(axis=(1, 2))
        return repaid.tolist(), self.sums.asked.sum(axis=(1, 2)).tolist()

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
