"""Running an experiment from start to finish: the runs, then the summary and the report."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from time import perf_counter
from typing import Any
from warnings import warn

import numpy as np
import pandas as pd

from ...abm.memory import check_memory
from ...analysis.measures.precision import short_of_precision
from ...analysis.measures.response import response
from ...analysis.measures.summary import summarise
from ...core.errors import InputError
from ...core.files import FilePath
from ...core.schema import flatten
from ...data.exports import write_csv
from ...data.parsing.hints import flag
from ...runs.execute.execution import Execution
from ...runs.execute.progress import tell
from ...runs.plan.experiment import Experiment, Regimes, describe_point, plan
from ...runs.plan.pieces import SUMMARIES, pieces
from ...runs.store.folder import Memory, Store
from ...runs.store.manifest import Manifest, new_manifest
from .precision import Precision
from .results import Results, open_store

Answers = dict[str, pd.DataFrame]

_OF_COMPARE = ("robust", "equal_capital", "equal_capital_by", "precision", "max_paths")


@dataclass
class Study:
    """A question put to an experiment. Its answers are small tables, kept in the manifest."""

    command: list[str]  # its name and its own flags, to ask it again
    question: dict[str, Any] = field(default_factory=dict)
    answer: Callable[[Results], Answers] = lambda results: {}
    export: Callable[[Results, Path], None] | None = None  # writes files of its own to the folder

    def record(self, results: Results) -> dict[str, Any]:
        tables = {name: _plain(table) for name, table in self.answer(results).items()}
        return {"command": self.command, **self.question, "answers": tables}


@dataclass(frozen=True)
class Job:
    """The way to run an experiment, and the folder that its results go to."""

    execution: Execution
    out: FilePath | None = None
    overwrite: bool = False
    report: bool = True

    def keeping(self, tables: tuple[str, ...]) -> "Job":
        return replace(self, execution=replace(self.execution, keep=tables))

    def run(
        self, experiment: Experiment, study: Study | None = None, precision: Precision | None = None
    ) -> Results:
        """Simulate a planned experiment, store its runs, measure them, and show the results."""
        if self.out is None:
            held = Memory()
            results, _ = self._simulate(experiment, held, precision)
            return Results(_finished(results, study), held.read, held.failures)
        store = Store(self.out)
        with store.writing(self._manifest(experiment, precision), self.overwrite):
            results, jobs = self._simulate(experiment, store, precision)
            store.write_manifest(_finished(results, study))
            if self.report or study:  # what is there may answer another question
                store.clear_derived()
            with store.deriving():
                results = open_store(store)
                if study and study.export:
                    study.export(results, store.folder)
                self._write(results, store, jobs)  # no worker starts for the figures alone
        return results

    def stored(self, step: str = "") -> Results | None:
        """The results that the folder, or one of its steps, holds already and is to keep."""
        with suppress(InputError):
            if self.out is not None and not self.overwrite:
                return open_store(Store(Path(self.out, "steps", step) if step else self.out))
        return None

    def step(self, name: str, experiment: Experiment, keep: tuple[str, ...] = SUMMARIES) -> Results:
        """Summaries that a study needs on its way. They are kept, so that it can resume."""
        out = None if self.out is None else Path(self.out) / "steps" / name
        return replace(self.keeping(keep), out=out, overwrite=False, report=False).run(experiment)

    @contextmanager
    def steps_first(self) -> Iterator[None]:
        """Hold the folder for steps that come before its own experiment is known."""
        if self.out is None:
            yield
        else:
            with Store(self.out).holding(self.overwrite):
                yield

    def _manifest(self, experiment: Experiment, precision: Precision | None) -> Manifest:
        """The manifest of an experiment, which is refused if its results would not fit."""
        size = experiment.bytes_of(self.execution.keep)
        if self.out is None:
            check_memory(2 * size, "The results", "Give `out` a folder.")
        elif self.report and not experiment.points[0]:
            check_memory(3 * size, "The report", "Add --no-report, or use fewer paths.")
        asked = {"precision": precision.asked} if precision else {}
        return new_manifest(experiment, self.execution.keep) | asked

    def _simulate(
        self, experiment: Experiment, into: Memory | Store, precision: Precision | None
    ) -> tuple[Results, int]:
        """Run what is missing, in stages if to a precision. Also return the processes it took."""
        jobs = 1
        while True:
            finished, started = into.tidy(), perf_counter()
            todo = sum(len(piece.paths) for piece in pieces(experiment, finished))
            if isinstance(into, Memory):
                manifest = self._manifest(experiment, precision)
                jobs = self.execution.simulate(experiment, into.add, finished, resumable=False)
                results = Results(manifest, into.read, into.failures)
            else:
                if todo:
                    into.clear_derived()
                jobs = max(self.execution.simulate(experiment, into.add, finished), jobs)
                results = open_store(into)
            paths = experiment.settings.run.paths
            if not precision or (more := precision.paths_after(results)) == paths:
                return results, jobs
            pace = (perf_counter() - started) * len(experiment.points) / todo if todo else 0
            if self.execution.progress:
                tell(precision.progress(results, more, pace))
            experiment = experiment.changed({"run.paths": more})
            if isinstance(into, Store):  # so that a rerun starts from this stage
                into.write_manifest(self._manifest(experiment, precision))

    def _write(self, results: Results, store: Store, jobs: int) -> None:
        write_csv(summarise(results), store.folder / "summary.csv")
        reached = {"precision": results.precision} if len(results.precision) else {}
        for name, table in (results.answers | reached).items():
            write_csv(table, store.folder / "tables" / f"{name}.csv")
        # A sweep's quarters may not fit in memory.
        if not results.varied and len(responses := response(results)):
            write_csv(responses, store.folder / "response.csv")
        if self.report:
            from ..report import write_into_folder

            write_into_folder(results, jobs)


def prepare(regimes: Regimes, options: dict[str, Any]) -> tuple[Experiment, Job]:
    """Split the options of `compare` into what to run and how."""

    def take(*names: str) -> dict[str, Any]:
        return {name: options.pop(name) for name in names if name in options}

    for name, asked in take(*_OF_COMPARE).items():
        if asked:
            raise InputError(f"`{name}` does not go with this study. Use it in `compare`.")
    execution = Execution(**take("jobs", "progress", "scheduler"))
    job = Job(execution, **take("out", "overwrite", "report"))
    return plan(regimes, **options), job


def flags(**given: Any) -> list[str]:
    """The words that stand for these arguments on the command line."""
    words = []
    for name, value in given.items():
        if value is not None and value is not False:
            words += [flag(name)] if value is True else [flag(name), str(value)]
    return words


def vary_flags(vary: Mapping[str, Any], ranges: bool = True) -> list[str]:
    """The `--vary` flags that stand for these values on the command line."""

    def typed(values: Any) -> str:
        if ranges and isinstance(values, tuple) and len(values) == 2:
            return f"{values[0]}:{values[1]}"
        items = [values] if np.isscalar(values) else [np.asarray(item).tolist() for item in values]
        return ",".join(item if isinstance(item, str) else json.dumps(item) for item in items)

    return [
        word
        for key, values in flatten(vary).items()
        for word in ("--vary", f"{key}={typed(values)}")
    ]


def _plain(table: pd.DataFrame) -> dict[str, Any]:
    return json.loads(table.to_json(orient="split", index=False, double_precision=15))


def _finished(results: Results, study: Study | None) -> Manifest:
    _check(results)
    for note in short_of_precision(results):
        warn(note, stacklevel=4)
    return (
        results.manifest | {"complete": True} | ({"study": study.record(results)} if study else {})
    )


def _check(results: Results) -> None:
    """Warn of runs that raised. If a regime has no other kind, there is nothing to compare."""
    failures = results.failures
    if failures.empty:
        return
    each = results.settings["run.paths"] * len(results.manifest["points"])
    counts = failures["regime"].value_counts()
    first = failures[failures["regime"] == counts.index[0]].iloc[0]
    if counts.iloc[0] == each:
        error = InputError(f"Every run of '{first.regime}' failed. The first said: {first.error}")
        error.add_note(first.traceback)
        raise error
    where = f" at {describe_point(first[results.varied])}" if results.varied else ""
    warn(
        f"{len(failures)} of {each * len(results.regimes)} runs failed, and are left out of the "
        f"results. Path {first.path} of '{first.regime}'{where} said: {first.error}",
        stacklevel=5,
    )
