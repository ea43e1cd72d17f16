"""What all figures share: size, colours, labels, and saving with their data."""

import re
from collections.abc import Iterable, Sequence
from io import BytesIO
from itertools import cycle
from pathlib import Path
from textwrap import TextWrapper
from typing import Any
from weakref import WeakKeyDictionary, WeakSet

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from ...core.errors import InputError
from ...core.files import FilePath, write_bytes
from ...data.exports import write_csv
from ...policies.catalogue import in_words
from ...runs.store.tables import Tables

SIZE = (6.6, 3.9)
PAGE_SIZE = (10.0, 3.9)  # as wide as a report
COLUMN_SIZE = (4.4, 3.5)  # half of that, and on a phone its smallest type is 9 pixels high
DPI = 150
_KEY = 8  # the width of a key in a legend and of the gaps around it, in letters
_TITLE = {"fontsize": 11, "fontweight": "bold"}
# Text stays text in an SVG, which is then smaller, sooner drawn, and can be searched and edited.
_QUICK: Any = {
    "svg.fonttype": "none",
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
}
GREY = "#555555"
# Okabe and Ito's colours, then Paul Tol's: both sets are safe for colour-blind readers.
COLOURS = (
    "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9",
    "#332288", "#882255", "#117733", "#AA4499", "#999933", "#44AA99",
)  # fmt: skip
# Lines differ in dash as well as colour, so that they can be told apart in grey.
_DASHES = (
    "-", (0, (5, 1.5)), (0, (1.2, 1.2)), (0, (6, 1.5, 1.2, 1.5)), (0, (2.5, 2.5)),
    (0, (5, 1.2, 1.2, 1.2, 1.2, 1.2)), (0, (10, 2)),
)  # fmt: skip

_data: WeakKeyDictionary[Axes, pd.DataFrame] = WeakKeyDictionary()
_with_a_panel: WeakSet[Axes] = WeakSet()
captions: WeakKeyDictionary[Axes, str] = WeakKeyDictionary()  # where a docstring cannot say it


class NothingToDrawError(InputError):
    """These results hold nothing for this figure. The report leaves it out."""


def answer_of(results: Tables, name: str) -> pd.DataFrame:
    if name not in results.answers:
        raise NothingToDrawError(f"These results come from another command, and hold no {name}.")
    return results.answers[name]


