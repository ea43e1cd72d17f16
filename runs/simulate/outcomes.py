"""The summary of one run as a row of numbers."""

import numpy as np

from ...abm.model import BankingModel
from ...core.arrays import Array, ratio
from .crises import annual_loss_rates, calm_years, crisis_starts, crisis_years, failure_starts
from .twin import Twin


def run_outcomes(
    model: BankingModel, column: dict[str, Array], twin_growth: Array, dated_by: Twin | None = None
) -> dict[str, float]:
    """Summarise a finished run, whose system table is `column`, in means and standard deviations.

    `downturn_` columns count 0 outside downturns, and likewise for `calm_` and `crisis_`. Those
    two states are read from `dated_by`, so that they fall on the same dates under every regime.
    """
    settings = model.settings
    downturn = column["downturn"]
    requirement = column["requirement"]
    banks = settings.banks.count
    off_trend = 4 * (column["quarterly_credit_growth"] - np.log1p(settings.firms.trend_growth))
    whole_years = column["default_rate"][: len(downturn) // 4 * 4].reshape(-1, 4).mean(axis=1)
    means = ("rationing", "requirement", "capital_ratio", "spread", "default_rate", "output_lost")
    crises = crisis_starts(annual_loss_rates(column["losses"][None], column["credit"][None]))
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
    states = _calm_and_crisis(dated_by) if dated_by else {}
    return {
        **{name: column[name].mean() for name in means},
        "capital_held": ratio(column["capital"], column["credit"]).mean(),
        "credit_growth_sd": _sd(column["credit_growth"]),
        "twin_credit_growth_sd": _sd(twin_growth),
        "requirement_sd": _sd(requirement),
        "requirement_gdp_correlation": _correlation(requirement, column["annual_gdp_growth"]),
        "default_rate_sd": _sd(whole_years),
        "downturn": downturn.mean(),
        "downturn_credit_growth": (downturn * off_trend).mean(),
        "downturn_rationing": (downturn * column["rationing"]).mean(),
        "downturn_output_lost": (downturn * column["output_lost"]).mean(),
        "breach_rate": column["breaches"].mean() / banks,
        "failure_rate": 4 * column["failures"].mean() / banks,
        "crisis_rate": crises.mean() if crises.size else np.nan,
        "worst_output_fall": _worst_fall(column["gdp_growth"]),
        "credit_level": ratio(column["credit"], column["credit_unconstrained"], 1.0).mean() - 1,
        "buffer_held": buffer.mean(),
        "buffer_gdp_correlation": _correlation(buffer, column["annual_gdp_growth"]),
        "annual_profit": 4 * column["profit"].mean(),
        "equity": column["equity"].mean(),
        "failure_episode_rate": 4 * _failure_episodes(model, column) / len(downturn) / banks,
        "credit_against_trend": credit_against_trend.mean(),
        "gdp_effect": column["credit_effect"].mean(),
        "allowance_held": allowance.mean(),
        **{state: quarters.mean() for state, quarters in states.items()},
        **{
            f"{state}_{name}": (quarters * series).mean()
            for state, quarters in states.items()
            for name, series in by_state.items()
        },
    }


def _calm_and_crisis(twin: Twin) -> dict[str, Array]:
    """1 in the quarters of calm years, and in those of crises. Many years are neither."""
    rates = annual_loss_rates(twin.losses[None], twin.credit[None])
    left_over = np.zeros(len(twin.losses) % 4)
    years = {"calm": calm_years(rates), "crisis": crisis_years(rates)}
    return {state: np.append(marked.repeat(4), left_over) for state, marked in years.items()}


def _failure_episodes(model: BankingModel, column: dict[str, Array]) -> float:
    if not column["failures"].any():  # as on most paths, which need not build the banks' table
        return 0.0
    banks = model.records.banks()
    shape = len(column["failures"]), -1
    return failure_starts(banks["failures"].reshape(shape), banks["breaches"].reshape(shape)).sum()


def _credit_against_trend(model: BankingModel, growth_off_trend: Array) -> Array:
    """Log credit less its trend by quarter, counted back from the level at which the run ended.

    The trend starts before the warm-up, from a level of credit that all regimes share.
    """
    still_to_come = growth_off_trend.sum() - growth_off_trend.cumsum()
    return model.statistics.credit_against_trend - still_to_come


def _worst_fall(growth: Array) -> float:
    """The largest fall in log GDP within three years, against the path's own trend."""
    level = np.append(0, (growth - growth.mean()).cumsum())
    return max((level[:-lag] - level[lag:]).max() for lag in range(1, min(12, len(growth)) + 1))


def _sd(values: Array) -> float:
    return values.std(ddof=1) if len(values) > 1 else np.nan


def _correlation(one: Array, other: Array) -> float:
    """The correlation of two series, or 0 if one is constant, as a flat requirement is."""
    if min(np.ptp(one), np.ptp(other)) < 1e-12:
        return 0.0
    return np.corrcoef(one, other)[0, 1]
