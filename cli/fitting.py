"""Commands that bring the model to a user's own data."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..core.commands import command_line
from ..core.errors import InputError
from .options import (
    Economy,
    Jobs,
    Out,
    Overwrite,
    Panel,
    ReadOptions,
    Scheduler,
    Select,
    SimulationOptions,
    System,
    Years,
    note_economy,
    own_arguments,
    refuse_to_replace,
)
from .printing import print_notes, print_rows, say
from .summaries import finish

Gdp = Annotated[str, "FILE|us", "Real GDP."]


@dataclass
class FitOptions(ReadOptions):
    """The options of the commands that fit the model to a country's files."""

    defaults: Annotated[Path | None, "Default rates or counts."] = None
    credit: Annotated[Path | None, "Loans outstanding."] = None
    nominal_gdp: Annotated[Path | None, "To deflate the loans."] = None
    regime: Annotated[str, "NAME", "The regime in force at the time."] = "basel1"
    economy: Economy = None
    select: Select = None
    overwrite: Overwrite = False

    def arguments(self) -> dict[str, Any]:
        names = "defaults", "credit", "nominal_gdp", "regime", "economy"
        values = {name: getattr(self, name) for name in names}
        return values | super().arguments() | {"select": self.select or ()}


def inspect(
    options: ReadOptions,
    file: Annotated[Path | None, Argument(help="A series, matrix or loan tape.")] = None,
    select: Select = None,
    system: System = None,
    out: Annotated[Path | None, "DIR", "Folder for the system's loans and capital."] = None,
) -> None:
    """Show how a file, or a banking system, is understood."""
    from ..data.inspection import inspect
    from ..data.parsing.hints import Hints

    hints = Hints.of(options.hints())
    if system and not file:
        from ..runs.plan.system import describe, selected_system

        say(*describe(selected_system(system, select or (), hints=hints), out))
    elif file and not (system or out):
        say(*inspect(file, select or (), hints))
    else:
        raise InputError("Give either a FILE, or --system with any --out, as in --system ES.")


def calibrate(
    options: FitOptions,
    panel: Panel = None,
    years: Years = None,
    gdp: Annotated[str | None, "FILE|us", "Or real GDP alone."] = None,
    losses: Annotated[Path | None, "Loss rates by class, to fit to --gdp's economy."] = None,
    out: Annotated[Path, "Economy or experiment file to write."] = Path("country.toml"),
    paths: Annotated[int | None, "With --panel. [default: 384]"] = None,
    rounds: Annotated[int | None, "Of its search. [default: 3]"] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Estimate an economy on a panel, or fit one country's cycle or its losses by class."""
    arguments = own_arguments(locals(), "out")
    from ..analysis.reporting.estimation import estimation_sentences, half_table
    from ..api.calibrate import calibrate
    from ..api.machinery.estimate import Estimation
    from ..api.machinery.loss_calibration import LossCalibration

    if out.suffix != ".toml":
        raise InputError(f"--out {out} should end in .toml.")
    for file in (out, out.with_suffix(".html")):
        refuse_to_replace(file, options.overwrite)
    resume = out.with_suffix(".progress.json") if panel else None
    fit = calibrate(**arguments, resume=resume)
    page = fit.save(out)
    table = fit.table()
    print_rows(list(table), table.to_numpy())
    if isinstance(fit, LossCalibration):
        print_notes(fit.notes)
        say(f"The fit report is {page}. Give `stress` {command_line(['--economy', out])}")
        return
    if not isinstance(fit, Estimation):
        note_economy(options.economy)
        print_notes(fit.observed.notes)
        say(f"The fit report is {page}. Next: creditcycle run {command_line([out])} --out results")
        return
    out.with_suffix(".progress.json").unlink(missing_ok=True)
    if len(halves := half_table(fit)):
        print_rows(list(halves), halves.to_numpy())
    say(*estimation_sentences(fit))
    print_notes(fit.panel.notes)
    say(f"The fit report is {page}. Next: creditcycle evidence --economy {command_line([out])}")


def evidence(
    options: SimulationOptions,
    panel: Panel = None,
    years: Years = None,
    no_experiments: Annotated[bool, "Only the moments."] = False,
    out: Out = Path("evidence"),
) -> None:
    """Set an economy beside real credit cycles, and beside published studies."""
    arguments = own_arguments(locals(), "no_experiments")
    from ..api.evidence import evidence

    finish(evidence(experiments=not no_experiments, **arguments))


def validate(
    gdp: Gdp,
    options: FitOptions,
    standards: Annotated[Path | None, "Net % of banks tightening."] = None,
    split: Annotated[
        int | None, Option(metavar="YEAR", min=1700, max=2199, help="Last year of the fit.")
    ] = None,
    paths: Annotated[int, Option(metavar="N", min=2, help="Paths of the replay.")] = 16,
    out: Annotated[Path, "Report to write."] = Path("validation.html"),
    jobs: Jobs = None,
) -> None:
    """Fit on early years, and judge the model on later ones against a benchmark."""
    arguments = own_arguments(locals(), "out")
    from ..api.validate import validate

    refuse_to_replace(out, options.overwrite)
    validation = validate(**arguments)
    table = validation.table()
    say(
        f"Fitted up to {validation.split}. A miss is a larger error than a regression on GDP "
        "growth.",
        "",
    )
    print_rows(list(table), table.to_numpy(), left=2)
    note_economy(options.economy)
    print_notes(validation.notes)
    say(f"Wrote {validation.save(out)}.")


def plausible(
    economy: Economy = "estimated",
    count: Annotated[int, "Candidates to try."] = 15,
    paths: Annotated[int, "To judge each on."] = 128,
    out: Annotated[Path, "CSV file to write."] = Path("plausible.csv"),
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
) -> None:
    """Find economies that fit the data about as well as an estimate."""
    from ..abm.economy.economies import economy_name
    from ..api.plausible import plausible
    from ..data.exports import write_csv

    refuse_to_replace(out, overwrite)
    resume = out.with_suffix(".progress.json")
    table = plausible(economy, count, paths, resume, jobs, scheduler)
    write_csv(table, out)
    resume.unlink(missing_ok=True)
    shown = table[["banks.sizing", "distance", "largest_miss", "kept"]]
    print_rows(["Own buffer", "Distance", "Largest miss", "Kept"], shown.to_numpy(), left=1)
    say(f"Wrote {out}. The first row is the estimate itself. Distances are in standard errors.")
    if table["kept"].sum() < 2:
        say("No candidate fits well enough to be kept. Try a larger --count, or more --paths.")
        return
    flags = command_line(
        ["--economy", economy_name(economy) or economy, "--robust", "--plausible", out]
    )
    say(f"Next: creditcycle compare basel1 basel3 {flags}")
