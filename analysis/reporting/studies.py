"""One record for each study, which the report, the terminal and the notebook all read.

To present a new study, add its record to `STUDIES`, under the name of its command.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from ...runs.store.tables import Tables, history_name
from ..measures.precision import short_of_precision
from ..measures.summary import measures_in
from .findings import common_cautions, no_intervals, replay_caution, simulation_subtitle
from .readouts import answers as readouts
from .readouts.answers import Readout
from .readouts.counterfactual import track_record
from .readouts.stress import (
    STRESS_TERMS,
    has_tiers,
    is_simulated,
    stress_closing,
    stress_subtitle,
    stress_warnings,
)
from .readouts.verdict import more_paths, question, trust, verdict_card
from .warnings import extreme_pds, missing_runs, outside_the_fit, thin_headroom, unequal_capital

Figure = Callable[..., Any]  # takes results and an Axes, and returns the Axes

_MOST_VARIED = 6
_CYCLE = 60  # quarters
_WARNINGS = outside_the_fit, unequal_capital, thin_headroom, extreme_pds


class StudyRecord(NamedTuple):
    """How a study's results are put to a reader. Each function takes the results."""

    question: Callable[[Tables], str]
    readout: Callable[[Tables], Readout]  # the answer, in sentences and tables
    figures: Callable[[Tables], list[Figure]]  # the first one leads
    own_cautions: tuple[Callable[[Tables], list[str]], ...] = (replay_caution,)
    own_warnings: tuple[Callable[[Tables], list[str]], ...] = _WARNINGS
    # The table that leads, if that is not the readout's first.
    lead_table: Callable[[Tables], pd.DataFrame] | None = None
    appendix: Callable[[Tables], dict[str, pd.DataFrame]] = lambda results: {}  # for the report
    side_by_side: bool = False  # whether the report goes on to compare the regimes in every way
    subtitle: Callable[[Tables], str] = simulation_subtitle
    closing: Callable[[Tables], str] = trust  # how far to trust the first page
    has_intervals: Callable[[Tables], bool] = lambda results: True
    terms: str = ""  # the definitions, if those of a comparison do not apply

    def warnings(self, results: Tables) -> list[str]:
        """Return what a reader must see beside the answer."""
        capped = [short_of_precision] * results.manifest["complete"]
        checks = missing_runs, *capped, *self.own_warnings
        return [note for check in checks for note in check(results)]

    def cautions(self, results: Tables) -> list[str]:
        """Return what a reader should bear in mind."""
        specific = [note for caution in self.own_cautions for note in caution(results)]
        notes = dict.fromkeys([*results.manifest["notes"], *results.economy.get("notes", [])])
        return [*common_cautions(results), *specific, *notes]


def study_of(results: Tables) -> StudyRecord:
    """Return the record of the study that made these results. Any other is shown as a sweep."""
    return STUDIES.get(results.command, STUDIES["sweep"])


def _figure(name: str, **options: Any) -> Figure:
    from .. import figures  # matplotlib is slow to import, and the terminal has no use for it

    return partial(getattr(figures, name), **options)


def _figures(*names: str) -> list[Figure]:
    return [_figure(name) for name in names]


def _comparison_figures(results: Tables) -> list[Figure]:
    """A boom and bust leads, if the paths are long enough to hold one and are not one history."""
    typical = results.settings["run.quarters"] >= _CYCLE and not history_name(results)
    if not typical:
        return _figures("volatility", "boom_and_bust")
    # At equal capital, the rules differ in when they ask for it, and that comes first.
    return _figures(
        *["worst_year"] * ("minimums" in results.answers), "boom_and_bust", "volatility"
    )


def _sweep_question(results: Tables) -> str:
    varied = results.varied[0] if len(results.varied) == 1 else "these settings"
    return f"How does the volatility of credit depend on {varied}?"


