"""Economies that fit the data about as well as an estimate does, yet differ from it."""

from collections.abc import Mapping
from importlib.resources import files
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
import scipy  # which loads its statistics, slowly, only when they are used
from scipy.special import ndtri

from ...abm.economy.economies import Economy
from ...core.errors import InputError
from ...runs.plan.designs import Point
from ...runs.plan.experiment import Experiment
from ..measures.estimates import limits
from ..moments.targets import scored
from ..studies.ranges import OF_PLANNING_BANKS, judgement_ranges, plausible_ranges
from .economy import moments_to_match, with_derived
from .emulator import Emulator
from .parameters import PARAMETERS
from .simulator import Simulator

SIZINGS = ("ttc", "best", "fixed")
# The fit takes these settings as given. Each candidate draws them from their plausible ranges.
BEHAVIOURS = (
    "banks.buffer",
    "banks.cushion",
    "banks.adjustment",
    "firms.rate_elasticity",
    "losses.lgd_slope",
    "feedback.default",
)
# Older studies find capital dear to build, and newer ones cheap in calm times. No economy meets
# both, so those whose banks count on less than this many quarters' earnings answer to the older.
SHORT_PLAN = 2.0
_NEWER, _OLDER = ["calm_credit"], ["transition_gdp", "transition_credit"]
# To be kept, an economy's distances from the data must be within these, in standard errors.
MOST_DISTANCE = 1.5  # root mean square
MOST_MISS = 4.0
_REACH = 0.7  # of the prior's spread. Further out, the emulator's straight lines fail.
SCORES = ["distance", "largest_miss"]


def plausible_economies(
    economy: Economy, simulator: Simulator, count: int, paths: int
) -> pd.DataFrame:
    """A row for each candidate, with its settings and scores. The estimate itself is the first.

    Each candidate starts from a different draw of the prior, so it moves furthest where the data
    say least. It is refitted by the emulator, simulated, corrected, and simulated again.
    """
    emulator = Emulator.from_record(economy.record["emulator"])
    parameters = PARAMETERS.loc[emulator.at.index]
    behaviours = _behaviours(economy, count)
    settings = economy.settings.flat()
    own = with_derived(emulator, emulator.at) | {key: settings[key] for key in behaviours[0]}
    own_targets, *targets = (_targets(economy, emulator, chosen) for chosen in (own, *behaviours))

    def simulated(candidates: list[dict[str, Any]], paths: range) -> list[pd.Series]:
        """The paths' sampling error is taken out by running the economy itself on them too."""
        rows = simulator.statistics([own, *candidates], paths)
        rows = rows.reindex(columns=emulator.statistics.index)
        return [row - rows.iloc[0] + emulator.statistics for _, row in rows[1:].iterrows()]

    shifts = ndtri(scipy.stats.qmc.LatinHypercube(len(parameters), rng=1).random(count))
    priors = [
        parameters.assign(start=emulator.at + _REACH * parameters["spread"] * shift)
        for shift in shifts
    ]
    points = [emulator.refit(*aims) for aims in zip(targets, priors, strict=True)]
    first = [with_derived(emulator, at) | more for at, more in zip(points, behaviours, strict=True)]
    candidates = []
    for n, statistics in enumerate(simulated(first, range(paths // 2))):
        local = Emulator(points[n], statistics.fillna(emulator.statistics), emulator.slopes)
        candidates.append(with_derived(local, local.refit(targets[n], priors[n])) | behaviours[n])

    final = [emulator.statistics, *simulated(candidates, range(paths, 2 * paths))]
    distances = [scored(*pair) for pair in zip(final, [own_targets, *targets], strict=True)]
    table = pd.DataFrame([own, *candidates])
    table["distance"] = np.sqrt([(each**2).mean(skipna=False) for each in distances]).round(2)
    table["largest_miss"] = [round(each.abs().max(), 2) for each in distances]
    table["kept"] = (table["distance"] <= MOST_DISTANCE) & (table["largest_miss"] <= MOST_MISS)
    table.loc[0, "kept"] = True
    return table


def shipped_economies(economy: Economy) -> pd.DataFrame:
    """The neighbours of the shipped estimate whose banks behave as this economy's do."""
    version = 4 if economy.settings.feedback.hysteresis else 3 if economy.has_capital_plan else 2
    name = f"plausible-0.{version}.csv"
    with (files("creditcycle.data.shipped") / "economies" / name).open("rb") as file:
        return pd.read_csv(file, encoding="utf-8-sig").query("kept").drop(columns=[*SCORES, "kept"])


def economies_around(experiment: Experiment) -> list[Point]:
    """The user's set or else the shipped one, moved so that its centre is the experiment's economy.

    What the user or a regime has set stays as it is.
    """
    settings = experiment.settings.flat()
    if not experiment.economy.settings.prices.noise:
        raise InputError(
            f"--robust varies an economy that is fitted to data, and '{experiment.economy.name}' "
            "has no booms to vary. Use --economy estimated, or a file from "
            "`creditcycle calibrate --panel`."
        )
    fixed = experiment.fixed
    members = experiment.inputs.plausible
    members = shipped_economies(experiment.economy) if members is None else members
    if fixed >= set(members):
        raise InputError("Every setting that the plausible economies vary is fixed. Set fewer.")
    centre, *_ = rows = members.drop(columns=list(fixed & set(members))).to_dict("records")

    def moved(row: Mapping[Any, Any], key: str) -> Any:
        if isinstance(row[key], str):
            return settings[key] if row[key] == centre[key] else row[key]
        return float(f"{np.clip(settings[key] + row[key] - centre[key], *limits(key)):.5g}")

    return [{key: moved(row, key) for key in row} for row in rows]


def _behaviours(economy: Economy, count: int) -> list[dict[str, Any]]:
    ranges = plausible_ranges(economy, judgement_ranges(economy))
    keys = [key for key in ranges if key in BEHAVIOURS or key in OF_PLANNING_BANKS]
    values = scipy.stats.qmc.scale(
        scipy.stats.qmc.LatinHypercube(len(keys), rng=0).random(count),
        *np.transpose([ranges[key] for key in keys]),
    )
    return [
        dict(zip(keys, row.round(4).tolist(), strict=True)) | {"banks.sizing": sizing}
        for row, sizing in zip(values, cycle(SIZINGS), strict=False)
    ]


def _targets(economy: Economy, emulator: Emulator, behaviour: Mapping[str, Any]) -> pd.DataFrame:
    """What an economy with these settings must meet, among the targets of the estimate's fit."""
    of_panel = pd.DataFrame({name: economy.record["facts"][name] for name in ("value", "error")})
    targets = moments_to_match(of_panel.set_axis(economy.record["facts"]["fact"]))
    targets = targets[targets.index.isin(emulator.slopes.index)].copy()
    if "feedback.hysteresis" not in emulator.at:  # without it, GDP returns to its trend
        targets.loc[targets.index == "gdp_years_4_to_6", "error"] *= 2
    if behaviour.get("plan.horizon", 0.0) < SHORT_PLAN:
        targets = targets.drop(_NEWER, errors="ignore")
        targets.loc[targets.index.isin(_OLDER), "error"] /= 2
    return targets
