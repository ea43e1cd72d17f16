"""What a reader must know before quoting a result, which goes on a report's first screen."""

from itertools import combinations
from typing import Any

import pandas as pd

from ...abm.economy.economies import economy_name, read_economy
from ...abm.settings import Settings
from ...policies.capital.inputs import ThroughTheCycle
from ...policies.regimes import Regime
from ...policies.rulebook import Rulebook
from ...runs.plan.experiment import WITH_EVENTS
from ...runs.store.tables import Tables
from ..measures.baselines import baselines, code_of
from ..measures.definitions import EQUAL_CAPITAL
from ..measures.intervals import mean_interval
from ..measures.summary import by_path
from .findings import listed

_SAME_CAPITAL = 0.01  # of loans
_OFTEN_IN_BREACH = 0.1  # of banks' quarters
_FAR = 2  # times what the estimate gives
# Each measure's moment in the estimate, and its phrase.
_FITTED = {
    "failure_episode_rate": ("failure_rate", "{} of banks fail each year"),
    "crisis_rate": ("crises", "a crisis starts in {} of years"),
    "default_rate": ("default_mean", "{} of loans default each year"),
    "credit_growth_sd": ("credit_sd", "credit growth has a standard deviation of {}"),
}


def missing_runs(results: Tables) -> list[str]:
    """Runs that were asked for and are not behind the numbers."""
    notes = [f"{len(results.failures)} runs failed, and are left out."] * bool(
        len(results.failures)
    )
    if not results.manifest["complete"]:
        asked = (
            results.settings["run.paths"] * len(results.manifest["points"]) * len(results.regimes)
        )
        notes.append(
            f"This experiment is unfinished: it rests on {len(results.runs):,} of its {asked:,} "
            "runs. Run its command again to finish it."
        )
    return notes


def outside_the_fit(results: Tables) -> list[str]:
    """Outcomes that are over twice those at which the economy was estimated, and clearly above."""
    fitted = results.economy.get("fitted")
    if fitted is None:  # the folder is older than that record
        fitted = read_economy(economy_name(results.economy["name"])).fitted()
    groups = by_path(results).groupby(["regime", *results.varied], sort=False)
    found = []
    for name, (moment, phrase) in _FITTED.items():
        usual = fitted.get(moment, float("inf"))
        means = mean_interval(groups[name]).reset_index()  # a warning should not wait for paths
        far = means[(means["mean"] > _FAR * usual) & (means["low"] > usual)]
        if len(far):
            where = f"under {listed(list(far['regime'].unique()))}"
            where += (
                f" at {len(far.drop_duplicates(results.varied))} of the points"
                if results.varied
                else ""
            )
            size = f"{'up to ' * (len(far) > 1)}{far['mean'].max():.1%}"
            found.append(f"{phrase.format(size)} {where}, where the estimate has {usual:.1%}")
    if not found:
        return []
    start = "This is far outside what the economy was fitted to, so treat sizes with care"
    return [f"{start}: {'; '.join(found)}."]


def unequal_capital(results: Tables) -> list[str]:
    """Capital that differs would be mistaken for the rules' own effect."""
    if "minimums" in results.answers:
        return _not_made_equal(results.answers["minimums"])
    held = _capital_held(results)
    if not held.max() - held.min() > _SAME_CAPITAL:
        return []
    remedy = " --equal-capital separates the two." * (results.command == "compare")
    return [
        f"Capital differs. Banks hold {held.max():.1%} of loans under {held.idxmax()}, and "
        f"{held.min():.1%} under {held.idxmin()}, so the results mix how a rule moves with how "
        f"much it asks.{remedy}"
    ]


