"""A simulated banking system, in the figures that a real one reports."""

import numpy as np
import pandas as pd

from ...runs.simulate.crises import annual_loss_rates, calm_years
from ...runs.store.tables import Tables

_RUN = ["regime", "path"]


def loss_scale(results: Tables) -> float:
    """The multiple by which a steady book's own mean loss moves the losses that make a crisis."""
    return float(results.runs["loss_scale"].mean()) if "loss_scale" in results.runs else 1.0


def as_reported(results: Tables, quarters: str = "quarter > 0") -> pd.DataFrame:
    """Each regime's and path's means over some `quarters`, named as in `System.reported`.

    `loans` are those of quarter 1. In a simulation, capital is that of calm years.
    """
    system, banks, classes = results.system, results.banks, results.classes

    def mean(table: pd.DataFrame, values: pd.Series) -> pd.Series:
        return table.assign(value=values).query(quarters).groupby(_RUN, sort=False)["value"].mean()

    def share(table: pd.DataFrame, counted: pd.Series) -> pd.Series:
        return mean(table, table["credit"] * counted) / mean(table, table["credit"])

    rank = banks.groupby([*_RUN, "quarter"])["credit"].rank(method="first", ascending=False)
    figures = {
        "loans": system.groupby(_RUN, sort=False)["gross_loans"].first(),
        "top_three": share(banks, rank <= 3),
        "risk_weight": mean(system, system["credit_rwa"] / system["gross_loans"]),
        "bad_loans": mean(system, system["bad_loans"]),
        "return_on_equity": 4 * mean(system, system["profit"]) / mean(system, system["equity"]),
    }
    for name, own in classes.groupby("class"):
        figures[f"risk_weight_{name}"] = mean(own, own["rwa"] / own["credit"])
        figures[f"pd_{name}"] = mean(own, own["pd"])
        figures[f"share_{name}"] = share(classes, classes["class"] == name)
    if results.command != "stress":
        segments = results.borrowers.query("by == 'segment'")
        approaches = {s: results.settings[f"segments.{s}.approach"] for s in {*segments["group"]}}
        figures["irb_share"] = share(segments, segments["group"].map(approaches) == "irb")
        figures["failure_rate"] = results.runs.set_index(_RUN)["failure_episode_rate"]
        system = system[_calm(system, loss_scale(results))]
    figures |= {n: mean(system, system[n]) for n in ("cet1_ratio", "mda_distance") if n in system}
    return pd.DataFrame(figures).rename_axis(_RUN)


def loss_rates(system: pd.DataFrame) -> np.ndarray:
    """Losses over loans, by run and year."""
    shape = -1, system["quarter"].max()
    return annual_loss_rates(*(system[n].to_numpy().reshape(shape) for n in ("losses", "credit")))


def _calm(system: pd.DataFrame, scale: float) -> np.ndarray:
    calm = calm_years(loss_rates(system) / scale).repeat(4, axis=1)
    return np.pad(calm, [(0, 0), (0, system["quarter"].max() % 4)]).ravel()
