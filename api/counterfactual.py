"""A country's own credit cycle under other rules, and the outlook from its end."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ..abm.economy.economies import EconomySource
from ..abm.shocks.target_path import TargetPath
from ..analysis.measures.definitions import MEASURES
from ..analysis.measures.summary import by_path
from ..analysis.studies.counterfactual import (
    cycle_measures,
    effect_table,
    fit_table,
    flag_table,
    past_of,
    record_table,
    shock_table,
)
from ..analysis.studies.outlook import outlook_table
from ..core.errors import InputError
from ..core.schema import flatten
from ..data.macro.country import Country, country_of_files, country_of_panel
from ..data.macro.defaults import Defaults, read_defaults
from ..data.macro.gdp import GdpSource
from ..data.macro.panel import read_panel
from ..data.macro.selection import share_out
from ..data.macro.series import Select, texts
from ..data.parsing.hints import Hints, flag
from ..data.parsing.tables import Table
from ..policies.regimes import Regime
from ..runs.plan.experiment import Experiment
from ..runs.plan.inputs import Inputs, Past
from ..runs.plan.pieces import ALL_TABLES
from ..runs.plan.timeline import Dated, dated_regime
from .machinery.job import Answers, Study, prepare
from .machinery.results import Results
from .machinery.robust import Robust, in_each_economy, read_robust, robustness_of

_ROBUST_PATHS = 8


def counterfactual(
    regimes: Dated | Iterable[Dated] = (),
    *,
    actual: Dated = "basel1",
    panel: Table | None = None,
    years: str | None = None,
    gdp: GdpSource | None = None,
    credit: Table | None = None,
    prices: Table | None = None,
    nominal_gdp: Table | None = None,
    defaults: Table | None = None,
    prices_are: str | None = None,
    select: Select = (),
    hints: Mapping[str, Any] | None = None,
    quarters: int | None = None,
    economy: EconomySource = "estimated",
    robust: Robust = False,
    **options: Any,
) -> Results:
    """Solve for the shocks that give the record under `actual`, and run `regimes` on them.

    The record is a `panel`, or `gdp` and `credit` with any of the other files. Dates go after @:
    `actual='basel1,basel2-irb@2008'`, or 'basel3+ccyb@2000' to bring a rule in. `quarters` looks
    ahead. `options` are those of `compare`. `answers` holds `record`, `fit`, `effects`, `shocks`,
    `flags`, with `quarters` the `outlook`, and with `robust` the `robustness`.
    """
    files = {"gdp": gdp, "credit": credit, "prices": prices, "nominal_gdp": nominal_gdp}
    country, pinned = _read(panel, years, files, defaults, prices_are, select, Hints.of(hints))
    course = TargetPath.of(country.levels)
    settings = flatten(options.pop("settings", None) or {})
    ahead = quarters or _whole(settings.get("run.quarters"))
    first = dated_regime(actual, course.growth.index, ahead, None)
    listed = [regimes] if isinstance(regimes, str | Regime | Mapping) else regimes
    others = [dated_regime(given, course.growth.index, ahead, first) for given in listed]
    if country.credit_to_gdp:
        settings.setdefault(
            "macro.credit_to_gdp", round(min(max(country.credit_to_gdp, 0.01), 5), 2)
        )
    options |= {"gdp": country.history, "defaults": pinned, "quarters": quarters}
    everyone = [first, *(regime for regime in others if regime.name != first.name)]
    experiment, job = prepare(everyone, options | {"economy": economy, "settings": settings})
    experiment = _on_the_record(experiment, Past(country, course, first), pinned)
    experiment, robust = read_robust(experiment, robust)

    record = record_table(country.levels, course)
    everywhere = in_each_economy(experiment, _ROBUST_PATHS) if robust else None

    def measures(results: Results) -> pd.DataFrame:
        economies = past_of(results, record).groupby(results.varied)
        own = pd.concat(
            {key: cycle_measures(past, record) for key, past in economies}, names=results.varied
        )
        own = own.drop(columns=list(MEASURES), errors="ignore").reset_index()
        return own.merge(by_path(results))

    def answer(results: Results) -> Answers:
        ranges = {}
        if everywhere:
            kept = "system", "runs"
            ranges["robustness"] = robustness_of(
                everywhere, job, "economies", measures, kept, first.name
            )
        past = past_of(results, record)
        own = past[past["regime"] == first.name]
        solved_at = experiment.settings.changed(first.settings)
        return (
            {
                "record": record,
                "fit": fit_table(own, record),
                "effects": effect_table(cycle_measures(past, record), first.name),
                "shocks": shock_table(own, solved_at),
                "flags": flag_table(own, record, solved_at),
            }
            | ({"outlook": outlook_table(results, first.name)} if ahead else {})
            | ranges
        )

    command = [
        "counterfactual",
        "--actual",
        first.name,
        *(["--prices-are", prices_are] if prices_are else []),
    ]
    command += ["--robust"] if robust else []
    question = {"regimes": [regime.name for regime in others], "country": country.name}
    return (job.keeping(ALL_TABLES) if ahead else job).run(
        experiment, Study(command, question, answer)
    )


def _whole(value: Any) -> int:
    """A setting as it was typed. One that is not a number is refused later, with the others."""
    return int(value) if str(value).isdigit() else 0


def _read(
    panel: Table | None,
    years: str | None,
    files: dict[str, Any],
    defaults: Table | None,
    prices_are: str | None,
    select: Select,
    hints: Hints,
) -> tuple[Country, Defaults | None]:
    given = {name: file for name, file in files.items() if file is not None}
    if prices_are and "prices" not in given:
        raise InputError("--prices-are is for the file of --prices. Leave it out.")
    if panel is not None:
        if given:
            raise InputError(f"Give --panel or {flag(next(iter(given)))}, not both.")
        own = [
            text for text in texts(select) if text.startswith("defaults:") and defaults is not None
        ]
        picks = {"defaults": [text.removeprefix("defaults:") for text in own]}
        countries = [text for text in texts(select) if text not in own]
        country = country_of_panel(read_panel(panel, countries, years, hints, needs_prices=False))
    elif not {"gdp", "credit"} <= given.keys():
        raise InputError(
            "Give the country's record: --panel FILE, or --gdp FILE and --credit FILE."
        )
    elif years:
        raise InputError("--years is for --panel. For other files, use --select FIRST:LAST.")
    else:
        picks = share_out(
            select, given | ({} if defaults is None else {"defaults": defaults}), hints
        )
        country = country_of_files(given, picks, hints, prices_are)
    return country, None if defaults is None else read_defaults(defaults, picks["defaults"], hints)


def _on_the_record(experiment: Experiment, past: Past, defaults: Defaults | None) -> Experiment:
    if tapes := experiment.inputs.sources.keys() & {"loans", "capital"}:
        raise InputError(
            f"A counterfactual starts from simulated banks. Leave `{tapes.pop()}` out."
        )
    for regime in experiment.regimes:
        if shared := regime.settings.keys() & {"banks.count", "firms.count", "firms.trend_growth"}:
            raise InputError(f"Regime '{regime.name}' sets {shared.pop()}, which all must share.")
    sources = {name: s for name, s in experiment.inputs.sources.items() if name != "gdp"}
    notes = [*past.country.notes, *(defaults.notes if defaults else ())]
    inputs = Inputs(experiment.inputs.model, past.country.sources | sources, notes, past)
    return replace(experiment, inputs=inputs)
