"""How the outlook has scored, in sentences and a table."""

from pathlib import Path

import pandas as pd

from ....core.files import FilePath
from ...backtest.scores import MODEL
from ..findings import listed

UNSEEN = "model, fitted on other countries"
_TARGETS = {
    "gdp_1": "GDP growth, 1 year",
    "gdp_3": "GDP growth, 3 years",
    "credit_1": "Credit growth, 1 year",
    "credit_3": "Credit growth, 3 years",
    "crisis": "A crisis within 3 years",
}
SCORES = (
    "Error is the root mean square, and quantile loss the mean over five quantiles, both in points "
    "a year: lower is better. Area is under the ROC curve: higher is better. Brackets hold 95% "
    "intervals, from resampling countries"
)
HINDSIGHT = (
    "Each forecast used only the data up to its year, trends included. But the model's parameters "
    "were estimated on the whole period, and the data are as since revised."
)


def backtest_page(scores: pd.DataFrame, about: str, file: FilePath) -> Path:
    from ..page import Section, Table, write_page

    table = Table(SCORES, score_card(scores).reset_index())
    section = Section("Scores", [HINDSIGHT], verdicts(scores), [table])
    return write_page(file, "Is the outlook any good?", f"{about}.", [section])


def verdicts(scores: pd.DataFrame) -> list[str]:
    """The model against the better rival, on quantile loss and on warning of crises."""
    rivals = scores[~scores["method"].isin([MODEL, UNSEEN])]
    rivals = rivals[rivals["score"].isin(["quantile loss", "area"])]
    best = rivals.loc[rivals.groupby("target", sort=False)["lead"].idxmin()]
    groups = {
        "The outlook loses to": best["lead_high"] < 0,
        "It is behind, though not clearly,": (best["lead"] < 0) & ~(best["lead_high"] < 0),
        "It is ahead, though not clearly, of": (best["lead"] >= 0) & ~(best["lead_low"] > 0),
        "It beats": best["lead_low"] > 0,
    }
    phrases = "the " + best["method"] + " on " + best["target"].map(_phrase)
    return [
        f"{start} {listed(list(phrases[members]))}."
        for start, members in groups.items()
        if members.any()
    ]


def score_card(scores: pd.DataFrame) -> pd.DataFrame:
    scale = scores["target"].map(lambda target: 1 if target == "crisis" else 100)
    value, low, high = ((scale * scores[c]).map("{:.2f}".format) for c in ("value", "low", "high"))
    text = value + (" (" + low + "–" + high + ")").where(scores["low"].notna(), "")
    card = scores.assign(text=text).pivot_table(
        "text", ["target", "score"], "method", "first", sort=False
    )
    card = card.rename(_TARGETS, level="target").rename(
        columns=lambda name: name[0].upper() + name[1:]
    )
    return card.fillna("").rename_axis(index=["Forecast", "Score"], columns=None)


def _phrase(target: str) -> str:
    if target == "crisis":
        return "crises"
    series, years = target.split("_")
    return (
        f"{'GDP' if series == 'gdp' else series} over {'a year' if years == '1' else 'three years'}"
    )
