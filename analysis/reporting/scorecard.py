"""Summaries as text that a person can read."""

from collections.abc import Sequence

import pandas as pd

from ...runs.store.tables import Tables
from ..measures.definitions import MEASURES, Measure
from ..measures.response import response
from ..measures.summary import differences, measures_in, summarise

HEADLINE = (
    "credit_growth_sd",
    "amplification",
    "downturn_rationing",
    "requirement",
    "failure_rate",
)


def scorecard(results: Tables, measures: Sequence[str] = HEADLINE) -> pd.DataFrame:
    """A table of the main measures as text, each as 'mean ± half of its 95% interval'.

    Parameters
    ----------
    results : Results
        An experiment.
    measures : sequence of str
        The measures to show, by their names in `summarise`.

    Returns
    -------
    DataFrame
        A row for each regime, and a column for each measure, headed by its label and unit.

    Examples
    --------
    >>> import creditcycle as cc
    >>> results = cc.compare(["basel1", "basel3"], paths=2, quarters=12, firms=100)
    >>> list(cc.scorecard(results, ["credit_growth_sd"]))
    ['Credit volatility, %']
    """
    return _as_text(summarise(results), ["regime", *results.varied], measures_in(results, measures))


def change_card(results: Tables, measures: Sequence[str] = HEADLINE) -> pd.DataFrame:
    """The same for each regime's difference from its baseline."""
    keys = ["regime", "baseline", *results.varied]
    return _as_text(differences(results), keys, measures_in(results, measures), "+")


def response_card(results: Tables) -> pd.DataFrame:
    """The response of credit to policy events, after one, two and four years."""
    table = response(results).query("outcome == 'credit' and quarters in (4, 8, 16)")
    percent = Measure("Credit", "%", "credit")
    table["text"] = percent.show_all(table["mean"], table["high"], "+")
    card = table.pivot(index=["regime", *results.varied], columns="quarters", values="text")
    return (
        card.rename(columns="After {} quarters".format)
        .rename_axis(index={"regime": "Regime"})
        .fillna("n/a")
    )


def _as_text(
    table: pd.DataFrame, keys: list[str], names: Sequence[str], sign: str = ""
) -> pd.DataFrame:
    columns = {
        MEASURES[name].heading: MEASURES[name].show_all(table[name], table[f"{name}_high"], sign)
        for name in names
    }
    return (
        table[keys]
        .assign(**columns)
        .set_index(keys)
        .rename_axis([key if "." in key else key.title() for key in keys])
    )
