"""Who is refused credit in downturns: by segment, rating and type of bank."""

from math import nan

import pandas as pd

from ...abm.settings import Settings
from ...core.arrays import ratio
from ...core.errors import InputError
from ...policies.regimes import Regime
from ...runs.store.tables import Tables, remembered
from .intervals import linearised_ratio, mean_interval

_KEYS = ["regime", "by", "group"]


@remembered
def incidence(results: Tables) -> pd.DataFrame:
    """The incidence of credit rationing in downturns, by segment, rating and type of bank.

    refusal rate = credit that a group was refused / credit that it asked for

    Parameters
    ----------
    results : Results
        The results of `compare`.

    Returns
    -------
    DataFrame
        A row for each regime and group. `mean` is the refusal rate, `low` and `high` are its 95%
        interval, and `share` is the group's share of all refused credit.

    Examples
    --------
    >>> import creditcycle as cc
    >>> downturn = {"run.episode": "5:8"}
    >>> results = cc.compare("basel3", settings=downturn, paths=2, quarters=12, firms=100)
    >>> sorted(set(cc.incidence(results)["by"]))
    ['bank', 'rating', 'segment']
    """
    if results.varied:
        raise InputError("This takes the results of `compare`, not of a sweep.")
    paths = refusals(results)
    groups = [paths[key] for key in _KEYS]
    rates = linearised_ratio(paths["refused"], paths["asked"], groups)
    table = mean_interval(rates.groupby(groups, sort=False), "downturn_rationing")
    table.loc[(paths["asked"] > 0).groupby(groups, sort=False).sum() < 2, ["low", "high"]] = nan
    refused = paths.groupby(_KEYS, sort=False)["refused"].sum()
    share = refused / refused.groupby(_KEYS[:2]).transform("sum")
    return table.assign(share=share.fillna(0)).dropna(subset="mean").reset_index()


def refusals(results: Tables) -> pd.DataFrame:
    """Each group's requests and refusals on each path, as shares of all requests in the quarter."""
    run = ["regime", "path", "quarter"]
    system = results.system
    # Credit grows for ever, so amounts would give the last years all the weight.
    weights = system[run].assign(
        weight=ratio(system["downturn"].to_numpy(float), system["asked"].to_numpy())
    )
    weights = weights.query("weight > 0 or quarter == 1")  # a path with no downturn counts as 0
    sums = []
    for table in (results.borrowers, results.banks):  # the banks may be kept for fewer paths
        rows = table.filter([*run, "by", "group", "bank", "bank_name", "asked", "credit"]).merge(
            weights
        )
        weight = rows["weight"]
        if "bank" in rows:
            rows = rows.assign(by="bank", group=bank_types(results, rows))
        amounts = rows[[*_KEYS, "path"]].assign(
            asked=weight * rows["asked"], refused=weight * (rows["asked"] - rows["credit"])
        )
        sums.append(amounts.groupby([*_KEYS, "path"], sort=False).sum())
    return results.in_order(pd.concat(sums).reset_index())


def bank_types(results: Tables, banks: pd.DataFrame) -> pd.Series:
    """For each row of `banks`: its name from a tape, or else what sets it apart from the others."""
    if "bank_name" in banks:
        return banks["bank_name"]
    labels = {}
    for regime in results.manifest["regimes"]:
        s = Settings.resolve(results.regime_settings(regime["name"])).banks
        kinds = Regime(regime["spec"]).kind_names()
        traits = [
            [kinds[n % len(kinds)] for n in range(s.count)],
            [f"buffer {100 * buffer:g}%" for buffer in s.each("buffers", s.buffer)],
            [f"size {size:g}" for size in s.each("sizes", 1)],
            [f"{pricing} pricing" for pricing in s.each("pricing", "risk-based")],
        ]
        differing = [trait for trait in traits if len(set(trait)) > 1]
        for n in range(s.count):
            labels[regime["name"], n] = ", ".join(trait[n] for trait in differing) or "all banks"
    return banks.join(pd.Series(labels, name="type"), on=["regime", "bank"])["type"]
