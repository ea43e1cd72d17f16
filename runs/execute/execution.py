"""Running an experiment, in memory or into a folder."""

import sys
from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd
from rich.filesize import decimal

from ...abm.memory import available_bytes, check_memory, run_bytes
from ...core.errors import InputError
from ..plan.experiment import Experiment
from ..plan.pieces import TABLES, Done, Piece, pieces
from ..store.folder import Store
from .cluster import run_on_cluster
from .executors import process_count, run_locally
from .packing import Packed, pack
from .progress import progress_bar

MANY_RUNS = 10_000  # for a job that repays every worker
_WORTH_AN_ESTIMATE = 20  # seconds
_BARE_PROCESS = 250_000_000  # bytes
# Work is counted in firm-quarters. The Python of one quarter costs about as much as so many firms,
_FIRMS_PER_QUARTER = 15_000
_WORTH_A_WORKER = 120_000_000  # and starting a process as much as this


@dataclass(frozen=True)
class Execution:
    """How an experiment is run. None of this changes a number."""

    jobs: int | None = None
    progress: bool = True
    keep: tuple[str, ...] = TABLES
    scheduler: Any = None  # a Dask client, or the address of its scheduler
    bank_paths: int | None = None  # keep the table `banks` for only so many paths

    def __post_init__(self) -> None:
        process_count(self.jobs)
        if self.jobs is not None and self.scheduler is not None:
            raise InputError("--jobs is for local processes. With --scheduler, leave it out.")

    def in_memory(
        self, experiment: Experiment
    ) -> tuple[dict[str, list[pd.DataFrame]], list[dict[str, Any]]]:
        """The parts of each table, and the runs that failed."""
        check_memory(2 * experiment.bytes_of(self.keep), "The results", "Give `out` a folder.")
        parts: dict[str, list[pd.DataFrame]] = {table: [] for table in self.keep}
        failures = []

        def hold(done: Done) -> int:
            failures.extend(done.failures)
            for table, frame in done.tables.items():
                parts[table].append(frame)
            return sum(frame.memory_usage().sum() for frame in done.tables.values())

        self._run_pieces(experiment, (), hold, "memory")
        return parts, failures

    def into(self, experiment: Experiment, store: Store) -> None:
        """Add to the folder whatever it still lacks."""
        finished = store.tidy()
        if next(pieces(experiment, finished), None):
            store.clear_derived()
        self._run_pieces(experiment, finished, store.add, "disk")

    def run(
        self,
        work: Callable[[Experiment, Any], Any],
        experiment: Experiment,
        tasks: Iterable[Any],
        jobs: int,
        take: Callable[[Any], None],
        *,
        resumable: bool,
    ) -> None:
        """Do `work` on each task, on the cluster or in `jobs` local processes.

        Every job that is shared among workers goes through this loop. `take` is given each result
        as it arrives, in any order. The job is `resumable` if `take` writes it to disk.
        """
        if self.scheduler:
            results = run_on_cluster(work, experiment, tasks, self.scheduler)
        elif jobs == 1:
            results = run_locally(partial(work, experiment), tasks, jobs)
        else:
            results = run_locally(partial(_unpacked, work, Packed(pack(experiment))), tasks, jobs)
        try:
            with closing(results):
                for result in results:
                    take(result)
        except KeyboardInterrupt:
            if resumable:
                print("\nStopped. Run the same command again to go on from here.", file=sys.stderr)
            raise

    def _run_pieces(
        self, experiment: Experiment, finished: Iterable[str], take: Callable[[Done], int], on: str
    ) -> None:
        """Give `take` each piece that is not finished. It returns the bytes that it used."""
        regimes = len(experiment.regimes)
        total = experiment.run_count
        sizes = [len(piece.paths) * regimes for piece in pieces(experiment, finished)]
        todo = sum(sizes)
        sweeping = bool(experiment.points[0])
        bar = progress_bar(self.progress)
        console = bar.console
        if not todo:  # said even with no progress shown, or old results could pass for new
            print(f"Nothing was run: all {total:,} runs were already there.", file=sys.stderr)
            return
        if todo < total:
            console.print(f"{total:,} runs, of which {todo:,} remain.")
        elif sweeping:
            console.print(f"{total:,} runs.")
        jobs = 1 if self.scheduler else min(self.processes(experiment, todo), len(sizes))
        work = partial(_run_piece, keep=self.keep, bank_paths=self.bank_paths)
        task = bar.add_task("Running", total=total, completed=total - todo)

        def take_and_show(done: Done) -> None:
            is_first = bar.tasks[0].completed == total - todo
            size = take(done)
            runs = len(done.piece.paths) * regimes
            bar.advance(task, runs)
            seconds = done.seconds * todo / runs / jobs
            if is_first and (sweeping or seconds > _WORTH_AN_ESTIMATE):
                shared = " to share among the workers" if self.scheduler else ""
                console.print(
                    f"From the first {runs}, expect about {_duration(seconds)}{shared}, "
                    f"and {decimal(int(size * total / runs), precision=0)} of {on}."
                )

        common = replace(experiment, points=())  # each piece carries its own point
        with bar:
            remaining = pieces(experiment, finished)
            self.run(work, common, remaining, jobs, take_and_show, resumable=on == "disk")

    def processes(self, experiment: Experiment, runs: int) -> int:
        """The number of processes: `jobs`, or as many as the work repays and memory can hold."""
        s = experiment.settings
        if most := max(point.get("firms.count", 0) for point in experiment.points):
            s = s.changed({"firms.count": most})
        jobs = min(process_count(self.jobs), runs)
        each = run_bytes(s, experiment.quarters(s)) + _BARE_PROCESS
        if self.jobs is not None:
            if jobs > 1:
                check_memory(each * jobs, f"{jobs} processes", "Use fewer --jobs.")
            return jobs
        quarters = runs * (s.run.warmup + experiment.quarters(s))
        repaid = quarters * (s.firms.count + _FIRMS_PER_QUARTER) // _WORTH_A_WORKER
        return max(min(jobs, repaid, available_bytes() // each), 1)


def _unpacked(work: Callable[[Experiment, Any], Any], packed: Packed, item: Any) -> Any:
    return work(packed.experiment, item)


def _run_piece(
    experiment: Experiment, piece: Piece, keep: tuple[str, ...], bank_paths: int | None
) -> Done:
    from ..simulate.run import run_piece

    if bank_paths is not None and piece.paths.start >= bank_paths:
        keep = tuple(table for table in keep if table != "banks")
    return run_piece(experiment, piece, keep)


def _duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{max(seconds, 2):.0f} seconds"
