"""The stress test."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from .options import Out, SimulationOptions, file_option, with_options
from .summaries import finish


@with_options
def stress(
    loans: Annotated[Path, file_option("Loans or pools, by bank.")],
    capital: Annotated[Path, file_option("Each bank's capital, and perhaps its rwa and income.")],
    scenario: Annotated[Path, file_option("GDP, and perhaps unemployment and property prices.")],
    options: SimulationOptions,
    regime: Annotated[
        str, Argument(metavar="REGIME", help="The rules that the banks are under.")
    ] = "basel3",
    baseline: Annotated[Path | None, file_option("The same, without the stress.")] = None,
    out: Out = Path("stress"),
) -> None:
    """Put banks through a scenario, with and without their reaction."""
    from ..api.stress import stress

    files: dict[str, Any] = {
        "loans": loans,
        "capital": capital,
        "scenario": scenario,
        "baseline": baseline,
    }
    finish(stress(regime, out=out, **files | options.arguments()))
