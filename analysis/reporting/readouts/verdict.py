"""A comparison's answer, for a reader with two minutes."""

from collections.abc import Container
from typing import Any

import pandas as pd

from ....core.schema import short
from ....policies.catalogue import TITLES
from ....runs.plan.experiment import WITH_EVENTS
from ....runs.store.tables import Tables
from ...measures.baselines import baselines, code_of, own_settings
from ...measures.definitions import Measure
from ...measures.intervals import interval, ratio_interval
from ...measures.summary import by_path, differences, summarise
from ..findings import changed_settings, listed, set_by_command
from ..warnings import unequal_capital
from .costs import changes_between, costs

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
    return sentences + [note.strip() for note in notes if note not in said]


def _answer(results: Tables) -> list[str]:
    summary = summarise(results).set_index("regime")
    volatility = summary[VOLATILITY].dropna().sort_values(kind="stable")
    if volatility.empty:
        return ["The runs are too short to measure credit volatility. Run more quarters."]
    best, worst = volatility.index[[0, -1]]
    if len(volatility) == 1:
        return [
            f"The volatility of annual credit growth is {_ONE.show(volatility[best])} points.",
            f"Banks hold {_ONE.show(summary.at[best, 'capital_held'])}% of their loans as capital.",
        ]
    behind = differences(results, best).set_index("regime").loc[volatility.index[1:]]
    if behind["paths"].min() < 2:
        return [
            "There is no clear difference: one path cannot tell a rule's effect from chance.",
            "Run more paths.",
        ]
    values = by_path(results)
    if sentences := _taken_back(results, values):
        return sentences
    tied = list(behind.index[~(behind[f"{VOLATILITY}_low"] > 0)])
    if len(tied) == len(behind):
        paired = differences(results)
        some_differ = (paired[f"{VOLATILITY}_low"] * paired[f"{VOLATILITY}_high"] > 0).any()
        return [
            "None of these rules clearly makes credit the least volatile."
            if some_differ
            else "There is no clear difference between these rules in how volatile credit is.",
            f"Its annual growth has a standard deviation of {_ONE.show(volatility[best])} to "
            f"{_ONE.show(volatility[worst])} points.{_joint_effect(results, best, worst)}",
            *_lasting_losses(results, values),
        ]
    worst = [regime for regime in volatility.index[1:] if regime not in tied][-1]
    sentences = [
        f"Credit is least volatile under {best}: its annual growth has a standard deviation of "
        f"{_ONE.show(volatility[best])} points, against {_ONE.show(volatility[worst])} under "
        f"{worst}.{_joint_effect(results, best, worst)}",
        f"Under {best} rather than {worst}, {costs(changes_between(values, best, worst))}.",
    ]
    if tied:
        sentences.append(f"There is no clear difference between {best} and {listed(tied)}.")
    return sentences + _lasting_losses(results, values, told={(best, worst), (worst, best)})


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
    sure = {}
    for row in changes.to_dict("records"):
        ways = _what_differs(results, row["regime"], row["baseline"])
        sure[row["regime"]] = _sureness(results, row) + f". It {listed(ways or [''])}" * (
            len(ways) > 1
        )
    card = pd.DataFrame(columns, summary.index.rename("Regime"))
    return card.assign(**{"How sure we are": [sure.get(r, "The baseline") for r in card.index]})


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


def _taken_back(results: Tables, values: pd.DataFrame) -> list[str]:
    """If the second regime adds volatility and all the rest add to it, how much each takes back."""
    if len(results.regimes) < 3:
        return []
    first, second, *remedies = results.regimes
    if any(baselines(results)[remedy] != second for remedy in remedies):
        return []
    added = changes_between(values, second, first)[VOLATILITY]
    rise, low, high = interval(added)
    if not low > 0:
        return []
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
        *_lasting_losses(results, values, told={(second, first), (best, second)}),
    ]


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


def _lasting_losses(
    results: Tables, values: pd.DataFrame, told: Container[tuple[str, str]] = ()
) -> list[str]:
    """A sentence on each regime that clearly lowers credit or GDP, unless it is `told` already."""
    sentences = []
    for regime, baseline in baselines(results).items():
        changes = changes_between(values, regime, baseline)
        lower = any(interval(changes[name])[2] < 0 for name in _LASTING)
        if lower and (regime, baseline) not in told:
            sentences.append(f"Under {regime}, against {baseline}, {costs(changes)}.")
    return sentences


def _sureness(results: Tables, change: dict[Any, Any]) -> str:
    baseline = change["baseline"]
    low, high = change[f"{VOLATILITY}_low"], change[f"{VOLATILITY}_high"]
    if not (low > 0 or high < 0):
        return f"No clear difference from {baseline}"
    side = "Less volatile" if high < 0 else "More volatile"
    if (ranges := results.answers.get("robustness")) is None:
        return f"{side} than {baseline}, beyond chance"
    row = ranges[(ranges["regime"] == change["regime"]) & (ranges["measure"] == VOLATILITY)].iloc[0]
    share = row["agree"] if (row["effect"] > 0) == (low > 0) else 1 - row["agree"]
    count = row["economies"]
    return f"{side} than {baseline} in {round(share * count)} of {count} economies"
