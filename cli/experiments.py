"""Commands that run experiments, and report on them."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..core.commands import command_line
from ..core.errors import InputError
from .options import (
    Economy,
    EqualCapital,
    EqualCapitalBy,
    Jobs,
    MaxPaths,
    Out,
    Overwrite,
    Precision,
    Regimes,
    Robust,
    RunOptions,
    refuse_to_replace,
    to_precision,
)
from .printing import say
from .summaries import finish, print_demo

_IRB = ("basel2-irb", "basel2-irb+dynamic", "basel2-irb+multiplier", "basel2-irb+ccyb")
DEMO_REGIMES = ("basel1", "basel2-sa", *_IRB)


def demo(
    out: Out = Path("demo-results"),
    paths: Annotated[
        int, "Paths for each regime. From 64 up, more are added until the answer is precise."
    ] = 64,
    jobs: Jobs = None,
    overwrite: Overwrite = False,
    economy: Economy = "estimated",
) -> None:
    """See what IRB does to credit, and how much three remedies take back."""
    from ..api.demo import demo

    cycles, _ = demo(
        DEMO_REGIMES, economy=economy, paths=paths, out=out, overwrite=overwrite, jobs=jobs
    )
    print_demo(cycles)
    say(f"Open {out / 'report.html'} for the figures, and a replay of US real GDP.")


def compare(
    regimes: Regimes,
    options: RunOptions,
    robust: Robust = False,
    equal_capital: EqualCapital = False,
    equal_capital_by: EqualCapitalBy = None,
    precision: Precision = None,
    max_paths: MaxPaths = None,
    out: Out = Path("results"),
) -> None:
    """Run regimes on the same shocks, and compare them."""
    from ..api.compare import compare

    arguments = to_precision(options.over({}, robust), precision, max_paths)
    equal = equal_capital_by or equal_capital
    finish(compare(regimes, robust=robust, equal_capital=equal, out=out, **arguments))


def init(
    file: Annotated[Path, Argument(help="The file to write.")] = Path("experiment.toml"),
    overwrite: Overwrite = False,
) -> None:
    """Write a commented experiment file to start from."""
    from ..core.files import write_text
    from ..runs.experiment_file import experiment_text

    refuse_to_replace(file, overwrite)
    write_text(file, experiment_text(("basel1", *_IRB), {}, {}, "estimated"))
    say(f"Wrote {file}. Edit it, then: creditcycle run {command_line([file])} --out results")


def run(
    file: Annotated[Path, Argument(help="An experiment file; see `init`.")],
    options: RunOptions,
    robust: Robust = False,
    equal_capital: EqualCapital = False,
    equal_capital_by: EqualCapitalBy = None,
    precision: Precision = None,
    max_paths: MaxPaths = None,
    out: Out = Path("results"),
) -> None:
    """Run an experiment file. Flags take precedence over it."""
    from ..api.compare import compare, sweep
    from ..api.tradeoff import tradeoff

    regimes, arguments, swept = options.read_file(file, robust)
    arguments = to_precision(arguments, precision, max_paths)
    robust = robust or arguments.get("robust", False)
    equal = equal_capital_by or equal_capital or arguments.get("equal_capital", False)
    arguments |= {"robust": robust, "equal_capital": equal, "out": out}
    if "minimums" in arguments:
        if swept or equal or len(regimes) > 1:
            raise InputError(
                f"{file} has minimums, for a tradeoff. That takes one regime, and neither a "
                "[sweep] nor equal capital."
            )
        finish(tradeoff(regimes[0], **arguments))
    elif not swept:
        finish(compare(regimes, **arguments))
    elif robust or equal:
        raise InputError(f"--robust and --equal-capital do not go with the [sweep] in {file}.")
    else:
        finish(sweep(regimes, **swept, **arguments))


def report(folder: Annotated[Path, Argument(metavar="DIR", help="A results folder.")]) -> None:
    """Write a results folder's report and figures again."""
    from ..api.machinery.results import load
    from ..api.report import rewrite_report

    say(f"Wrote {rewrite_report(load(folder))}.")


def dashboard(
    port: Annotated[int, Option(metavar="N", min=1, max=65535, help="Port to listen on.")] = 8765,
    host: Annotated[str, "ADDRESS", "Address to listen on."] = "127.0.0.1",
    no_browser: Annotated[bool, "Do not open a browser."] = False,
    economy: Economy = "estimated",
) -> None:
    """Watch two regimes meet the same shocks, in a browser."""
    from ..analysis.dashboard.server import serve

    serve(host, port, not no_browser, economy or "estimated")
