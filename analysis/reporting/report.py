"""The report on an experiment: a first page with the answer, a few figures, and the rest folded."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from ...core.files import FilePath
from ...data.exports import save_table
from ...policies.catalogue import in_words
from ...runs.simulate.crises import CALM_LOSS, SEVERE_LOSS
from ...runs.store.tables import Tables
from .. import figures
from ..measures.definitions import CALM_AND_CRISIS, COSTS_AND_GAINS
from ..measures.system import loss_scale
from .assumptions import assumptions, glossary, regime_codes, reproduction
from .findings import describe, findings
from .page import Section, Table, write_page
from .pictures import Wanted, pictures
from .readouts.robustness import robust_tables
from .scorecard import change_card, scorecard
from .studies import Figure, StudyRecord, study_of
from .system import capital_section, system_sections

_TERMS = (
    "Credit volatility is the standard deviation of annual credit growth. A crisis "
    "starts when a year's losses pass {severe}. Amplification and output lost are measured "
    "against a twin economy whose banks have unlimited capital. A downturn is a bad quarter for "
    "borrowers, and is the same quarter under every regime. A bank is in breach when its capital "
    "is below the minimum. A bank that fails is recapitalised, and further rescues count as the "
    "same failure until it has met the minimum for a year."
)
_UNITS = (
    "Differences are in percentage points, and ± gives the 95% interval. A figure has none where "
    "it is the same on every path, or rests on too few paths, crises or failures."
)
_AGAINST = "Each lasting change is against the regime that the verdict names"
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


def write_report(
    results: Tables, file: FilePath, replay: Tables | None, folder: Path | None, jobs: int = 1
) -> Path:
    drawings = folder and folder / "figures"
    results, replay = results.remembering(), replay and replay.remembering()
    study = study_of(results)
    sections = system_sections(results) + _findings(study, results, drawings)
    if replay:
        sections.append(
            Section(
                "The same regimes on history",
                [f"{describe(replay)}."],
                study_of(replay).warnings(replay) + study_of(replay).cautions(replay),
                [
                    Table(
                        "Means over paths", scorecard(replay).reset_index(), name="replay_scorecard"
                    )
                ],
                pictures(replay, _THROUGH_TIME, drawings, "replay_"),
                # No command can give each regime its own minimum.
                "" if "minimums" in results.answers else reproduction(replay).code,
                folded=True,
            )
        )
    terms = [study.terms or _TERMS.format(severe=_severe(results))]
    sections += [
        Section("The rules and the terms", terms, tables=[glossary(results)], folded=True),
        assumptions(results),
    ]
    for table in (table for section in sections for table in section.tables if table.name):
        for kind in ("csv", "tex") if folder else ():
            save_table(table.frame, Path(folder or "") / "tables" / f"{table.name}.{kind}")
    # The files keep regimes' codes, for programs to read.
    sections = [*map(_spelt_out, sections), reproduction(results)]
    title = in_words(study.question(results))
    return write_page(file, title, study.subtitle(results), sections, jobs)


def _severe(results: Tables) -> str:
    scale = loss_scale(results)
    own = ", a level that is set in proportion to this book's mean loss" * (scale != 1)
    return f"{100 * SEVERE_LOSS * scale:.2g}% of loans{own}"


def _spelt_out(section: Section) -> Section:
    """A section with its regimes named in words."""

    def cell(value: Any) -> Any:
        return in_words(value) if isinstance(value, str) else value

    def shown(frame: pd.DataFrame) -> pd.DataFrame:
        # On a phone, only the first columns are in view.
        return (
            frame[sorted(frame, key=lambda name: name == "Baseline")].map(cell).rename(columns=cell)
        )

    tables = [
        table
        if table.verbatim
        else table._replace(caption=in_words(table.caption), frame=shown(table.frame))
        for table in section.tables
    ]
    return replace(
        section,
        text=list(map(_in_prose, section.text)),
        points=list(map(_in_prose, section.points)),
        warnings=list(map(_in_prose, section.warnings)),
        tables=tables,
    )


def _in_prose(text: str) -> str:
    """The same for a text, but not for a command in it."""
    return "`".join(part if n % 2 else in_words(part) for n, part in enumerate(text.split("`")))


def _side_by_side(results: Tables, folder: Path | None, first: list[Wanted]) -> list[Section]:
    in_view = [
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
    return [
        *_calm_and_crisis(results, folder),
        Section("How the rules differ", pictures=first + pictures(results, in_view, folder)),
        capital_section(results, folder),
        Section("Equal capital, and the range over economies", tables=ranges, folded=True),
        Section("Findings and scorecards", [_UNITS], findings(results), cards, folded=True),
        *(
            Section(title, pictures=pictures(results, these, folder), folded=True)
            for title, these in folded.items()
        ),
    ]


def _calm_and_crisis(results: Tables, folder: Path | None) -> list[Section]:
    if len(results.regimes) < 2 or "calm" not in results.runs:
        return []
    card = change_card(results, CALM_AND_CRISIS).reset_index()
    calm, crisis = results.runs[["calm", "crisis"]].mean()
    text = (
        f"A crisis is a year with losses above {_severe(results)}, and the year after. A calm year "
        f"has losses under {100 * CALM_LOSS * loss_scale(results):.2g}%, and no crisis in the five "
        "years before. Here "
        f"{calm:.0%} of years are calm, and {crisis:.0%} are in a crisis."
    )
    table = Table(_UNITS, card, name="calm_and_crisis")
    drawn = pictures(results, [figures.calm_and_crisis], folder)
    return [Section("In calm times and in crises", [text], tables=[table], pictures=drawn)]


def _findings(study: StudyRecord, results: Tables, folder: Path | None) -> list[Section]:
    sentences, frames = study.readout(results)
    tables = [
        Table(
            f"{caption}: the first {_MOST_ROWS} rows" if len(frame) > _MOST_ROWS else caption,
            frame.head(_MOST_ROWS).reset_index(),
            name=f"table_{n}",
        )
        for n, (caption, frame) in enumerate(frames.items(), 1)
    ]
    tables += [Table(caption, frame) for caption, frame in study.appendix(results).items()]
    drawn = pictures(results, study.figures(results), folder)
    opening = [
        Section(
            "",
            sentences[:3],
            tables=[_lead_table(study, results, tables[0])],
            pictures=[lead._replace(wide=True) for lead in drawn[:1]],
            front=True,
            closing=study.closing(results),
            warnings=study.warnings(results),
            codes=regime_codes(results),
        ),
        Section("Bear in mind", points=sentences[3:] + study.cautions(results)),
    ]
    if study.side_by_side:
        return opening + _side_by_side(results, folder, drawn[1:])
    return [
        *opening,
        Section("In figures", pictures=drawn[1:_MOST_IN_VIEW]),
        Section("More figures", pictures=drawn[_MOST_IN_VIEW:], folded=True),
        Section("Tables", [_UNITS] * study.has_intervals(results), tables=tables, folded=True),
    ]


def _lead_table(study: StudyRecord, results: Tables, first: Table) -> Table:
    if study.lead_table:
        caption = _AGAINST if len(results.regimes) > 2 else ""
        return Table(caption, study.lead_table(results).reset_index(), name="verdict")
    if len(first.frame) > _ROWS_IN_FRONT:
        caption = f"{first.caption}. The first {_ROWS_IN_FRONT} rows: all are under Tables"
        return Table(caption, first.frame.head(_ROWS_IN_FRONT))
    return first._replace(name="")
