"""What a stress test found, as sentences and tables of text."""

from math import floor, log10

import pandas as pd

from ....runs.store.tables import Tables
from ...measures.definitions import Measure
from ...measures.intervals import interval

_PERCENT = Measure("", "%", "", decimals=1)
_FINE = Measure("", "%", "")


def stress_sentences(results: Tables) -> list[str]:
    table = results.answers["stress"]
    reacting, fixed, _ = results.regimes
    system = results.system
    losses = interval(system[system["regime"] == fixed].groupby("path")["losses"].sum())
    last = system[(system["regime"] == reacting) & (system["quarter"] == system["quarter"].max())]
    credit = interval(last["credit"] / table["exposure"].sum() - 1)
    supply = interval(last["credit"] / last["credit_unconstrained"] - 1)
    output = interval(system[system["regime"] == reacting].groupby("path")["output_lost"].max())
    fall = _weighted(table, table["capital_ratio_start"] - table["capital_ratio_lowest_fixed"])
    return [
        f"With balance sheets fixed, capital ratios fall by {100 * fall:.1f} points on average, "
        f"and {_banks_below(table)}.",
        f"Banks lose {_amount(losses[0], losses[2] - losses[0])}, or "
        f"{losses[0] / table['exposure'].sum():.1%} of their exposure, and the mean shortfall is "
        f"{_amount(table['shortfall_fixed'].sum())}.",
        f"When they react, lending changes by {_PERCENT.show(credit[0], credit[2], '+')}%, and "
        f"their own cut takes up to {_FINE.show(output[0], output[2])}% more off GDP.",
        f"Of that change in lending, {_PERCENT.show(supply[0], supply[2], '+')} is the banks' "
        f"doing and the rest is demand. With it, losses are {_amount(table['losses'].sum())} and "
        f"the mean shortfall is {_amount(table['shortfall'].sum())}, with "
        f"{(table['shortfall'] > 0).sum()} of {len(table)} banks short on some path.",
    ]


def stress_tables(results: Tables) -> dict[str, pd.DataFrame]:
    table = results.answers["stress"].set_index("bank").rename_axis("Bank")

    def card(suffix: str) -> pd.DataFrame:
        def percent(name: str, sign: str = "") -> list[str]:
            values = table[name + suffix]
            return _PERCENT.show_all(values, values + table[f"{name}{suffix}_margin"], sign)

        def amounts(name: str) -> list[str]:
            return list(map(_amount, table[name + suffix], table[f"{name}{suffix}_margin"]))

        return pd.DataFrame(
            {
                "Losses": amounts("losses"),
                "Ratio at start, %": table["capital_ratio_start"].map(_PERCENT.show),
                "Lowest ratio, %": percent("capital_ratio_lowest"),
                "Shortfall": amounts("shortfall"),
            }
            | ({} if suffix else {"Change in lending, %": percent("credit_change", "+")}),
            table.index,
        )

    beyond = f"over {results.study['largest_scale']:g}"
    scales = table["breaking_scale"].map("{:.2f}".format).replace("nan", beyond)
    split = results.answers["split"].set_index(["variant", "bank"]).drop(columns="quarter")
    split = split.map(lambda value: _PERCENT.show(value, sign="+")).rename_axis(
        ["Balance sheet", "Bank"]
    )
    return {
        "With balance sheets fixed. Amounts are in the files' units": card("_fixed").assign(
            **{"Scenario's scale that breaks it": scales}
        ),
        "With banks' reaction and its feedback": card(""),
        "The change in the capital ratio to its low point, in points": split.rename(
            columns=lambda name: name.replace("_", " ").capitalize()
        ),
    }


def _banks_below(table: pd.DataFrame) -> str:
    """A bank whose lowest ratio meets the minimum on average can still fall short on some paths."""
    on_average = table["capital_ratio_lowest_fixed"] < table["minimum"]
    at_times = ~on_average & (table["shortfall_fixed"] > 0)
    if not at_times.any():
        return f"{on_average.sum()} of {len(table)} banks go below the minimum"
    return (
        f"{(on_average | at_times).sum()} of {len(table)} banks go below the minimum, "
        f"{at_times.sum()} of them only on some paths"
    )


def _weighted(table: pd.DataFrame, values: pd.Series) -> float:
    return float((values * table["rwa_start"]).sum() / table["rwa_start"].sum())


def _amount(value: float, margin: float = float("nan")) -> str:
    """An amount that is not zero never prints as zero, whatever the files' unit."""
    digits = 0 if abs(value) >= 100 or value == 0 else 2
    if 0 < abs(value) < 0.1:
        digits = 1 - floor(log10(abs(value)))
    return f"{value:,.{digits}f}" + (f" ± {margin:,.{digits}f}" if margin > 0 else "")
