"""How the outlook has scored, in sentences and a table."""

from pathlib import Path

import pandas as pd

from ....core.files import FilePath
from ...backtest.scores import MODEL, WIDENED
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
    "a year: lower is better. Coverage is the percentage of outcomes inside the 90% fan, and "
    "widening is the factor that would bring it to 90. Area is under the ROC curve: higher is "
    "better. Brackets hold 95% intervals, from resampling countries"
)
HINDSIGHT = (
    "Each forecast used only the data up to its year, and all methods had the same trend. But the "
    "model's parameters were estimated on the whole period, and the data are as since revised."
)


def backtest_page(scores: pd.DataFrame, about: str, file: FilePath) -> Path:
    from ..page import Section, Table, write_page

    table = Table(SCORES, score_card(scores).reset_index())
    section = Section("Scores", [HINDSIGHT], verdicts(scores), [table])
    return write_page(file, "Is the outlook any good?", f"{about}.", [section])


def verdicts(scores: pd.DataFrame) -> list[str]:
    """The model against the best rival, on quantile loss and on crises, and its coverage."""
    rivals = scores[~scores["method"].isin([MODEL, UNSEEN, WIDENED])]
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
    ] + [_coverage(scores)]


def _coverage(scores: pd.DataFrame) -> str:
    def held(method: str) -> str:
        shares = scores.query("score == 'coverage' and method == @method")["value"]
        return " to ".join(dict.fromkeys(f"{share:.0%}" for share in (shares.min(), shares.max())))

    sentence = f"As simulated, its 90% fans held {held(MODEL)} of outcomes."
    if WIDENED in set(scores["method"]):
        sentence += f" Widened by what other countries needed, they held {held(WIDENED)}."
    return sentence


def score_card(scores: pd.DataFrame) -> pd.DataFrame:
    def shown(column: str) -> pd.Series:
        scale = scores["score"].map({"area": 1, "widening": 1}).fillna(100)
        points = scale * scores[column]
        whole = scores["score"] == "coverage"
        return points.map("{:.2f}".format).mask(whole, points.map("{:.0f}".format))

    value, low, high = map(shown, ("value", "low", "high"))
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
