"""The response to policy events, against the same paths without them."""

import pandas as pd

from ...core.arrays import ratio
from ...runs.plan.experiment import WITH_EVENTS
from ...runs.store.tables import Tables, remembered
from .intervals import mean_interval

_DIFFERENCES = ("rationing", "spread", "requirement", "capital_ratio", "output_gap", "default_rate")


@remembered
def response(results: Tables) -> pd.DataFrame:
    """The impulse response to policy events, against the same paths without them.

    The response of credit is relative, and the others are differences. Paths on which no event
    started are left out.

    Parameters
    ----------
    results : Results
        An experiment with policy events.

    Returns
    -------
    DataFrame
        The `mean` effect and its 95% interval, by regime, `outcome` and `quarters` since the first
        event. The event's own quarter is 1. `paths` counts the paths behind each row.

    Examples
    --------
    >>> import creditcycle as cc
    >>> event = {"events.rise": {"action": "requirement", "size": 0.01, "at": 9}}
    >>> results = cc.compare("basel3", settings=event, paths=2, quarters=12, firms=100)
    >>> cc.response(results).query("outcome == 'credit'")["quarters"].tolist()
    [1, 2, 3, 4]
    """
    keys = ["regime", *results.varied, "outcome", "quarters"]
    treated = [name for name in results.regimes if name.endswith(WITH_EVENTS)]
    if not treated or "system" not in results.manifest["tables"]:
        return pd.DataFrame(columns=[*keys, "mean", "low", "high", "paths"])
    system = results.system
    run = ["regime", *results.varied, "path"]
    controls = system.assign(regime=system["regime"] + WITH_EVENTS)
    pairs = system[system["events"] > 0].merge(controls, on=[*run, "quarter"], suffixes=("", "_0"))
    effects = pairs[run].assign(
        quarters=pairs.groupby(run).cumcount() + 1,
        credit=ratio(pairs["credit"].to_numpy(), pairs["credit_0"].to_numpy(), 1.0) - 1,
        **{name: pairs[name] - pairs[f"{name}_0"] for name in _DIFFERENCES},
    )
    groups = effects.melt([*run, "quarters"], var_name="outcome").groupby(keys, sort=False)["value"]
    return mean_interval(groups).assign(paths=groups.size()).reset_index()
