"""PDs and requirements from a panel of borrowers. Repullo, Saurina and Trucharte (2010)."""

import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from statsmodels.discrete.discrete_model import Logit

from ...abm.economy.economies import EconomySource
from ...abm.firms.kernels.tables import DEFAULTED
from ...abm.model import BankingModel
from ...core.errors import InputError
from ...data.parsing.hints import column_flag
from ...policies import irb_risk_weight

_NOT_REGRESSORS = ("period", "default", "exposure", "bank", "firm", "id", "borrower")


class FittedPds(NamedTuple):
    """A fitted PD model: its coefficients, each borrower's PDs, and the capital that they imply."""

    coefficients: pd.DataFrame  # its errors take borrowers as independent
    pds: pd.DataFrame  # `pit` and `ttc`, for each row of the panel
    requirements: pd.DataFrame  # by period, ready for `rank_smoothing`


def fit_pds(panel: pd.DataFrame, lgd: float = 0.45, maturity: float = 1.0) -> FittedPds:
    """Estimate point-in-time and through-the-cycle PDs from a panel of borrowers, by a logit.

    PD = 1 / (1 + exp(−x·β))

    A column that is the same for all borrowers in each period is a macroeconomic variable.
    Through-the-cycle PDs hold it at its mean. Repullo, Saurina and Trucharte (2010).

    Parameters
    ----------
    panel : DataFrame
        It has `period`, and `default`, which is 1 for a default in the year ahead and otherwise 0.
        It may have `exposure` and `bank`. The other columns are regressors, and text becomes
        dummies.
    lgd, maturity : float
        The loss given default and the maturity in years, for the IRB requirement.

    Returns
    -------
    coefficients : DataFrame
        The estimates, with standard errors that take borrowers as independent.
    pds : DataFrame
        `pit` and `ttc`, for each row of the panel.
    requirements : DataFrame
        Capital per unit lent by period, ready for `rank_smoothing`.

    Examples
    --------
    >>> import creditcycle as cc, pandas as pd
    >>> ratings = ["A"] * 4 + ["B"] * 4
    >>> panel = pd.DataFrame({"period": 1, "rating": ratings, "default": [0, 0, 0, 1, 0, 0, 1, 1]})
    >>> cc.methods.fit_pds(panel).pds["pit"].round(2).unique().tolist()
    [0.25, 0.5]
    """
    if (
        not {"period", "default"} <= set(panel)
        or set(panel["default"]) != {0, 1}
        or panel.isna().any(axis=None)
    ):
        raise InputError(
            "A panel needs `period`, and `default` with both 0s and 1s, and no empty cells."
        )
    regressors = panel.drop(columns=list(_NOT_REGRESSORS), errors="ignore")
    if regressors.columns.empty:
        raise InputError("A panel needs a column that can explain default, such as a rating.")
    if varied := [
        c
        for c in regressors.select_dtypes(exclude=["number", "bool"])
        if regressors[c].nunique() > 100
    ]:
        raise InputError(
            f"Column '{varied[0]}' has over 100 different texts. If it names the borrowers, add "
            f"{column_flag('id', varied[0])}, or in Python leave it out."
        )
    terms = pd.get_dummies(regressors, drop_first=True).astype(float).assign(constant=1.0)
    by_period = terms.drop(columns="constant").groupby(panel["period"])
    macro = [name for name, values in by_period.nunique().items() if values.max() == 1]
    if np.linalg.matrix_rank(terms.T @ terms) < terms.shape[1]:
        raise InputError(
            "Some of the panel's columns are constant, or follow from others. Drop them."
        )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a rating with no defaults has a PD near 0, which is fine
        fit = Logit(panel["default"].astype(float), terms).fit(disp=False, maxiter=25)
        coefficients = pd.DataFrame({"coefficient": fit.params, "standard_error": fit.bse})
    if not fit.mle_retvals["converged"] and not np.isfinite(fit.params).all():
        raise InputError(
            "The logit does not converge. Drop columns that predict default perfectly."
        )
    average = terms.assign(**by_period[macro].first().mean()) if macro else terms
    pds = pd.DataFrame({"pit": fit.predict(terms), "ttc": fit.predict(average)})

    exposure = panel.get("exposure", pd.Series(1.0, panel.index))
    keys = [panel[key] for key in ("period", "bank") if key in panel]
    capital = pds.apply(
        lambda pd_: 0.08 * irb_risk_weight(pd_.to_numpy(), lgd, maturity=maturity) * exposure
    )
    series = capital.groupby(keys).sum().div(exposure.groupby(keys).sum(), axis=0)
    series = series.rename(columns={"pit": "requirement"}).join(terms[macro].groupby(keys).first())
    return FittedPds(coefficients, pds, series.reset_index())


def borrower_panel(
    regime: str = "basel2-irb",
    *,
    seed: int = 1,
    settings: Mapping[str, Any] | None = None,
    economy: EconomySource = None,
) -> pd.DataFrame:
    """Simulate an annual panel of borrowers, in the form that `fit_pds` takes.

    Parameters
    ----------
    regime : str
        The regime.
    seed : int
        The seed of the path.
    settings, economy
        As in `creditcycle.compare`.

    Returns
    -------
    DataFrame
        A row for each year and firm, with its `exposure` and `rating`, `gdp_growth`, and whether it
        will `default` in the year ahead.

    Examples
    --------
    >>> import creditcycle as cc
    >>> len(cc.methods.borrower_panel(settings={"firms.count": 100, "run.quarters": 12}))
    300
    """
    model = BankingModel(regime, rng=seed, settings=settings, economy=economy)
    years = []
    fate = model.firms.columns.fate
    for year in range(model.quarters // 4):
        firms = model.firms.to_frame()
        macro = model.statistics.actual
        fate[:] = 0
        for _ in range(4):
            model.step()
        known = {
            "exposure": firms["loan"],
            "rating": firms["rating"],
            "gdp_growth": macro.gdp_growth,
        }
        years.append(
            pd.DataFrame({"period": year, "default": (fate == DEFAULTED).astype(int), **known})
        )
    return pd.concat(years, ignore_index=True)
