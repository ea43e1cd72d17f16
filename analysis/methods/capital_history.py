"""IRB capital through a history of default rates, and its sensitivity. Zsámboki (2007)."""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...policies import irb_risk_weight, zsamboki_lgd


def capital_history(
    default_rates: pd.DataFrame,
    shares: Mapping[str, float] | pd.DataFrame,
    *,
    window: int = 5,
    lgd: float = 0.45,
    variable_lgd: bool = False,
    exposure_class: str = "corporate",
    maturity: float = 2.5,
) -> pd.DataFrame:
    """IRB capital and expected loss through a history of default rates. Zsámboki (2007).

    capital = 8% · Σ share of the band · IRB risk weight at its moving-average default rate

    Parameters
    ----------
    default_rates : DataFrame
        Annual default rates, with a row for each year and a column for each rating band.
    shares : dict or DataFrame
        Each band's share of the book. For rating drift, give a row for each year.
    window : int
        The number of years in the moving average.
    lgd : float
        The loss given default.
    variable_lgd : bool
        Whether the LGD moves with defaults, by `creditcycle.policies.zsamboki_lgd`.
    exposure_class : str
        The class of the loans.
    maturity : float
        Their effective maturity in years.

    Returns
    -------
    DataFrame
        `capital` and `expected_loss` per unit lent, by year.

    Examples
    --------
    >>> import creditcycle as cc, pandas as pd
    >>> rates = pd.DataFrame({"BB": [0.01, 0.03, 0.05]}, index=[2001, 2002, 2003])
    >>> history = cc.methods.capital_history(rates, {"BB": 1.0}, window=2, lgd=0.5)
    >>> history["expected_loss"].round(4).to_dict()
    {2002: 0.01, 2003: 0.02}
    """
    by_year = (
        shares
        if isinstance(shares, pd.DataFrame)
        else pd.DataFrame(dict(shares), default_rates.index)
    )
    if not set(by_year) <= set(default_rates) or not 1 <= window <= len(default_rates):
        raise InputError(
            "`default_rates` needs a column for each band in `shares`, and at least `window` years."
        )
    rates = default_rates[by_year.columns]
    if (
        not rates.stack().between(0, 1).all()
        or rates.isna().any(axis=None)
        or by_year.sum(axis=1).max() > 1.005
    ):
        raise InputError("Default rates and shares are fractions, with no gaps: 3.5% is 0.035.")
    pds = rates.rolling(window).mean().dropna().clip(lower=0)
    pds = pds[pds.index.isin(by_year.index)]
    weights = by_year.loc[pds.index]
    values = pds.to_numpy()
    lgds = zsamboki_lgd(values, rates.mean().to_numpy(), lgd) if variable_lgd else lgd
    capital = 0.08 * irb_risk_weight(values, lgds, exposure_class=exposure_class, maturity=maturity)
    return pd.DataFrame(
        {
            "capital": (weights * capital).sum(axis=1),
            "expected_loss": (weights * values * lgds).sum(axis=1),
        }
    )


def capital_sensitivity(
    shares: Sequence[float],
    pds: Sequence[float],
    *,
    pd_multiples: Sequence[float] = (0.5, 1, 1.5, 2),
    lgds: Sequence[float] = (0.45,),
    maturities: Sequence[float] = (2.5,),
    exposure_class: str = "corporate",
) -> pd.DataFrame:
    """A portfolio's IRB capital at every combination of PD multiple, LGD and maturity.

    capital = 8% · Σ share · IRB risk weight(multiple · PD, LGD, maturity)

    Parameters
    ----------
    shares, pds : sequence of float
        Each rating band's share of the book, and its probability of default.
    pd_multiples : sequence of float
        The factors by which all PDs are scaled.
    lgds, maturities : sequence of float
        The losses given default, and the maturities in years.
    exposure_class : str
        The class of the loans.

    Returns
    -------
    DataFrame
        A row for each combination, with its `capital` per unit lent.

    Examples
    --------
    Basel II's weight of 92.32%, scaled by 1.06, needs 7.83% of capital.

    >>> import creditcycle as cc
    >>> table = cc.methods.capital_sensitivity([1.0], [0.01], pd_multiples=[1])
    >>> table["capital"].round(4).tolist()
    [0.0783]
    """
    if len(shares) != len(pds) or not all(0 <= value <= 1 for value in (*shares, *pds, *lgds)):
        raise InputError("Give one share for each PD. Shares, PDs and LGDs are fractions.")
    table = pd.DataFrame(
        product(pd_multiples, lgds, maturities), columns=["pd_multiple", "lgd", "maturity"]
    )
    multiple, lgd, maturity = table.to_numpy(float).T[..., None]
    weights = irb_risk_weight(
        np.minimum(multiple * pds, 1), lgd, exposure_class=exposure_class, maturity=maturity
    )
    return table.assign(capital=0.08 * weights @ shares)
