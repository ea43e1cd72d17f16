"""The options that commands share. `signatures` says how one is declared."""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..core.errors import InputError
from ..data.parsing.hints import Hints
from .printing import say

Arguments = dict[str, Any]  # for a verb, by keyword

Regimes = Annotated[
    list[str], Argument(metavar="REGIME...", help="Such as basel1 or basel2-irb+multiplier.")
]
Out = Annotated[Path, "DIR", "Folder for the results."]
OutFile = Annotated[Path | None, "CSV file to write."]
Overwrite = Annotated[bool, "Replace what is already there."]
Jobs = Annotated[int | None, "Processes to use. [default: all cores]"]
Select = Annotated[list[str] | None, "TEXT", "Pick one of a file's series. Repeatable."]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Change a setting; see `settings`. Repeatable."),
]
Scheduler = Annotated[str | None, "ADDRESS", "Run on this Dask cluster."]
Robust = bool | Path  # stands for two flags, --robust and --plausible FILE
EqualCapital = Annotated[bool, "Set minimums so that banks hold the same capital."]
EqualCapitalBy = Annotated[
    str | None, "minimum|weights", "--equal-capital, by moving minimums or by scaling risk weights."
]
Precision = Annotated[
    list[str] | None,
    "MEASURE=HALF_WIDTH",
    "Add paths until each difference's 95% interval is this narrow. Repeatable.",
]
MaxPaths = Annotated[int | None, "The most paths for --precision. [default: 1024]"]
Economy = Annotated[str | None, "estimated|stylised|FILE", "The economy to simulate."]
System = Annotated[str | None, "CODE|FILE", "A real country's banks, such as ES."]
Panel = Annotated[Path | None, "Real GDP, credit and prices by country and year."]
Years = Annotated[str | None, "FIRST:LAST", "Of the panel. [default: 1970:2019]"]


@dataclass
class ReadOptions:
    """The flags that say how to read a file. They are needed only where a message asks for one."""

    decimal: Annotated[str | None, "The decimal mark in input files."] = None
    dates: Annotated[str | None, "How to read 01/04/2008."] = None
    rates: Annotated[str | None, "The unit of rates in input files."] = None
    gdp_is: Annotated[str | None, "What the GDP file holds."] = None
    matrix_is: Annotated[str | None, "The matrix's period."] = None
    sheet: Annotated[list[str] | None, "NAME", "The spreadsheet's sheet. Repeatable."] = None
    column: Annotated[
        list[str] | None, "ROLE=HEADING", "The column that takes a role. Repeatable."
    ] = None
    table: Annotated[str | None, "N", "Which of several matrices."] = None

    def hints(self) -> dict[str, Any]:
        hints = {f.name: getattr(self, f.name) for f in fields(ReadOptions)}
        hints["columns"] = pairs(hints.pop("column"), "--column")
        return {name: value for name, value in hints.items() if value}

    def arguments(self) -> Arguments:
        """As the verbs take them in Python."""
        return {"hints": self.hints()}


@dataclass
class SimulationOptions(ReadOptions):
    """The options for the economy, the size of a simulation, and how it is run."""

    economy: Economy = None
    paths: Annotated[int | None, "Paths for each regime."] = None
    firms: Annotated[int | None, "Number of firms."] = None
    banks: Annotated[int | None, "Number of banks."] = None
    seed: Annotated[int | None, "Seed of all random numbers."] = None
    changes: Set = None
    select: Select = None
    jobs: Jobs = None
    scheduler: Scheduler = None
    overwrite: Overwrite = False
    no_report: Annotated[bool, "Skip the report and figures."] = False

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

    quarters: Annotated[int | None, "Simulated quarters; with --gdp, after the history."] = None
    gdp: Annotated[str | None, "FILE|us", "Replay this history of real GDP."] = None
    defaults: Annotated[Path | None, "Pin the credit factor to these default rates."] = None
    matrix: Annotated[Path | None, "A rating transition matrix."] = None
    loans: Annotated[Path | None, "Start from this loan tape."] = None
    capital: Annotated[Path | None, "The starting capital of the tape's banks."] = None
    system: System = None

    def read(
        self, words: list[str], robust: Robust = False, used: tuple[str, ...] = ()
    ) -> tuple[list[str], Arguments, Arguments]:
        """From regimes or one experiment file: the regimes, their options, and the file's sweep."""
        if len(words) > 1 or not words[0].lower().endswith(".toml"):
            return words, self.over({}, robust), {}
        from ..runs.experiment_file import STUDY_KEYS

        regimes, arguments, sweep = self.read_file(words[0], robust)
        for key in STUDY_KEYS:
            if key not in used and arguments.pop(key, None):
                say(f"Note: {key} in {words[0]} is not used: only `run` reads it.")
        return regimes, arguments, sweep

    def read_unswept(self, words: list[str], robust: Robust = False) -> tuple[list[str], Arguments]:
        """For a command that chooses its own points."""
        regimes, arguments, sweep = self.read(words, robust)
        if sweep:
            say(f"Note: The [sweep] in {words[0]} is not used: only `run` and `sweep` read it.")
        return regimes, arguments

    def read_file(
        self, file: str | Path, robust: Robust = False
    ) -> tuple[list[str], Arguments, Arguments]:
        from ..runs.experiment_file import read_experiment

        content = read_experiment(file)
        regimes, sweep = content.pop("regimes"), content.pop("sweep", {})
        return regimes, self.over(content, robust), sweep

    def over(self, from_file: Arguments, robust: Robust) -> Arguments:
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
        if not (robust or from_file.get("robust") or {"minimums", "system"} & arguments.keys()):
            note_economy(arguments.get("economy"))
        return arguments


def own_arguments(parameters: Arguments, *kept_back: str) -> Arguments:
    """A command's `locals()` as its verb takes them: each flag is a keyword of the same name."""
    own = {name: value for name, value in parameters.items() if name not in ("options", *kept_back)}
    return own | parameters["options"].arguments()


def to_precision(
    arguments: Arguments, precision: list[str] | None, max_paths: int | None
) -> Arguments:
    """The arguments, with --precision and --max-paths laid over those of an experiment file."""
    if precision:
        arguments["precision"] = arguments.get("precision", {}) | pairs(precision, "--precision")
    return arguments | ({} if max_paths is None else {"max_paths": max_paths})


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
