"""Many futures from one solved past."""

import numpy as np

from ...abm.fork import Fork
from ...abm.model import BankingModel
from ...abm.shocks.given import GivenShocks
from ...core.arrays import Array

COLUMNS = ("gdp_growth", "credit", "property_price", "losses")


def branch(model: BankingModel, futures: int, quarters: int) -> dict[str, Array]:
    """Tables of future × quarter, from copies of a model that has used all its given shocks."""
    fork = Fork(model)
    rows = np.empty((futures, quarters, len(COLUMNS)))
    for future in range(futures):
        copy = fork.copy()
        assert isinstance(copy.shocks, GivenShocks)
        copy.shocks.future = future
        for quarter in range(quarters):
            copy.step()
            losses = copy.sector.losses.sum()
            price = copy.statistics.actual.property_price
            rows[future, quarter] = copy.cycle.growth, copy.market.credit, price, losses
    return dict(zip(COLUMNS, np.moveaxis(rows, 2, 0), strict=True))
