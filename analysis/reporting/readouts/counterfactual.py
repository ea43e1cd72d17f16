"""What a counterfactual found, as sentences and tables of text."""

import numpy as np
import pandas as pd

from ....runs.store.tables import Tables
from ...backtest.scores import shipped_scores
from ...measures.definitions import Measure
from ...studies.counterfactual import largest_cycle
from ..findings import listed
from .backtest import HINDSIGHT, SCORES, score_card, verdicts

_EFFECTS = {
    "boom": Measure("Boom in credit", "%", "", decimals=1),
    "bust": Measure("Bust in credit", "%", "", decimals=1),
    "gdp_fall": Measure("Fall in GDP", "%", "", decimals=1),
    "bust_losses": Measure("Losses in the bust", "% of loans", "", decimals=1),
    "peak_bad_loans": Measure("Peak of bad loans", "% of loans", "", decimals=1),
    "failures": Measure("Recapitalisations", "", "", decimals=1),
    "capital_held": Measure("Capital held", "% of loans", "", decimals=1),
    "spread": Measure("Loan spread", "%", ""),
}
_PERCENT = Measure("", "%", "", decimals=1)
_SERIES = {"gdp": "GDP growth", "credit": "Credit growth", "crisis": "A crisis"}


def counterfactual_sentences(results: Tables) -> list[str]:
    record = results.answers["record"]
    effects = results.answers["effects"].set_index(["regime", "measure"])
    actual, *others = results.regimes
    start, peak, end = record["period"][list(largest_cycle(record))]
    boom, bust = (100 * effects.at[(actual, name), "value"] for name in ("boom", "bust"))
    sentences = [
        f"In its largest cycle, credit rose {boom:.0f} points against trend from {start} to "
        f"{peak}, and fell {bust:.0f} by {end}."
    ]
    for regime in others:
        effect = effects.loc[regime]
        if not effect["change"].any():
            continue  # it differs only in the outlook
        spread = _EFFECTS["spread"].show_change(effect.loc["spread"])
        level = _PERCENT.show_change(effect.loc["credit_level"])
        sentences.append(
            f"Under {regime}, the boom would have been {_size(effect.loc['boom'])} and the bust "
            f"{_size(effect.loc['bust'])}, with mean changes of {spread} points in loan rates and "
            f"{level}% in credit."
        )
    return sentences


def fit_sentences(results: Tables) -> list[str]:
    errors = 100 * results.answers["fit"].set_index("series")["error"]
    also = f", and its bad loans within {errors['bad_loans']:.2f}" if "bad_loans" in errors else ""
    sentences = [
        f"Under {results.regimes[0]}, the model gives the record's annual credit growth within "
        f"{errors['credit']:.2f} points{also} (root mean square). The fit is by construction, "
        "and is no evidence for the model."
    ]
    for flag, runs in results.answers["flags"].groupby("flag", sort=False):
        spans = [
            a if a == b else f"{a} to {b}" for a, b in zip(runs["first"], runs["last"], strict=True)
        ]
        sentences.append(f"{flag}: {listed(spans)}.")
    return sentences


def outlook_sentences(results: Tables) -> list[str]:
    if "outlook" not in results.answers:
        return []
    chances = results.answers["outlook"].query("series == 'crisis'")
    whole = Measure("", "%", "", decimals=0)
    texts = [
        f"{whole.show(row.value, row.high)}% under {row.regime}" for row in chances.itertuples()
    ]
    return [
        f"The chance that a crisis starts within three years is {listed(texts)}.",
        "Trust the outlook no further than its record on 18 countries since 1990. "
        + " ".join(verdicts(shipped_scores())),
    ]


def counterfactual_tables(results: Tables) -> dict[str, pd.DataFrame]:
    effects = results.answers["effects"]
    columns = {}
    for name, measure in _EFFECTS.items():
        rows = effects[effects["measure"] == name]
        if name == "peak_bad_loans" and not rows["value"].any():
            continue  # the economy has none
        changes = measure.show_all(rows["change"], rows["high"], "+")
        columns[measure.heading] = [measure.show(rows["value"].iloc[0]), *changes[1:]]
    caption = "The actual regime, then each other's change from it. Booms and busts are in logs"
    tables = {caption: pd.DataFrame(columns, pd.Index(results.regimes, name="Regime"))}
    if "outlook" in results.answers:
        tables["The outlook, in % a year, and the chance of a crisis in %"] = _outlook_card(results)
    return tables


def track_record() -> tuple[str, pd.DataFrame]:
    return f"{HINDSIGHT} {SCORES}", score_card(shipped_scores())


def _outlook_card(results: Tables) -> pd.DataFrame:
    table = results.answers["outlook"]
    shown = pd.Series(_PERCENT.show_all(table["value"], table["high"]))
    change = pd.Series(_PERCENT.show_all(table["change"], table["change_high"], "+"))
    other = table["regime"] != results.regimes[0]
    card = table.assign(
        Figure=table["series"].map(_SERIES) + ", " + table["statistic"],
        Years=table["years"],
        text=shown + (" (" + change + ")").where(other, ""),
    )
    return card.pivot_table("text", ["Figure", "Years"], "regime", "first", sort=False).rename_axis(
        columns=None
    )


def _size(effect: pd.Series) -> str:
    margin = effect["high"] - effect["change"]
    size = _PERCENT.show(abs(effect["change"]), abs(effect["change"]) + margin)
    if effect["low"] <= 0 <= effect["high"] or np.isclose(effect["change"], 0):
        return "about the same"
    return f"{size} points {'smaller' if effect['change'] < 0 else 'larger'}"
