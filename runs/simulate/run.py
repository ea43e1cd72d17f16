"""Running a piece. Only a process that does so needs to import the engine."""

import time
import traceback
from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from ...abm.firms.network import link_table
from ...abm.model import BankingModel
from ...abm.settings import Settings
from ...abm.stress.model import Projection
from ...core.errors import InputError
from ...policies.regimes import Regime
from ..plan.experiment import Experiment
from ..plan.pieces import Done, Piece
from .outcomes import run_outcomes
from .solved import LEAST_OUTLOOK, Solved, solved_path
from .stressed import Stressed, banks_table, system_table
from .twin import TWIN_SERIES, Twin, twin_path


@cache
def load_kernels() -> None:
    BankingModel("basel1", rng=0, settings={"firms.count": 10, "run.warmup": 1})


def run_piece(experiment: Experiment, piece: Piece, keep: tuple[str, ...]) -> Done:
    """Run a piece and return the tables in `keep`.

    A run that raises is noted, and the rest go on.
    """
    load_kernels()
    started = time.perf_counter()
    settings = experiment.settings.changed(piece.point)
    parts: dict[str, list[Any]] = defaultdict(list)
    failures = []
    solve = cache(partial(solved_path, experiment, settings))
    for regime in experiment.regimes:
        for path in piece.paths:
            key = {"regime": regime.name, "path": path, **piece.point}
            try:
                tables = _run(experiment, regime, settings, path, keep, solve(path))
            except Exception as error:
                failures.append(key | _describe(error))
                continue
            for name in tables.keys() & keep:
                parts[name].append((key, tables[name]))
    joined = {name: _join(part) for name, part in parts.items()}
    return Done(piece, joined, failures, time.perf_counter() - started)


def _run(
    experiment: Experiment,
    regime: Regime,
    settings: Settings,
    path: int,
    keep: tuple[str, ...],
    solved: Solved | None,
) -> dict[str, dict[str, Any]]:
    if isinstance(regime, Stressed) and (test := experiment.inputs.stress):
        return _with_dates(_stress_tables(test.run(regime.scale, not regime.fixed)), experiment)
    model, get_twin = _model_and_twin(experiment, regime, settings, path, solved)
    outlook = None
    if solved and "outlook" in keep:
        outlook = solved.outlook(model)
    links = _tightest_links(model) if path == 0 and "links" in keep else None
    model.run_model()
    system = model.records.system()
    twin = get_twin()
    system["credit_unconstrained"] = twin.credit
    system["output_lost"] = twin.credit_effect - system["credit_effect"]
    dated_by = twin
    if any(group.rulebook.caps for group in model.regulator.groups):
        # A cap acts in the twin too, and would move the dates of its crises.
        uncapped = Regime("basel1", settings=regime.settings)
        dated_by = twin_path(experiment, uncapped, settings, path, solved)
    outcomes = run_outcomes(model, system, twin.credit_growth, dated_by)
    tables: dict[str, dict[str, Any]] = {
        "system": system,
        "runs": {name: [value] for name, value in outcomes.items()},
    }
    if "banks" in keep:
        tables["banks"] = banks = model.records.banks()
        if tape := experiment.inputs.model.get("loans"):
            banks["bank_name"] = np.array(tape.banks, object)[banks["bank"]]
    if links:
        tables["links"] = links
    if "borrowers" in keep:
        tables["borrowers"] = model.records.borrowers()
    if solved:
        tables |= {"outlook": outlook} if outlook else {}
        system |= solved.shock_columns(system)
        for name in tables.keys() - {"runs", "links"}:
            solved.put_back_trends(tables[name], (*model.records.series, *TWIN_SERIES))
    return _with_dates(tables, experiment)


def _stress_tables(run: Projection) -> dict[str, dict[str, Any]]:
    system = system_table(run)
    demand = np.log([run.start["exposure"].sum()] * 4 + list(system["credit_unconstrained"]))
    outcomes = run_outcomes(run, system, demand[4:] - demand[:-4])
    return {
        "system": system,
        "runs": {name: [value] for name, value in outcomes.items()},
        "banks": banks_table(run),
        "borrowers": run.records.borrowers(),
    }


def _with_dates(
    tables: dict[str, dict[str, Any]], experiment: Experiment
) -> dict[str, dict[str, Any]]:
    if history := experiment.history:
        system = tables["system"]
        periods = len(system["quarter"]) + LEAST_OUTLOOK
        quarters = pd.period_range(history.growth.index[0], periods=periods)
        dates = quarters.asfreq("D", "start").asi8.astype("datetime64[D]").astype("datetime64[ms]")
        for table in (table for table in tables.values() if "quarter" in table):
            table["date"] = dates[table["quarter"] - 1]
        system["observed"] = system["quarter"] <= len(history.growth)
    return tables


def _model_and_twin(
    experiment: Experiment, regime: Regime, settings: Settings, path: int, solved: Solved | None
) -> tuple[BankingModel, Callable[[], Twin]]:
    """The model for one run, and a function that gives its twin once the model has run."""
    inputs = experiment.inputs
    twin_run = twin_path(experiment, regime, settings, path, solved)
    build: Callable[..., BankingModel] = (
        solved.model if solved else partial(BankingModel, **inputs.model)
    )
    return build(regime, settings=settings, path=path), lambda: twin_run


def _tightest_links(model: BankingModel) -> dict[str, Any]:
    """Run to the end, keeping the network of the quarter in which most credit is refused."""
    sums = model.firms.sums
    links = {}
    least = np.inf
    while model.running:
        model.step()
        if (granted := sums.exposure.sum() / max(sums.asked.sum(), 1e-300)) < least:
            links = link_table(model.firms.table, model.cycle.quarter)
            least = granted
    return links


def _join(keyed: list[tuple[dict[str, Any], dict[str, Any]]]) -> pd.DataFrame:
    """One table from the columns of several runs, with each run's keys in front.

    A series that only some classes of bank record is empty for the rest.
    """
    keys, parts = zip(*keyed, strict=True)
    lengths = [len(next(iter(part.values()))) for part in parts]
    front = pd.DataFrame(keys).iloc[np.repeat(np.arange(len(keys)), lengths)].reset_index(drop=True)
    body = {
        name: np.concatenate(
            [
                part[name] if name in part else np.full(length, np.nan)
                for part, length in zip(parts, lengths, strict=True)
            ]
        )
        for name in dict.fromkeys(name for part in parts for name in part)
    }
    return pd.concat([front, pd.DataFrame(body)], axis=1)


def _describe(error: Exception) -> dict[str, str]:
    message = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return {"error": message, "traceback": "".join(traceback.format_exception(error))}
