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
from ..studies.ranges import JUDGEMENT, plausible_ranges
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
    facts = pd.DataFrame({name: economy.record["facts"][name] for name in ("value", "error")})
    moments = moments_to_match(facts.set_axis(economy.record["facts"]["fact"]))
    usual = {key: economy.settings.flat()[key] for key in (*BEHAVIOURS, "banks.sizing")}
    own = with_derived(emulator, emulator.at) | usual

    def simulated(candidates: list[dict[str, Any]], paths: range) -> pd.DataFrame:
        """The paths' luck is taken out by running the economy itself on them too."""
        found = simulator.statistics([own, *candidates], paths)[emulator.statistics.index]
        return found[1:] - found.iloc[0] + emulator.statistics

    shifts = ndtri(scipy.stats.qmc.LatinHypercube(len(PARAMETERS), rng=1).random(count))
    priors = [
        PARAMETERS.assign(start=emulator.at + _REACH * PARAMETERS["spread"] * shift)
        for shift in shifts
    ]
    behaviours = _behaviours(economy, count)
    points = [emulator.refit(moments, prior) for prior in priors]
    first = [with_derived(emulator, at) | more for at, more in zip(points, behaviours, strict=True)]
    candidates = []
    for n, (_, found) in enumerate(simulated(first, range(paths // 2)).iterrows()):
        local = Emulator(points[n], found, emulator.slopes)
        candidates.append(with_derived(local, local.refit(moments, priors[n])) | behaviours[n])

    final = simulated(candidates, range(paths, 2 * paths))
    statistics = [emulator.statistics, *(row for _, row in final.iterrows())]
    distances = pd.DataFrame([scored(row, moments) for row in statistics]).reset_index(drop=True)
    table = pd.DataFrame([own, *candidates])
    table["distance"] = np.sqrt((distances**2).mean(axis=1, skipna=False)).round(2)
    table["largest_miss"] = distances.abs().max(axis=1).round(2)
    table["kept"] = (table["distance"] <= MOST_DISTANCE) & (table["largest_miss"] <= MOST_MISS)
    table.loc[0, "kept"] = True
    return table


def shipped_economies() -> pd.DataFrame:
    with (files("creditcycle.data.shipped") / "economies" / "plausible-0.2.csv").open("rb") as file:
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
    fixed = experiment.given.union(*(regime.settings for regime in experiment.regimes))
    members = experiment.inputs.plausible
    members = shipped_economies() if members is None else members
    if fixed >= set(members):
        raise InputError("Every setting that the plausible economies vary is fixed. Set fewer.")
    centre, *_ = rows = members.drop(columns=list(fixed & set(members))).to_dict("records")

    def moved(row: Mapping[Any, Any], key: str) -> Any:
        if isinstance(row[key], str):
            return settings[key] if row[key] == centre[key] else row[key]
        return float(f"{np.clip(settings[key] + row[key] - centre[key], *limits(key)):.5g}")

    return [{key: moved(row, key) for key in row} for row in rows]


def _behaviours(economy: Economy, count: int) -> list[dict[str, Any]]:
    ranges = plausible_ranges(economy, JUDGEMENT)
    values = scipy.stats.qmc.scale(
        scipy.stats.qmc.LatinHypercube(len(BEHAVIOURS), rng=0).random(count),
        *np.transpose([ranges[key] for key in BEHAVIOURS]),
    )
    return [
        dict(zip(BEHAVIOURS, row.round(4).tolist(), strict=True)) | {"banks.sizing": sizing}
        for row, sizing in zip(values, cycle(SIZINGS), strict=False)
    ]
