"""The stress test."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from .options import Out, SimulationOptions, System, own_arguments
from .summaries import finish


def stress(
    scenario: Annotated[Path, "GDP, and perhaps unemployment and property prices."],
    options: SimulationOptions,
    regime: Annotated[
        str, Argument(metavar="REGIME", help="The rules that the banks are under.")
    ] = "basel3",
    loans: Annotated[Path | None, "Loans or pools, by bank."] = None,
    capital: Annotated[Path | None, "Each bank's capital, and perhaps its rwa and income."] = None,
    system: System = None,
    baseline: Annotated[Path | None, "The same, without the stress."] = None,
    out: Out = Path("stress"),
) -> None:
    """Put banks through a scenario, with and without their reaction."""
    arguments = own_arguments(locals())
    from ..api.stress import stress

    finish(stress(**arguments))
