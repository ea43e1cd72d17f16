"""How ratings move with the cycle, and the probabilities of default that follow from it."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from ...core.arrays import Array, Number, Numbers
from ...policies.book import life_weights
from ...policies.capital.one_factor import conditional_threshold
from ..economy.moments import Moments
from ..economy.settings import CycleSettings
from .settings import RatingSettings

GRID_POINTS = 71
HORIZON = 120  # quarters: the longest term that a loan can have


def state_matrices(ratings: RatingSettings) -> Array:
    """The quarterly transition matrices of expansion and recession, with rows that sum to 1."""
    matrices = np.array([ratings.expansion, ratings.recession])
    return matrices / matrices.sum(axis=2, keepdims=True)


def thresholds_of(matrix: Array) -> Array:
    """The thresholds of a standard normal latent value that reproduce a transition matrix.

    threshold[r, j] = Φ⁻¹(probability of moving from rating r to a state worse than j)
    """
    return ndtri(matrix[..., :0:-1].cumsum(axis=-1)[..., ::-1].clip(0, 1))


def matrix_of(thresholds: Array) -> Array:
    """The inverse of `thresholds_of`."""
    return -np.diff(ndtr(thresholds), prepend=1, append=0)


def mixed_matrix(ratings: RatingSettings) -> Array:
    """The quarterly matrix of the average quarter. Default is its last column."""
    expansion, recession = state_matrices(ratings)
    return (1 - ratings.recession_weight) * expansion + ratings.recession_weight * recession


def calm_matrix(ratings: RatingSettings) -> Array:
    """The transition matrix at a credit factor of 0. It has fewer defaults than the average one."""
    matrix = state_matrices(ratings)[0] if ratings.by_state else mixed_matrix(ratings)
    thresholds = thresholds_of(matrix) + ratings.shift
    return matrix_of(conditional_threshold(thresholds, 0.0, ratings.correlation))


def annual_pds(ratings: RatingSettings) -> Array:
    """Each rating's probability of default within four average quarters."""
    return 1 - np.linalg.matrix_power(mixed_matrix(ratings)[:, :-1], 4).sum(axis=1).clip(0, 1)


class Migration:
    """The one-factor model of rating migration, and the probabilities of default that it implies.

        P(worse than j | rating r, factor z) = Φ((threshold[r, j] − √ρ · z) / √(1 − ρ))

    `pds` is tabulated by horizon, state of the cycle, credit factor and rating.
    """

    def __init__(self, ratings: RatingSettings, cycle: CycleSettings) -> None:
        self._settings = ratings, cycle
        matrices = state_matrices(ratings)
        self.matrix = mixed_matrix(ratings)
        if not ratings.by_state:
            matrices[:] = self.matrix
        self._thresholds = thresholds_of(matrices) + ratings.shift
        self.correlation = ratings.correlation
        self.scale = ratings.scale

        self.grid = np.linspace(-cycle.factor_limit, cycle.factor_limit, GRID_POINTS)
        moments = Moments(cycle)
        self._persistence = moments.factor_persistence
        self.pds = self._tabulate(cycle)
        states = [1 - moments.recession_share, moments.recession_share]
        self._stationary = np.outer(
            states, self._on_grid(cycle.forecast_mean, cycle.forecast_spread)
        )
        self.ttc_pd = self.long_run(self.pds[4])
        self._over_life: dict[tuple[Any, ...], Array] = {}
        for table in (self.pds, self.ttc_pd):
            table.flags.writeable = False  # shared between paths, and shown to users' rules

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy of a model shares these tables too."""
        return shared_migration, self._settings

    def lifetime_pds(self, *life: Any) -> Array:
        """PDs by state, credit factor and rating, over a life as `life_weights` takes it."""
        if life not in self._over_life:
            weights = life_weights(*life)
            self._over_life[life] = np.tensordot(weights, self.pds[1 : len(weights) + 1], 1)
        return self._over_life[life]

    def thresholds(self, recession: Number, factor: Numbers) -> Array:
        """The thresholds for a firm's idiosyncratic shock, given the state and credit factor."""
        return conditional_threshold(self._thresholds[1 * recession], factor, self.correlation)

    def transitions(self, factor: float) -> Array:
        """The quarterly matrix at this credit factor, and in expansion if states differ."""
        return matrix_of(self.thresholds(False, factor))

    def next_factor(self, factor: Array) -> tuple[Array, float]:
        """The mean and standard deviation of next quarter's factor, in banks' AR(1) model of it.

        mean = forecast_mean + persistence · (factor − forecast_mean)
        standard deviation = forecast_spread · √(1 − persistence²)
        """
        _, cycle = self._settings
        mean = cycle.forecast_mean + self._persistence * (factor - cycle.forecast_mean)
        return mean, cycle.forecast_spread * np.sqrt(1 - self._persistence**2)

    def settled_ratings(self, entry: Array, exit_rate: float) -> Array:
        """Each segment's long-run shares by rating, as new firms replace defaults and leavers."""
        stay = (1 - exit_rate) * self.matrix[:, :-1]
        moves = stay + (1 - stay.sum(axis=1))[:, None] * entry[:, None]
        shares = (entry[:, None] @ np.linalg.matrix_power(moves, 1024))[:, 0].clip(0)
        return shares / shares.sum(axis=1, keepdims=True)

    def long_run(self, pds: Array) -> Array:
        """The mean over the cycle of a table by state, credit factor and rating."""
        return np.einsum("sz,szr->r", self._stationary, pds)

    def _on_grid(self, mean: float | Array, sd: float) -> Array:
        """A normal distribution's weight on each grid point. The ends take the tails."""
        edges = np.concatenate([[-np.inf], (self.grid[1:] + self.grid[:-1]) / 2, [np.inf]])
        return np.diff(ndtr((edges - mean) / sd))

    def _tabulate(self, cycle: CycleSettings) -> Array:
        """Compute cumulative PDs by recursion, with the credit factor independent of the state.

        PD(h, r) = E[P(default | r) + Σ P(r moves to q) · PD(h − 1, q)], summed over ratings q
        """
        worse = ndtr([[self.thresholds(state, z) for z in self.grid] for state in (False, True)])
        defaults = worse[..., -1]
        survives = -np.diff(worse, prepend=1)
        next_factor = self._on_grid(*self.next_factor(self.grid[:, None]))
        into_recession = np.array([cycle.enter_recession, cycle.stay_in_recession])
        next_state = np.column_stack([1 - into_recession, into_recession])
        pds = [np.zeros_like(defaults)]
        for _ in range(HORIZON):
            given_next = defaults + np.einsum("szrq,szq->szr", survives, pds[-1])
            given_state = np.einsum("yz,szr->syr", next_factor, given_next)
            pds.append(np.einsum("ts,syr->tyr", next_state, given_state).clip(0, 1))
        return np.array(pds)


@lru_cache(maxsize=8)
def shared_migration(ratings: RatingSettings, cycle: CycleSettings) -> Migration:
    return Migration(ratings, cycle)
