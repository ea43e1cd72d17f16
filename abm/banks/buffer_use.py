"""A bank's internal simulation of how much capital each kind of loan could absorb."""

from functools import lru_cache

import numpy as np

from ...core.arrays import Array
from ...policies.settings import VarBufferSettings
from ..firms.migration import Migration

STATES = 7
PATHS = 1000


def hashable(table: Array) -> tuple[float, ...]:
    """A table as a rounded tuple, which can be the key of a cache."""
    return tuple(map(float, table.round(10).ravel()))


@lru_cache(maxsize=8)
def buffer_used(
    migration: Migration,
    settings: VarBufferSettings,
    required_table: tuple[float, ...],
    lgd_table: tuple[float, ...],
    income_table: tuple[float, ...],
) -> Array:
    """Simulate the capital that one unit of each kind of loan absorbs over the planning horizon.

        capital used = cumulative (LGD · defaults − income) + requirement then − requirement today

    The credit factor starts from each of `STATES` values, and follows `PATHS` paths of the AR(1)
    that banks assume. The result is by starting state, quarter, segment and rating, and path.
    """
    ratings = len(migration.scale)
    required = np.reshape(required_table, (STATES, -1, ratings))
    lgd = np.reshape(lgd_table, (STATES, -1))
    income = np.reshape(income_table, (-1, ratings))
    grid = migration.grid
    states = np.linspace(grid[0], grid[-1], STATES)
    interpolation = np.array([np.interp(grid, states, unit) for unit in np.eye(STATES)]).T
    required_at = np.tensordot(interpolation, required, 1)
    lgd_at = interpolation @ lgd
    transitions = np.array([migration.transitions(factor) for factor in grid])
    # The same draws serve every path and regime: they belong to the bank's own calculation, and are
    # not shocks to the economy.
    shocks = np.random.default_rng(0).standard_normal((settings.quarters, PATHS))
    used = np.empty((STATES, settings.quarters, income.size, PATHS), np.float32)
    for state, start in enumerate(states):
        factor = np.full(PATHS, start)
        survivors = np.eye(ratings)
        net_loss = np.zeros((PATHS, *income.shape))
        for quarter, shock in enumerate(shocks):
            mean, sd = migration.next_factor(factor)
            factor = mean + sd * shock
            point = np.rint(np.interp(factor, grid, np.arange(len(grid)))).astype(int)
            distribution = survivors @ transitions[point]
            survivors = distribution[..., :-1]
            net_loss += (
                lgd_at[point][:, :, None] * distribution[:, None, :, -1]
                - income * survivors.sum(axis=2)[:, None]
            )
            rise = required_at[point] @ survivors.transpose(0, 2, 1) - required[state]
            used[state, quarter] = (net_loss + rise).reshape(PATHS, -1).T
    return used
