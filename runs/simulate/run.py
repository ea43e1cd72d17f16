"""Running a piece. Only a process that does so needs to import the engine."""

import time
import traceback
from collections import defaultdict
from contextlib import suppress
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from ...abm.events.calendar import takes_batch
from ...abm.firms.kernels.tables import FirmTable
from ...abm.firms.network import link_table
from ...abm.model import BankingModel
from ...abm.settings import Settings
from ...abm.stress.model import Projection
from ...core.errors import InputError
from ...policies.regimes import Regime
from ..plan.experiment import Experiment
from ..plan.pieces import Done, Piece
from .outcomes import run_outcomes
from .solved import LEAST_OUTLOOK, Solved, model_of, solved_path
from .stressed import Stressed, banks_table, system_table
from .twin import TWIN_SERIES, twin_path


@cache
def load_kernels() -> None:
    BankingModel("basel1", rng=0, settings={"firms.count": 10, "run.warmup": 1})


def run_piece(experiment: Experiment, piece: Piece, keep: tuple[str, ...]) -> Done:
    """Run a piece and return the tables in `keep`.

    If a batch fails, its paths run singly. A run that raises is noted, and the rest go on.
    """
    load_kernels()
    started = time.perf_counter()
    settings = experiment.settings.changed(piece.point)
    parts: dict[str, list[Any]] = defaultdict(list)
    failures = []

    @cache
    def solve(paths: int | range) -> Solved | None:
        if isinstance(paths, int):
            return solved_path(experiment, settings, paths)
        solved = [one for path in paths if (one := solve(path))]
        return Solved.together(solved) if solved else None

    def run(regime: Regime, paths: int | range) -> None:
        tables = _run(experiment, regime, settings, paths, keep, solve(paths))
        for name in tables.keys() & keep:
            numbers = [0] if name == "links" else np.ravel(paths).tolist()
            keys = [{"regime": regime.name, "path": path, **piece.point} for path in numbers]
            parts[name].append((keys, tables[name]))

    for regime in experiment.regimes:
        if len(piece.paths) > 1 and takes_batch(regime, settings.changed(regime.settings)):
            with suppress(Exception):
                run(regime, piece.paths)
                continue
        for path in piece.paths:
            try:
                run(regime, path)
            except Exception as error:
                key = {"regime": regime.name, "path": path, **piece.point}
                failures.append(key | _describe(error))
    joined = {name: _join(part) for name, part in parts.items()}
    return Done(piece, joined, failures, time.perf_counter() - started)


def _run(
    experiment: Experiment,
    regime: Regime,
    settings: Settings,
    path: int | range,
    keep: tuple[str, ...],
    solved: Solved | None,
) -> dict[str, dict[str, Any]]:
    if isinstance(regime, Stressed) and (test := experiment.inputs.stress):
        return _with_dates(_stress_tables(test.run(regime.scale, not regime.fixed)), experiment)
    twin = twin_path(experiment, regime, settings, path, solved)
    model = model_of(experiment, solved, regime, settings=settings, path=path)
    outlook = None
    if solved and "outlook" in keep:
        outlook = solved.outlook(model)
    links = _tightest_links(model) if np.min(path) == 0 and "links" in keep else None
    model.run_model()
    system = model.records.system()
    system["credit_unconstrained"] = twin.credit
    system["output_lost"] = twin.credit_effect - system["credit_effect"]
    dated_by = twin
    if any(group.rulebook.caps for group in model.regulator.groups):
        # A cap acts in the twin too, and would move the dates of its crises.
        uncapped = Regime("basel1", settings=regime.settings)
        dated_by = twin_path(experiment, uncapped, settings, path, solved)
    outcomes = run_outcomes(model, system, twin.credit_growth, dated_by)
    runs = {name: values[:, None] for name, values in outcomes.items()}
    tables: dict[str, dict[str, Any]] = {"system": system, "runs": runs}
    if "banks" in keep:
        tables["banks"] = banks = model.records.banks()
        if tape := experiment.inputs.model.get("loans"):
            banks["bank_name"] = np.array(tape.banks, object)[banks["bank"]]
    if links:
        tables["links"] = links
    if "borrowers" in keep:
        tables["borrowers"] = model.records.borrowers()
    if "classes" in keep and model.records.by_class:
        tables["classes"] = model.records.classes()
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
        "runs": outcomes,
        "banks": banks_table(run),
        "borrowers": run.records.borrowers(),
        "classes": run.records.classes(),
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


def _tightest_links(model: BankingModel) -> dict[str, Any]:
    """Run to the end, keeping the first path's network of the quarter in which most is refused."""
    table, sums = model.firms.by_path()
    links = {}
    least = np.inf
    while model.running:
        model.step()
        if (granted := sums.exposure[0].sum() / max(sums.asked[0].sum(), 1e-300)) < least:
            links = link_table(FirmTable(*(column[0] for column in table)), model.cycle.quarter)
            least = granted
    return links


def _join(keyed: list[tuple[list[dict[str, Any]], dict[str, Any]]]) -> pd.DataFrame:
    """One table from the columns of several batches, with each run's keys in front.

    A series that only some classes of bank record is empty for the rest.
    """
    shapes = [(len(keys), next(iter(part.values())).shape[-1]) for keys, part in keyed]
    rows = np.concatenate([np.full(*shape) for shape in shapes])
    front = pd.DataFrame([key for keys, _ in keyed for key in keys])
    columns = dict(front.iloc[np.repeat(np.arange(len(front)), rows)].reset_index(drop=True))
    for name in dict.fromkeys(name for _, part in keyed for name in part):
        tables = [
            np.broadcast_to(part.get(name, np.nan), shape).ravel()
            for (_, part), shape in zip(keyed, shapes, strict=True)
        ]
        columns[name] = np.concatenate(tables)
    return pd.DataFrame(columns, copy=False)


def _describe(error: Exception) -> dict[str, str]:
    message = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return {"error": message, "traceback": "".join(traceback.format_exception(error))}
