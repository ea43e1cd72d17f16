"""A comparison's answer, for a reader with two minutes."""

from typing import Any

import pandas as pd

from ....runs.store.tables import Tables
from ...measures.definitions import Measure
from ...measures.summary import differences, summarise
from ..findings import changed_settings, listed

VOLATILITY = "credit_growth_sd"
_ONE = Measure("", "%", "", decimals=1)
_TWO = Measure("", "%", "")
_COLUMNS = {
    "Volatility of credit growth, %": (VOLATILITY, _ONE),
    "Crises in a century": ("crisis_rate", _ONE),
    "Cost of loans over funding, %": ("spread", _TWO),
    "Capital held, % of loans": ("capital_held", _ONE),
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
    tied = list(behind.index[~(behind[f"{VOLATILITY}_low"] > 0)])
    if len(tied) == len(behind):
        return [
            "There is no clear difference between these rules in how volatile credit is.",
            f"Its annual growth has a standard deviation of {_ONE.show(volatility[best])} to "
            f"{_ONE.show(volatility[worst])} points.",
        ]
    worst = [regime for regime in volatility.index[1:] if regime not in tied][-1]
    sentences = [
        f"Credit is least volatile under {best}: its annual growth has a standard deviation of "
        f"{_ONE.show(volatility[best])} points, against {_ONE.show(volatility[worst])} under "
        f"{worst}.",
        _cost(behind.loc[worst], best, worst),
    ]
    return sentences + (
        [f"There is no clear difference between {best} and {listed(tied)}."] if tied else []
    )


def verdict_card(results: Tables) -> pd.DataFrame:
    summary = summarise(results).set_index("regime")
    columns = {
        heading: measure.show_all(summary[name], summary[f"{name}_high"])
        for heading, (name, measure) in _COLUMNS.items()
    }
    sure = {
        row["regime"]: _sureness(results, row) for row in differences(results).to_dict("records")
    }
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


def _cost(change: pd.Series, best: str, other: str) -> str:
    """What the least volatile regime costs. `change` is the other regime's difference from it."""
    parts = []
    for name, words in (("spread", ("dearer", "cheaper")), ("capital_held", ("more", "less"))):
        if change[f"{name}_low"] > 0 or change[f"{name}_high"] < 0:
            word = words[0] if change[name] < 0 else words[1]
            size = (_TWO if name == "spread" else _ONE).show(abs(change[name]))
            text = (
                f"loans are {size} points {word}"
                if name == "spread"
                else f"banks hold {size} points {word} capital"
            )
            parts += [text] if float(size) else []
    if not parts:
        return f"That costs nothing clear in loan rates or capital, against {other}."
    return f"Under {best}, {listed(parts)}."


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
