"""A country's record, with what other regimes would have made of it."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ....core.arrays import ratio
from ....runs.store.tables import Tables
from ...studies.counterfactual import SHOCKS, past_of
from ...studies.outlook import widened_logs
from ..canvas import COLOURS, GREY, NothingToDrawError, answer_of, legend, panels, start, styles
from ..marks import lines
from ..public import figure

_BACK = 20  # quarters shown before an outlook
_RECORD: dict[str, Any] = {
    "color": "black",
    "linestyle": "none",
    "marker": "o",
    "markersize": 2.2,
    "markevery": 4,
}


@figure("counterfactual")
def recorded_credit(results: Tables, ax: Axes | None = None) -> Axes:
    """Real credit against the country's trend, in the data and under each regime.

    Bands or bars hold nine paths in ten.
    """
    return _against_trend(results, ax, "credit", "Credit")


@figure("counterfactual")
def recorded_gdp(results: Tables, ax: Axes | None = None) -> Axes:
    """Real GDP against the country's trend, in the data and under each regime.

    Bands or bars hold nine paths in ten.
    """
    return _against_trend(results, ax, "gdp", "GDP")


@figure("counterfactual")
def recorded_prices(results: Tables, ax: Axes | None = None) -> Axes:
    """Real property prices against the country's trend, in the data and under each regime.

    Bands or bars hold nine paths in ten.
    """
    return _against_trend(results, ax, "price", "Property prices")


@figure("counterfactual")
def recorded_capital(results: Tables, ax: Axes | None = None) -> Axes:
    """Bank capital over loans under each regime.

    It is the model's, since the data have none. Bands or bars hold nine paths in ten.
    """
    past = past_of(results, answer_of(results, "record"))
    return _banded(
        results, ax, past, past["capital"] / past["credit"], "Bank capital", "% of loans"
    )


@figure("counterfactual")
def recorded_losses(results: Tables, ax: Axes | None = None) -> Axes:
    """Losses on loans over the past four quarters, under each regime.

    They are the model's own unless default rates or bad loans were given.
    Bands or bars hold nine paths in ten.
    """
    past = past_of(results, answer_of(results, "record"))
    rate = pd.Series(ratio(past["losses"].to_numpy(), past["credit"].to_numpy()), past.index)
    annual = rate.groupby([past["regime"], past["path"]]).transform(lambda r: r.rolling(4).sum())
    return _banded(results, ax, past, annual, "Losses on loans", "% of loans")


@figure("counterfactual")
def recorded_bad_loans(results: Tables, ax: Axes | None = None) -> Axes:
    """Non-performing loans under each regime, with the country's own where they were given.

    Bands or bars hold nine paths in ten.
    """
    record = answer_of(results, "record").set_index("quarter")
    past = past_of(results, record)
    if "bad_loans" not in past or not past["bad_loans"].any():
        raise NothingToDrawError("No loan stays bad in this economy. Use --economy estimated.")
    observed = record["bad_loans"].astype(float).dropna() if "bad_loans" in record else None
    return _banded(results, ax, past, past["bad_loans"], "Bad loans", "% of all loans", observed)


@figure("counterfactual")
def solved_shocks(results: Tables, ax: Axes | None = None) -> Axes:
    """The shocks with which the model reproduces the data, over the past four quarters.

    The first three are in standard deviations, so values outside the grey band should be rare.
    Equity and early repayment are in percent of loans.
    """
    names = SHOCKS | {
        "default_shock": "Defaults, where data decide",
        "equity_shock": "Equity that was raised",
        "repaid_early": "Loans that ended early",
    }
    shocks = answer_of(results, "shocks")
    ax = start(ax, shocks, "The solved shocks", "Year", "Size")
    for name, panel in zip(names, panels(ax, list(names.values())).values(), strict=True):
        scale = 100 if name in ("equity_shock", "repaid_early") else 1
        if name in SHOCKS:
            panel.axhspan(-2, 2, color="#EEEEEE", linewidth=0)
        panel.plot(_year(results, shocks["quarter"]), scale * shocks[name], color=COLOURS[0], lw=1)
    return ax


@figure("counterfactual")
def outlook_fan(results: Tables, ax: Axes | None = None, series: str = "credit") -> Axes:
    """A fan chart of annual growth after the end of the data.

    The line is the median, and the bands hold half of the futures and nine in ten, once they
    are widened by as much as the backtest found necessary.

    Parameters
    ----------
    series : {"credit", "gdp"}
        The series whose growth is shown.
    """
    answer_of(results, "outlook")
    parts = []
    for regime in results.regimes:
        logs = widened_logs(results, regime, series, _BACK + 3)
        growth = (logs[..., 4:] - logs[..., :-4]).reshape(-1, logs.shape[2] - 4)
        bands = np.quantile(growth, [0.05, 0.25, 0.5, 0.75, 0.95], axis=0).T
        last = results.answers["record"]["quarter"].max()
        year = _year(results, last - _BACK + 2 + np.arange(len(bands)))
        table = pd.DataFrame(
            bands, columns=["low", "lower_quartile", "mean", "upper_quartile", "high"]
        )
        parts.append(table.assign(regime=regime, year=year))
    table = pd.concat(parts, ignore_index=True)
    label = "Credit" if series == "credit" else "GDP"
    ax = start(
        ax,
        table.rename(columns={"mean": "median"}),
        f"{label} growth: the outlook",
        "Year",
        "% a year",
    )
    looks = styles(results.regimes)
    for regime, panel in panels(ax, results.regimes).items():
        rows = table[table["regime"] == regime]
        lines(panel, rows, "year", looks)
        quartiles = 100 * rows["lower_quartile"], 100 * rows["upper_quartile"]
        panel.fill_between(rows["year"], *quartiles, color=looks[regime]["color"], alpha=0.2, lw=0)
        panel.axhline(0, color=GREY, linewidth=0.6)
        panel.axvline(_year(results, last), color=GREY, linewidth=0.8, linestyle="--")
        panel.locator_params(axis="x", integer=True)
    return ax


def _against_trend(results: Tables, ax: Axes | None, series: str, label: str) -> Axes:
    record = answer_of(results, "record").set_index("quarter")
    past = past_of(results, record)
    deviation = np.log(record[series].astype(float)) - record[f"{series}_trend"]
    centre = deviation.mean() if deviation.notna().any() else 0.0
    trend = record[f"{series}_trend"] + centre
    values = np.log(past[series].clip(lower=1e-300)) - past["quarter"].map(trend)
    return _banded(
        results, ax, past, values, label, "Against trend, log points", (deviation - centre).dropna()
    )


def _banded(
    results: Tables,
    ax: Axes | None,
    past: pd.DataFrame,
    values: pd.Series,
    title: str,
    y: str,
    record: pd.Series | None = None,
) -> Axes:
    groups = values.groupby([past["regime"], past["quarter"]], sort=False)
    bands = {"mean": groups.mean(), "low": groups.quantile(0.05), "high": groups.quantile(0.95)}
    table = pd.DataFrame(bands).reset_index()
    if past["path"].nunique() == 1:
        table[["low", "high"]] = np.nan
    table["year"] = _year(results, table["quarter"])
    if record is not None:
        table["record"] = table["quarter"].map(record)
    ax = start(ax, table, f"{title} under each regime", "Year", y)
    handles = lines(ax, table, "year", styles(results.regimes))
    if record is not None and len(record):
        (handles["the record"],) = ax.plot(_year(results, record.index), 100 * record, **_RECORD)
    legend(ax, handles)
    return ax


def _year(results: Tables, quarter: Any) -> Any:
    first = pd.Period(results.answers["record"]["period"].iloc[0])
    return first.year + (first.quarter - 1 + quarter) / 4
