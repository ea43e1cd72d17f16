"""A supervisory stress test, with the banks' reaction and its feedback."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..abm.economy.economies import EconomySource, read_economy
from ..abm.economy.moments import Moments
from ..abm.shocks.target_path import TargetPath
from ..analysis.studies.stress import (
    breaking_scales,
    by_quarter,
    outcomes,
    path_table,
    split_table,
    stress_table,
)
from ..core.errors import InputError
from ..core.schema import flatten
from ..data.loans.tape import read_tape
from ..data.macro.gdp import History
from ..data.macro.scenario import Scenario, read_scenario
from ..data.macro.series import Select, texts
from ..data.parsing.hints import Hints
from ..data.parsing.tables import Table
from ..policies.regimes import Regime, as_regime
from ..runs.plan.experiment import Experiment
from .machinery.job import Answers, Study, prepare
from .machinery.results import Results

PATHS = 32
LADDER_PATHS = 8
SCALES = (0.0, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0)
# Each variant's label, the suffix of its columns, its scale, and whether balance sheets are fixed.
VARIANTS = (
    ("", "", 1.0, False),
    ("fixed", "_fixed", 1.0, True),
    ("baseline", "_baseline", 0.0, True),
)


def stress(
    regime: str | Regime = "basel3",
    *,
    loans: Table,
    capital: Table,
    scenario: Table,
    baseline: Table | None = None,
    select: Select = (),
    hints: Mapping[str, Any] | None = None,
    economy: EconomySource = "estimated",
    **options: Any,
) -> Results:
    """Put banks through a scenario, with their balance sheets fixed and with their reaction.

    `loans` holds single loans or pools, whose PDs or loss rates are those of the `baseline`.
    `options` are those of `compare`. `answers` holds `stress`, with a row for each bank, the
    `split` of each one's fall in capital, and their capital `paths`.
    """
    from ..runs.simulate.stressed import STILL, Stressed

    read = Hints.of(hints)
    tape = read_tape(loans, capital, read, may_be_pools=True)
    scenarios = {"scenario": read_scenario(scenario, _picks(select, "scenario"), read)}
    if baseline is not None:
        scenarios["baseline"] = read_scenario(
            baseline, _picks(select, "baseline"), read, "baseline"
        )
    chosen = read_economy(economy)
    course, notes = _course(Moments(chosen.settings.cycle).mean_growth, **scenarios)

    rule = as_regime(regime)
    variants = [Stressed(rule, label, scale, fixed) for label, _, scale, fixed in VARIANTS]
    history = History(course.growth["gdp"], scenarios["scenario"].source)
    changes = flatten(options.pop("settings", None) or {})
    given = {"loans": tape, "gdp": history, "economy": chosen, "settings": STILL | changes}
    experiment, job = prepare(variants, options | given)
    if len(experiment.regimes) > len(variants) or experiment.settings.run.quarters:
        raise InputError("A stress test ends with its scenario, and takes no policy events.")
    inputs = experiment.inputs
    sources = {"loans": tape.source} | {name: s.source for name, s in scenarios.items()}
    notes = [*tape.notes, *(note for s in scenarios.values() for note in s.notes), *notes]
    experiment = replace(
        experiment,
        inputs=replace(inputs, sources=sources, notes=notes, scenario=course),
        given=experiment.given - (STILL.keys() - changes.keys()),
    )
    start = _starting_point(experiment)
    leverage = round(min(start["capital"].sum() / start["exposure"].sum(), 1), 4)
    experiment = experiment.with_defaults(
        {"run.paths": PATHS, "market.reference_capital": leverage}
    )

    def quarters_of(results: Results, name: str) -> pd.DataFrame:
        return by_quarter(results.banks[results.banks["regime"] == name], start)

    def answer(results: Results) -> Answers:
        runs = [quarters_of(results, variant.name) for variant in variants]
        table = stress_table({v[1]: run for v, run in zip(VARIANTS, runs, strict=True)}, start)
        rungs = tuple(Stressed(rule, f"× {scale:g}", scale, True) for scale in SCALES)
        fewer = experiment.settings.changed(
            {"run.paths": min(LADDER_PATHS, experiment.settings.run.paths)}
        )
        ladder = replace(job, overwrite=False).step(
            "scales", replace(experiment, regimes=rungs, settings=fewer), ("banks", "runs")
        )
        lowest = {
            r.scale: outcomes(quarters_of(ladder, r.name), start)["capital_ratio_lowest"]
            for r in rungs
        }
        table["breaking_scale"] = breaking_scales(pd.DataFrame(lowest), start["minimum"])
        labels = "reacting", "fixed", "baseline"
        splits = {
            label: split_table(run, start) for label, run in zip(labels[:2], runs, strict=False)
        }
        return {
            "stress": table.assign(minimum=start["minimum"], rwa_start=start["rwa"]),
            "split": pd.concat(splits, names=["variant", None]).reset_index("variant"),
            "paths": path_table(dict(zip(labels, runs, strict=True)), start),
        }

    study = Study(
        ["stress"],
        {"regimes": [rule.spec], "largest_scale": SCALES[-1], "country": history.source.name},
        answer,
    )
    return job.keeping(("system", "banks", "borrowers", "runs")).run(experiment, study)


def _picks(select: Select, name: str) -> list[str]:
    """A text applies to both files, unless it starts with 'scenario:' or 'baseline:'."""
    other = "baseline:" if name == "scenario" else "scenario:"
    return [t.removeprefix(f"{name}:") for t in texts(select) if not t.startswith(other)]


def _course(
    mean_growth: float, scenario: Scenario, baseline: Scenario | None = None
) -> tuple[TargetPath, list[str]]:
    """The scenario against the baseline, or else against usual growth and steady real prices."""
    quarters = scenario.growth.index
    trend = (
        pd.Series(mean_growth, quarters) if baseline is None else baseline.growth.reindex(quarters)
    )
    if baseline and trend.isna().any():
        raise InputError(
            f"{baseline.source.name} has no growth for {trend.isna().idxmax()}, which "
            f"{scenario.source.name} has. Give both the same dates."
        )
    if baseline and baseline.from_baseline:
        raise InputError(
            f"{baseline.source.name} holds differences from a baseline. Give it as --scenario."
        )
    notes = (
        [] if baseline else [f"With no --baseline, usual growth is {4 * mean_growth:.1%} a year."]
    )
    prices = pd.Series(np.nan, quarters)
    if scenario.prices is None:
        notes.append("No series is used for property prices, so they follow GDP as in the model.")
    elif "price" in scenario.from_baseline:
        prices = scenario.prices.diff()[quarters]
    elif baseline and baseline.prices is not None:
        gap = (scenario.prices - baseline.prices)[quarters]
        prices = gap.diff().fillna(gap.iloc[0])
    else:
        if baseline:
            notes.append("The baseline has no property prices, so they are taken as steady.")
        prices = scenario.prices.diff()[quarters] - (
            0 if scenario.inflation is None else scenario.inflation
        )
        if prices.isna().any():
            notes.append(
                f"Prices before {quarters[0]} are not given, so any fall in that quarter is lost. "
                "Add --baseline to keep it."
            )
    gdp = scenario.growth + (trend if "gdp" in scenario.from_baseline else 0)
    growth = pd.DataFrame({"gdp": gdp, "price": prices})
    return TargetPath(growth, pd.DataFrame({"gdp": trend, "price": 0.0})), notes


def _starting_point(experiment: Experiment) -> pd.DataFrame:
    from ..abm.model import BankingModel

    tape = experiment.inputs.model["loans"]
    banks = BankingModel(
        experiment.regimes[0], settings=experiment.settings, **experiment.inputs.model
    ).banks
    rows = [(b.capital, b.rwa, b.allowance, b.minimum) for b in banks]
    start = pd.DataFrame(rows, columns=["capital", "rwa", "allowance", "minimum"]).rename_axis(
        "bank"
    )
    if (idle := start["rwa"] <= 0).any():
        raise InputError(
            f"Bank '{tape.banks[idle.idxmax()]}' has no risk-weighted assets. Leave it out."
        )
    exposure = tape.loans.groupby("bank")["exposure"].sum()
    return start.assign(exposure=exposure, bank=tape.banks).rename_axis(None)
