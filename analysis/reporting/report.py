"""The report on an experiment: a first page with the answer, a few figures, and the rest folded."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from matplotlib.axes import Axes

from ...core.files import FilePath
from ...data.exports import save_table
from ...runs.tables import Tables, history_name
from .. import figures
from ..measures.definitions import COSTS_AND_GAINS
from ..measures.summary import measures_in
from .assumptions import assumptions, glossary, reproduction
from .counterfactual import track_record
from .findings import cautions, describe, findings
from .page import Section, Table, write_page
from .pictures import pictures
from .readouts import readout
from .robustness import robust_tables
from .scorecard import change_card, scorecard
from .verdict import question, trust, verdict, verdict_card

Figure = Callable[..., Axes]

_TERMS = (
    "Credit volatility, or its swing, is the standard deviation of annual credit growth. A crisis "
    "starts when a year's losses pass 2.4% of loans. Amplification and output lost are measured "
    "against a twin economy whose banks have unlimited capital. A downturn is a bad quarter for "
    "borrowers, and is the same quarter under every regime. A bank is in breach when its capital "
    "is below the minimum. A bank that fails is recapitalised, and further rescues count as the "
    "same failure until it has met the minimum for a year."
)
_UNITS = "Differences are in percentage points, and ± gives the 95% interval."
_BENEFITS = (
    "amplification",
    "downturn_rationing",
    "downturn_output_lost",
    "breach_rate",
    "failure_episode_rate",
)
_COSTS = ("capital_held", "spread")
_THROUGH_TIME = (figures.credit_path, figures.requirement_path, figures.rationing_path)
_WHO = [partial(figures.cut_off, by=by) for by in ("rating", "segment", "bank")]
_MOST_ROWS = 200
_MOST_IN_VIEW = 8
_ROWS_IN_FRONT = 12
_MOST_VARIED = 6


def write_report(
    results: Tables, file: FilePath, replay: Tables | None, folder: Path | None, jobs: int = 1
) -> Path:
    drawings = folder and folder / "figures"
    title, sections = (_comparison if results.command == "compare" else _study)(results, drawings)
    if replay:
        sections.append(
            Section(
                "The same regimes on history",
                [f"{describe(replay)}."],
                cautions(replay),
                [
                    Table(
                        "Means over paths", scorecard(replay).reset_index(), name="replay_scorecard"
                    )
                ],
                pictures(replay, _THROUGH_TIME, drawings, "replay_"),
                reproduction(replay).code,
                folded=True,
            )
        )
    terms = Section("The rules and the terms", [_TERMS], tables=[glossary(results)], folded=True)
    sections += [terms, assumptions(results), reproduction(results)]
    for table in (table for section in sections for table in section.tables if table.name):
        for kind in ("csv", "tex") if folder else ():
            save_table(table.frame, Path(folder or "") / "tables" / f"{table.name}.{kind}")
    subtitle = f"{describe(results)}. ± gives the 95% interval for chance in the simulation."
    return write_page(file, title, subtitle, sections, jobs)


def lead_figure(results: Tables) -> Figure:
    return figures.volatility if results.command == "compare" else _study_figures(results)[0]


def _comparison(results: Tables, folder: Path | None) -> tuple[str, list[Section]]:
    front = Section(
        "",
        verdict(results),
        tables=[Table("", verdict_card(results).reset_index(), name="verdict")],
        pictures=pictures(results, [lead_figure(results)], folder),
        front=True,
        closing=trust(results),
    )
    in_view = [
        figures.boom_and_bust,
        figures.event_response,
        figures.volatility_change,
        figures.trade_off,
        figures.credit_path,
    ]
    ranges = [
        Table(caption, card.reset_index()) for caption, card in robust_tables(results).items()
    ]
    cards = [
        Table(
            "Lower is better throughout. The last two columns are what the stability costs.",
            scorecard(results, _BENEFITS + _COSTS).reset_index(),
            name="scorecard",
        ),
        Table(
            "Differences on the same shocks",
            change_card(results, _BENEFITS[:3] + _COSTS).reset_index(),
            name="differences",
        ),
        Table(
            "What each rule costs, in the first three columns, and what it buys",
            change_card(results, COSTS_AND_GAINS).reset_index(),
            name="costs_and_gains",
        ),
    ]
    folded: dict[str, Sequence[Figure]] = {
        "The average recession, and the range of outcomes": [
            figures.recession_credit,
            figures.recession_requirement,
            figures.fan,
        ],
        "Requirements, buffers and provisions": [
            figures.requirement_against_growth,
            figures.recession_cushion,
            figures.recession_buffer,
            figures.recession_allowance,
        ],
        "Who is cut off": _WHO,
        "Banks": [figures.banks_over_time, figures.network],
        "Through time": _THROUGH_TIME[1:],
    }
    return question(results), [
        front,
        Section("Bear in mind", points=cautions(results)),
        Section("How the rules differ", pictures=pictures(results, in_view, folder)),
        Section("Equal capital, and the range over economies", tables=ranges, folded=True),
        Section("Findings and scorecards", [_UNITS], findings(results), cards, folded=True),
        *(
            Section(title, pictures=pictures(results, these, folder), folded=True)
            for title, these in folded.items()
        ),
    ]


def _study(results: Tables, folder: Path | None) -> tuple[str, list[Section]]:
    sentences, frames = readout(results)
    tables = [
        Table(
            f"{caption}: the first {_MOST_ROWS} rows" if len(frame) > _MOST_ROWS else caption,
            frame.head(_MOST_ROWS).reset_index(),
            name=f"table_{n}",
        )
        for n, (caption, frame) in enumerate(frames.items(), 1)
    ]
    first = tables[0]._replace(name="")
    if len(first.frame) > _ROWS_IN_FRONT:
        caption = f"{first.caption}. The first {_ROWS_IN_FRONT} rows: all are under Tables"
        first = Table(caption, first.frame.head(_ROWS_IN_FRONT))
    if "outlook" in results.answers:
        caption, card = track_record()
        tables.append(Table(f"The outlook's record. {caption}", card.reset_index()))
    if "ranges" in results.answers:
        tables.append(
            Table(
                "The ranges that were tried",
                results.answers["ranges"].rename(columns=str.capitalize),
            )
        )
    drawn = pictures(results, _study_figures(results), folder)
    return _study_question(results), [
        Section(
            "",
            sentences[:3],
            tables=[first],
            pictures=drawn[:1],
            front=True,
            closing=trust(results),
        ),
        Section("Bear in mind", points=sentences[3:] + cautions(results)),
        Section("In figures", pictures=drawn[1:_MOST_IN_VIEW]),
        Section("More figures", pictures=drawn[_MOST_IN_VIEW:], folded=True),
        Section("Tables", [_UNITS], tables=tables, folded=True),
    ]


def _study_question(results: Tables) -> str:
    regime = results.regimes[0]
    varied = results.varied[0] if len(results.varied) == 1 else "these settings"
    return {
        "counterfactual": f"What would other rules have done in {history_name(results)}?",
        "stress": "What does this scenario do to these banks, and to their lending?",
        "evidence": "Does this economy behave like real ones?",
        "tradeoff": f"How much capital is worth its cost under {regime}?",
        "explain": f"Why does credit fall under {regime}?",
        "optimise": f"At what setting does {regime} do best?",
        "sensitivity": "Which assumptions does the answer hinge on?",
    }.get(results.command, f"How does the steadiness of credit depend on {varied}?")


def _study_figures(results: Tables) -> list[Figure]:
    if results.command == "counterfactual":
        return [
            figures.recorded_credit,
            figures.recorded_gdp,
            figures.recorded_prices,
            figures.recorded_capital,
            figures.recorded_losses,
            figures.solved_shocks,
            *(partial(figures.outlook_fan, series=series) for series in ("credit", "gdp")),
        ]
    if results.command == "stress":
        return [figures.ratio_split, figures.lowest_ratios, figures.capital_paths]
    if results.command == "evidence":
        return [figures.crisis_paths, figures.fact_distances, figures.lag_correlations]
    if results.command == "tradeoff":
        return [
            figures.net_benefit,
            *(
                partial(figures.minimum_effect, measure=m)
                for m in measures_in(
                    results, ("spread", "failure_episode_rate", "worst_output_fall")
                )
            ),
        ]
    if results.command == "explain":
        return [figures.attribution, *_WHO, figures.credit_growth_path]
    if results.command == "sensitivity":
        return [
            partial(figures.index_bars, of=of) for of in results.answers["indices"]["of"].unique()
        ]
    if results.command == "optimise":
        return [
            *(partial(figures.search_curve, setting=key) for key in results.study["searched"]),
            *(partial(figures.frontier, cost=cost) for cost in ("failure_rate", "requirement")),
        ]
    curves = [
        partial(figures.response_curve, setting=key, outcome=outcome)
        for key in results.varied[:_MOST_VARIED]
        for outcome in measures_in(
            results, ("credit_growth_sd", "downturn_rationing", "failure_episode_rate")
        )
    ]
    maps = [partial(figures.heat_map, regime=regime) for regime in results.regimes[:_MOST_VARIED]]
    return [*curves, *(maps if len(results.varied) > 1 else [])]