def _sweep_figures(results: Tables) -> list[Figure]:
    outcomes = "credit_growth_sd", "downturn_rationing", "failure_episode_rate"
    curves = [
        _figure("response_curve", setting=key, outcome=outcome)
        for key in results.varied[:_MOST_VARIED]
        for outcome in measures_in(results, outcomes)
    ]
    maps = [_figure("heat_map", regime=regime) for regime in results.regimes[:_MOST_VARIED]]
    return curves + (maps if len(results.varied) > 1 else [])


def _tradeoff_figures(results: Tables) -> list[Figure]:
    measures = measures_in(results, ("spread", "failure_episode_rate", "worst_output_fall"))
    return [_figure("net_benefit"), *(_figure("minimum_effect", measure=m) for m in measures)]


def _outlook_record(results: Tables) -> dict[str, pd.DataFrame]:
    if "outlook" not in results.answers:
        return {}
    caption, card = track_record()
    return {f"The outlook's record. {caption}": card.reset_index()}


STUDIES = {
    "compare": StudyRecord(
        question=question,
        readout=readouts.comparison,
        figures=_comparison_figures,
        own_warnings=(more_paths, *_WARNINGS),
        own_cautions=(replay_caution, no_intervals),
        lead_table=verdict_card,
        side_by_side=True,
    ),
    "sweep": StudyRecord(
        question=_sweep_question,
        readout=readouts.sweep,
        figures=_sweep_figures,
        own_cautions=(replay_caution, no_intervals),
    ),
    "sensitivity": StudyRecord(
        question=lambda results: "Which assumptions does the answer hinge on?",
        readout=readouts.sensitivity,
        figures=lambda results: [
            _figure("index_bars", of=of) for of in results.answers["indices"]["of"].unique()
        ],
        appendix=lambda results: {
            "The ranges that were tried": results.answers["ranges"].rename(columns=str.capitalize)
        },
    ),
    "optimise": StudyRecord(
        question=lambda results: f"At what setting does {results.regimes[0]} do best?",
        readout=readouts.optimise,
        figures=lambda results: [
            *(_figure("search_curve", setting=key) for key in results.study["searched"]),
            *(_figure("frontier", cost=cost) for cost in ("failure_rate", "requirement")),
        ],
    ),
    "explain": StudyRecord(
        question=lambda results: f"Why does credit fall under {results.regimes[0]}?",
        readout=readouts.explain,
        figures=lambda results: [
            _figure("attribution"),
            *(_figure("cut_off", by=by) for by in ("rating", "segment", "bank")),
            _figure("credit_growth_path"),
        ],
    ),
    "tradeoff": StudyRecord(
        question=lambda results: f"How much capital is worth its cost under {results.regimes[0]}?",
        readout=readouts.tradeoff,
        figures=_tradeoff_figures,
    ),
    "evidence": StudyRecord(
        question=lambda results: "Does this economy behave like real ones?",
        readout=readouts.evidence,
        figures=lambda results: _figures("crisis_paths", "fact_distances", "lag_correlations"),
    ),
    "counterfactual": StudyRecord(
        question=lambda results: f"What would other rules have done in {history_name(results)}?",
        readout=readouts.counterfactual,
        figures=lambda results: [
            *_figures("recorded_credit", "recorded_gdp", "recorded_prices", "recorded_capital"),
            *_figures("recorded_bad_loans", "recorded_losses"),
            *(_figure("outlook_fan", series=series) for series in ("credit", "gdp")),
            _figure("solved_shocks"),
        ],
        own_cautions=(),
        appendix=_outlook_record,
    ),
    "stress": StudyRecord(
        question=lambda results: "What does this scenario do to these banks, and to their lending?",
        readout=readouts.stress,
        figures=lambda results: _figures(
            *["capital_stack"] * has_tiers(results),
            "ratio_split",
            "lowest_ratios",
            "class_losses",
            "capital_paths",
        ),
        subtitle=stress_subtitle,
        closing=stress_closing,
        has_intervals=is_simulated,
        terms=STRESS_TERMS,
        own_warnings=(stress_warnings,),
        own_cautions=(),
    ),
}
