"""What makes a drawing a public figure: a check of its results, and the rest of its docstring."""

from collections.abc import Callable
from functools import wraps
from inspect import cleandoc
from textwrap import fill
from typing import Any, TypeVar, cast

from matplotlib.axes import Axes

from ...core.errors import InputError
from ...runs.store.tables import Tables, check_results

Drawing = TypeVar("Drawing", bound=Callable[..., Axes])

FIGURES: dict[str, Callable[..., Axes]] = {}
_VARY = '{"banks.buffer": (0.01, 0.05), "banks.payout": (0.1, 0.5)}'
_SIZE = "paths=2, quarters=12, firms=100"
_EXAMPLES = {
    "compare": '["basel1", "basel3+el"], paths=2, quarters=80, firms=100',
    "sweep": f'"basel3", {_VARY}, {_SIZE}',
    "sensitivity": f'"basel3", {_VARY}, samples=4, {_SIZE}',
    "optimise": f'"basel2-irb+ar", points=4, rounds=1, {_SIZE}',
    "tradeoff": f'"basel1", [0.06, 0.08, 0.10], {_SIZE}',
    "explain": '"basel1", episode="5:8", paths=2, quarters=8, firms=100',
    "evidence": "experiments=False, paths=4, firms=100",
    "counterfactual": f'"basel3", panel="samples/panel.csv", select="Alpha", {_SIZE}',
    "stress": 'scenario="samples/adverse.csv", loans="samples/pools.csv", '
    'capital="samples/capital.csv"',
}
_DOCSTRING = """{about}

Parameters
----------
results : Results
    The results of `creditcycle.{verb}`.
ax : Axes, optional
    The axes to draw on. By default a new figure is made.{options}

Returns
-------
Axes
    The axes that were drawn on.

Examples
--------
>>> import creditcycle as cc
{example}
>>> ax = cc.figures.{name}(results)
>>> cc.figures.data(ax).empty
False
"""


def figure(verb: str, example: str = "") -> Callable[[Drawing], Drawing]:
    """Declare a figure of this verb's results. Its docstring lists only its own parameters."""

    def declare(draw: Drawing) -> Drawing:
        @wraps(draw)
        def checked(results: Tables, *arguments: Any, **options: Any) -> Axes:
            check_results(results)
            if verb == "compare" and results.varied:  # it would mix up the points
                raise InputError(
                    "This figure is for `compare`. Draw a sweep with response_curve or heat_map."
                )
            return draw(results, *arguments, **options)

        call = f">>> results = cc.{verb}({example or _EXAMPLES[verb]})"
        about, _, own = cleandoc(draw.__doc__ or "").partition("\n\nParameters\n----------")
        checked.__doc__ = _DOCSTRING.format(
            about=about,
            verb=verb,
            options=own,
            example=fill(call, 88, subsequent_indent="...     ", break_on_hyphens=False),
            name=draw.__name__,
        )
        FIGURES[draw.__name__] = checked
        return cast(Drawing, checked)

    return declare
