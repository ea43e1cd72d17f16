"""Many futures from one solved past."""

import cloudpickle
import numpy as np

from ...policies.book import Array
from .given import ShockedModel

COLUMNS = ("gdp_growth", "credit", "property_price", "losses")


def branch(model: ShockedModel, futures: int, quarters: int) -> dict[str, Array]:
    """Tables of future × quarter, from copies of a model that has reached the record's end."""
    saved = cloudpickle.dumps(model)  # loading it is several times as quick as a deep copy
    rows = np.empty((futures, quarters, len(COLUMNS)))
    for future in range(futures):
        copy = cloudpickle.loads(saved)
        copy.future = future
        for quarter in range(quarters):
            ShockedModel.step(copy)
            losses = sum(bank.losses for bank in copy.market.banks)
            price = copy.statistics.actual.property_price
            rows[future, quarter] = copy.cycle.growth, copy.market.credit, price, losses
    return dict(zip(COLUMNS, np.moveaxis(rows, 2, 0), strict=True))
