"""Showing how far a long job has come."""

import sys
from typing import Self

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress


class Tally:
    """A job's count of finished work. In a `with` block, a terminal or notebook shows its bar."""

    def __init__(self, wanted: bool, label: str = "Running") -> None:
        console = Console(
            stderr=True, quiet=not wanted, highlight=False, soft_wrap=True, markup=False
        )
        shown = wanted and (console.is_terminal or console.is_jupyter)
        columns = *Progress.get_default_columns(), MofNCompleteColumn()
        self._bar = Progress(*columns, console=console, transient=True, disable=not shown)
        self._task = self._bar.add_task(label)
        self.say = console.print

    def __enter__(self) -> Self:
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.stop()

    def expect(self, total: int, done: int = 0) -> None:
        self._bar.update(self._task, total=total, completed=done)

    def resume(self, total: int, remaining: int, unit: str) -> None:
        """Start from the work that is there already, and say how much that is."""
        self.expect(total, total - remaining)
        if not remaining:
            tell(f"Nothing was run: all {total:,} {unit} were already there.")
        elif remaining < total:
            self.say(f"{total:,} {unit}, of which {remaining:,} remain.")

    def advance(self, count: int = 1) -> None:
        self._bar.advance(self._task, count)


def tell(text: str) -> None:
    """Print a note even where no progress is shown, or old results could pass for new."""
    print(text, file=sys.stderr)
