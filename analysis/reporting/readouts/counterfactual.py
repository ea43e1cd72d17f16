"""What a counterfactual found, as sentences and tables of text."""

import numpy as np
import pandas as pd

from ....runs.simulate.crises import SEVERE_LOSS
from ....runs.store.tables import Tables
from ...backtest.scores import shipped_scores
from ...measures.definitions import Measure
from ...studies.counterfactual import cycle_measures, cycle_table, effect_table, past_of
from ...studies.outlook import outlook_table
from ..findings import listed
from .backtest import HINDSIGHT, SCORES, score_card, verdicts

_EFFECTS = {
    "boom": Measure("Boom in credit", "%", "", decimals=1),
    "bust": Measure("Bust in credit", "%", "", decimals=1),
    "gdp_fall": Measure("Fall in GDP from its peak", "%", "", decimals=1),
    "bust_losses": Measure("Losses in the bust", "% of loans", "", decimals=1),
    "peak_bad_loans": Measure("Peak of bad loans", "% of loans", "", decimals=1),
    "failures": Measure("Recapitalisations", "", "", decimals=1),
    "capital_held": Measure("Capital held", "% of loans", "", decimals=1),
    "spread": Measure("Loan spread", "%", ""),
}
_PERCENT = Measure("", "%", "", decimals=1)
_FINE = Measure("", "%", "")
_SERIES = {"gdp": "GDP", "credit": "credit", "price": "property prices"}
_FIGURES = {"chance": "Severe losses ahead", "under way": "Severe losses in the last two years"}
_STARTING_POINT = 8  # the last quarters of the record, on which an outlook rests most


