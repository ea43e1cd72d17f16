"""The options that every command which runs the simulator shares."""

import functools
import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..core.errors import InputError
from ..data.parsing.hints import CHOICES
from .printing import say

if TYPE_CHECKING:
    from ..api.job import Job
    from ..runs.experiment import Experiment

Regimes = Annotated[
    list[str], Argument(metavar="REGIME...", help="Such as basel1 or basel2-irb+multiplier.")
]
Out = Annotated[Path, Option(metavar="DIR", help="Folder for the results.")]
OutFile = Annotated[Path | None, Option(metavar="FILE", help="CSV file to write.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace what is already there.")]
Jobs = Annotated[int | None, Option(metavar="N", help="Processes to use. [default: all cores]")]
Select = Annotated[
    list[str] | None, Option(metavar="TEXT", help="Pick one of a file's series. Repeatable.")
]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a setting; see `settings`. Repeatable."),
]


Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Robust = Annotated[
    bool, Option("--robust", help="Add the range over plausible economies. FILE.csv may follow.")
]
Plausible = Annotated[
    Path | None, Option(metavar="FILE", help="--robust, over the economies that `plausible` wrote.")
]
EqualCapital = Annotated[
    bool, Option("--equal-capital", help="Set minimums so that banks hold the same capital.")
]
Economy = Annotated[
    str | None, Option(metavar="estimated|stylised|FILE", help="The economy to simulate.")
]
Panel = Annotated[
    Path | None, Option(metavar="FILE", help="Real GDP, credit and prices by country and year.")
]
Years = Annotated[
    str | None, Option(metavar="FIRST:LAST", help="Of the panel. [default: 1970:2019]")
]


def _count(meaning: str) -> Any:
    return Option(metavar="N", help=meaning)


def file_option(meaning: str) -> Any:
    return Option(metavar="FILE", help=meaning)


def _hint(name: str, meaning: str) -> Any:
    return Option(metavar="|".join(CHOICES[name]), help=meaning)


@dataclass
class ReadOptions:
    """Needed only where a message asks for one."""

    decimal: Annotated[str | None, _hint("decimal", "The decimal mark in input files.")] = None
    dates: Annotated[str | None, _hint("dates", "How to read 01/04/2008.")] = None
    rates: Annotated[str | None, _hint("rates", "The unit of rates in input files.")] = None
    gdp_is: Annotated[str | None, _hint("gdp_is", "What the GDP file holds.")] = None
    matrix_is: Annotated[str | None, _hint("matrix_is", "The matrix's period.")] = None
    sheet: Annotated[str | None, Option(metavar="NAME", help="The spreadsheet's sheet.")] = None
    table: Annotated[str | None, Option(metavar="N", help="Which of several matrices.")] = None

    def hints(self) -> dict[str, Any]:
        return {f.name: value for f in fields(ReadOptions) if (value := getattr(self, f.name))}


@dataclass
class SimulationOptions(ReadOptions):
    economy: Economy = None
    paths: Annotated[int | None, _count("Paths for each regime.")] = None
    firms: Annotated[int | None, _count("Number of firms.")] = None
    banks: Annotated[int | None, _count("Number of banks.")] = None
    seed: Annotated[int | None, _count("Seed of all random numbers.")] = None
    changes: Set = None
    select: Select = None
    jobs: Jobs = None
    scheduler: Scheduler = None
    overwrite: Overwrite = False
    no_report: Annotated[bool, Option("--no-report", help="Skip the report and figures.")] = False

    def arguments(self) -> dict[str, Any]:
        """As the verbs take them in Python. Here the economy is the estimated one unless given."""
        names = "paths", "firms", "banks", "seed", "jobs", "scheduler", "overwrite"
        return {name: getattr(self, name) for name in names} | {
            "economy": self.economy or "estimated",
            "settings": pairs(self.changes, "--set"),
            "select": self.select or (),
            "hints": self.hints(),
            "report": not self.no_report,
        }


