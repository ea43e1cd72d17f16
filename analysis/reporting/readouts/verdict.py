"""A comparison's answer, for a reader with two minutes."""

from typing import Any

import pandas as pd

from ....core.schema import short
from ....policies.catalogue import TITLES
from ....runs.plan.experiment import WITH_EVENTS
from ....runs.store.tables import Tables
from ...measures.baselines import baselines, code_of, own_settings
from ...measures.definitions import Measure
from ...measures.intervals import interval, ratio_interval
from ...measures.precision import FIRST_PATHS, MAX_PATHS
from ...measures.summary import by_path, differences, summarise
from ..findings import changed_settings, listed, set_by_command
from ..rerun import run_again
from ..statements import Difference, difference_in, difference_of
from ..warnings import unequal_capital
from .costs import changes_between, costs

Pairs = set[tuple[str, str]]  # of regimes

VOLATILITY = "credit_growth_sd"
_WHOLE = Measure("", "%", "", decimals=0)
_ONE = Measure("", "%", "", decimals=1)
_TWO = Measure("", "%", "")
_COLUMNS = {
    "Volatility of credit growth, %": (VOLATILITY, _ONE),
    "Crises in a century": ("crisis_rate", _ONE),
    "Cost of loans over funding, %": ("spread", _TWO),
    "Capital held, % of loans": ("capital_held", _ONE),
}
_LASTING = {
    "credit_against_trend": ("Lasting change in credit, %", _ONE),
    "gdp_effect": ("Lasting change in GDP, %", _TWO),
}
_ECONOMIC = (
    "cycle.",
    "prices.",
    "standards.",
    "overhang.",
    "feedback.",
    "channels.",
    "ratings.",
    "losses.",
    "segments.",
)
LEFT_OUT = "runs on banks, contagion, lenders other than banks, and monetary policy"


def question(results: Tables) -> str:
    if len(results.regimes) == 1:
        return f"How volatile is credit under {results.regimes[0]}?"
    return "Which of these rules makes credit least volatile, and at what cost?"


def verdict(results: Tables) -> list[str]:
    sentences = _answer(results)
    notes = [_joint_effect(results, *pair) for pair in baselines(results).items()]
    said = " ".join(sentences)
    asked = [name for name in results.manifest.get("precision", {}) if name != VOLATILITY]
    for row in differences(results).to_dict("records") if asked else ():
        parts = [f"{name} {difference_in(results, row, name)}" for name in asked]
        sentences.append(f"Under {row['regime']}, against {row['baseline']}, {listed(parts)}.")
    return sentences + [note.strip() for note in notes if note not in said]


def more_paths(results: Tables) -> list[str]:
    """The command that would settle each difference in volatility that is still open."""
    changes = _volatility_changes(results).values()
    open_ = [change for change in changes if change.needs_paths and not pd.isna(change.mean)]
    if not open_ or not results.manifest["complete"]:
        return []
    needed, narrow = max(change.paths_needed for change in open_), open_[0].narrow
    asked = results.manifest.get("precision", {}) | {VOLATILITY: narrow}
    flags = [word for item in asked.items() for word in ("--precision", "{}={:g}".format(*item))]
    flags += ["--max-paths", str(needed)] * (needed > MAX_PATHS)
    paths = f"About {needed:,}" if needed > FIRST_PATHS else "More"
    return [
        f"{paths} paths are needed to know each difference in volatility to ±{100 * narrow:g} "
        f"points. {run_again(results, *flags)}"
    ]


def _volatility_changes(results: Tables) -> dict[tuple[str, str], Difference]:
    rows = differences(results).to_dict("records")
    return {(r["regime"], r["baseline"]): difference_in(results, r, VOLATILITY) for r in rows}


