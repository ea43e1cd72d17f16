"""What the results say, in sentences, and what a reader should bear in mind."""

from typing import Any

import pandas as pd

from ...abm.settings import Settings
from ...runs.store.tables import Tables, history_name
from ..measures.definitions import MEASURES
from ..measures.summary import differences, summarise

_SUBJECTS = {
    "credit_growth_sd": "credit growth is {} volatile",
    "downturn_rationing": "{} credit is refused in downturns",
    "failure_episode_rate": "banks fail {} often",
    "capital_held": "banks hold {} capital",
    "spread": "firms pay {} for loans",
}
_TOPICS = {
    "credit_growth_sd": "credit volatility",
    "downturn_rationing": "credit refused in downturns",
    "failure_episode_rate": "bank failures",
    "capital_held": "capital held",
    "spread": "loan spreads",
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
    if len(summary) > 2:
        paragraphs += _least_volatile(results, summary["credit_growth_sd"].dropna().sort_values())
    for change in differences(results).to_dict("records"):
        paragraphs.append(_against_baseline(change))
    return paragraphs


def _least_volatile(results: Tables, volatility: pd.Series) -> list[str]:
    if len(volatility) < 2:
        return []
    best, second = volatility.index[:2]
    lead = differences(results, best).set_index("regime").at[second, "credit_growth_sd_low"]
    doubt = "" if lead > 0 else f", though its lead over {second} is within Monte Carlo error"
    return [f"Credit is most volatile under {volatility.index[-1]}, and least under {best}{doubt}."]


def _against_baseline(change: dict[Any, Any]) -> str:
    start = f"Under {change['regime']}, against {change['baseline']}"
    if change["paths"] < 2:
        return f"{start}, one path cannot tell a difference from chance. Run more paths."
    clear = []
    unclear = []
    for name, subject in _SUBJECTS.items():
        measure = MEASURES[name]
        low = change[f"{name}_low"]
        high = change[f"{name}_high"]
        if measure.per and high - low < 1e-12 < abs(high):  # its state came on one path alone
            continue
        if low > 0 or high < 0:
            difference = measure.show(change[name], high, "+")
            clear.append(f"{subject.format('more' if low > 0 else 'less')} ({difference} points)")
        elif low <= high:  # not so where the measure is undefined
            unclear.append(_TOPICS[name])
    text = f"{start}, {listed(clear)}." if clear else f"{start}, nothing stands out."
    if unclear:
        verb = "difference in {} is" if len(unclear) == 1 else "differences in {} are"
        text += f" The {verb.format(listed(unclear))} within Monte Carlo error."
    return text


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
    return {"run.events", *(["regulator.minimum"] if "minimums" in results.answers else [])}
