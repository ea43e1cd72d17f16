"""Finished tasks kept in a file, so that a job whose results are not tables can resume too."""

import json
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from hashlib import sha256
from operator import itemgetter
from pathlib import Path
from typing import Any

from ...core.files import FilePath, write_text
from ...core.source import code_version
from ..plan.experiment import Experiment
from .execution import MANY_RUNS, Execution
from .packing import Work
from .progress import Tally, tell

Numbers = dict[str, float]


class Checkpoint(dict[str, Numbers]):
    """Finished work by key, stored with a fingerprint of the code. Other code's is never reused."""

    def __init__(self, file: FilePath | None) -> None:
        self._file = None if file is None else Path(file).expanduser()
        self._code = code_version()
        self.has_grown = False
        if self._file and self._file.is_file():
            self.update(self._read(self._file))

    def __setitem__(self, key: str, numbers: Numbers) -> None:
        super().__setitem__(key, numbers)
        self.has_grown = True
        if self._file:
            write_text(self._file, json.dumps({"code": self._code, "work": self}))

    def complete(
        self,
        execution: Execution,
        work: Work,
        experiment: Experiment,
        tasks: Mapping[str, Sequence[Any]],
        *,
        combine: Callable[[list[Any]], Numbers] = itemgetter(0),
        on_done: Callable[[Any], None] = lambda task: None,
        runs: int = MANY_RUNS,
    ) -> None:
        """Do `work` on the tasks of each key that is missing, and keep each key as it is finished.

        `combine` turns a key's results into its numbers. It gets them in the order of their tasks,
        so that sums never depend on timing. `on_done` is told of every task, whether it was run or
        was already there. `runs` is the size of the job, which sets the number of processes.
        """
        todo = []
        for key, parts in tasks.items():
            for position, task in enumerate(parts):
                if key in self:
                    on_done(task)
                else:
                    todo.append((key, position, task))
        arrived: dict[str, dict[int, Any]] = defaultdict(dict)

        def take(labelled: tuple[str, int, Any]) -> None:
            key, position, result = labelled
            arrived[key][position] = result
            if len(arrived[key]) == len(tasks[key]):
                self[key] = combine([part for _, part in sorted(arrived.pop(key).items())])
            on_done(tasks[key][position])

        if todo:
            jobs = execution.processes(experiment, runs)
            resumable = self._file is not None
            execution.run(
                partial(_labelled, work), experiment, todo, jobs, take, resumable=resumable
            )

    def _read(self, file: Path) -> dict[str, Numbers]:
        try:
            stored = json.loads(file.read_text(encoding="utf-8"))
            if stored.get("code") == self._code:
                return {key: dict(numbers) for key, numbers in stored["work"].items()}
            reason = "was made by another version of the model's source"
        except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
            reason = "cannot be read"
        tell(f"The work in {file} {reason}, so it is set aside and done again.")
        return {}


def resumed(
    execution: Execution,
    work: Work,
    experiment: Experiment,
    tasks: Mapping[str, Any],
    file: FilePath | None,
    unit: str,
    runs: int = MANY_RUNS,
) -> Checkpoint:
    """The result of `work` on each key's task. Those that are in `file` are not done again."""
    kept = Checkpoint(file)
    todo = {key: [task] for key, task in tasks.items() if key not in kept}
    with Tally(execution.progress) as tally:
        tally.resume(len(tasks), len(todo), unit)
        kept.complete(
            execution, work, experiment, todo, on_done=lambda _: tally.advance(), runs=runs
        )
    return kept


def key_of(*deciding: Any) -> str:
    """The key of a piece of work, from all that decides it apart from the code."""
    return sha256(json.dumps(deciding).encode()).hexdigest()[:20]


def _labelled(
    work: Work, experiment: Experiment, item: tuple[str, int, Any]
) -> tuple[str, int, Any]:
    key, position, task = item
    return key, position, work(experiment, task)
