"""An economy estimated on a panel: its settings, their intervals, and how well it does."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...abm.economy.economies import read_economy
from ...data.macro.panel import Panel
from ...runs.execute.progress import Tally
from ..evidence.experiments import published
from ..measures.estimates import limits
from ..moments.annual_growth import years_of_panel
from ..moments.definitions import moments_of
from ..moments.targets import Targets, country_years, scored
from .emulator import Emulator
from .parameters import ANCHORS, DERIVED, JUDGEMENT, PARAMETERS, changes_at
from .search import Search
from .simulator import Simulator

FIT_SEED = 1970
FRESH_PATHS = 50_000  # paths from this number on play no part in any fit
IDENTIFIED_BELOW = 0.5  # prior weight
_LEAST_FOR_HALVES = 12  # countries
_DIFFERENCE = 0.5  # of the usual spread: how far a country is expected to be from the 18


class Half(NamedTuple):
    """An economy refitted to half of the countries, and its distances from the other half."""

    countries: list[str]
    settings: dict[str, Any]
    model: pd.Series
    benchmark: pd.Series  # of the facts that it was fitted to


@dataclass
class EconomyFit:
    settings: dict[str, Any]
    estimates: pd.DataFrame  # value, low, high, leaning and identified, by setting
    facts: pd.DataFrame  # value, error, model and distance, on paths that the fit never saw
    halves: list[Half]
    emulator: Emulator
    targets: Targets
    panel: Panel
    regime: str  # that every candidate ran under


def prior_for(targets: Targets) -> pd.DataFrame:
    """A small panel cannot settle forty parameters, so it leans on the shipped estimate."""
    if targets.is_large:
        return PARAMETERS
    shipped = pd.Series(read_economy("estimated").settings.flat())[PARAMETERS.index].astype(float)
    return PARAMETERS.assign(start=shipped, spread=_DIFFERENCE * PARAMETERS["spread"])


def moments_to_match(of_panel: pd.DataFrame) -> pd.DataFrame:
    """All that the fit aims at, with a `value` and an `error` for each.

    A panel says nothing of banks, or of how they respond to capital, so published figures do.
    """
    studies = published().dropna(subset="error").rename(columns={"published": "value"})
    return pd.concat([of_panel.dropna(), ANCHORS, studies[["value", "error"]].astype(float)])


def fit_economy(
    panel: Panel, targets: Targets, simulator: Simulator, paths: int, rounds: int, tally: Tally
) -> EconomyFit:
    def on_round(distances: pd.Series) -> None:
        close = (distances.abs() < 2).sum()
        tally.say(
            f"Sum of squared distances {(distances**2).sum():.1f}: {close} of {len(distances)} "
            "moments are within two standard errors."
        )

    prior = prior_for(targets)
    moments = moments_to_match(targets.facts)
    search = Search(simulator, moments, prior, paths, on_round)
    fresh = range(FRESH_PATHS, FRESH_PATHS + max(paths // 3, 4))
    tally.expect(most := search.most_paths(rounds) + 3 * len(fresh))
    tally.say(f"Estimating on up to {most:,} paths. If stopped, run it again to go on.")
    emulator = search.run(rounds)

    def on_fresh_paths(changes: dict[str, float]) -> pd.Series:
        return simulator.statistics([changes], fresh).iloc[0]

    changes = with_derived(emulator, emulator.at)
    model = on_fresh_paths(changes)
    facts = moments.assign(model=model, distance=scored(model, moments))
    halves = []
    for countries, own, other in _halves(panel, targets):
        refitted = with_derived(emulator, emulator.refit(moments_to_match(own), prior))
        distances = scored(on_fresh_paths(refitted), other)
        halves.append(Half(countries, refitted, distances, scored(own["value"], other)))

    errors = np.sqrt(np.diag(emulator.covariance(moments, targets.correlation, prior)))
    leaning = emulator.prior_weight(moments, prior)
    estimates = pd.DataFrame(
        {
            "value": pd.Series(changes),
            "low": (emulator.at - 1.96 * errors).clip(lower=PARAMETERS["least"]),
            "high": (emulator.at + 1.96 * errors).clip(upper=PARAMETERS["most"]),
            "leaning": leaning,
        },
        index=pd.Index(changes, name="setting"),
    )
    estimates["identified"] = estimates["leaning"] < IDENTIFIED_BELOW
    regime = simulator.experiment.regimes[0].spec
    return EconomyFit(
        JUDGEMENT | changes, estimates, facts, halves, emulator, targets, panel, regime
    )


def with_derived(emulator: Emulator, at: pd.Series) -> dict[str, float]:
    """These parameters as settings, with those that follow from the economy that they give."""
    statistics = emulator.statistics + emulator.slopes @ (at - emulator.at)
    derived = {
        key: round(float(np.clip(statistics[key], *limits(key))), 4)
        for key in DERIVED
        if key in statistics
    }
    return changes_at(at) | derived


def _halves(panel: Panel, targets: Targets) -> list[tuple[list[str], pd.DataFrame, pd.DataFrame]]:
    """Countries go to the two halves in turn. Each comes with its moments, and the other's."""
    if not targets.is_large or len(panel.countries) < _LEAST_FOR_HALVES:
        return []
    names = [list(panel.countries)[start::2] for start in (0, 1)]
    facts = []
    for half in names:
        years = years_of_panel(replace(panel, countries={n: panel.countries[n] for n in half}))
        wider = np.sqrt(targets.country_years / country_years(years))
        table = pd.DataFrame({"value": moments_of(years), "error": wider * targets.facts["error"]})
        facts.append(table[targets.facts["error"].notna()])
    return [(names[0], facts[0], facts[1].dropna()), (names[1], facts[1], facts[0].dropna())]