def counterfactual_sentences(results: Tables) -> list[str]:
    cycle, table = _cycle_and_effects(results)
    effects = table.set_index(["regime", "measure"])
    actual, *others = results.regimes
    (start, peak), end = cycle.loc["boom"], cycle.at["bust", "last"]
    boom, bust = (100 * effects.at[(actual, name), "value"] for name in ("boom", "bust"))
    doubts = [
        f"{count} of the {phase}'s quarters"
        for phase, (first, last) in cycle.iterrows()
        if (count := _flagged(results, pd.period_range(first, last, freq="Q")[1:]))
    ]
    doubt = f" This is doubtful, since the flags below fall on {listed(doubts)}." if doubts else ""
    sentences = [
        f"In its largest cycle, credit rose {boom:.0f} points against trend from {start} to "
        f"{peak}, and fell {bust:.0f} by {end}."
    ]
    for regime in others:
        effect = effects.loc[regime]
        if not effect["change"].any():
            continue  # it differs only in the outlook
        spread, gdp = (_FINE.show_change(effect.loc[name]) for name in ("spread", "gdp_level"))
        credit = _PERCENT.show_change(effect.loc["credit_level"])
        sentences.append(
            f"Under {regime}, the boom would have been {_size(effect.loc['boom'])} and the bust "
            f"{_size(effect.loc['bust'])}.{doubt} Over the whole record, loan rates change by "
            f"{spread} points, credit by {credit}% and GDP by {gdp}%."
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
    last = pd.Period(results.answers["record"]["period"].iloc[-1])
    flagged = _flagged(results, pd.period_range(end=last, periods=_STARTING_POINT))
    doubt = (
        f" The outlook's starting point is doubtful, since the flags below fall on {flagged} of "
        f"the last {_STARTING_POINT} quarters."
    )
    return [
        _crisis_sentence(results) + doubt * bool(flagged),
        *_trend_sentences(results),
        "Trust the outlook no further than its record on 18 countries since 1990, in the economy "
        f"estimated-0.3. {' '.join(verdicts(shipped_scores()))} The fans here are widened.",
    ]


def counterfactual_tables(results: Tables) -> dict[str, pd.DataFrame]:
    _, effects = _cycle_and_effects(results)
    columns = {}
    for name, measure in _EFFECTS.items():
        rows = effects[effects["measure"] == name]
        if name == "peak_bad_loans" and not rows["value"].any():
            continue  # the economy has none
        changes = measure.show_all(rows["change"], rows["high"], "+")
        columns[measure.heading] = [measure.show(rows["value"].iloc[0]), *changes[1:]]
    caption = "The actual regime, then each other's change from it. Rises and falls are in logs"
    tables = {caption: pd.DataFrame(columns, pd.Index(results.regimes, name="Regime"))}
    if "outlook" in results.answers:
        tables["The outlook. Growth is in % a year, and severe losses in % of futures"] = (
            _outlook_card(results)
        )
    return tables


def track_record() -> tuple[str, pd.DataFrame]:
    return f"{HINDSIGHT} {SCORES}", score_card(shipped_scores())


def _cycle_and_effects(results: Tables) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The dates of the boom and bust, and their sizes. An older folder's are measured again."""
    if "cycle" in results.answers:
        return results.answers["cycle"].set_index("phase"), results.answers["effects"]
    record = results.answers["record"]
    effects = effect_table(cycle_measures(past_of(results, record), record), results.regimes[0])
    return cycle_table(record).set_index("phase"), effects


def _outlook(results: Tables) -> pd.DataFrame:
    """The outlook's table. An older folder's is made again, since its fans were not widened."""
    if "trends" in results.answers:
        return results.answers["outlook"]
    return outlook_table(results, results.regimes[0])


def _flagged(results: Tables, quarters: pd.PeriodIndex) -> int:
    """How many of these quarters have a flag."""
    flags = results.answers["flags"]
    return sum(((flags["first"] <= q) & (q <= flags["last"])).any() for q in quarters.astype(str))


def _crisis_sentence(results: Tables) -> str:
    crises = _outlook(results).query("series == 'crisis'")
    futures = len(results.outlook[["path", "future"]].drop_duplicates())

    def chance(value: float, high: float) -> str:
        if value in (0, 1):  # which would have an interval of zero
            return f"{'all' if value else 'none'} of {futures} futures"
        if np.isclose(high, value):  # as would a share that is the same on each of a few paths
            return f"{round(value * futures)} of {futures} futures"
        return f"{Measure('', '%', '', decimals=0).show(value, high)}% of futures"

    ahead = crises.query("statistic == 'chance'").itertuples()
    chances = listed([f"{chance(row.value, row.high)} under {row.regime}" for row in ahead])
    severe = f"a year's losses pass {SEVERE_LOSS:.1%} of loans"
    under_way = crises.query("statistic == 'under way'")["value"].iloc[0]
    if under_way >= 0.5:
        return (
            f"A crisis is under way as the record ends, on {under_way:.0%} of the model's paths. "
            f"Within the next three years, {severe} again in {chances}."
        )
    sentence = f"A crisis, in which {severe}, comes within three years in {chances}."
    recent = results.answers["record"].tail(12)
    if "crisis" in recent and recent["crisis"].any():
        year = recent["period"][recent["crisis"] > 0].iloc[-1][:4]
        sentence += f" The data date one in {year}, but the model's losses are not that high now."
    return sentence


def _trend_sentences(results: Tables) -> list[str]:
    if "trends" not in results.answers:
        return []
    trends = results.answers["trends"].set_index("series").rename(_SERIES)
    held = [f"{_PERCENT.show(rate)}% a year for {name}" for name, rate in trends["ahead"].items()]
    sentence = f"The outlook holds trend growth at {listed(held)}."
    negative = trends["last"][trends["last"] < 0]
    if len(negative):
        ends = listed([f"{_PERCENT.show(rate)}% for {name}" for name, rate in negative.items()])
        sentence += f" The fitted trend ends at {ends}, but a negative trend is not carried on."
    return [sentence]


def _outlook_card(results: Tables) -> pd.DataFrame:
    table = _outlook(results)
    # A share of none or all would have an interval of zero, which claims too much.
    high = table["high"].where(table["high"] > table["value"])
    change_high = table["change_high"].where(table["change_high"] > table["change"])
    shown = pd.Series(_PERCENT.show_all(table["value"], high))
    change = pd.Series(_PERCENT.show_all(table["change"], change_high, "+"))
    other = table["regime"] != results.regimes[0]
    growth = "Growth of " + table["series"].map(_SERIES) + ", " + table["statistic"]
    card = table.assign(
        Figure=table["statistic"].map(_FIGURES).fillna(growth),
        Years=table["years"],
        text=shown + (" (" + change + ")").where(other, ""),
    )
    return card.pivot_table("text", ["Figure", "Years"], "regime", "first", sort=False).rename_axis(
        columns=None
    )


def _size(effect: pd.Series) -> str:
    margin = effect["high"] - effect["change"]
    size = _PERCENT.show(abs(effect["change"]), abs(effect["change"]) + margin)
    if np.isclose(effect["change"], 0):
        return "the same"
    if effect["low"] <= 0 <= effect["high"]:
        return f"not clearly different ({_PERCENT.show_change(effect)} points)"
    return f"{size} points {'smaller' if effect['change'] < 0 else 'larger'}"
