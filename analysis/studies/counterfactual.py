"""What a counterfactual shows: the fit to the record, its largest cycle, and doubtful quarters."""

import numpy as np
import pandas as pd

from ...abm.economy.moments import Moments
from ...abm.economy.prices import FURTHEST
from ...abm.settings import Settings
from ...abm.shocks.target_path import TargetPath
from ...core.arrays import ratio
from ...data.macro.country import Country
from ...runs.store.tables import Tables
from ..measures.intervals import mean_interval

LONGEST_PHASE = 40  # quarters, of a boom or of a bust
BEYOND_BELIEF = 4  # standard deviations, for a year's shocks together
UNSOLVED = 0.005  # of the level
_RECESSION = 0.005  # the least fall in GDP that ends a boom
_BAD_LOANS_MISSED = 0.01  # of loans, in the mean over paths
_MANY_SOLD = 0.15  # of bad loans, in a year
_MUCH_EQUITY = 0.001  # of loans, in a quarter
SHOCKS = {"gdp_shock": "GDP", "price_shock": "Property prices", "appetite_shock": "Appetite"}


def record_table(country: Country, target: TargetPath) -> pd.DataFrame:
    """The data by quarter, with the trends taken from them. Quarter 0 is the starting level."""
    levels = country.levels
    if country.bad_loans is not None:
        levels = levels.assign(bad_loans=country.bad_loans)
    if country.crises:
        levels = levels.assign(crisis=levels.index.isin(country.crises) * 1)
    logs = target.trend.cumsum().reindex(levels.index, fill_value=0.0)
    table = levels.join(logs.add_suffix("_trend")).reset_index(names="period")
    return table.assign(period=table["period"].astype(str)).reset_index(names="quarter")


def past_of(results: Tables, record: pd.DataFrame) -> pd.DataFrame:
    """The system table over the record, with GDP as a level."""
    past = results.system[results.system["observed"]].copy()  # or pandas warns of fragments
    logs = past.groupby(["regime", *results.varied, "path"], sort=False)["gdp_growth"].cumsum()
    return past.assign(gdp=record["gdp"].iloc[0] * np.exp(logs), price=past["property_price"])


def fit_table(actual: pd.DataFrame, record: pd.DataFrame) -> pd.DataFrame:
    """The root mean square error over all paths: of annual growth, and of any bad loan ratio."""
    rows = []
    for series in ("credit", "gdp", "price"):
        miss = _misses(actual, record, series)
        errors = miss.diff(4).stack().dropna()
        if len(errors):
            rows.append((series, np.sqrt((errors**2).mean())))
    if "bad_loans" in record:
        errors = _bad_loan_misses(actual, record).stack().dropna()
        rows.append(("bad_loans", np.sqrt((errors**2).mean())))
    return pd.DataFrame(rows, columns=["series", "error"])


def in_recession(record: pd.DataFrame) -> pd.Series:
    """The quarters in which GDP falls, where the unbroken fall comes to at least 0.5%."""
    growth = np.log(record["gdp"]).diff()
    falling = growth < 0
    whole_fall = growth.groupby((falling != falling.shift()).cumsum()).transform("sum")
    return falling & (whole_fall < -_RECESSION)


def largest_cycle(record: pd.DataFrame) -> tuple[int, int, int]:
    """The start, peak and end of the largest rise and fall of credit against trend.

    The rise lies within one expansion. Credit that is drawn in a recession is no boom.
    """
    credit = (np.log(record["credit"]) - record["credit_trend"]).iloc[1:]
    recession = in_recession(record).iloc[1:]
    expansions = credit.groupby(recession.cumsum())  # each starts with a recession's last quarter
    rise = credit - expansions.transform(lambda part: part.rolling(LONGEST_PHASE + 1, 1).min())
    fall = credit - credit[::-1].rolling(LONGEST_PHASE + 1, 1).min()
    peak = int((rise * fall).idxmax())
    expansion = expansions.get_group(recession.loc[:peak].sum())
    start = expansion.loc[peak - LONGEST_PHASE : peak].idxmin()
    return int(start), peak, int(credit.loc[peak : peak + LONGEST_PHASE].idxmin())


def cycle_table(record: pd.DataFrame) -> pd.DataFrame:
    """The first and last quarter of the largest boom, and of its bust."""
    start, peak, end = record["period"][list(largest_cycle(record))]
    return pd.DataFrame({"phase": ["boom", "bust"], "first": [start, peak], "last": [peak, end]})


