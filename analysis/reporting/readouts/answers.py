"""What each study found, as sentences and tables of text, for terminal and report."""

from typing import NamedTuple

import pandas as pd

from ....core.schema import short
from ....runs.plan.experiment import describe_point
from ....runs.store.tables import Tables
from ...measures.definitions import MEASURES, Measure
from ...measures.intervals import interval
from ...measures.summary import by_path
from ..rerun import run_again
from ..scorecard import change_card, response_card, scorecard
from ..statements import difference_of
from .costs import changes_between, costs
from .counterfactual import (
    counterfactual_sentences,
    counterfactual_tables,
    fit_sentences,
    outlook_sentences,
)
from .moments import (
    aftermath_sentence,
    experiment_card,
    experiment_sentence,
    moment_card,
    moment_sentences,
    restated_sentences,
)
from .robustness import robust_tables
from .stress import stress_sentences, stress_tables
from .tradeoff import tradeoff_sentences, tradeoff_tables
from .verdict import VOLATILITY, verdict

_PERCENT = Measure("", "%", "")
_BRIEF = ("credit_growth_sd", "downturn_rationing", "failure_episode_rate", "requirement")


class Readout(NamedTuple):
    """What a study found, as sentences and as tables by caption."""

    sentences: list[str]
    tables: dict[str, pd.DataFrame]  # by caption; the index holds the labels


def comparison(results: Tables) -> Readout:
    means = ["credit_growth_sd", "amplification", "downturn_rationing", "requirement"]
    tables = {"Means over paths": scorecard(results, means)}
    if len(results.regimes) > 1:
        tables["Differences on the same shocks, in percentage points"] = change_card(
            results, ["credit_growth_sd", "downturn_rationing"]
        )
    tables |= robust_tables(results)
    if len(card := response_card(results)):
        caption = (
            "Response of credit to the events, in percent, against the same paths without them"
        )
        tables[caption] = card
    return Readout(verdict(results), tables)


def sweep(results: Tables) -> Readout:
    sentences, needed = [], 0
    for regime, runs in by_path(results).groupby("regime", sort=False):
        cells = runs.set_index("path").groupby(results.varied)
        if (means := cells[VOLATILITY].mean().dropna()).nunique() < 2:
            same = f"Under {regime}, credit volatility is the same at every point."
            sentences += [same] * (len(means) > 0)
            continue
        points = means.index.to_frame().iloc[[means.argmin(), means.argmax()]].to_dict("records")
        least, most = (cells.get_group(tuple(p.values()))[list(MEASURES)] for p in points)
        change = difference_of(results, (least - most)[VOLATILITY], VOLATILITY)
        needed = max(needed, change.paths_needed * change.needs_paths)
        sentences.append(
            f"Under {regime}, mean credit volatility is lowest at {describe_point(points[0])}, and "
            f"highest at {describe_point(points[1])}. At the first against the second, "
            f"{'chance could explain that' if change.needs_paths else f'it {change}'}, and "
            f"{costs(least - most)}."
        )
    if needed:
        sentences.append(f"More paths are needed. {run_again(results, '--paths', str(needed))}")
    return Readout(sentences, {"Means over paths": scorecard(results, _BRIEF)})


def sensitivity(results: Tables) -> Readout:
    m = MEASURES[results.study["outcome"]]
    indices = results.answers["indices"]
    sentences = []
    tables = {}
    for subject, rows in indices.groupby("of", sort=False):
        morris = rows["index"].iloc[0] != "total"
        main = rows[rows["index"] != "alone"].sort_values("mean", ascending=False)
        text = rows.assign(text=_shown(rows, m if morris else _PERCENT))
        table = text.pivot(index="setting", columns="index", values="text").loc[main["setting"]]
        unit = f", {m.unit}" if morris else ", % of variance"
        tables[f"{m.label}: {subject}"] = table.rename(
            columns=lambda c, u=unit: c.capitalize() + u
        ).rename_axis("Setting")
        if main["mean"].iloc[0] == 0:
            sentences.append(f"For {subject}, none of the settings matters.")
            continue
        close = len(main) > 1 and main["high"].iloc[1] >= main["low"].iloc[0]
        sentences.append(
            f"For {subject}, {main['setting'].iloc[0]} matters most"
            + (
                f", though its interval overlaps that of {main['setting'].iloc[1]}."
                if close
                else "."
            )
        )
    if (ranking := results.answers.get("ranking")) is not None:
        sentences[:0] = [
            f"In {m.label.lower()}, {r.claim} at the usual settings, and in {r.share:.0%} of those "
            f"tried ({r.low:.0%} to {r.high:.0%})."
            for r in ranking.itertuples()
        ]
        names = {
            "share": "Holds",
            "clearly_holds": "Holds beyond Monte Carlo error",
            "clearly_fails": "Fails beyond it",
        }
        shares = ranking.set_index("claim")[list(names)].map("{:.0%}".format).replace("nan%", "")
        tables["Share of the settings tried"] = shares.rename(columns=names).rename_axis("Ranking")
    return Readout(sentences, tables)


