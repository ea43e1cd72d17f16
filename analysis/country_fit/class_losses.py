"""Estimating how each class of loan responds to the economy, from a country's loss rates."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import ndtr

from ...abm.losses.classes import market_of
from ...abm.losses.collateral import SecuredBook
from ...abm.losses.settings import LossCurve, UnemploymentSettings
from ...abm.losses.unemployment import Unemployment
from ...abm.settings import Settings
from ...core.arrays import Array
from ...core.errors import InputError
from ...data.macro.baseline import changes, own_or_other
from ...data.macro.loss_rates import LossRates
from ...data.macro.scenario import Scenario
from ...data.macro.series import frequency
from ..measures.estimates import limits

CHARGE_OFF_MEMORY = 0.4  # banks write a loss off some time after the default
LEAST_YEARS = 8


@dataclass
class LossFit:
    """Estimates by setting, and each fitted series beside the observed one."""

    estimates: pd.DataFrame  # value, low, high
    series: dict[str, pd.DataFrame]  # observed, fitted
    notes: list[str]

    @property
    def settings(self) -> dict[str, float]:
        return {"losses.by_class": True} | self.estimates["value"].to_dict()

    def r_squared(self, name: str) -> float:
        series = self.series[name]
        miss = series["fitted"] - series["observed"]
        return float(1 - (miss**2).mean() / series["observed"].var(ddof=0))


def fit_losses(
    losses: LossRates, history: Scenario, years: tuple[int, int], settings: Settings
) -> LossFit:
    """Fit Okun's law and then each class's curve, by least squares within `years`.

    The economy before those years sets the slump and the loan-to-value ratios that they start with.
    """
    fit = LossFit(pd.DataFrame(), {}, [])
    parts = []
    quarters = history.growth.index
    inside = (quarters.year >= years[0]) & (quarters.year <= years[1])
    _check_length(f"{history.source.name} has", inside.sum() / 4)
    growth = history.growth - history.growth[inside].mean()
    if history.unemployment is None:
        fit.notes.append("No series is used for unemployment, so it follows GDP by Okun's law.")
        slump = _unemployment(growth, growth * np.nan, settings.unemployment)["slump"]
    else:
        rises = changes(history.unemployment, quarters)
        actual = _unemployment(growth, rises, settings.unemployment)
        slump = actual["slump"]

        def okun(values: dict[str, float]) -> pd.Series:
            law = settings.unemployment.model_copy(update=values)
            return _unemployment(growth, growth * np.nan, law)["level"].diff(4)

        yearly = actual["level"].diff(4)[inside].dropna()
        start = {"okun": 0.3, "memory": 0.5}
        yearly -= yearly.mean()
        estimates, fit.series["unemployment"] = _least_squares(okun, yearly, "unemployment", start)
        parts.append(estimates)

    for name, curve in settings.classes.items():
        if name not in losses.rates or (curve.ltv and not history.indices):
            lacks = "loss rates" if name not in losses.rates else "property prices"
            fit.notes.append(f"With no {lacks}, {name} loans keep the economy's own curve.")
            continue
        observed = losses.rates[name]
        estimates, fit.series[name] = _fit_curve(name, observed, history, slump, inside, settings)
        parts.append(estimates)
        if fit.r_squared(name) < 0.3:
            fit.notes.append(
                f"The economy explains little of the losses on {name} loans. A stress test on "
                "this curve may show too little: fit it on years that hold a bust."
            )
    if not fit.series.keys() & settings.classes.keys():
        raise InputError(f"{history.source.name} has no property prices, which secured loans need.")
    fit.estimates = pd.concat(parts).rename_axis("setting")
    return fit


def charge_offs(
    curve: LossCurve, slump: pd.Series, price_growth: Array, settings: Settings
) -> pd.Series:
    """A whole class's charge-offs at an annual rate, which follow its losses with a lag."""
    if curve.ltv:
        book = SecuredBook(curve, settings.collateral, np.array([np.nan]))
        losses = []
        for points, growth in zip(slump, price_growth, strict=True):
            book.advance(growth)
            losses.append(book.rates(points)[1].item())
    else:
        losses = curve.lgd * ndtr(curve.level + curve.slump * slump)
    return 4 * pd.Series(losses, slump.index).ewm(alpha=1 - CHARGE_OFF_MEMORY, adjust=False).mean()


def _fit_curve(
    name: str,
    observed: pd.Series,
    history: Scenario,
    slump: pd.Series,
    inside: Array,
    settings: Settings,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    curve, quarters = settings.classes[name], slump.index
    prices = np.zeros(len(quarters))
    if curve.ltv:
        growth = changes(own_or_other(history.indices, market_of(name)), quarters)
        usual = settings.collateral.price_growth
        prices = (growth + usual * history.real_prices).fillna(usual).to_numpy()
    periods = quarters.asfreq(observed.index.freq)
    observed = observed[observed.index.isin(periods[inside])]
    per_year = 1 if frequency(observed) == "annual" else 4
    _check_length(f"The {name} losses and the economy share", len(observed) / per_year)
    if observed.nunique() == 1:
        raise InputError(f"The {name} losses never change, so they say nothing. Leave them out.")

    def predict(values: dict[str, float]) -> pd.Series:
        rates = charge_offs(curve.model_copy(update=values), slump, prices, settings)
        return rates.groupby(periods).mean()

    # The search starts from round numbers, so that it does not depend on an earlier estimate.
    start = {"level": -2.5, "slump": 0.1} | ({"leverage": 1.0} if curve.ltv else {})
    return _least_squares(predict, observed, f"classes.{name}", start)


def _unemployment(growth: pd.Series, rises: pd.Series, law: UnemploymentSettings) -> pd.DataFrame:
    unemployment = Unemployment(law)
    rows = []
    for quarter in zip(growth, rises, strict=True):
        unemployment.advance(*quarter)
        rows.append((unemployment.level, unemployment.slump))
    return pd.DataFrame(rows, growth.index, ["level", "slump"])


def _least_squares(
    predict: Callable[[dict[str, float]], pd.Series],
    observed: pd.Series,
    group: str,
    start: dict[str, float],
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Estimates of a group's settings with 95% intervals, and the fitted series.

    Misses last for years, so the intervals are Newey and West's (1987), with lags of two years.
    """
    from statsmodels.stats.sandwich_covariance import S_hac_simple  # slow to import

    def fitted(values: Array) -> pd.Series:
        return predict(dict(zip(start, values, strict=True)))[observed.index]

    keys = [f"{group}.{name}" for name in start]
    low, high = np.transpose([limits(key) for key in keys])
    scale = observed.std()
    best = least_squares(
        lambda values: ((fitted(values) - observed) / scale).to_numpy(),
        list(start.values()),
        bounds=(low, high),
    )
    bread = np.linalg.pinv(best.jac.T @ best.jac)
    lags = 2 if frequency(observed) == "annual" else 8
    variance = bread @ S_hac_simple(best.jac * best.fun[:, None], lags) @ bread
    margin = 1.96 * np.sqrt(variance.diagonal().clip(0))
    ends = {"low": np.maximum(best.x - margin, low), "high": np.minimum(best.x + margin, high)}
    estimates = pd.DataFrame({"value": best.x} | ends, keys).round(4)
    return estimates, pd.DataFrame({"observed": observed, "fitted": fitted(best.x)})


def _check_length(subject: str, years: float) -> None:
    if years < LEAST_YEARS:
        raise InputError(
            f"{subject} {years:g} years in the dates chosen, and the fit needs {LEAST_YEARS}. "
            "Widen --years, or give longer series."
        )
