"""Firms: agents stored as one table."""

from dataclasses import dataclass, fields
from math import sqrt
from types import SimpleNamespace

import numpy as np
import pandas as pd

from ...policies.book import Array
from ..economy.cycle import Cycle
from ..settings import Settings
from ..streams import Streams
from .kernels.lend import find_applicants
from .kernels.migrate import Odds, migrate
from .kernels.tables import FirmTable, Sums, sum_afresh, sum_by_origin
from .migration import Migration
from .population import smallest_amount
from .segments import Segments


@dataclass(frozen=True)
class Firm:
    """One firm as it stands."""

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


@dataclass(slots=True)
class Receipts:
    """What a quarter brought each bank from its borrowers."""

    interest: list[float]
    repaid: list[float]
    defaulted: list[float]
    losses: list[float]


class Firms:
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
        self.settled_mix = settled_mix  # each segment's long-run shares by rating
        self.sums = self.count_afresh()
        # This quarter's: counts by rating, and loss given default by segment.
        self.defaults = np.zeros_like(self.sums.firms)
        self.at_risk = self.sums.firms.copy()
        self.lgd = segments.lgd

        self.scratch = np.empty(len(self), np.uint32)  # where the loops list firms
        self.reseed(streams)
        self._entry = segments.entry.cumsum(axis=1)
        # Harm lowers the whole latent value; the thresholds are for the firm's own part.
        own_part = sqrt(1 - settings.ratings.correlation)
        self._harm = settings.feedback.default / own_part
        self._laxity_harm = settings.standards.laxity / own_part

    def migrate(self, cycle: Cycle, collateral: float = 1.0) -> Receipts:
        """Ratings move, some firms default or leave, and new firms take their places."""
        self.lgd = self.segments.lgd_at(cycle.factor, collateral)
        self.at_risk = self.sums.firms.copy()
        usual = None if self.settings.channels.losses else self._usual_losses()
        odds = Odds(
            thresholds=self.migration.thresholds(cycle.recession, cycle.factor),
            harm=self._harm,
            laxity_harm=self._laxity_harm,
            seasoning=self.settings.standards.seasoning,
            exit_rate=self.settings.firms.exit_rate,
            entry=self._entry,
            lgd=self.lgd,
        )
        amounts, self.defaults = migrate(
            self.table, self.sums, self._keys, cycle.quarter, odds, self.scratch
        )
        interest, repaid, defaulted, losses = amounts.tolist()
        return Receipts(interest, repaid, defaulted, losses if usual is None else usual)

    def applicants(self, quarter: int) -> Array:
        """New firms, those whose loan is due, and those left short."""
        return self.scratch[: find_applicants(self.table.due, quarter, self.scratch)].copy()

    def repay_early(self, share: float) -> tuple[list[float], list[float]]:
        """Every firm repays this share of its loan. Returns it by bank, and what is still asked."""
        rows = self.table.rows
        cent = smallest_amount(rows["size"])
        for amount in ("loan", "asked"):
            rows[amount] = np.floor(rows[amount] * ((1 - share) / cent)) * cent
        before = self.sums.exposure.sum(axis=(1, 2))
        for kept, fresh in zip(self.sums, self.count_afresh(), strict=True):
            kept[:] = fresh
        repaid = before - self.sums.exposure.sum(axis=(1, 2))
        return repaid.tolist(), self.sums.asked.sum(axis=(1, 2)).tolist()

    def reseed(self, streams: Streams) -> None:
        self._keys = np.array([streams.key("migration"), streams.key("entry")])

    def exposure_by_origin(self, banks: slice = slice(None)) -> Array:
        """Loans by bank, segment, rating, and rating when lent."""
        exposure = np.zeros((*self.sums.exposure.shape, len(self.defaults)))
        sum_by_origin(self.table, exposure)
        return exposure[banks]

    def count_afresh(self) -> Sums:
        """The sums over firms, from their table alone."""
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
    def columns(self) -> SimpleNamespace:
        """Each column of the table by name. They are views, so they stay up to date."""
        rows, rating, due, links = self.table
        in_rows = {name: rows[name] for name in rows.dtype.names or ()}
        return SimpleNamespace(**in_rows, rating=rating, due=due, links=links)

    def __len__(self) -> int:
        return len(self.table.rows)

    def __getitem__(self, firm: int) -> Firm:
        links = tuple(dict.fromkeys(self.table.links[firm].tolist()))
        return Firm(**self._frame([firm]).to_dict("records")[0], links=links)

    def to_frame(self) -> pd.DataFrame:
        """One row for each firm."""
        return self._frame(slice(None)).rename_axis("firm")

    def _usual_losses(self) -> list[float]:
        """What each bank would lose if defaults ran at their long-run rate."""
        rates = self.settled_mix @ self.migration.ttc_pd / 4 * self.lgd[:, 0]
        return (self.sums.exposure.sum(axis=2) @ rates).tolist()

    def _frame(self, rows: slice | list[int]) -> pd.DataFrame:
        columns = vars(self.columns)
        names = [field.name for field in fields(Firm) if field.name != "links"]
        frame = pd.DataFrame({name: columns[name][rows] for name in names})
        scale = self.settings.ratings.scale
        labels = {"segment": self.segments.names, "rating": scale, "original_rating": scale}
        for column, known in labels.items():
            frame[column] = pd.Categorical.from_codes(frame[column], known, ordered=True)
        return frame
