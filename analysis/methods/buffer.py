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

# The paper's table 5: a recession starts with probability 15.2% a quarter, and lasts with these.
ENTER = 0.152
CYCLES = {
    "unconditional": 0.424,
    "recession": 0.424,
    "long-recession": 0.75,
    "prolonged-recession": 0.875,
}


@dataclass(frozen=True)
class BufferSize:
    """The size of a buffer. Capital is a share of exposure, and `capital_ratio` one of RWA."""

    minimum_capital: float
    buffer: float
    capital_ratio: float
    standard_error: float  # of the buffer
    capital_ratio_standard_error: float
    binding: str  # 'regulatory' or 'economic'
    implied_confidence: float | None = None


class Futures(NamedTuple):
    """Simulated paths of a portfolio of 1, by path and quarter, from which any buffer follows."""

    start: Array  # shares by rating
    ratings: Array  # surviving shares, with a third axis by rating
    losses: Array  # cumulative
    income: Array  # cumulative, at an income multiple of 1

    def shortfall(
        self, requirement: Array, income: float, quarters: int, terminal: bool = False
    ) -> Array:
        """The peak capital used on each path: net losses plus the rise in the requirement."""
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
    """Size the capital buffer that keeps a bank above its minimum, by value at risk.

    The loans run off without replacement, as in Peura and Jokivuolle (2003)::

        capital used = cumulative losses − cumulative income + rise in the requirement
        buffer = the `confidence` quantile of the peak capital used over the horizon

    Parameters
    ----------
    portfolio : "average", "high", path or DataFrame
        The paper's portfolio of average or high quality, or a loan tape.
    regime : str or Regime
        A base with no modifier.
    cycle : {"unconditional", "recession", "long-recession", "prolonged-recession"}
        Whether the horizon starts in a recession, and how persistent recessions are.
    horizon : float
        The horizon in years, which must be a whole number of quarters.
    confidence : float
        The probability of staying above the minimum.
    income : float
        What a surviving loan earns, as a multiple of its first rating's expected loss.
    correlation : float
        The asset correlation.
    terminal : bool
        Whether only the last quarter counts, in place of the worst.
    economic_confidence : float, optional
        The probability with which capital must also stay above zero.
    observed_ratio : float, optional
        A capital ratio, for which the implied confidence level is returned.
    deterministic : bool
        Whether to apply the recession matrix's expected moves in every quarter, with no shocks.
    loans : int, optional
        The number of equal loans. By default it matches the portfolio's concentration.
    paths, seed : int
        The number of simulated paths, and their seed.
    hints : dict, optional
        How to read a tape, as in `creditcycle.compare`.

    Returns
    -------
    BufferSize
        `minimum_capital` and `buffer` as shares of exposure, the `capital_ratio` that they give,
        and the Monte Carlo standard errors.

    Examples
    --------
    >>> import creditcycle as cc
    >>> size = cc.methods.size_buffer("average", "basel1", paths=1000)
    >>> print(f"{size.minimum_capital:.0%}", size.binding)
    8% regulatory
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
    uniforms = streams.generator("cycle").random((quarters, paths))
    states = [uniforms[0] < (ENTER / (ENTER + 1 - stay) if cycle == "unconditional" else 1)]
    for draws in uniforms[1:]:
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
