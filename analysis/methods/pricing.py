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

    spread = (PD · (LGD + r) + capital · (cost of equity − r)) / (1 − PD)

    Here r is the risk-free rate. Resti (2002), appendix.

    Parameters
    ----------
    pd, lgd : float or array
        The one-year probability of default and the loss given default.
    capital : float or array
        The capital held per unit lent.
    risk_free, cost_of_equity : float
        The annual costs of debt and of equity.

    Returns
    -------
    float or array
        The spread over the risk-free rate, as a fraction.

    Examples
    --------
    >>> import creditcycle as cc
    >>> print(f"{cc.methods.break_even_spread(pd=0, lgd=0.45, capital=0.08):.2%}")
    0.40%
    """
    return (pd * (lgd + risk_free) + capital * (cost_of_equity - risk_free)) / (1 - pd)


def small_firm_pricing(
    pds: Sequence[float] = (0.005, 0.01, 0.02, 0.03, 0.04, 0.05),
    lgd: float = 0.45,
    *,
    risk_free: float = 0.035,
    cost_of_equity: float = 0.11,
) -> pd.DataFrame:
    """The capital cost and break-even spread of loans to unrated firms. Aubier (2007).

    capital cost = 8% · risk weight · cost of equity

    The sizes of firm are retail, a turnover of €5m, and one of €50m. As in the paper, IRB weights
    are not scaled by 1.06.

    Parameters
    ----------
    pds : sequence of float
        The probabilities of default to tabulate.
    lgd : float
        The loss given default. The foundation approach weighs loans at 45% instead.
    risk_free, cost_of_equity : float
        The annual costs of debt and of equity.

    Returns
    -------
    DataFrame
        The `risk_weight`, `capital_cost` and `spread` for each size, approach and PD.

    Examples
    --------
    >>> import creditcycle as cc
    >>> table = cc.methods.small_firm_pricing([0.01])
    >>> table.query("approach == 'standardised'")["risk_weight"].tolist()
    [0.75, 1.0, 1.0]
    """
    check_range(0, 0.99, lowest_pd=min(pds), highest_pd=max(pds))
    check_range(0, 1, lgd=lgd)
    rows = []
    for (size, (kind, turnover)), pd_ in product(SIZES.items(), pds):
        weights = {
            "basel1": flat_risk_weight(kind),
            "standardised": standardised_risk_weight("NR", kind),
        }
        for approach, approach_lgd in (("foundation", 0.45), ("advanced", lgd)):
            weights[approach] = irb_risk_weight(
                pd_, approach_lgd, exposure_class=kind, turnover=turnover, scaling=1
            )
        rows += [(size, approach, pd_, float(weight)) for approach, weight in weights.items()]
    table = pd.DataFrame(rows, columns=["size", "approach", "pd", "risk_weight"])
    capital = 0.08 * table["risk_weight"]
    spread = break_even_spread(table["pd"], lgd, capital, risk_free, cost_of_equity)
    return table.assign(capital_cost=capital * cost_of_equity, spread=spread)