def _answer(results: Tables) -> list[str]:
    summary = summarise(results).set_index("regime")
    volatility = summary[VOLATILITY].dropna().sort_values(kind="stable")
    if volatility.empty:
        return ["The runs are too short to measure credit volatility. Run more quarters."]
    best, worst = volatility.index[[0, -1]]
    least, most = _ONE.show(volatility[best]), _ONE.show(volatility[worst])
    if len(volatility) == 1:
        return [
            f"The volatility of annual credit growth is {least} points.",
            f"Banks hold {_ONE.show(summary.at[best, 'capital_held'])}% of their loans as capital.",
        ]
    values, changes = by_path(results), _volatility_changes(results)
    sentences, told = _taken_back(results, values)
    stated = {pair for pair, change in changes.items() if sentences and change.is_clear}
    leads = [_change(results, values, other, best) for other in volatility.index[1:]]
    if not sentences and all(lead.is_clear for lead in leads):
        sentences = [
            f"Credit is least volatile under {best}: its annual growth has a standard deviation of "
            f"{least} points, and under {worst} it {leads[-1]}."
            + _joint_effect(results, best, worst),
            f"Under {best} rather than {worst}, {costs(changes_between(values, best, worst))}.",
        ]
        told = stated = {(best, worst), (worst, best)}
    level = [] if sentences else [" to ".join(dict.fromkeys([least, most]))]
    said = [
        f"Under {regime}, against {baseline}, credit volatility {change}."
        for (regime, baseline), change in changes.items()
        if not change.needs_paths and (regime, baseline) not in stated
    ]
    unknown: dict[str, list[str]] = {}
    for regime, baseline in (pair for pair, change in changes.items() if change.needs_paths):
        unknown.setdefault(baseline, []).append(regime)
    if pairs := [f"{listed(regimes)} from {baseline}" for baseline, regimes in unknown.items()]:
        said.append(f"On volatility, more paths are needed to tell {', and '.join(pairs)}.")
    return [
        *sentences,
        *([" ".join(said)] if said else []),
        *(
            f"Annual credit growth has a standard deviation of {span} points."
            + _joint_effect(results, best, worst)
            for span in level
        ),
        *_lasting_losses(results, values, told),
    ]


def _change(results: Tables, values: pd.DataFrame, regime: str, other: str) -> Difference:
    return difference_of(results, changes_between(values, regime, other)[VOLATILITY], VOLATILITY)


def verdict_card(results: Tables) -> pd.DataFrame:
    summary = summarise(results).set_index("regime")
    columns = {
        heading: measure.show_all(summary[name], summary[f"{name}_high"])
        for heading, (name, measure) in _COLUMNS.items()
    }
    changes = differences(results)
    for name, (heading, measure) in _LASTING.items():
        if name in results.runs and len(changes):
            shown = measure.show_all(changes[name], changes[f"{name}_high"], "+")
            by_regime = dict(zip(changes["regime"], shown, strict=True))
            columns[heading] = [by_regime.get(regime, "") for regime in summary.index]
    sure = {a: _sureness(results, a, b, c) for (a, b), c in _volatility_changes(results).items()}
    verdicts = {"Verdict": [sure.get(regime, "The baseline") for regime in summary.index]}
    lead = dict([next(iter(columns.items()))])  # on a phone, only the first columns are in view
    return pd.DataFrame(lead | verdicts | columns, summary.index.rename("Regime"))


def trust(results: Tables) -> str:
    """How well the economy matches the data, and what the model leaves out."""
    name = results.economy["name"]
    if met := results.economy.get("facts_met"):
        fit = f"The economy {name} matches {met[0]} of {met[1]} moments of real credit cycles"
        changed = any(
            key.startswith(_ECONOMIC) for key in [*changed_settings(results), *results.varied]
        )
        fit += " as it comes, but has been changed here." if changed else "."
    else:
        fit = f"The economy {name} is not scored on the moments: run `creditcycle evidence`."
    return f"{fit} The model leaves out {LEFT_OUT}."