def styles(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A colour and dash for each name, by its place in the list."""
    looks = zip(cycle(COLOURS), cycle(_DASHES))
    return {name: {"color": c, "linestyle": d} for name, (c, d) in zip(names, looks, strict=False)}


_CONTROL = re.compile("[\\x00-\\x1f\\x7f-\\x9f]")  # no font draws these, and SVG forbids most


class _Wrapper(TextWrapper):
    wordsep_re = re.compile(r"(\s+|(?=\+))")  # a regime's name breaks before a modifier


def plain(text: object, width: int = 38, lines: int = 3) -> str:
    """A user's text with regimes in words, wrapped, and not read as mathematics."""
    wrapper = _Wrapper(width, max_lines=lines, placeholder=" …")
    return wrapper.fill(in_words(_CONTROL.sub(" ", str(text)))).replace("$", r"\$")


def fitted_rows(ax: Axes, labels: Sequence[str]) -> tuple[list[str], float]:
    """Rows' labels, wrapped, and a size of type at which they do not overlap in a small panel."""
    shared = len(figure_of(ax).axes) > 1
    width = int(min((8 if shared else 5.5) * _cell(ax)[1], 40))
    texts = ["\n".join(plain(line, width) for line in label.split("\n")) for label in labels]
    lines = len(texts) * max(text.count("\n") + 1 for text in texts)
    points = 72 * ax.bbox.height / figure_of(ax).dpi
    return texts, float(np.clip(0.65 * points / lines, 5, 8)) if shared else 9


def blank(size: tuple[float, float] = PAGE_SIZE) -> Axes:
    """Axes that need no screen."""
    ax = Figure(size, DPI, layout="constrained").add_subplot()
    ax.locator_params(nbins=6)
    return ax


def start(
    ax: Axes | None, table: pd.DataFrame, title: str, x: str, y: str = "", caption: str = ""
) -> Axes:
    """Label the Axes, new ones if none are given, and remember the table that they will show."""
    if table.empty:
        raise NothingToDrawError(f"These results hold nothing for the figure '{title}'.")
    if ax is None:
        from matplotlib import pyplot  # only here, since it picks a screen to draw on

        ax = pyplot.figure(figsize=SIZE, layout="constrained").add_subplot()
    _data[ax] = table
    captions[ax] = in_words(caption)
    inches = _cell(ax)[1]
    heading = plain(title, int(min(48, 9.5 * inches)))
    ax.set_title(heading, _TITLE, "left", y=1)  # a fixed y draws sooner
    ax.set(xlabel=plain(x, int(11 * inches)), ylabel=plain(y, 40), axisbelow=True)
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#E8E8E8", linewidth=0.7)
    return ax


def legend(ax: Axes, handles: dict[str, Any]) -> None:
    """Below the plot, where it hides nothing, and no wider than its share of the figure."""
    figure = figure_of(ax)
    shared = ax in _with_a_panel
    centre, inches = (0.5, figure.get_figwidth()) if shared else _cell(ax)
    size = 9 if centre == 0.5 else 7
    room = inches * 72 / (0.55 * size)  # letters on one line
    halved = len(handles) > 4 and room / 2 - _KEY > 24  # two short columns, and not one long one
    labels = [plain(label, int(min(room / (1 + halved) - _KEY, 50))) for label in handles]
    longest = max(len(line) for label in labels for line in label.split("\n"))
    columns = min(max(int(room / (longest + _KEY)), 1), len(labels))
    across = mpl.transforms.blended_transform_factory(figure.transFigure, ax.transAxes)
    drop = 34 + 12 * ax.get_xlabel().count("\n")
    below = mpl.transforms.offset_copy(across, figure, y=-drop, units="points")
    place: dict[str, Any] = {
        "loc": "upper center",
        "bbox_to_anchor": (centre, 0),
        "bbox_transform": below,
    }
    # A legend for two panels is the figure's, or the layout would squeeze one panel to hold it.
    owner, place = (figure, {"loc": "outside lower center"}) if shared else (ax, place)
    owner.legend(
        handles.values(),
        labels,
        **place,
        ncols=columns,
        frameon=False,
        fontsize=size,
        handlelength=3,
        columnspacing=1.2,
        labelspacing=0.3,
    )
    if figure.get_layout_engine() is None:  # nothing else would make room for it
        figure.set_layout_engine("tight")
    make_room(ax, 0.17 * (-(-len(labels) // columns) - 2))


def _cell(ax: Axes) -> tuple[float, float]:
    """The part of the figure that is these axes' own: its centre as a share, and its inches."""
    figure = figure_of(ax)
    box = ax.get_position().transformed(ax.figure.transSubfigure - figure.transFigure)
    left, right = box.x0, box.x1
    if (place := ax.get_subplotspec()) and place == place.get_topmost_subplotspec():
        widths = np.append(0, np.cumsum(place.get_gridspec().get_width_ratios()))
        ends = widths[[place.colspan.start, place.colspan.stop]] / widths[-1]
        left, right = (ax.figure.bbox.x0 + ends * ax.figure.bbox.width) / figure.bbox.width
    return (left + right) / 2, max((right - left) * figure.get_figwidth(), 2)


def beside(ax: Axes) -> Axes | None:
    """New axes on the right of a report's figure, or below a narrow one. A user's gets none."""
    figure, place = figure_of(ax), ax.get_subplotspec()
    size = tuple(figure.get_size_inches())
    if size not in (PAGE_SIZE, COLUMN_SIZE) or len(figure.axes) > 1 or place is None:
        return None
    halves = place.subgridspec(*(1, 2) if size == PAGE_SIZE else (2, 1))
    make_room(ax, 3.0 * (size == COLUMN_SIZE))
    ax.set_subplotspec(halves[0])
    _with_a_panel.add(ax)
    return figure.add_subplot(halves[1])


def panels(ax: Axes, names: Sequence[str]) -> dict[str, Axes]:
    """A small plot for each name, on shared scales, inside the Axes and under its labels."""
    inches = _cell(ax)[1]
    columns = min(len(names), 2 if len(names) == 4 or inches < 5 else 3)
    rows = -(-len(names) // columns)
    make_room(ax, max(1.5 * rows - 2.5, 0))
    ax.spines[:].set_visible(False)
    ax.set(xticks=[], yticks=[])
    ax.xaxis.labelpad = 20
    ax.yaxis.labelpad = 32
    insets: dict[str, Axes] = {}
    for n, name in enumerate(names):
        row, column = divmod(n, columns)
        first = next(iter(insets.values()), None)
        box = (
            column / columns,
            1 - (row + 1) / rows,
            0.95 / columns,
            (0.76 if rows > 1 else 0.9) / rows,
        )
        insets[name] = panel = ax.inset_axes(box, sharex=first, sharey=first)
        panel.set_title(
            plain(name, int(min(11 * inches, 78) / columns), 2),
            fontsize=8.5,
            loc="left",
            pad=3,
            y=1,
        )
        panel.tick_params(labelsize=8, labelleft=not column, labelbottom=n + columns >= len(names))
        panel.locator_params(nbins=4)
        panel.spines[["top", "right"]].set_visible(False)
        panel.set_in_layout(False)
    return insets


def make_room(ax: Axes, inches: float) -> None:
    """Make a figure of the standard size taller, and leave a user's own size alone."""
    figure = figure_of(ax)
    size = tuple(figure.get_size_inches())
    if size in (SIZE, PAGE_SIZE, COLUMN_SIZE) and len(figure.axes) == 1:
        figure.set_figheight(SIZE[1] + inches)


def data(ax: Axes) -> pd.DataFrame:
    """The numbers behind a figure.

    Parameters
    ----------
    ax : Axes
        The axes that one of these figures returned.

    Returns
    -------
    DataFrame
        What the figure shows, with rates as fractions.

    Examples
    --------
    >>> import creditcycle as cc
    >>> results = cc.compare(["basel1", "basel3"], paths=2, quarters=12, firms=100)
    >>> list(cc.figures.data(cc.figures.volatility(results)))
    ['regime', 'mean', 'low', 'high']
    """
    return _data[ax]


def save(ax: Axes, file: FilePath) -> None:
    """Write a figure to a file, and its data beside it as CSV.

    Parameters
    ----------
    ax : Axes
        The axes that one of these figures returned.
    file : path
        The file to write, whose name ends in .png, .svg or .pdf.

    Examples
    --------
    >>> import creditcycle as cc, os
    >>> results = cc.compare(["basel1", "basel3"], paths=2, quarters=12, firms=100)
    >>> cc.figures.save(cc.figures.volatility(results), "volatility.svg")
    >>> os.path.exists("volatility.csv")
    True
    """
    path = Path(file)
    if (kind := path.suffix.lower()[1:]) not in ("png", "svg", "pdf"):
        raise InputError(f"Cannot save a figure as {file}: end the name in .png, .svg or .pdf.")
    write_bytes(path, image(figure_of(ax), kind))
    write_csv(data(ax), path.with_suffix(".csv"))


def figure_of(ax: Axes) -> Figure:
    figure = ax.get_figure(root=True)
    assert figure is not None
    return figure


def image(figure: Figure, kind: str) -> bytes:
    """The same bytes for the same figure, whenever it is drawn."""
    options: dict[str, Any] = {
        "png": {"pil_kwargs": {"compress_level": 2}},
        "svg": {"metadata": {"Date": None}},
        "pdf": {"metadata": {"CreationDate": None}},
    }
    buffer = BytesIO()
    with mpl.rc_context({"svg.hashsalt": "creditcycle"}):
        figure.savefig(buffer, format=kind, dpi=DPI, **options[kind])
    return buffer.getvalue()


def images(figure: Figure, kinds: Iterable[str]) -> dict[str, bytes]:
    """Several kinds of one finished figure, which is laid out once for all."""
    FigureCanvasAgg(figure)  # the layout and the PNG then measure each text once between them
    with mpl.rc_context(_QUICK):
        if len(figure.axes) == 1:
            _fill(figure.axes[0])
        elif layout := figure.get_layout_engine():
            layout.execute(figure)
        figure.set_layout_engine(None)
        return {kind: image(figure, kind) for kind in kinds}


def _fill(ax: Axes) -> None:
    """Fit a figure's only axes in one pass. Its title and label may use the whole width."""
    page, box, gap = figure_of(ax).bbox, ax.bbox.frozen(), 0.06 * DPI
    across, up = (axis.get_tightbbox(for_layout_only=True) or box for axis in (ax.xaxis, ax.yaxis))
    key = ax.get_legend()
    lowest = (key.get_window_extent() if key else across).y0
    left, bottom = max(box.x0 - up.x0, 2 * gap) + gap, box.y0 - lowest + gap
    heading = ax.get_title("left")
    top = (heading.count("\n") + 1) * 0.19 * DPI + 2 * gap
    width, height = page.width - left - 4 * gap, page.height - bottom - top
    ax.set_position(
        Bbox.from_bounds(left, bottom, width, height).transformed(ax.figure.transFigure.inverted())
    )
    ax.set_title(heading, _TITLE, "left", x=(gap - left) / width, y=1)
    # Labels with fixed places spare each drawing a measurement of every tick.
    below, aside = (
        ax.xaxis.label.get_position()[1] - box.y0,
        ax.yaxis.label.get_position()[0] - box.x0,
    )
    centre = min(0.5, (width + 3 * gap - ax.xaxis.label.get_window_extent().width / 2) / width)
    ax.xaxis.set_label_coords(centre, below / height)
    ax.yaxis.set_label_coords(aside / width, 0.5)
