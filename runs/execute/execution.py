"""Sharing work among processes: the pieces of an experiment, or any other tasks."""

from collections.abc import Callable, Collection, Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from typing import Any

from rich.filesize import decimal

from ...abm.memory import available_bytes, check_memory, run_bytes
from ...core.errors import InputError
from ..plan.experiment import Experiment
from ..plan.pieces import TABLES, Done, Piece, pieces
from .cluster import run_on_cluster
from .executors import process_count, run_locally
from .packing import Work, pack, unpacked
from .progress import Tally, tell

MANY_RUNS = 10_000  # for a job that repays every worker
_WORTH_AN_ESTIMATE = 20  # seconds
_WORKERS = 16  # that a cluster is taken to have, when work is cut up
_BARE_PROCESS = 250_000_000  # bytes
# Work is counted in firm-quarters. The Python of one quarter costs about as much as so many firms,
_FIRMS_PER_QUARTER = 3_000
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

    def simulate(
        self,
        experiment: Experiment,
        take: Callable[[Done], int],
        finished: Collection[str] = (),
        resumable: bool = True,
    ) -> int:
        """Run the pieces of an experiment, and return the number of local processes that it took.

        `take` keeps each piece, and returns the bytes that it used. `finished` names those that
        it has already, and the job is `resumable` if it keeps them on disk.
        """
        regimes, total = len(experiment.regimes), experiment.run_count
        remaining = regimes * sum(len(piece.paths) for piece in pieces(experiment, finished))
        sweeping = bool(experiment.points[0])
        tally = Tally(self.progress)
        tally.resume(total, remaining, "runs")
        if not remaining:
            return 1
        if sweeping and remaining == total:
            tally.say(f"{total:,} runs.")
        processes = 1 if self.scheduler else self.processes(experiment, remaining)
        todo = list(pieces(experiment, finished, _WORKERS if self.scheduler else processes))
        jobs = min(processes, len(todo))
        arrivals = count()

        def take_and_show(done: Done) -> None:
            size = take(done)
            tally.advance(runs := len(done.piece.paths) * regimes)
            seconds = done.seconds * remaining / runs / jobs
            if not next(arrivals) and (sweeping or seconds > _WORTH_AN_ESTIMATE):
                shared = " to share among the workers" if self.scheduler else ""
                tally.say(
                    f"From the first {runs}, expect about {duration(seconds)}{shared}, "
                    f"and {decimal(int(size * total / runs), precision=0)} of "
                    f"{'disk' if resumable else 'memory'}."
                )

        work = partial(_run_piece, keep=self.keep, bank_paths=self.bank_paths)
        common = replace(experiment, points=())  # each piece carries its own point
        with tally:
            self.run(work, common, todo, jobs, take_and_show, resumable=resumable)
        return processes

    def run(
        self,
        work: Work,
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
            results = run_locally(partial(unpacked, work, pack(experiment)), tasks, jobs)
        try:
            with closing(results):
                for result in results:
                    take(result)
        except KeyboardInterrupt:
            if resumable:
                tell("\nStopped. Run the same command again to go on from here.")
            raise

    def processes(self, experiment: Experiment, runs: int) -> int:
        """The number of processes: `jobs`, or as many as the work repays and memory can hold."""
        s = experiment.largest_settings
        jobs = min(process_count(self.jobs), runs)
        each = run_bytes(s, experiment.quarters(s)) + _BARE_PROCESS
        if self.jobs is not None:
            if jobs > 1:
                check_memory(each * jobs, f"{jobs} processes", "Use fewer --jobs.")
            return jobs
        quarters = runs * (s.run.warmup + experiment.quarters(s))
        repaid = quarters * (s.firms.count + _FIRMS_PER_QUARTER) // _WORTH_A_WORKER
        return max(min(jobs, repaid, available_bytes() // each), 1)


def _run_piece(
    experiment: Experiment, piece: Piece, keep: tuple[str, ...], bank_paths: int | None
) -> Done:
    from ..simulate.run import run_piece

    if bank_paths is not None and piece.paths.start >= bank_paths:
        keep = tuple(table for table in keep if table != "banks")
    return run_piece(experiment, piece, keep)


def duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{max(seconds, 2):.0f} seconds"