def optimise(results: Tables) -> Readout:
    study = results.study
    best = results.answers["best"].set_index("regime")
    outcome = study["outcome"]
    original, winner, *fitted = results.regimes
    m = MEASURES[outcome]
    measures = list(dict.fromkeys([outcome, *_BRIEF]))
    values = by_path(results).pivot(index="path", columns="regime", values=outcome)

    def at(regime: str) -> str:
        return describe_point(best.loc[regime, study["searched"]].to_dict())

    def against(other: str) -> str:
        change = difference_of(results, values[winner] - values[other], outcome)
        return f"{m.label.lower()} {change}."

    limits = [
        f"{MEASURES[name].label.lower()} at most {limit:g}"
        for name, limit in study["limits"].items()
    ]
    sentences = [
        f"Of {len(results.answers['search'])} points tried, the best is {at(winner)}, with "
        f"{' and '.join(limits) or 'no limit on recapitalisations or the requirement'}.",
        f"On fresh paths, against {at(original)}, {against(original)}",
        f"At that setting, {costs(changes_between(by_path(results), winner, original))}.",
    ]
    if "robustness" in results.answers:
        sentences.append("It was chosen for the economy in which it does least good.")
    if not best.at[winner, "feasible"]:
        sentences.append("On those paths it is past a limit. Search again with a tighter one.")
    sentences += [
        f"Fitting the requirement to its trend, with nobody reacting, gives {at(name)}. "
        f"Against that, the best one's {against(name)}"
        for name in fitted
    ]
    card = (
        best[study["searched"]].map(short).join(scorecard(results, measures)).rename_axis("Regime")
    )
    return Readout(
        sentences,
        {
            "On fresh paths": card,
            "Differences on the same shocks": change_card(results, measures[:2]),
        }
        | robust_tables(results),
    )


def explain(results: Tables) -> Readout:
    parts = results.answers["attribution"].set_index("channel")
    borne = results.answers["incidence"]
    text = pd.Series(_shown(parts, _PERCENT, "+"), parts.index)
    episode = results.settings["run.episode"]
    when = f"from {episode.replace(':', ' to ')}" if episode else "in downturns"
    channels = parts.iloc[:-2].sort_values("mean")
    sentences = [
        f"Under {results.regimes[0]}, credit growth {when} differs from trend by {text.iloc[-1]} "
        f"points a year."
    ]
    for start, chosen in (
        ("Pulling it down", channels["high"] < 0),
        ("Holding it up", channels["low"] > 0),
        ("Within Monte Carlo error", (channels["low"] < 0) & (channels["high"] > 0)),
    ):
        named = [
            f"{name[0].lower() if name[1].islower() else name[0]}{name[1:]} ({text[name]})"
            for name in channels.index[chosen]
        ]
        sentences += [f"{start}: {', '.join(named)}."] if named else []
    columns = {
        "Refused, %": _shown(borne, _PERCENT),
        "Share of all refusals": borne["share"].map("{:.0%}".format),
    }
    who = (
        borne[["by", "group"]]
        .rename(columns=str.title)
        .assign(**columns)
        .set_index(["By", "Group"])
    )
    causes = text.rename_axis("Channel").to_frame("Points a year")
    return Readout(
        sentences, {f"Credit growth against trend {when}": causes, f"Who is refused {when}": who}
    )


def evidence(results: Tables) -> Readout:
    answers = results.answers
    moments = answers["facts"].set_index("fact")
    defaults = answers["defaults"].set_index("moment")
    mean, sd = _PERCENT.show_all(
        defaults["model"], defaults["model"] + 1.96 * defaults["model_error"]
    )
    sentences = moment_sentences(moments["distance"])
    caption = "The moments. 'With' marks a correlation, and distance is in standard errors"
    tables = {caption: moment_card(moments)}
    if "aftermath" in answers:
        aftermath = answers["aftermath"].set_index("fact")
        sentences.append(aftermath_sentence(aftermath["distance"]))
        tables["The aftermath of crises, against trend"] = moment_card(aftermath)
    if (experiments := answers.get("experiments")) is not None:
        sentences += [experiment_sentence(experiments), *restated_sentences(experiments)]
        caption = (
            "Published findings, in percent or points, with the study's standard error in "
            "brackets. * was seen only second-hand"
        )
        tables[caption] = experiment_card(experiments)
    credit, _, highest = interval(results.runs["credit_level"])
    sentences += [
        f"Its default rate is {mean}% a year, with a standard deviation of {sd}. Its credit stands "
        f"at {_PERCENT.show(credit, highest, '+')}% against the economy with unlimited capital.",
        f"The moments are from {results.study['data']}.",
    ]
    return Readout(sentences, tables)


def counterfactual(results: Tables) -> Readout:
    sentences = (
        counterfactual_sentences(results) + outlook_sentences(results) + fit_sentences(results)
    )
    return Readout(sentences, counterfactual_tables(results) | robust_tables(results))


def stress(results: Tables) -> Readout:
    return Readout(stress_sentences(results), stress_tables(results))


def tradeoff(results: Tables) -> Readout:
    return Readout(tradeoff_sentences(results), tradeoff_tables(results))


def _shown(table: pd.DataFrame, measure: Measure, sign: str = "") -> list[str]:
    return measure.show_all(table["mean"], table["high"], sign)
