"""How far a bank at the minimum could grow, year by year. Resti (2002)."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from ...abm.firms.migration import matrix_of, mixed_matrix, thresholds_of
from ...abm.firms.settings import RatingSettings
from ...core.arrays import Array
from ...core.errors import InputError, check_range
from ...data.shipped.published import RESTI_PDS, RESTI_PORTFOLIO
from ...policies import january_2001_risk_weight, margin_limited_allowance, resti_lgd
from .pricing import break_even_spread


def lending_capacity(
    history: pd.Series | Mapping[Any, pd.DataFrame],
    curve: Callable[..., Array] = january_2001_risk_weight,
    *,
    shares: Sequence[float] = RESTI_PORTFOLIO,
    pds: Sequence[float] = RESTI_PDS,
    lgd: float = 0.5,
    variable_lgd: bool = False,
    provisions: bool = False,
    term: int = 3,
    risk_free: float = 0.05,
    cost_of_equity: float = 0.10,
) -> pd.DataFrame:
    """How fast a bank at the minimum ratio could expand its loans, year by year. Resti (2002).

    capacity = (last year's requirement + profit) / this year's requirement − 1

    Parameters
    ----------
    history : Series or dict of DataFrame
        Each year's transition matrix, or its default rate, to which the average matrix is shifted.
    curve : callable
        The risk weight, as `curve(pd, lgd)`.
    shares, pds : sequence of float
        Each rating's share of the starting portfolio, and its probability of default.
    lgd : float
        The loss given default.
    variable_lgd : bool
        Whether the LGD moves with defaults, by `creditcycle.policies.resti_lgd`.
    provisions : bool
        Whether the margin must first cover next year's expected loss.
    term : int
        The term of a loan in years. One loan in `term` is renewed and repriced each year.
    risk_free, cost_of_equity : float
        The annual costs of debt and of equity, which set loan spreads.

    Returns
    -------
    DataFrame
        By year, the `default_rate`, `requirement`, `spread` and `capacity`, with the two parts of
        the last: `from_earnings` and `from_requirement`.

    Examples
    --------
    >>> import creditcycle as cc, pandas as pd
    >>> table = cc.methods.lending_capacity(pd.Series({2001: 0.01, 2002: 0.04}))
    >>> print(f"{table.loc[2001, 'default_rate']:.1%}", len(table))
    1.0% 2
    """
    check_range(1, 50, term=term)
    mix = np.array(shares) / sum(shares)
    pd_ = np.array(pds)
    matrices = _shifted(history, mix) if isinstance(history, pd.Series) else history

    def terms(loss: float) -> tuple[Array, Any]:
        capital = 0.08 * curve(pd_, loss)
        return capital, break_even_spread(pd_, loss, capital, risk_free, cost_of_equity)

    capital, spreads = terms(lgd)
    vintages = deque([mix @ spreads] * term, term)
    allowance = mix @ pd_ * lgd
    rows = {}
    for year, matrix in matrices.items():
        moves = np.asarray(matrix, float)[: len(mix)]
        if moves.shape != (len(mix), len(mix) + 1) or len(pd_) != len(mix):
            raise InputError(f"The matrix for {year}, `shares` and `pds` need the same ratings.")
        default_rate = mix @ moves[:, -1]
        held = mix @ capital
        margin = float(np.mean(vintages))
        loss = float(resti_lgd(default_rate, lgd)) if variable_lgd else lgd
        not_renewed = (1 - 1 / term) * mix @ moves[:, :-1]
        mix = not_renewed + (1 - not_renewed.sum()) * mix
        capital, spreads = terms(loss)
        profit = margin - default_rate * loss
        if provisions:
            needed = margin_limited_allowance(
                allowance, mix @ pd_ * loss, default_rate * loss, margin
            )
            profit = profit - (needed - allowance)
            allowance = needed
        vintages.append(mix @ spreads)
        required = mix @ capital
        rows[year] = (
            default_rate,
            required,
            vintages[-1],
            (held + profit) / required - 1,
            profit / required,
            held / required - 1,
        )
    columns = [
        "default_rate",
        "requirement",
        "spread",
        "capacity",
        "from_earnings",
        "from_requirement",
    ]
    return pd.DataFrame(rows.values(), list(rows), columns)


def _shifted(rates: pd.Series, mix: Array) -> dict[Any, Array]:
    """The average annual matrix, moved until the starting portfolio defaults at each rate."""
    quarterly = mixed_matrix(RatingSettings())
    if len(mix) != len(quarterly) or not rates.between(0, 0.5).all():
        raise InputError("Default rates are fractions up to 0.5, and need shares for AAA to CCC.")
    square = np.vstack([quarterly, np.eye(len(mix) + 1)[-1]])
    thresholds = thresholds_of(np.linalg.matrix_power(square, 4)[:-1])

    def excess(shift: float, rate: float) -> float:
        return mix @ matrix_of(thresholds + shift)[:, -1] - rate

    return {
        year: matrix_of(thresholds + brentq(excess, -8, 8, max(rate, 1e-4)))
        for year, rate in rates.items()
    }
