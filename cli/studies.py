"""Commands that run many experiments. Each takes regimes, or an experiment file."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from .options import Out, Plausible, Robust, RunOptions, SimulationOptions, pairs, with_options
from .summaries import finish

Subjects = Annotated[list[str], Argument(metavar="REGIME...|FILE", help="Or an experiment file.")]
Subject = Annotated[str, Argument(metavar="REGIME|FILE", help="Or an experiment file.")]
Outcome = Annotated[str, Option(metavar="NAME", help="A measure, such as downturn_rationing.")]


def _vary(form: str, meaning: str) -> Any:
    return Option(metavar=f"KEY={form}", help=f"{meaning} Repeatable.")


@with_options
def sweep(
    regimes: Subjects,
    options: RunOptions,
    vary: Annotated[
        list[str] | None, _vary("VALUES", "A,B,C or LOW:HIGH:COUNT; to sample, LOW:HIGH.")
    ] = None,
    design: Annotated[
        str | None, Option(metavar="grid|list|lhs|sobol", help="[default: grid]")
    ] = None,
    points: Annotated[int | None, Option(metavar="N", help="To sample. [default: 64]")] = None,
    summaries_only: Annotated[bool, Option("--summaries-only", help="Keep one row a run.")] = False,
    out: Out = Path("sweep"),
) -> None:
    """Run regimes at many settings. Run it again to resume."""
    from ..api.compare import sweep

    regimes, arguments, swept = options.read(regimes)
    swept |= {name: v for name, v in {"design": design, "points": points}.items() if v is not None}
    swept["vary"] = swept.get("vary", {}) | pairs(vary, "--vary")
    finish(sweep(regimes, **swept, summaries_only=summaries_only, out=out, **arguments))


@with_options
def sensitivity(
    regimes: Subjects,
    options: RunOptions,
    vary: Annotated[list[str] | None, _vary("LOW:HIGH", "Instead of the default ranges.")] = None,
    outcome: Outcome = "credit_growth_sd",
    method: Annotated[
        str, Option(metavar="morris|sobol", help="Sobol takes far more runs.")
    ] = "morris",
    samples: Annotated[
        int | None, Option(metavar="N", help="[default: 10, or 64 for sobol]")
    ] = None,
    out: Out = Path("sensitivity"),
) -> None:
    """Find which assumptions matter, and whether a ranking survives them."""
    from ..api.sensitivity import sensitivity

    regimes, arguments = options.read_unswept(regimes)
    arguments |= {"outcome": outcome, "method": method, "samples": samples}
    finish(sensitivity(regimes, pairs(vary, "--vary"), out=out, **arguments))


@with_options
def optimise(
    regime: Subject,
    options: RunOptions,
    vary: Annotated[
        list[str] | None, _vary("LOW:HIGH", "Instead of the rule's main setting.")
    ] = None,
    outcome: Outcome = "credit_growth_sd",
    max_failures: Annotated[
        float | None, Option(metavar="X", help="Recapitalisations for each bank and year.")
    ] = None,
    max_requirement: Annotated[
        float | None, Option(metavar="X", help="Mean share of loans.")
    ] = None,
    points: Annotated[int | None, Option(metavar="N", help="In each round.")] = None,
    rounds: Annotated[int, Option(metavar="N", help="Each closer around the best.")] = 3,
    robust: Robust = False,
    plausible: Plausible = None,
    out: Out = Path("optimum"),
) -> None:
    """Search a rule's settings for the lowest outcome, within limits."""
    from ..api.optimise import optimise

    economies = plausible or robust
    regimes, arguments = options.read_unswept([regime], economies)
    arguments |= {"max_failures": max_failures, "max_requirement": max_requirement}
    arguments |= {"outcome": outcome, "points": points, "rounds": rounds}
    finish(optimise(regimes, pairs(vary, "--vary"), robust=economies, out=out, **arguments))


@with_options
def explain(
    regime: Subject,
    options: RunOptions,
    episode: Annotated[
        str | None,
        Option(metavar="FIRST:LAST", help="Such as 2008Q1:2010Q4, instead of downturns."),
    ] = None,
    out: Out = Path("explanation"),
) -> None:
    """Split the fall of credit in downturns by cause, and show who bears it."""
    from ..api.explain import explain

    if episode:
        options.changes = [*(options.changes or []), f"run.episode={episode}"]
    regimes, arguments = options.read_unswept([regime])
    finish(explain(regimes, out=out, **arguments))


@with_options
def tradeoff(
    options: SimulationOptions,
    regime: Annotated[
        str, Argument(metavar="REGIME", help="The regime whose minimum is varied.")
    ] = "basel1",
    minimums: Annotated[
        str, Option(metavar="VALUES", help="A,B,C or LOW:HIGH:COUNT.")
    ] = "0.04:0.18:8",
    robust: Robust = False,
    plausible: Plausible = None,
    out: Out = Path("tradeoff"),
) -> None:
    """Weigh what capital costs against what it buys, as the minimum rises."""
    from ..api.tradeoff import tradeoff

    finish(tradeoff(regime, minimums, robust=plausible or robust, out=out, **options.arguments()))
