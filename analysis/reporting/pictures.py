"""Drawing a page's figures, on several processes where there are some."""

from base64 import b64encode
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from inspect import getdoc
from pathlib import Path
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...core.files import write_bytes
from ...data.exports import write_csv
from ...runs.execute.executors import run_locally
from ..figures.canvas import NothingToDrawError, blank, captions, data, figure_of, images


class Wanted(NamedTuple):
    """A figure to draw. With `file`, it is saved there too, as PNG, SVG and CSV."""

    figure: Callable[..., Axes]
    subject: Any
    file: Path | None


class Picture(NamedTuple):
    """A drawn figure, with its title and caption."""

    title: str
    caption: str
    svg: str  # base64


def pictures(
    subject: Any, figures: Iterable[Callable[..., Axes]], folder: Path | None, prefix: str = ""
) -> list[Wanted]:
    return [
        # Names are ours alone, so a user's text never reaches the file system.
        Wanted(figure, subject, folder and folder / (prefix + _function(figure).__name__))
        for figure in figures
    ]


def draw_all(wanted: Sequence[Wanted], jobs: int) -> list[Picture | None]:
    """Draw the figures. The result is None for one that has nothing to show."""
    words: dict[int, tuple[str, str]] = {}
    files: dict[int, Path] = {}
    repeats: Counter[Path] = Counter()

    def built() -> Iterator[tuple[int, Figure, list[str]]]:
        for n, (figure, subject, file) in enumerate(wanted):
            try:
                ax = figure(subject, blank())
            except NothingToDrawError:
                continue
            words[n] = ax.get_title("left").replace(r"\$", "$"), captions[ax] or _summary(figure)
            if file:
                repeats[file] += 1
                files[n] = file if repeats[file] == 1 else Path(f"{file}_{repeats[file]}")
                write_csv(data(ax), files[n].with_suffix(".csv"))
            yield n, figure_of(ax), ["svg", "png"] if file else ["svg"]

    drawn: list[Picture | None] = [None] * len(wanted)
    for n, contents in run_locally(_render, built(), jobs):
        for kind, content in contents.items() if n in files else ():
            write_bytes(files[n].with_suffix(f".{kind}"), content)
        title, caption = words[n]
        drawn[n] = Picture(title, caption, b64encode(contents["svg"]).decode())
    return drawn


def _render(task: tuple[int, Figure, list[str]]) -> tuple[int, dict[str, bytes]]:
    number, figure, kinds = task
    return number, images(figure, kinds)


def _function(figure: Callable[..., Axes]) -> Callable[..., Axes]:
    return getattr(figure, "func", figure)


def _summary(figure: Callable[..., Axes]) -> str:
    """A figure's caption, which is its docstring up to the parameters."""
    return " ".join((getdoc(_function(figure)) or "").split("\nParameters\n")[0].split())
