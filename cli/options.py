"""The options that every command which runs the simulator shares."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..core.errors import InputError
from ..data.parsing.hints import CHOICES, Hints
from .printing import say

Arguments = dict[str, Any]  # for a verb, by keyword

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
    """The flags that say how to read a file. They are needed only where a message asks for one."""

    decimal: Annotated[str | None, _hint("decimal", "The decimal mark in input files.")] = None
    dates: Annotated[str | None, _hint("dates", "How to read 01/04/2008.")] = None
    rates: Annotated[str | None, _hint("rates", "The unit of rates in input files.")] = None
    gdp_is: Annotated[str | None, _hint("gdp_is", "What the GDP file holds.")] = None
    matrix_is: Annotated[str | None, _hint("matrix_is", "The matrix's period.")] = None
    sheet: Annotated[
        list[str] | None, Option(metavar="NAME", help="The spreadsheet's sheet. Repeatable.")
    ] = None
    column: Annotated[
        list[str] | None,
        Option(metavar="ROLE=HEADING", help="The column that takes a role. Repeatable."),
    ] = None
    table: Annotated[str | None, Option(metavar="N", help="Which of several matrices.")] = None

    def hints(self) -> dict[str, Any]:
        hints = {f.name: getattr(self, f.name) for f in fields(ReadOptions)}
        hints["columns"] = pairs(hints.pop("column"), "--column")
        return {name: value for name, value in hints.items() if value}


@dataclass
class SimulationOptions(ReadOptions):
    """The options for the economy, the size of a simulation, and how it is run."""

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

    def arguments(self) -> Arguments:
        """As the verbs take them in Python. Here the economy is the estimated one unless given."""
        sizes = {name: getattr(self, name) for name in ("paths", "firms", "banks", "seed")}
        return {
            **sizes,
            **self.execution(),
            "economy": self.economy or "estimated",
            "settings": pairs(self.changes, "--set"),
            "select": self.select or (),
            "hints": self.hints(),
        }

    def execution(self) -> Arguments:
        """The options that say how to run, and change no result."""
        names = "jobs", "scheduler", "overwrite"
        return {name: getattr(self, name) for name in names} | {"report": not self.no_report}


@dataclass
class RunOptions(SimulationOptions):
    """The simulation options, with the input files of `compare`."""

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
    ) -> tuple[list[str], Arguments, Arguments]:
        """From regimes or one experiment file: the regimes, their options, and the file's sweep."""
        if len(words) > 1 or not words[0].lower().endswith(".toml"):
            return words, self.over({}, robust), {}
        from ..runs.experiment_file import STUDY_KEYS

        regimes, arguments, sweep = self.read_file(words[0], robust)
        for key in STUDY_KEYS:
            if arguments.pop(key, None):
                say(f"Note: {key} in {words[0]} is not used: only `run` reads it.")
        return regimes, arguments, sweep

    def read_unswept(
        self, words: list[str], robust: bool | Path = False
    ) -> tuple[list[str], Arguments]:
        """For a command that chooses its own points."""
        regimes, arguments, sweep = self.read(words, robust)
        if sweep:
            say(f"Note: The [sweep] in {words[0]} is not used: only `run` and `sweep` read it.")
        return regimes, arguments

    def read_file(
        self, file: str | Path, robust: bool | Path = False
    ) -> tuple[list[str], Arguments, Arguments]:
        from ..runs.experiment_file import read_experiment

        content = read_experiment(file)
        regimes, sweep = content.pop("regimes"), content.pop("sweep", {})
        return regimes, self.over(content, robust), sweep

    def over(self, from_file: Arguments, robust: bool | Path) -> Arguments:
        """The options of `compare`: these flags, laid over what an experiment file says."""
        from ..runs.plan.experiment import SHORTHANDS
        from ..runs.plan.inputs import FILES

        sizes = {name: size for name in SHORTHANDS if (size := getattr(self, name)) is not None}
        replaced = {SHORTHANDS[name] for name in sizes}
        settings = {k: v for k, v in from_file.get("settings", {}).items() if k not in replaced}
        inputs = {
            name: value for name in (*FILES, "select", "economy") if (value := getattr(self, name))
        }
        arguments = from_file | inputs | sizes | self.execution()
        arguments["settings"] = settings | pairs(self.changes, "--set")
        stored, flags = from_file.get("hints", {}), self.hints()
        arguments["hints"] = stored | flags
        if "columns" in stored and "columns" in flags:
            arguments["hints"]["columns"] = {**Hints.of(stored).columns, **flags["columns"]}
        # These have a default economy of their own.
        if not (robust or from_file.get("robust") or "minimums" in from_file):
            note_economy(arguments.get("economy"))
        return arguments


def with_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of a dataclass in place of the command's `options` parameter."""
    parameters_by_name = dict(inspect.signature(command).parameters)
    kind = parameters_by_name.pop("options").annotation
    declared = parameters_by_name.values()
    shared = inspect.signature(kind).parameters

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        options = kind(**{name: arguments.pop(name) for name in shared})
        command(options=options, **arguments)

    last = ReadOptions.__annotations__  # they are seldom needed
    parameters = [*declared, *sorted(shared.values(), key=lambda p: p.name in last)]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in parameters}
    return wrapper


def note_economy(economy: Any) -> None:
    """Tell the user when a command runs in the stylised economy by default."""
    if economy is None:
        say("Using the stylised economy. For the one fitted to data, add --economy estimated.")


def pairs(texts: list[str] | None, flag: str) -> dict[str, str]:
    """KEY=VALUE arguments as a dict."""
    parsed: dict[str, str] = {}
    for text in texts or []:
        key, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise InputError(f"{flag} {text} has no value. Write it as {flag} {key}=VALUE.")
        if parsed.setdefault(key, value) != value:
            raise InputError(f"{flag} gives {key} twice, as {parsed[key]} and {value}. Keep one.")
    return parsed


def refuse_to_replace(file: Path | None, overwrite: bool) -> None:
    if file and file.exists() and not overwrite:
        raise InputError(f"{file} already exists. Choose another name, or add --overwrite.")
