"""How much capital to hold above the minimum. Peura and Jokivuolle (2003)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...abm.firms.kernels.run_off import run_off
from ...abm.firms.migration import annual_pds, state_matrices, thresholds_of
from ...abm.firms.settings import RatingSettings
from ...abm.streams import Streams
from ...core.arrays import Array
from ...core.errors import InputError, check_range
from ...data.parsing.hints import Hints
from ...data.parsing.tables import Table
from ...policies.capital.one_factor import conditional_threshold
from ...policies.regimes import Regime
from .portfolio import MOST_LOANS, Portfolio, read_portfolio

# The paper's table 5: a recession starts with chance 15.2% a quarter, and goes on with these.
ENTER = 0.152
CYCLES = {
    "unconditional": 0.424,
    "recession": 0.424,
    "long-recession": 0.75,
    "prolonged-recession": 0.875,
}


@dataclass(frozen=True)
class BufferSize:
    """Capital is a share of exposure, and `capital_ratio` a share of risk-weighted assets."""

    minimum_capital: float
    buffer: float
    capital_ratio: float
    standard_error: float  # of the buffer
    capital_ratio_standard_error: float
    binding: str  # 'regulatory' or 'economic'
    implied_confidence: float | None = None


class Futures(NamedTuple):
    """Path × quarter tables for a portfolio of 1, from which any rule's buffer follows."""

    start: Array  # shares by rating
    ratings: Array  # surviving shares, with a third axis by rating
    losses: Array  # cumulative
    income: Array  # cumulative, at an income multiple of 1

    def shortfall(
        self, requirement: Array, income: float, quarters: int, terminal: bool = False
    ) -> Array:
        """The most of the buffer that net losses and a higher requirement use, on each path."""
        used = (
            self.losses
            - income * self.income
            + self.ratings @ requirement
            - self.start @ requirement
        )
        return used[:, quarters - 1] if terminal else used[:, :quarters].max(axis=1).clip(0)

    def size(
        self,
        requirement: Array,
        quarters: int,
        confidence: float = 0.99,
        income: float = 1.0,
        terminal: bool = False,
        economic_confidence: float | None = None,
        observed_ratio: float | None = None,
    ) -> BufferSize:
        if (minimum := float(self.start @ requirement)) <= 0:
            raise InputError("This portfolio needs no capital, so it has no ratio. Check its LGDs.")
        shortfall = self.shortfall(requirement, income, quarters, terminal)
        needs = {"regulatory": quantile(shortfall, confidence)}
        if economic_confidence:
            net_losses = self.shortfall(0 * requirement, income, quarters, terminal)
            needs["economic"] = quantile(net_losses - minimum, economic_confidence)
        binding = max(needs, key=needs.__getitem__)
        buffer = max(needs[binding][0], 0.0)
        error = needs[binding][1]
        to_ratio = 0.08 / minimum
        implied = None
        if observed_ratio is not None:
            implied = float((shortfall <= observed_ratio / to_ratio - minimum).mean())
        ratio = (minimum + buffer) * to_ratio
        return BufferSize(minimum, buffer, ratio, error, error * to_ratio, binding, implied)


def size_buffer(
    portfolio: Table = "average",
    regime: str | Regime = "irb-2002",
    cycle: str = "unconditional",
    *,
    horizon: float = 2.5,
    confidence: float = 0.99,
    income: float = 1.0,
    correlation: float = 0.2,
    terminal: bool = False,
    economic_confidence: float | None = None,
    observed_ratio: float | None = None,
    deterministic: bool = False,
    loans: int | None = None,
    paths: int = 40_000,
    seed: int = 1,
    hints: Mapping[str, Any] | None = None,
) -> BufferSize:
    """The least buffer that keeps capital above the minimum for `horizon` years, with `confidence`.

    Each surviving loan earns `income` times its first rating's expected loss. With `terminal`, only
    the last quarter counts. With `economic_confidence`, capital must also stay above zero that
    surely. `observed_ratio` gives the confidence that such a ratio implies. `deterministic` applies
    the recession matrix's mean moves in every quarter, with no chance.
    """
    if cycle not in CYCLES:
        raise InputError(f"Unknown cycle '{cycle}'. Use one of: {', '.join(CYCLES)}.")
    check_range(0.25, 10, horizon=horizon)
    check_range(100, 400_000, paths=paths)
    check_range(0.5, 1 - 10 / paths, confidence=confidence, economic_confidence=economic_confidence)
    check_range(0, 0.99, correlation=correlation, observed_ratio=observed_ratio)
    check_range(0, 100, income=income)
    check_range(1, MOST_LOANS, loans=loans)
    check_range(0, 10**12, seed=seed)
    if (quarters := int(4 * horizon)) != 4 * horizon:
        raise InputError(
            f"horizon = {horizon} is not a whole number of quarters. Use 2.5 or 2.75, say."
        )
    book = read_portfolio(portfolio, Hints.of(hints))
    book = book._replace(loans=loans or book.loans)
    requirement = book.requirement(regime)
    if deterministic:
        futures = _mean_future(book, quarters)
    else:
        futures = simulate(book, cycle, quarters, correlation, paths, seed)
    return futures.size(
        requirement, quarters, confidence, income, terminal, economic_confidence, observed_ratio
    )


def quantile(values: Array, level: float) -> tuple[float, float]:
    """A quantile, and its standard error from the order statistics around it."""
    reach = 2 * np.sqrt(level * (1 - level) / len(values))
    low, middle, high = np.quantile(values, np.clip([level - reach, level, level + reach], 0, 1))
    return float(middle), float(high - low) / 4


def simulate(
    book: Portfolio, cycle: str, quarters: int, correlation: float, paths: int, seed: int
) -> Futures:
    """Equal loans that are not replaced, moving by the matrix of each quarter's state."""
    streams = Streams(seed, 0)
    stay = CYCLES[cycle]
    luck = streams.generator("cycle").random((quarters, paths))
    states = [luck[0] < (ENTER / (ENTER + 1 - stay) if cycle == "unconditional" else 1)]
    for draws in luck[1:]:
        states.append(draws < np.where(states[-1], stay, ENTER))
    factors = streams.generator("factor").standard_normal((quarters, paths))
    # The threshold is linear in its two parts, so the kernel need only add them.
    thresholds = conditional_threshold(
        thresholds_of(state_matrices(RatingSettings())), 0.0, correlation
    )
    shifts = conditional_threshold(0.0, factors, correlation)
    counts = np.diff(np.round(book.loans * book.shares.cumsum()), prepend=0).astype(np.int64)
    now, first = np.zeros((2, paths, quarters, len(counts)), np.int16)
    scratch = np.zeros((2, len(counts), len(counts)), np.int64)
    run_off(
        counts,
        thresholds,
        np.array(states, np.uint8),
        shifts,
        streams.key("loans"),
        scratch,
        now,
        first,
    )
    return _futures(book, counts / book.loans, now / book.loans, first / book.loans)


def _mean_future(book: Portfolio, quarters: int) -> Futures:
    moves = state_matrices(RatingSettings())[1, :, :-1]
    table = np.array(
        [[book.shares[:, None] * np.linalg.matrix_power(moves, n + 1) for n in range(quarters)]]
    )
    return _futures(book, book.shares, table.sum(axis=2), table.sum(axis=3))


def _futures(book: Portfolio, start: Array, by_rating: Array, by_first_rating: Array) -> Futures:
    earned = by_first_rating @ (annual_pds(RatingSettings()) * book.lgd / 4)
    return Futures(
        start, by_rating, book.lgd * (1 - by_rating @ np.ones(len(start))), earned.cumsum(axis=1)
    )
