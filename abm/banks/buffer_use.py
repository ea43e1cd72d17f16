"""What a unit of each loan would use of a bank's buffer, on many paths from a few states."""

from functools import lru_cache

import numpy as np

from ...core.arrays import Array
from ...policies.settings import VarBufferSettings
from ..firms.migration import Migration

STATES = 7
PATHS = 1000


def hashable(table: Array) -> tuple[float, ...]:
    return tuple(map(float, table.round(10).ravel()))


@lru_cache(maxsize=8)
def buffer_used(
    migration: Migration,
    settings: VarBufferSettings,
    required_table: tuple[float, ...],
    lgd_table: tuple[float, ...],
    income_table: tuple[float, ...],
) -> Array:
    """Net loss plus the rise in requirement, by state, quarter, segment and rating, and path."""
    ratings = len(migration.scale)
    required = np.reshape(required_table, (STATES, -1, ratings))
    lgd = np.reshape(lgd_table, (STATES, -1))
    income = np.reshape(income_table, (-1, ratings))
    grid = migration.grid
    states = np.linspace(grid[0], grid[-1], STATES)
    blend = np.array([np.interp(grid, states, unit) for unit in np.eye(STATES)]).T
    required_at = np.tensordot(blend, required, 1)
    lgd_at = blend @ lgd
    moves = np.array([migration.transitions(factor) for factor in grid])
    # The same draws serve every path and regime: they are the bank's arithmetic, not the economy's
    # luck.
    shocks = np.random.default_rng(0).standard_normal((settings.quarters, PATHS))
    used = np.empty((STATES, settings.quarters, income.size, PATHS), np.float32)
    for state, start in enumerate(states):
        factor = np.full(PATHS, start)
        where = np.eye(ratings)
        net_loss = np.zeros((PATHS, *income.shape))
        for quarter, shock in enumerate(shocks):
            mean, spread = migration.next_factor(factor)
            factor = mean + spread * shock
            point = np.rint(np.interp(factor, grid, np.arange(len(grid)))).astype(int)
            ended = where @ moves[point]
            where = ended[..., :-1]
            net_loss += (
                lgd_at[point][:, :, None] * ended[:, None, :, -1]
                - income * where.sum(axis=2)[:, None]
            )
            rise = required_at[point] @ where.transpose(0, 2, 1) - required[state]
            used[state, quarter] = (net_loss + rise).reshape(PATHS, -1).T
    return used
