"""The `creditcycle` command. Commands import what they need when they run, to keep --help quick."""

import atexit
import gc
import sys
import warnings
from itertools import pairwise
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from .. import __version__
from ..core.errors import InputError
from . import calculators, catalogues, experiments, fitting, history, methods, stress, studies
from .printing import spell_out_what_cannot_be_encoded
from .signatures import for_typer

# The commands by what a user wants to do, each with the words of an example.
TASKS: dict[str, dict[Any, str]] = {
    "Start here": {
        experiments.demo: "",
        experiments.compare: "basel1 basel3 basel3+ccyb --economy estimated",
        history.counterfactual: "basel3+ccyb --panel samples/panel.csv --select Alpha --paths 16",
        stress.stress: (
            "basel3 --loans samples/pools.csv --capital samples/capital.csv "
            "--scenario samples/adverse.csv"
        ),
        experiments.dashboard: "",
    },
    "Look things up": {
        catalogues.regimes: "",
        catalogues.settings: "ccyb",
        catalogues.samples: "",
        fitting.inspect: "samples/loans.csv",
    },
    "Study a rule": {
        studies.sweep: "basel3+ccyb --vary ccyb.maximum=0:0.05:5 --economy estimated --paths 16",
        studies.optimise: "basel2-irb+multiplier --economy estimated --paths 8",
        studies.tradeoff: "basel1 --paths 32",
        studies.explain: "basel2-irb --economy estimated --paths 2",
        studies.sensitivity: "basel1 basel3 --economy estimated --samples 4 --paths 4",
    },
    "Keep an experiment in a file": {
        experiments.init: "experiment.toml",
        experiments.run: "samples/experiment.toml",
        experiments.report: "demo-results",
    },
    "Calculate from your own data": {
        calculators.capital: "samples/loans.csv --regime basel3",
        calculators.gap: "samples/credit_to_gdp.csv",
        methods.buffer: "--cycle recession",
        methods.smooth: "samples/requirements.csv",
    },
    "Check the model": {
        fitting.evidence: "--paths 64",
        fitting.validate: "--gdp us --defaults samples/defaults.csv",
        methods.reproduce: "aubier",
    },
    "Refit the model, or remake its shipped files": {
        fitting.calibrate: "--gdp us --out us.toml",
        fitting.plausible: "--count 3 --paths 32",
        history.backtest: "--panel samples/panel.csv --years 2010:2019",
    },
}


class ByTask(TyperGroup):
    """The command group, whose help lists the commands by task."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        return super().parse_args(ctx, _with_robust_file(args))

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for task, members in TASKS.items():
            rows = [(c.__name__, (c.__doc__ or "").split(". ")[0].rstrip(".")) for c in members]
            with formatter.section(task):
                formatter.write_dl([(f"{name:14}", about) for name, about in rows])


def _with_robust_file(words: list[str]) -> list[str]:
    """Read `--robust FILE.csv` and `--robust=FILE` as `--plausible FILE`.

    The flag cannot simply take a value, since a regime or an experiment file may follow it.
    """
    return [
        word.replace("--robust", "--plausible", 1)
        if word.startswith("--robust=") or (word == "--robust" and after.lower().endswith(".csv"))
        else word
        for word, after in pairwise([*words, ""])
    ]


def example_of(name: str, words: str) -> list[str]:
    """The lines to type, with any that make the example's files."""
    first = ["samples"] if "samples/" in words else ["demo"] if "demo-results" in words else []
    return [f"creditcycle {line}".strip() for line in (*first, f"{name} {words}")]


app = typer.Typer(
    cls=ByTask,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for commands in TASKS.values():
    for command, example in commands.items():
        lines = "\n  ".join(["\b\nExample:", *example_of(command.__name__, example)])
        app.command(epilog=lines)(for_typer(command))  # \b keeps the lines as they are


def _print_version(asked: bool) -> None:
    if asked:
        print(f"creditcycle {__version__}")
        raise typer.Exit


@app.callback()
def _main(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Simulate how bank capital rules shape the credit cycle. Start with: creditcycle demo"""


def main() -> None:
    # Imports make a million objects that last, and sweeping them for garbage takes a fifth of a
    # short job's time.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    spell_out_what_cannot_be_encoded()
    try:
        app(prog_name="creditcycle")
    except (InputError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