@dataclass
class RunOptions(SimulationOptions):
    quarters: Annotated[
        int | None, _count("Simulated quarters; with --gdp, after the history.")
    ] = None
    gdp: Annotated[
        str | None, Option(metavar="FILE|us", help="Replay this history of real GDP.")
    ] = None
    defaults: Annotated[
        Path | None, file_option("Pin the credit factor to these default rates.")
    ] = None
    matrix: Annotated[Path | None, file_option("A rating transition matrix.")] = None
    loans: Annotated[Path | None, file_option("Start from this loan tape.")] = None
    capital: Annotated[Path | None, file_option("The starting capital of the tape's banks.")] = None

    def read(
        self, words: list[str], robust: bool | Path = False
    ) -> tuple["Experiment", dict[str, Any]]:
        """The experiment that regimes or one experiment file name, and the file's sweep."""
        if len(words) > 1 or not words[0].lower().endswith(".toml"):
            return self.experiment(words, robust), {}
        return self.read_file(words[0], robust)

    def read_unswept(self, words: list[str], robust: bool | Path = False) -> "Experiment":
        """For a command that chooses its own points."""
        experiment, sweep = self.read(words, robust)
        if sweep:
            note = f"The [sweep] in {words[0]} is not used: only `run` and `sweep` read it."
            say(f"Note: {note}")
            experiment.inputs.notes.append(note)
        return experiment

    def read_file(
        self, file: str | Path, robust: bool | Path = False
    ) -> tuple["Experiment", dict[str, Any]]:
        from ..runs.experiment_file import read_experiment

        content = read_experiment(file)
        sweep = content.pop("sweep", {})
        return self.experiment(robust=robust, **content), sweep

    def experiment(
        self, regimes: Iterable[str], robust: bool | Path = False, **from_file: Any
    ) -> "Experiment":
        """Flags take precedence over what an experiment file says."""
        from ..api.robust import economy_for
        from ..runs.experiment import SHORTHANDS, plan
        from ..runs.inputs import FILES

        sizes = {name: getattr(self, name) for name in SHORTHANDS}
        settings = from_file.pop("settings", {})
        for name, size in sizes.items():
            if size is not None:
                settings.pop(SHORTHANDS[name], None)
        inputs = {
            name: value for name in (*FILES, "select", "economy") if (value := getattr(self, name))
        }
        inputs["hints"] = from_file.pop("hints", {}) | self.hints()
        given = from_file | inputs
        given["economy"] = economy_for(given.get("economy"), robust)
        experiment = plan(regimes, settings | pairs(self.changes, "--set"), **given, **sizes)
        note_economy(given.get("economy"))
        return experiment

    def job(self, out: Path) -> "Job":
        from ..api.job import Job
        from ..runs.execute import Execution

        execution = Execution(self.jobs, scheduler=self.scheduler)
        return Job(execution, out, self.overwrite, not self.no_report)


def with_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of a dataclass in place of the command's `options` parameter."""
    parameters_by_name = dict(inspect.signature(command).parameters)
    kind = parameters_by_name.pop("options").annotation
    own = parameters_by_name.values()
    shared = inspect.signature(kind).parameters

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        options = kind(**{name: given.pop(name) for name in shared})
        command(options=options, **given)

    last = ReadOptions.__annotations__  # they are seldom needed
    parameters = [*own, *sorted(shared.values(), key=lambda p: p.name in last)]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper


def note_economy(given: Any) -> None:
    """Released commands keep the stylised economy, which is not the one to quote."""
    if given is None:
        say("Using the stylised economy. For the one fitted to data, add --economy estimated.")


def pairs(texts: list[str] | None, flag: str) -> dict[str, str]:
    """KEY=VALUE arguments as a dict."""
    found: dict[str, str] = {}
    for text in texts or []:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise InputError(f"{flag} {text} has no value. Write it as {flag} {key}=VALUE.")
        if found.setdefault(key, value) != value:
            raise InputError(f"{flag} gives {key} twice, as {found[key]} and {value}. Keep one.")
    return found


def refuse_to_replace(file: Path | None, overwrite: bool) -> None:
    if file and file.exists() and not overwrite:
        raise InputError(f"{file} already exists. Choose another name, or add --overwrite.")
