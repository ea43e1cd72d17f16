"""Each channel's Shapley value, from runs with channels cut."""

from math import comb

import pandas as pd

from ...abm.settings import CARRIERS
from ...core.errors import InputError
from ...policies.channels import channel_of
from ...policies.regimes import Regime
from ...runs.plan.experiment import Experiment
from ...runs.store.tables import Tables
from ..measures.intervals import mean_interval
from ..measures.summary import by_path

OUTCOME = "downturn_credit_growth"
CHANNELS = {
    "demand": "Demand",
    "losses": "Default losses",
    "migration": "Rating migration",
    "pd": "PD revisions",
    "lgd": "Loss given default",
    "provisions": "Provisions",
    "countercyclical": "Countercyclical rule",
    "feedback": "Macro feedback",
}
# An economy that lacks one of these mechanisms gets no row for it.
OPTIONAL_CHANNELS = {
    "prices": "Property prices",
    "standards": "Lending standards",
    "overhang": "Debt overhang",
    "plan": "Capital plans",
    "bad_loans": "Bad loans",
    "scars": "Scarring from bad loans",
    "bank_risk": "Bank-specific risk",
    "failures": "Bank failures",
}
REST = "With all channels cut"
TOTAL = "Total"


def attribution(coalitions: Tables) -> pd.DataFrame:
    """Each channel's Shapley value, from a sweep over every combination of the active channels."""
    values = by_path(coalitions).pivot(index=coalitions.varied, columns="path", values=OUTCOME)
    optional = {
        n: label for n, label in OPTIONAL_CHANNELS.items() if f"channels.{n}" in coalitions.varied
    }
    labels = CHANNELS | optional
    parts = shapley(values).rename(lambda key: labels.get(key.removeprefix("channels."), key))
    parts = parts.reindex([*labels.values(), REST, TOTAL], fill_value=0.0)
    return mean_interval(parts.stack().groupby(level=0, sort=False)).reset_index(names="channel")


def shapley(values: pd.DataFrame) -> pd.DataFrame:
    """Each player's mean contribution over all orders of joining, for each column.

    The index has a true-or-false level for each player. Two more rows give the value with no player
    and with all, so that the last row is the sum of the others.
    """
    names = values.index.names
    members = values.index.to_frame()
    sizes = members.sum(axis=1).to_numpy()
    n = len(names)
    parts = {}
    for name in names:
        inside = members[name].to_numpy(bool)  # the index is sorted, so the two halves pair up
        weights = [1 / (n * comb(n - 1, size)) for size in sizes[~inside]]
        parts[name] = weights @ (values[inside].to_numpy() - values[~inside].to_numpy())
    ends = {REST: values[sizes == 0].to_numpy()[0], TOTAL: values[sizes == n].to_numpy()[0]}
    return pd.DataFrame(parts | ends, values.columns).T


def acting_channels(experiment: Experiment) -> list[str]:
    """The channels that act in this experiment. Each that is left out halves the number of runs."""
    settings = experiment.settings
    (regime,) = experiment.regimes
    switches = [Regime(event.regime) for event in settings.events.values() if event.regime]
    used = {
        channel_of(rule)
        for r in (regime, *switches)
        for rules in r.kinds(settings)
        for rule in rules
    }
    in_force = settings.changed(regime.settings)
    inactive = {"provisions", "countercyclical"} - used
    inactive |= {
        name for name in OPTIONAL_CHANNELS if not any(map(in_force.flat().get, CARRIERS[name]))
    }
    acting = [name for name, on in in_force.channels if on and name not in inactive]
    if not acting:
        raise InputError("Every channel is switched off, so there is nothing to explain.")
    return acting