def _taken_back(results: Tables, values: pd.DataFrame) -> tuple[list[str], Pairs]:
    """If one regime adds volatility to the first and others add to it, how much each takes back.

    The pairs are those whose costs the sentences give.
    """
    first, pairs = results.regimes[0], baselines(results)
    remedies = [regime for regime, baseline in pairs.items() if baseline != first]
    if len(remedied := {pairs[remedy] for remedy in remedies}) != 1:
        return [], set()
    (second,) = remedied
    added = changes_between(values, second, first)[VOLATILITY]
    rise, low, high = interval(added)
    if not low > 0:
        return [], set()
    shares = {
        remedy: ratio_interval(changes_between(values, second, remedy)[VOLATILITY], added)
        for remedy in remedies
    }
    shown = [
        f"{_WHOLE.show(share, upper)}% by {_addition(results, remedy, second)}"
        for remedy, (share, _, upper) in shares.items()
    ]
    best = max(shares, key=lambda remedy: shares[remedy][0])
    level = values.loc[values["regime"] == first, VOLATILITY].mean()
    equal = " at equal capital" * ("minimums" in results.answers and not unequal_capital(results))
    return [
        f"Against {first}{equal}, {second} adds {_ONE.show(rise, high)} points to the volatility "
        f"of credit growth, which was {_ONE.show(level)}. Under it, "
        f"{costs(changes_between(values, second, first))}.{_joint_effect(results, second, first)}",
        f"The share of that rise which is taken back is {listed(shown)}.",
        f"With {_addition(results, best, second)}, {costs(changes_between(values, best, second))}.",
    ], {(second, first), (best, second)}


def _joint_effect(results: Tables, one: str, other: str) -> str:
    """Sentences on two regimes that differ in several ways, none of which gets all the credit."""
    if baselines(results).get(other) == one:
        one, other = other, one
    if len(ways := _what_differs(results, one, other)) < 2:
        return ""
    return (
        f" Against {other}, {one} {listed(ways)}, so the difference is their joint effect. "
        "To split it, add regimes that make one change at a time."
    )


def _what_differs(results: Tables, regime: str, baseline: str) -> list[str]:
    """Each way in which a regime differs from another, such as "drops IFRS 9"."""
    one, other = _described(results, regime), _described(results, baseline)
    (base, *parts), (other_base, *others) = (
        [*code_of(r).split("+"), *["the events"] * r["name"].endswith(WITH_EVENTS)]
        for r in (one, other)
    )
    settings = results.regime_settings(regime)
    return [
        *[f"has {base} in place of {other_base}"] * (base != other_base),
        *(f"adds {_in_a_sentence(part)}" for part in parts if part not in others),
        *(f"drops {_in_a_sentence(part)}" for part in others if part not in parts),
        *(
            f"has {key}={short(settings.get(key))}"
            for key in own_settings(one, other)
            if key not in set_by_command(results)
            and settings.get(key) != results.regime_settings(baseline).get(key)
        ),
    ]


def _addition(results: Tables, regime: str, baseline: str) -> str:
    """What a regime adds to its baseline, such as "the multiplier with dynamic provisions"."""
    own, others = (code_of(_described(results, name)).split("+") for name in (regime, baseline))
    added = " with ".join(_in_a_sentence(part) for part in own if part not in others)
    return added if added and regime == "+".join(own) else regime


def _in_a_sentence(part: str) -> str:
    title = TITLES.get(part, part)
    is_one_thing = part in TITLES and title[0].islower() and not title.endswith("s")
    return f"the {title}" if is_one_thing else title


def _described(results: Tables, regime: str) -> dict[str, Any]:
    return results.manifest["regimes"][results.regimes.index(regime)]


def _lasting_losses(results: Tables, values: pd.DataFrame, told: Pairs) -> list[str]:
    """A sentence on each regime that clearly lowers credit or GDP, unless it is `told` already."""
    sentences = []
    for regime, baseline in baselines(results).items():
        changes = changes_between(values, regime, baseline)
        lower = any(interval(changes[name], name)[2] < 0 for name in _LASTING)
        if lower and (regime, baseline) not in told:
            sentences.append(f"Under {regime}, against {baseline}, {costs(changes)}.")
    return sentences


def _sureness(results: Tables, regime: str, baseline: str, change: Difference) -> str:
    ways = _what_differs(results, regime, baseline)
    joint = f". It {listed(ways)}" if len(ways) > 1 else ""
    if change.needs_paths:
        return f"More paths are needed to tell it from {baseline}{joint}"
    if change.is_clear and (ranges := results.answers.get("robustness")) is not None:
        row = ranges[(ranges["regime"] == regime) & (ranges["measure"] == VOLATILITY)].iloc[0]
        share = row["agree"] if (row["effect"] > 0) == (change.mean > 0) else 1 - row["agree"]
        agreeing = round(share * row["economies"])
        joint = f", with that sign in {agreeing} of {row['economies']} economies{joint}"
    return f"Against {baseline}, volatility {change}{joint}"
