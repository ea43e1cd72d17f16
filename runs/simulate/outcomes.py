"""The summary of each run as a row of numbers."""

import numpy as np

from ...abm.model import BankingModel
from ...core.arrays import Array, ratio
from .crises import (
    annual_loss_rates,
    by_year,
    calm_years,
    crisis_starts,
    crisis_years,
    failure_starts,
)
from .twin import Twin


def run_outcomes(
    model: BankingModel, system: dict[str, Array], twin_growth: Array, dated_by: Twin | None = None
) -> dict[str, Array]:
    """Summarise each finished path in means and standard deviations, from its `system` table.

    `downturn_` columns count 0 outside downturns, and likewise for `calm_` and `crisis_`. Those
    two states are read from `dated_by`, so that they fall on the same dates under every regime.
    """
    settings, banks, scale = model.settings, model.settings.banks.count, model.firms.loss_scale
    column = {name: np.atleast_2d(values) for name, values in system.items()}  # path × quarter
    downturn, requirement = column["downturn"], column["requirement"]
    off_trend = 4 * (column["quarterly_credit_growth"] - np.log1p(settings.firms.trend_growth))
    means = ("rationing", "requirement", "capital_ratio", "spread", "default_rate", "output_lost")
    crises = crisis_starts(annual_loss_rates(column["losses"] / scale, column["credit"]))
    buffer = column["capital_ratio"] - ratio(requirement * column["credit"], column["rwa"])
    credit_against_trend = _credit_against_trend(model, off_trend / 4)
    allowance = ratio(column["allowance"], column["credit"])
    by_state = {
        "credit_growth": off_trend,
        "credit": credit_against_trend,
        "gdp": column["credit_effect"],
        "spread": column["spread"],
        "buffer": column["buffer"],
        "allowance": allowance,
    }
    states = _calm_and_crisis(dated_by, scale) if dated_by else {}
    failures = failure_starts(model.records.by_bank("failed"), model.records.by_bank("in_breach"))
    return {
        **{name: _mean(column[name]) for name in means},
        "capital_held": _mean(ratio(column["capital"], column["credit"])),
        "credit_growth_sd": _sd(column["credit_growth"]),
        "twin_credit_growth_sd": _sd(np.atleast_2d(twin_growth)),
        "requirement_sd": _sd(requirement),
        "requirement_gdp_correlation": _correlation(requirement, column["annual_gdp_growth"]),
        "default_rate_sd": _sd(by_year(column["default_rate"]).mean(axis=2)),
        "downturn": _mean(downturn),
        "downturn_credit_growth": _mean(downturn * off_trend),
        "downturn_rationing": _mean(downturn * column["rationing"]),
        "downturn_output_lost": _mean(downturn * column["output_lost"]),
        "breach_rate": _mean(column["breaches"]) / banks,
        "failure_rate": 4 * _mean(column["failures"]) / banks,
        "crisis_rate": _mean(crises),
        "worst_output_fall": _worst_fall(column["gdp_growth"]),
        "credit_level": _mean(ratio(column["credit"], column["credit_unconstrained"], 1.0)) - 1,
        "buffer_held": _mean(buffer),
        "buffer_gdp_correlation": _correlation(buffer, column["annual_gdp_growth"]),
        "annual_profit": 4 * _mean(column["profit"]),
        "equity": _mean(column["equity"]),
        "failure_episode_rate": 4 * _mean(np.atleast_2d(failures.sum(axis=-1))) / banks,
        "credit_against_trend": _mean(credit_against_trend),
        "gdp_effect": _mean(column["credit_effect"]),
        "allowance_held": _mean(allowance),
        **({"loss_scale": np.full(len(downturn), scale)} if scale != 1 else {}),
        **{state: _mean(quarters) for state, quarters in states.items()},
        **{
            f"{state}_{name}": _mean(quarters * series)
            for state, quarters in states.items()
            for name, series in by_state.items()
        },
    }


def _calm_and_crisis(twin: Twin, scale: float) -> dict[str, Array]:
    """1 in the quarters of calm years, and in those of crises. Many years are neither."""
    rates = annual_loss_rates(np.atleast_2d(twin.losses / scale), np.atleast_2d(twin.credit))
    left_over = np.zeros((len(rates), twin.losses.shape[-1] % 4))
    years = {"calm": calm_years(rates), "crisis": crisis_years(rates)}
    return {state: np.hstack([marked.repeat(4, 1), left_over]) for state, marked in years.items()}


def _credit_against_trend(model: BankingModel, growth_off_trend: Array) -> Array:
    """Log credit less its trend by quarter, counted back from the level at which the run ended.

    The trend starts before the warm-up, from a level of credit that all regimes share.
    """
    so_far = growth_off_trend.cumsum(axis=1)
    return model.statistics.credit_against_trend - (so_far[:, -1:] - so_far)


def _worst_fall(growth: Array) -> Array:
    """The largest fall in log GDP within three years, against the path's own trend."""
    level = np.insert(_deviations(growth).cumsum(axis=1), 0, 0.0, axis=1)
    lags = range(1, min(12, growth.shape[1]) + 1)
    return np.hstack([level[:, :-lag] - level[:, lag:] for lag in lags]).max(axis=1)


def _mean(values: Array) -> Array:
    return ratio(values.sum(axis=1), values.shape[1], np.full(len(values), np.nan))


def _deviations(values: Array) -> Array:
    return values - _mean(values)[:, None]


def _sd(values: Array) -> Array:
    return values.std(axis=1, ddof=1) if values.shape[1] > 1 else np.full(len(values), np.nan)


def _correlation(one: Array, other: Array) -> Array:
    """The correlation of two series, or 0 if one is constant, as a flat requirement is."""
    varies = np.minimum(np.ptp(one, axis=1), np.ptp(other, axis=1)) >= 1e-12
    covariance = _mean(_deviations(one) * _deviations(other))
    return ratio(covariance, varies * one.std(axis=1) * other.std(axis=1)).clip(-1, 1)
