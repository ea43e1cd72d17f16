"""Each channel's Shapley value, from runs with channels cut."""

from collections.abc import Iterable, Sequence
from itertools import product
from math import comb

import numpy as np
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
MOST_FOR_EXACT = 11  # channels. Each doubles the runs, so with more, orders of joining are sampled.
_ORDERS = 8  # each is also run in reverse


def coalitions(players: Sequence[str]) -> list[dict[str, bool]]:
    """The combinations of channels to run: all, or those met along a sample of orders."""
    if len(players) <= MOST_FOR_EXACT:
        sets: Iterable[Sequence[bool]] = product((True, False), repeat=len(players))
    else:
        sets = (members for order in _orders(len(players)) for members in _joining(order))
    return [dict(zip(players, members, strict=True)) for members in sets]


def attribution(runs: Tables) -> pd.DataFrame:
    """Each channel's Shapley value with its 95% interval, from a sweep over the `coalitions`."""
    values = by_path(runs).pivot(index=runs.varied, columns="path", values=OUTCOME)
    optional = {
        n: label for n, label in OPTIONAL_CHANNELS.items() if f"channels.{n}" in runs.varied
    }
    labels = CHANNELS | optional

    def labelled(parts: pd.DataFrame) -> pd.DataFrame:
        parts = parts.rename(lambda key: labels.get(key.removeprefix("channels."), key))
        return parts.reindex([*labels.values(), REST, TOTAL], fill_value=0.0)

    def intervals(parts: pd.DataFrame) -> pd.DataFrame:
        return mean_interval(parts.stack().groupby(level=0, sort=False))

    if len(runs.varied) <= MOST_FOR_EXACT:
        return intervals(labelled(shapley(values))).reset_index(names="channel")
    samples = [labelled(sample) for sample in sampled_shapley(values)]
    table = intervals(sum(samples[1:], samples[0]) / len(samples))
    over_orders = intervals(pd.concat([s.mean(axis=1) for s in samples], axis=1))
    margin = np.hypot(*(each["high"] - each["mean"] for each in (table, over_orders)))
    table = table.assign(low=table["mean"] - margin, high=table["mean"] + margin)
    return table.reset_index(names="channel")


def sampled_shapley(values: pd.DataFrame) -> list[pd.DataFrame]:
    """Independent estimates of `shapley`, each from one random order of joining and its reverse."""
    names = values.index.names

    def along(order: Sequence[int]) -> pd.DataFrame:
        steps = values.loc[_joining(order)].to_numpy()
        gains = np.diff(steps, axis=0)[np.argsort(order)]
        return pd.DataFrame([*gains, steps[0], steps[-1]], [*names, REST, TOTAL], values.columns)

    orders = _orders(len(names))
    return [
        (along(one) + along(back)) / 2 for one, back in zip(orders[::2], orders[1::2], strict=True)
    ]


def _orders(players: int) -> list[list[int]]:
    generator = np.random.default_rng(0)
    drawn = [generator.permutation(players).tolist() for _ in range(_ORDERS)]
    return [order[::direction] for order in drawn for direction in (1, -1)]


def _joining(order: Sequence[int]) -> list[tuple[bool, ...]]:
    """Which players are in as they join in this order, from none to all."""
    players = range(len(order))
    return [tuple(player in order[:size] for player in players) for size in range(len(order) + 1)]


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
    """The channels that act in this experiment. The others need no runs."""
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
