"""Commands that run experiments, and report on them."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..core.commands import command_line
from ..core.errors import InputError
from .options import (
    Economy,
    EqualCapital,
    Jobs,
    Out,
    Overwrite,
    Plausible,
    Regimes,
    Robust,
    RunOptions,
    refuse_to_replace,
    with_options,
)
from .printing import say
from .summaries import finish, print_study

DEMO_REGIMES = (
    "basel1",
    "basel2-irb",
    "basel2-irb+hybrid-pd+downturn-lgd",
    "basel2-irb+ttc+downturn-lgd",
    "basel3+ccyb",
)
DEMO_BANK_PATHS = 12  # for which each bank's quarters are kept, so that the folder stays small


def demo(
    out: Out = Path("demo-results"),
    paths: Annotated[int, Option(metavar="N", help="Simulated paths for each regime.")] = 64,
    jobs: Jobs = None,
    overwrite: Overwrite = False,
    economy: Economy = "estimated",
) -> None:
    """Compare five regimes on simulated cycles and on US history."""
    from ..api.job import Job
    from ..api.report import write_into_folder
    from ..runs.execute import Execution
    from ..runs.executors import process_count
    from ..runs.experiment import plan
    from ..runs.store import Store

    execution = Execution(jobs, bank_paths=DEMO_BANK_PATHS)
    cycles = Job(execution, out, overwrite, report=False).run(
        plan(DEMO_REGIMES, economy=economy, paths=paths)
    )
    # The bundled history ends in 2009, so simulated quarters carry the crunch on.
    replay = plan(DEMO_REGIMES, economy=economy, gdp="us", quarters=12, paths=max(paths // 4, 2))
    fewer = replace(execution, bank_paths=2)
    history = Job(fewer, out / "replay", report=False).run(replay)
    with Store(out).locked(), Store(out).deriving():
        page = write_into_folder(cycles, process_count(jobs))
    print_study(history, brief=True)
    print_study(cycles)
    say(f"Open {page} for the figures.")


@with_options
def compare(
    regimes: Regimes,
    options: RunOptions,
    robust: Robust = False,
    plausible: Plausible = None,
    equal_capital: EqualCapital = False,
    out: Out = Path("results"),
) -> None:
    """Run regimes on the same shocks, and compare them."""
    from ..api.compare import run_compare

    economies = plausible or robust
    experiment = options.experiment(regimes, economies)
    finish(run_compare(experiment, options.job(out), economies, equal_capital))


def init(
    file: Annotated[Path, Argument(help="The file to write.")] = Path("experiment.toml"),
    overwrite: Overwrite = False,
) -> None:
    """Write a commented experiment file to start from."""
    from ..core.files import write_text
    from ..runs.experiment_file import experiment_text

    refuse_to_replace(file, overwrite)
    write_text(file, experiment_text(DEMO_REGIMES, {}, {}, "estimated"))
    say(f"Wrote {file}. Edit it, then: creditcycle run {command_line([file])} --out results")


@with_options
def run(
    file: Annotated[Path, Argument(help="An experiment file; see `init`.")],
    options: RunOptions,
    robust: Robust = False,
    plausible: Plausible = None,
    equal_capital: EqualCapital = False,
    out: Out = Path("results"),
) -> None:
    """Run an experiment file. Flags take precedence over it."""
    from ..api.compare import run_compare, run_sweep

    economies = plausible or robust
    experiment, sweep = options.read_file(file, economies)
    if sweep and (economies or equal_capital):
        raise InputError(f"--robust and --equal-capital do not go with the [sweep] in {file}.")
    job = options.job(out)
    finish(
        run_sweep(experiment, job, **sweep)
        if sweep
        else run_compare(experiment, job, economies, equal_capital)
    )


def report(folder: Annotated[Path, Argument(metavar="DIR", help="A results folder.")]) -> None:
    """Write a results folder's report and figures again."""
    from ..api.report import write_into_folder
    from ..api.results import load
    from ..runs.store import Store

    results = load(folder)
    with Store(folder).locked(), Store(folder).deriving():
        say(f"Wrote {write_into_folder(results)}.")


def dashboard(
    port: Annotated[int, Option(metavar="N", min=1, max=65535, help="Port to listen on.")] = 8765,
    host: Annotated[str, Option(metavar="ADDRESS", help="Address to listen on.")] = "127.0.0.1",
    no_browser: Annotated[bool, Option("--no-browser", help="Do not open a browser.")] = False,
    economy: Economy = "estimated",
) -> None:
    """Watch two regimes meet the same shocks, in a browser."""
    from ..analysis.dashboard.server import serve

    serve(host, port, not no_browser, economy or "estimated")
