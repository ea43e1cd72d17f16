"""Many futures from one solved past."""

import numpy as np

from ...abm.fork import Fork
from ...abm.model import BankingModel
from ...abm.shocks.given import GivenShocks
from ...core.arrays import Array, total

COLUMNS = ("gdp_growth", "credit", "property_price", "losses")


def branch(model: BankingModel, futures: int, quarters: int) -> dict[str, Array]:
    """Tables of future × quarter, from copies of a model that has used all its given shocks."""
    fork = Fork(model)
    rows = np.empty((len(COLUMNS), *model.streams.shape, futures, quarters, 1))
    for future in range(futures):
        copy = fork.copy()
        assert isinstance(copy.shocks, GivenShocks)
        copy.shocks.future = future
        for quarter in range(quarters):
            copy.step()
            price, losses = copy.statistics.actual.property_price, total(copy.sector.losses)
            values = copy.cycle.growth, copy.market.credit, price, losses
            for table, value in zip(rows, values, strict=True):
                table[..., future, quarter, :] = value
    return dict(zip(COLUMNS, rows[..., 0], strict=True))
