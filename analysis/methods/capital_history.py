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
    """Capital and expected loss for each unit lent, by year.

    `default_rates` has a row for each year and a column for each band, and PDs are their means over
    `window` years. `shares` gives each band's share of the book: for rating drift, by year.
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
    """A portfolio's capital for each unit lent, at every combination of the inputs."""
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