def cycle_measures(past: pd.DataFrame, record: pd.DataFrame) -> pd.DataFrame:
    """The size of the largest boom and bust, and other outcomes, by regime and path.

        boom = a run's highest credit before the next recession − its credit at the start
        bust = its largest fall from that top
        fall in GDP = the largest fall of its level from an earlier peak

    So credit that a rule cuts in a recession can only deepen the bust, and never shrinks the boom.
    """
    start, peak, end = largest_cycle(record)
    trends = record.set_index("quarter")

    def wide(values: pd.Series) -> pd.DataFrame:
        return past.assign(value=values).pivot(
            index="quarter", columns=["regime", "path"], values="value"
        )

    credit = wide(np.log(past["credit"].clip(lower=1e-300))).sub(trends["credit_trend"], axis=0)
    gdp = wide(np.log(past["gdp"]))
    losses = wide(
        pd.Series(ratio(past["losses"].to_numpy(), past["credit"].to_numpy()), past.index)
    )
    capital = wide(
        pd.Series(ratio(past["capital"].to_numpy(), past["credit"].to_numpy()), past.index)
    )
    after_boom = in_recession(record).loc[start + 1 : end].cummax()
    # Each run has its own top, or a later peak would count as a lower one.
    top = credit.loc[start:end].drop(after_boom.index[after_boom]).cummax()
    top = top.reindex(range(start, end + 1)).ffill()
    return pd.DataFrame(
        {
            "boom": top.loc[end] - credit.loc[start],
            "bust": (top - credit).loc[peak:end].max(),
            "gdp_fall": (gdp.loc[start:end].cummax() - gdp).max(),
            "bust_losses": losses.loc[peak + 1 : end].sum(),
            "peak_bad_loans": wide(past.get("bad_loans", 0.0)).loc[peak:end].max(),
            "failures": wide(past["failures"]).sum(),
            "capital_held": capital.mean(),
            "spread": wide(past["spread"]).mean(),
            "credit_level": credit.mean(),
            "gdp_level": gdp.sub(trends["gdp_trend"], axis=0).mean(),
        }
    ).rename_axis(columns="measure")


def effect_table(by_path: pd.DataFrame, actual: str) -> pd.DataFrame:
    """Each measure under each regime, and its change from the actual one, path by path."""
    changes = by_path.sub(by_path.loc[actual], level="path")
    keys = ["regime", "measure"]
    table = mean_interval(changes.stack().groupby(keys, sort=False)).rename(
        columns={"mean": "change"}
    )
    table.insert(0, "value", by_path.stack().groupby(keys, sort=False).mean())
    return table.reset_index()


def shock_table(actual: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The past year's shocks, in their standard deviations in the economy. Mean over paths."""
    s = settings.standards
    sds = {
        "gdp_shock": Moments(settings.cycle).annual_growth_sd,
        "price_shock": 2 * settings.prices.noise,
        "appetite_shock": np.hypot(2 * s.noise, 4 * s.drift),
    }
    means = actual.groupby("quarter")[
        [*SHOCKS, "default_shock", "equity_shock", "repaid_early", "bad_loans_sold"]
    ].mean()
    annual = means.rolling(4, 1).sum().assign(default_shock=means["default_shock"])
    for name, sd in sds.items():
        annual[name] /= sd or np.nan
    return annual.reset_index()


def flag_table(actual: pd.DataFrame, record: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """Runs of quarters in which most paths needed something that deserves a second look."""
    shocks = shock_table(actual, settings).set_index("quarter")
    at_bound = actual["credit_factor"].abs() >= settings.cycle.factor_limit
    too_fast = actual["gdp_shock"].abs() > settings.history.growth_limit

    def mostly(marked: pd.Series) -> pd.Series:
        return marked.groupby(actual["quarter"]).mean() > 0.5

    def unsolved(series: str) -> pd.Series:
        return (_misses(actual, record, series).abs() > UNSOLVED).any(axis=1)

    flags = {
        "Credit could not be matched on every path": unsolved("credit"),
        f"Prices passed their bound, {FURTHEST:g} in logs from trend": unsolved("price"),
        "The credit factor was at its bound, so losses are doubtful": mostly(at_bound),
        "GDP moved by more than firms are allowed to feel": mostly(too_fast),
        **{
            f"{label}: shocks beyond belief": shocks[name].abs() > BEYOND_BELIEF
            for name, label in SHOCKS.items()
        },
        "Banks must have raised equity": actual.groupby("quarter")["equity_shock"].mean()
        > _MUCH_EQUITY,
        "Credit fell faster than loans fall due": mostly(actual["repaid_early"] > 0),
    }
    if "bad_loans" in record:
        missed = _bad_loan_misses(actual, record).mean(axis=1).abs()
        sold = actual.groupby("quarter")["bad_loans_sold"].mean().rolling(4, 1).sum()
        flags["Bad loans were missed by over a point"] = missed > _BAD_LOANS_MISSED
        flags["Bad loans were resolved faster than the model would"] = sold > _MANY_SOLD
        flags["Bad loans were resolved more slowly than the model would"] = sold < -_MANY_SOLD
    periods = record.set_index("quarter")["period"]
    rows = [
        (flag, periods[run.index[0]], periods[run.index[-1]])
        for flag, marked in flags.items()
        for _, run in marked[marked].groupby((marked != marked.shift()).cumsum())
    ]
    return pd.DataFrame(rows, columns=["flag", "first", "last"])


def _bad_loan_misses(actual: pd.DataFrame, record: pd.DataFrame) -> pd.DataFrame:
    model = actual.pivot(index="quarter", columns="path", values="bad_loans")
    return model.sub(record.set_index("quarter")["bad_loans"].iloc[1:], axis=0)


def _misses(actual: pd.DataFrame, record: pd.DataFrame, series: str) -> pd.DataFrame:
    """The log difference between the model and the data, by quarter and path."""
    model = actual.pivot(index="quarter", columns="path", values=series).clip(lower=1e-300)
    return np.log(model.div(record.set_index("quarter")[series].iloc[1:], axis=0))
