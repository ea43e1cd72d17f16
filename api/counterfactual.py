"""A country's own credit cycle under other rules, and the outlook from its end."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ..abm.economy.economies import EconomySource
from ..abm.settings import Settings
from ..abm.shocks.target_path import TargetPath
from ..analysis.measures.definitions import MEASURES
from ..analysis.measures.summary import by_path
from ..analysis.studies.counterfactual import (
    cycle_measures,
    cycle_table,
    effect_table,
    fit_table,
    flag_table,
    past_of,
    record_table,
    shock_table,
)
from ..analysis.studies.outlook import outlook_table, trend_table
from ..core.errors import InputError
from ..core.schema import flatten
from ..data.macro.bad_loans import read_bad_loans
from ..data.macro.country import Country, country_of_files, country_of_panel
from ..data.macro.defaults import Defaults, read_defaults
from ..data.macro.gdp import GdpSource
from ..data.macro.panel import read_panel
from ..data.macro.selection import share_out
from ..data.macro.series import Select, texts
from ..data.parsing.hints import Hints, flag, split_file
from ..data.parsing.tables import Table
from ..policies.regimes import Regime
from ..runs.plan.experiment import Experiment
from ..runs.plan.inputs import Inputs, Past
from ..runs.plan.pieces import ALL_TABLES
from ..runs.plan.timeline import Dated, dated_regime
from .machinery.job import Answers, Study, flags, prepare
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
    bad_loans: Table | None = None,
    prices_are: str | None = None,
    select: Select = (),
    hints: Mapping[str, Any] | None = None,
    quarters: int | None = None,
    economy: EconomySource = "estimated",
    robust: Robust = False,
    **options: Any,
) -> Results:
    """Rerun a country's credit cycle under other regimes.

    The model first solves for the shocks that reproduce the country's data under the `actual`
    regime. It then runs each of the other regimes on those shocks.

    Parameters
    ----------
    regimes : str, Regime or list of them
        The regimes to try. A date after "@" brings one in, as in "basel3+ccyb@2000".
    actual : str or Regime
        The regimes that were in force, such as "basel1,basel2-irb@2008".
    panel : path or DataFrame, optional
        Annual GDP, credit and any property prices, by country. `select` picks the country.
    years : str, optional
        The years of the panel to use, as "FIRST:LAST".
    gdp, credit : path or pandas object, optional
        The country's real GDP and stock of credit, in place of a panel.
    prices, nominal_gdp, defaults : path or pandas object, optional
        Its property prices, its nominal GDP for deflating, and its default rates.
    bad_loans : path or pandas object, optional
        Its non-performing loans as a share of all loans, in place of `defaults`. The model's then
        follow them, for as much of the record as they cover. A panel may hold them as a column.
    prices_are : {"real", "nominal"}, optional
        Whether the property prices are already deflated.
    select, hints
        Which series to take and how to read the files, as in `compare`.
    quarters : int, optional
        The length of an outlook from the end of the data.
    economy : str or path
        The economy.
    robust : bool or path
        Whether to add each effect's range over plausible economies, as in `compare`.
    **options
        As in `compare`.

    Returns
    -------
    Results
        Its `answers` are `record`, `fit`, `effects`, `shocks` and `flags`. `quarters` adds
        `outlook`, and `robust` adds `robustness`.

    Examples
    --------
    The command `creditcycle samples` writes the file.

    >>> import creditcycle as cc
    >>> country = {"panel": "samples/panel.csv", "select": "Alpha"}
    >>> results = cc.counterfactual("basel3", **country, paths=2, firms=100)
    >>> results.regimes
    ['basel1', 'basel3']
    """
    files = {"gdp": gdp, "credit": credit, "prices": prices, "nominal_gdp": nominal_gdp}
    losses = {"defaults": defaults, "bad_loans": bad_loans}
    country, observed_defaults = _read(
        panel, years, files, losses, prices_are, select, Hints.of(hints)
    )
    target = TargetPath.of(country.levels)
    settings = flatten(options.pop("settings", None) or {})
    outlook_quarters = quarters or _whole(settings.get("run.quarters"))
    actual_regime = dated_regime(actual, target.growth.index, outlook_quarters, None)
    listed = [regimes] if isinstance(regimes, str | Regime | Mapping) else regimes
    others = [
        dated_regime(spec, target.growth.index, outlook_quarters, actual_regime) for spec in listed
    ]
    if country.credit_to_gdp:
        settings.setdefault(
            "macro.credit_to_gdp", round(min(max(country.credit_to_gdp, 0.01), 5), 2)
        )
    options |= {"gdp": country.history, "defaults": observed_defaults, "quarters": quarters}
    all_regimes = [actual_regime, *(r for r in others if r.name != actual_regime.name)]
    experiment, job = prepare(all_regimes, options | {"economy": economy, "settings": settings})
    if country.credit_to_gdp:
        experiment = experiment.with_defaults({"history.real_time": True})
    country = _if_loans_stay_bad(country, experiment)
    experiment = _on_the_record(experiment, Past(country, target, actual_regime), observed_defaults)
    experiment, robust = read_robust(experiment, robust)

    record = record_table(country, target)
    robust_experiment = in_each_economy(experiment, _ROBUST_PATHS) if robust else None

    def measures(results: Results) -> pd.DataFrame:
        economies = past_of(results, record).groupby(results.varied)
        by_economy = pd.concat(
            {key: cycle_measures(past, record) for key, past in economies}, names=results.varied
        )
        by_economy = by_economy.drop(columns=list(MEASURES), errors="ignore").reset_index()
        return by_economy.merge(by_path(results))

    def answer(results: Results) -> Answers:
        past = past_of(results, record)
        actual_past = past[past["regime"] == actual_regime.name]
        solved_at = experiment.settings.changed(actual_regime.settings)
        answers = {
            "record": record,
            "cycle": cycle_table(record),
            "fit": fit_table(actual_past, record),
            "effects": effect_table(cycle_measures(past, record), actual_regime.name),
            "shocks": shock_table(actual_past, solved_at),
            "flags": flag_table(actual_past, record, solved_at),
        }
        if outlook_quarters:
            answers["outlook"] = outlook_table(results, actual_regime.name)
            answers["trends"] = trend_table(target)
        if robust_experiment:
            answers["robustness"] = robustness_of(
                robust_experiment, job, measures, ("system", "runs"), actual_regime.name
            )
        return answers

    asked = flags(actual=actual_regime.name, prices_are=prices_are or None, robust=robust)
    question = {"regimes": [regime.name for regime in others], "country": country.name}
    job = job.keeping(ALL_TABLES) if outlook_quarters else job
    return job.run(experiment, Study(["counterfactual", *asked], question, answer))


def _whole(value: Any) -> int:
    """A setting as it was typed. One that is not a number is refused later, with the others."""
    return int(value) if str(value).isdigit() else 0


def _read(
    panel: Table | None,
    years: str | None,
    files: dict[str, Any],
    losses: dict[str, Any],
    prices_are: str | None,
    select: Select,
    hints: Hints,
) -> tuple[Country, Defaults | None]:
    supplied = {name: file for name, file in files.items() if file is not None}
    losses = {name: file for name, file in losses.items() if file is not None}
    if len(losses) > 1:
        raise InputError("--defaults and --bad-loans each decide defaults. Give only one of them.")
    if prices_are and "prices" not in supplied:
        raise InputError("--prices-are is for the file of --prices. Leave it out.")
    if panel is not None:
        if supplied:
            raise InputError(f"Give --panel or {flag(next(iter(supplied)))}, not both.")
        split = {text: split_file(text) for text in texts(select)}
        picks = {name: [rest for file, rest in split.values() if file == name] for name in losses}
        countries = [text for text, (file, _) in split.items() if file not in losses]
        read = read_panel(panel, countries, years, hints, needs_prices=False)
        country = country_of_panel(read)
        column = read.countries[country.name].get("bad_loans", pd.Series())
        if column.count() and losses:
            country.notes.append(f"{flag(*losses)} takes the place of the panel's bad loans.")
        elif column.count():
            country = country.with_bad_loans(column, "its column of bad loans")
    elif not {"gdp", "credit"} <= supplied.keys():
        raise InputError(
            "Give the country's record: --panel FILE, or --gdp FILE and --credit FILE."
        )
    elif years:
        raise InputError("--years is for --panel. For other files, use --select FIRST:LAST.")
    else:
        picks = share_out(select, supplied | losses, hints)
        country = country_of_files(supplied, picks, hints, prices_are)
    if "defaults" in losses:
        return country, read_defaults(losses["defaults"], picks["defaults"], hints)
    if "bad_loans" in losses:
        name = "" if panel is None else country.name
        bad = read_bad_loans(losses["bad_loans"], picks["bad_loans"], hints, name)
        country.sources["bad-loans"] = bad.source
        country.notes.extend(bad.notes)
        country = country.with_bad_loans(bad.ratios, bad.source.name)
    return country, None


def _if_loans_stay_bad(country: Country, experiment: Experiment) -> Country:
    """An economy that resolves defaults at once has no bad loans with which to follow a series."""
    s = experiment.settings.with_channels_cut().bad_loans
    if country.bad_loans is None or (s.workout and s.longest):
        return country
    reason = (
        f"no loan stays bad in the economy '{experiment.economy.name}' as it is set. Use "
        "--economy estimated, with bad_loans.workout and bad_loans.longest above 0."
    )
    if "bad-loans" in country.sources:
        raise InputError(f"--bad-loans cannot be followed, since {reason}")
    notes = [note for note in country.notes if not note.startswith("Bad loans are known")]
    unused = f"The panel's bad loans are not used, since {reason}"
    return replace(country, bad_loans=None, notes=[*notes, unused])


def _on_the_record(experiment: Experiment, past: Past, defaults: Defaults | None) -> Experiment:
    if tapes := experiment.inputs.sources.keys() & {"loans", "capital", "system"}:
        raise InputError(
            f"A counterfactual starts from simulated banks. Leave `{tapes.pop()}` out."
        )
    for regime in experiment.regimes:
        if shared := regime.settings.keys() & {"banks.count", "firms.count", "firms.trend_growth"}:
            raise InputError(f"Regime '{regime.name}' sets {shared.pop()}, which all must share.")
    sources = {name: s for name, s in experiment.inputs.sources.items() if name != "gdp"}
    notes = [*past.country.notes, *(defaults.notes if defaults else ())]
    notes.append(_gap_note(past.country, experiment.settings))
    inputs = Inputs(experiment.inputs.model, past.country.sources | sources, notes, past)
    return replace(experiment, inputs=inputs)


def _gap_note(country: Country, settings: Settings) -> str:
    if not settings.history.real_time:
        return (
            "Rules see credit and GDP against trends that are fitted to the whole record, and so "
            "have hindsight. Add --set history.real_time=true to take it away."
        )
    note = f"Rules see the real-time credit gap, from data that start in {country.ratios.index[0]}."
    if country.credit_to_gdp:
        return note
    return (
        f"{note} The data do not give the level of credit over GDP, so it is taken to be "
        f"{settings.macro.credit_to_gdp:.0%} as the record starts. Set macro.credit_to_gdp, since "
        "the gap is in proportion to it."
    )
