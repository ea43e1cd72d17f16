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
from ..figures.canvas import (
    COLUMN_SIZE,
    PAGE_SIZE,
    NothingToDrawError,
    blank,
    captions,
    data,
    figure_of,
    images,
)


class Wanted(NamedTuple):
    """A figure to draw. With `file`, it is saved there too, as PNG, SVG and CSV."""

    figure: Callable[..., Axes]
    subject: Any
    file: Path | None
    wide: bool = False  # whether it spans the page, and so is drawn again for a phone


class Picture(NamedTuple):
    """A drawn figure, with its title and caption."""

    title: str
    caption: str
    svg: str  # base64
    narrow: str  # the same for a phone, if the first is wide


def pictures(
    subject: Any, figures: Iterable[Callable[..., Axes]], folder: Path | None, prefix: str = ""
) -> list[Wanted]:
    # Names are ours alone, so a user's text never reaches the file system.
    named = [(figure, _function(figure).__name__) for figure in figures]
    return [Wanted(f, subject, folder and folder / (prefix + n), n == "heat_map") for f, n in named]


def draw_all(wanted: Sequence[Wanted], jobs: int) -> list[Picture | None]:
    """Draw the figures. The result is None for one that has nothing to show."""
    words: dict[int, tuple[str, str]] = {}
    repeats: Counter[Path] = Counter()

    def built() -> Iterator[tuple[int, list[Figure], Path | None]]:
        for n, (figure, subject, file, wide) in enumerate(wanted):
            try:
                axes = [figure(subject, blank(s)) for s in [*[PAGE_SIZE] * wide, COLUMN_SIZE]]
            except NothingToDrawError:
                continue
            title = axes[0].get_title("left").replace(r"\$", "$")
            words[n] = title, captions[axes[0]] or _summary(figure)
            if file:
                repeats[file] += 1
                file = file if repeats[file] == 1 else Path(f"{file}_{repeats[file]}")
                write_csv(data(axes[0]), file.with_suffix(".csv"))
            yield n, list(map(figure_of, axes)), file and file.absolute()

    drawn = {n: Picture(*words[n], *svgs) for n, svgs in run_locally(_render, built(), jobs)}
    return [drawn.get(n) for n in range(len(wanted))]


def _render(task: tuple[int, list[Figure], Path | None]) -> tuple[int, tuple[str, str]]:
    number, (figure, *narrow), file = task
    contents = images(figure, ["svg", "png"] if file else ["svg"])
    for kind, content in contents.items():
        if file:
            write_bytes(file.with_suffix(f".{kind}"), content)
    second = images(narrow[0], ["svg"])["svg"] if narrow else b""
    return number, (b64encode(contents["svg"]).decode(), b64encode(second).decode())


def _function(figure: Callable[..., Axes]) -> Callable[..., Axes]:
    return getattr(figure, "func", figure)


def _summary(figure: Callable[..., Axes]) -> str:
    """A figure's caption, which is its docstring up to the parameters."""
    return " ".join((getdoc(_function(figure)) or "").split("\nParameters\n")[0].split())
