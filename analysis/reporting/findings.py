"""What the results say, in sentences, and what a reader should bear in mind."""

import pandas as pd

from ...abm.settings import Settings
from ...runs.store.tables import Tables, history_name
from ..measures.definitions import MEASURES
from ..measures.intervals import LEAST_EVENTS, LEAST_PATHS, RATES
from ..measures.summary import by_path, differences, summarise
from .statements import difference_in

_TOPICS = {
    "credit_growth_sd": "credit volatility",
    "downturn_rationing": "credit refused in downturns",
    "failure_episode_rate": "the rate of bank failures",
    "capital_held": "capital held",
    "spread": "the spread on loans",
}


def findings(results: Tables) -> list[str]:
    """One paragraph for the first regime, and one for each other against its baseline."""
    summary = summarise(results).set_index("regime")
    first = summary.iloc[0]
    amplification = MEASURES["amplification"].show(
        first["amplification"], first["amplification_high"]
    )
    opening = (
        f"Under {first.name}, credit growth is {amplification} times as volatile as it would be "
        "if capital never limited lending."
    )
    paragraphs = [] if amplification == "n/a" else [opening]
    for row in differences(results).to_dict("records"):
        changes = {topic: difference_in(results, row, name) for name, topic in _TOPICS.items()}
        said = [f"{topic} {change}" for topic, change in changes.items() if not change.needs_paths]
        unknown = [t for t, c in changes.items() if c.needs_paths and not pd.isna(c.mean)]
        parts = [listed(said)] if said else []
        parts += [f"more paths are needed for {listed(unknown)}"] if unknown else []
        paragraphs.append(f"Under {row['regime']}, against {row['baseline']}, {'; '.join(parts)}.")
    return paragraphs


def no_intervals(results: Tables) -> list[str]:
    """Why some means have no interval. That of a single path is said with the verdict."""
    summary = summarise(results)
    crises = by_path(results).query("crisis > 0")["path"]
    rules = {
        "rationing": f"Refused credit needs {LEAST_PATHS} paths",
        "crisis_credit": f"A mean over crises needs {LEAST_PATHS} paths with a crisis, and there "
        f"are {crises.nunique()}",
        **dict.fromkeys(RATES, f"A rate of crises or failures needs {LEAST_EVENTS} paths with one"),
    }
    missing = dict.fromkeys(
        rule
        for name, rule in rules.items()
        if (summary[name].notna() & summary[f"{name}_low"].isna() & (summary["paths"] > 1)).any()
    )
    return [f"Some figures have no interval. {'. '.join(missing)}."] if missing else []


def listed(items: list[str]) -> str:
    return " and ".join([", ".join(items[:-1]), items[-1]]) if len(items) > 1 else items[0]


def common_cautions(results: Tables) -> list[str]:
    """Limits that bound in this experiment."""
    notes = []
    if any(key.startswith("events.") for key in results.settings):
        notes.append(
            "A regime marked +events has the policy events, and the one above it does not. "
            "The response counts only paths on which an event started."
        )
    return notes


def replay_caution(results: Tables) -> list[str]:
    if not history_name(results):
        return []
    return [
        "A replay compares regimes and is not a forecast: observed GDP already holds the "
        "credit effects of its time. Intervals cover chance among firms, not other histories."
    ]


def describe(results: Tables) -> str:
    """The size and kind of the experiment, in a line."""
    s = results.settings
    span = "simulated quarters"
    if "run.quarters" not in results.varied:
        span = f"{s['run.quarters']} {span}"
    if history := history_name(results):
        span = f"{history}, then {span}" if s["run.quarters"] else history
    runs = _finished(results)
    fixed = [kind for kind in ("firms", "banks") if f"{kind}.count" not in results.varied]
    economy = f"economy {results.economy['name']}"
    sizes = [f"{s[f'{kind}.count']:,} {kind}" for kind in fixed]
    if system := results.manifest.get("system"):
        sizes = [
            f"{s['firms.count']:,} borrowers",
            f"{s['banks.count']} banks of {system['country']}",
        ]
    return f"{runs} of {span}; " + ", ".join([*sizes, f"seed {s['run.seed']}", economy])


def _finished(results: Tables) -> str:
    """The paths that the numbers come from, which may be fewer than were asked for."""
    asked, points = results.settings["run.paths"], len(results.manifest["points"])
    counts = results.runs.groupby(["regime", *results.varied]).size()
    paths = f"{asked:,} path{'s' * (asked > 1)}"
    if counts.min() < asked:
        paths = " to ".join(f"{n:,}" for n in sorted({counts.min(), counts.max()})) + f" of {paths}"
    if not results.varied:
        return paths
    done = len(results.runs[results.varied].drop_duplicates())
    return f"{done:,} of " * (done < points) + f"{points:,} points, each with {paths}"


def simulation_subtitle(results: Tables) -> str:
    return f"{describe(results)}. ± gives the 95% interval for chance in the simulation."


def changed_settings(results: Tables) -> list[str]:
    """The settings that differ from the economy's own."""
    portfolio = {"firms.portfolio": results.settings["firms.portfolio"]}
    economy = Settings.resolve(results.economy["settings"])
    defaults = economy.changed(portfolio).flat() | {"firms.portfolio": economy.firms.portfolio}
    return [key for key, value in results.settings.items() if defaults.get(key) != value]


def set_by_command(results: Tables) -> set[str]:
    """The settings that a command gave to single regimes, where the user did not."""
    levers = results.answers.get("minimums", pd.DataFrame()).filter(["minimum", "weight_scale"])
    return {"run.events", *(f"regulator.{name}" for name in levers.columns[-1:])}
