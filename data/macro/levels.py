"""Checks that GDP, credit and property prices are real levels, and not something like them."""

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..parsing.hints import Hints

# Log growth a year. Bounds are judgement, set beyond what fast-growing economies have recorded.
_LARGEST_STEP = {"gdp": 0.4, "credit": 1.2, "price": 1.2}
_FASTEST_DECADE = {"gdp": 0.11, "credit": 0.30, "price": 0.25}
_FASTEST_TOGETHER = 0.055  # for both GDP and prices, over the whole record
_DEFLATE = "Name a panel's price index with --column cpi=HEADING, or add --nominal-gdp FILE."
_LARGEST_DRIFT = 0.02  # of credit over GDP, from the ratio that the file gives


def check_real_levels(table: pd.DataFrame, place: str, hints: Hints) -> None:
    """Refuse levels that look nominal, or like growth rates, unless `--gdp-is levels` is given."""
    series = {name: table[name].dropna() for name in _LARGEST_STEP if name in table}
    for name, levels in series.items():
        if (bad := levels <= 0).any():
            raise InputError(
                f"{place}, {bad.idxmax()}: {name} is {levels[bad.idxmax()]:g}. "
                "Give real levels above 0, not growth rates."
            )
    if hints.gdp_is == "levels":
        return
    each_year = 4 if table.index.freqstr.startswith("Q") else 1
    growth = {name: np.log(levels).diff().dropna() for name, levels in series.items()}

    def refuse(problem: str) -> InputError:
        return InputError(f"{place}, {problem} If the figures are right, add --gdp-is levels.")

    for name, steps in growth.items():
        if (jumps := steps.abs() > _LARGEST_STEP[name]).any():
            raise refuse(
                f"{jumps.idxmax()}: {name} changes by {np.expm1(steps[jumps.idxmax()]):+.0%}. "
                "Give levels, in one unit throughout."
            )
        decade = steps.rolling(10 * each_year).sum() / 10
        if decade.max() > _FASTEST_DECADE[name]:
            raise refuse(
                f"{decade.idxmax()}: {name} has grown {np.expm1(decade.max()):.0%} a year for ten "
                f"years, which looks nominal. {_DEFLATE}"
            )
    mean = {name: each_year * steps.mean() for name, steps in growth.items()}
    span = f"{table.index[0]} to {table.index[-1]}"
    if min(mean["gdp"], mean.get("price", 0)) > _FASTEST_TOGETHER:
        raise refuse(
            f"{span}: gdp grows {np.expm1(mean['gdp']):.0%} a year and price "
            f"{np.expm1(mean['price']):.0%}, which looks nominal. {_DEFLATE}"
        )
    if "credit_to_gdp" in table:
        stated = table["credit_to_gdp"].where(table["credit_to_gdp"] > 0)
        drift = each_year * np.log(table["credit"] / table["gdp"] / stated).diff().mean()
        if abs(drift) > _LARGEST_DRIFT:
            raise refuse(
                f"{span}: credit over gdp drifts {drift:+.1%} a year from credit_to_gdp, so "
                f"{'credit' if drift > 0 else 'gdp'} looks nominal. {_DEFLATE}"
            )