def _not_made_equal(minimums: pd.DataFrame) -> list[str]:
    # Until version 0.4, the column `equal` described the pilot.
    table = minimums.assign(found=minimums.get("equal_in_pilot", minimums["equal"]))
    first, target = table.loc[0, ["regime", "capital_held"]]
    scaled = "weight_scale" in table
    lever, words = ("weight_scale", "scale of risk weights") if scaled else ("minimum",) * 2
    apart = table[(table["capital_held"] - target).abs() > EQUAL_CAPITAL]
    notes = [
        f"No {words} gives {row.regime} the capital of {first}, {target:.1%} of loans. The nearest "
        f"found, {getattr(row, lever):.2%}, gives {row.capital_held:.1%}."
        for row in apart[~apart["found"]].itertuples()
    ]
    if held := [f"{r.capital_held:.1%} under {r.regime}" for r in apart.itertuples() if r.found]:
        notes.append(
            f"Capital was equal only on the pilot's paths. On all paths, banks hold {target:.1%} "
            f"of loans under {first}, but {listed(held)}. Raise run.pilot_paths."
        )
    return notes


def thin_headroom(results: Tables) -> list[str]:
    """A minimum that was raised to give equal capital swings more, and banks' buffers do not."""
    if (minimums := results.answers.get("minimums")) is None or "weight_scale" in minimums:
        return []
    breaches = results.runs.groupby("regime")["breach_rate"].mean()
    worst, first = breaches.idxmax(), results.regimes[0]
    if breaches[worst] - breaches[first] <= _OFTEN_IN_BREACH:
        return []
    minimum = minimums.set_index("regime")["minimum"][worst]
    return [
        f"Equal capital takes a minimum of {minimum:.1%} under {worst}. Banks keep their usual "
        f"buffer above it, and breach it {breaches[worst]:.0%} of the time, against "
        f"{breaches[first]:.0%} under {first}. That adds to the volatility of credit."
    ]


def extreme_pds(results: Tables) -> list[str]:
    """Risk weights on fully point-in-time PDs move more than any real bank's do."""
    extreme = {
        regime["name"]: set(code_of(regime).split("+"))
        for regime in results.manifest["regimes"]
        if any(_is_extreme(stage, results) for stage in (regime, *regime.get("later", [])))
    }
    # A regime that only adds to one that is named already need not be named itself.
    against = baselines(results)
    named = [
        name for name in extreme if not extreme.get(against.get(name, ""), {""}) <= extreme[name]
    ]
    if not named:
        return []
    return [
        f"PDs are fully point-in-time under {listed(named)}. That is the extreme case, which "
        "overstates how far real risk weights move. Add `+hybrid-pd` for a realistic one."
    ]


def _capital_held(results: Tables) -> pd.Series:
    """Mean capital over loans, by regime.

    A counterfactual's rule may come in late, and the years before would hide what it asks. So
    there it is that of the two regimes that are furthest apart, over the quarters when they differ.
    """
    regimes = [name for name in results.regimes if not name.endswith(WITH_EVENTS)]
    if results.command != "counterfactual":
        return results.runs.groupby("regime")["capital_held"].mean().reindex(regimes)
    past = results.system.query("observed and credit > 0")
    held = (past["capital"] / past["credit"]).groupby([past["quarter"], past["regime"]]).mean()
    wide = held.unstack().reindex(columns=regimes)
    pairs = [wide.loc[wide[a] != wide[b], [a, b]].mean() for a, b in combinations(regimes, 2)]
    return max(pairs, key=lambda pair: pair.fillna(0).std(), default=wide.mean())


def _is_extreme(stage: dict[str, Any], results: Tables) -> bool:
    if "rules" in stage:  # a user's rule may replace the PD, or the weights that use it
        return False
    settings = Settings.resolve(results.settings).changed(stage.get("settings", {}))
    if not settings.channels.pd:
        return False
    for rulebook in map(Rulebook, Regime(stage["spec"]).kinds(settings)):
        smoothing = [
            rule.weight if isinstance(rule, ThroughTheCycle) else 1
            for rule in rulebook.inputs
            if rule.role == "pd"
        ]
        if "pd" in rulebook.capital.inputs and not any(smoothing):
            return True
    return False
