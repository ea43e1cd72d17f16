"""What a loan must earn, by the size of the firm and the bank's approach. Aubier (2007)."""

from collections.abc import Sequence
from itertools import product

import pandas as pd

from ...core.arrays import Numbers
from ...core.errors import check_range
from ...policies import flat_risk_weight, irb_risk_weight, standardised_risk_weight

SIZES = {"retail": ("retail", 1), "small": ("corporate", 5), "large": ("corporate", 50)}


def break_even_spread(
    pd: Numbers,
    lgd: Numbers,
    capital: Numbers,
    risk_free: float = 0.05,
    cost_of_equity: float = 0.10,
) -> Numbers:
    """The spread at which a one-year loan's expected return pays for its debt and its capital.

    Resti (2002), appendix.
    """
    return (pd * (lgd + risk_free) + capital * (cost_of_equity - risk_free)) / (1 - pd)


def small_firm_pricing(
    pds: Sequence[float] = (0.005, 0.01, 0.02, 0.03, 0.04, 0.05),
    lgd: float = 0.45,
    *,
    risk_free: float = 0.035,
    cost_of_equity: float = 0.11,
) -> pd.DataFrame:
    """Risk weight, the full cost of its capital, and the break-even spread, for unrated firms.

    Sizes are retail, turnover of €5m, and of €50m. As in the paper, IRB has no 1.06. The foundation
    approach weighs at an LGD of 45%, and the advanced one at `lgd`.
    """
    check_range(0, 0.99, lowest_pd=min(pds), highest_pd=max(pds))
    check_range(0, 1, lgd=lgd)
    rows = []
    for (size, (kind, turnover)), pd_ in product(SIZES.items(), pds):
        weights = {
            "basel1": flat_risk_weight(kind),
            "standardised": standardised_risk_weight("NR", kind),
        }
        for approach, own_lgd in (("foundation", 0.45), ("advanced", lgd)):
            weights[approach] = irb_risk_weight(
                pd_, own_lgd, exposure_class=kind, turnover=turnover, scaling=1
            )
        rows += [(size, approach, pd_, float(weight)) for approach, weight in weights.items()]
    table = pd.DataFrame(rows, columns=["size", "approach", "pd", "risk_weight"])
    capital = 0.08 * table["risk_weight"]
    spread = break_even_spread(table["pd"], lgd, capital, risk_free, cost_of_equity)
    return table.assign(capital_cost=capital * cost_of_equity, spread=spread)
