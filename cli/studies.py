"""Commands that run many experiments. Each takes regimes, or an experiment file."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from .options import (
    MaxPaths,
    Out,
    Precision,
    Robust,
    RunOptions,
    SimulationOptions,
    System,
    pairs,
    to_precision,
)
from .summaries import finish

Subjects = Annotated[list[str], Argument(metavar="REGIME...|FILE", help="Or an experiment file.")]
Subject = Annotated[str, Argument(metavar="REGIME|FILE", help="Or an experiment file.")]
Outcome = Annotated[str, "NAME", "A measure, such as downturn_rationing."]


def sweep(
    regimes: Subjects,
    options: RunOptions,
    vary: Annotated[
        list[str] | None, "KEY=VALUES", "A,B,C or LOW:HIGH:COUNT; to sample, LOW:HIGH. Repeatable."
    ] = None,
    design: Annotated[str | None, "grid|list|lhs|sobol", "[default: grid]"] = None,
    points: Annotated[int | None, "To sample. [default: 64]"] = None,
    summaries_only: Annotated[bool, "Keep one row a run."] = False,
    precision: Precision = None,
    max_paths: MaxPaths = None,
    out: Out = Path("sweep"),
) -> None:
    """Run regimes at many settings. Run it again to resume."""
    from ..api.compare import sweep
    from ..runs.experiment_file import PRECISION_KEYS

    regimes, arguments, swept = options.read(regimes, used=PRECISION_KEYS)
    arguments = to_precision(arguments, precision, max_paths)
    swept |= {name: v for name, v in {"design": design, "points": points}.items() if v is not None}
    swept["vary"] = swept.get("vary", {}) | pairs(vary, "--vary")
    finish(sweep(regimes, **swept, summaries_only=summaries_only, out=out, **arguments))


def sensitivity(
    regimes: Subjects,
    options: RunOptions,
    vary: Annotated[
        list[str] | None, "KEY=LOW:HIGH", "Instead of the default ranges. Repeatable."
    ] = None,
    outcome: Outcome = "credit_growth_sd",
    method: Annotated[str, "morris|sobol", "Sobol takes far more runs."] = "morris",
    samples: Annotated[int | None, "[default: 10, or 64 for sobol]"] = None,
    out: Out = Path("sensitivity"),
) -> None:
    """Find which assumptions matter, and whether a ranking survives them."""
    from ..api.sensitivity import sensitivity

    regimes, arguments = options.read_unswept(regimes)
    arguments |= {"outcome": outcome, "method": method, "samples": samples}
    finish(sensitivity(regimes, pairs(vary, "--vary"), out=out, **arguments))


def optimise(
    regime: Subject,
    options: RunOptions,
    vary: Annotated[
        list[str] | None, "KEY=LOW:HIGH", "Instead of the rule's main setting. Repeatable."
    ] = None,
    outcome: Outcome = "credit_growth_sd",
    max_failures: Annotated[float | None, "Recapitalisations for each bank and year."] = None,
    max_requirement: Annotated[float | None, "Mean share of loans."] = None,
    points: Annotated[int | None, "In each round."] = None,
    rounds: Annotated[int, "Each closer around the best."] = 3,
    robust: Robust = False,
    out: Out = Path("optimum"),
) -> None:
    """Search a rule's settings for the lowest outcome, within limits."""
    from ..api.optimise import optimise

    regimes, arguments = options.read_unswept([regime], robust)
    arguments |= {"max_failures": max_failures, "max_requirement": max_requirement}
    arguments |= {"outcome": outcome, "points": points, "rounds": rounds}
    finish(optimise(regimes, pairs(vary, "--vary"), robust=robust, out=out, **arguments))


def explain(
    regime: Subject,
    options: RunOptions,
    episode: Annotated[
        str | None, "FIRST:LAST", "Such as 2008Q1:2010Q4, instead of downturns."
    ] = None,
    out: Out = Path("explanation"),
) -> None:
    """Split the fall of credit in downturns by cause, and show who bears it."""
    from ..api.explain import explain

    if episode:
        options.changes = [*(options.changes or []), f"run.episode={episode}"]
    regimes, arguments = options.read_unswept([regime])
    finish(explain(regimes, out=out, **arguments))


def tradeoff(
    options: SimulationOptions,
    regime: Annotated[
        str, Argument(metavar="REGIME", help="The regime whose minimum is varied.")
    ] = "basel1",
    minimums: Annotated[str, "VALUES", "A,B,C or LOW:HIGH:COUNT."] = "0.04:0.18:8",
    system: System = None,
    robust: Robust = False,
    out: Out = Path("tradeoff"),
) -> None:
    """Weigh what capital costs against what it buys, as the minimum rises."""
    from ..api.tradeoff import tradeoff

    finish(tradeoff(regime, minimums, system=system, robust=robust, out=out, **options.arguments()))
