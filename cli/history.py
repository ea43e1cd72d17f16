"""Commands on a country's own credit cycle."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from .options import (
    Economy,
    Jobs,
    Out,
    Overwrite,
    Panel,
    ReadOptions,
    Robust,
    Scheduler,
    Select,
    SimulationOptions,
    own_arguments,
    refuse_to_replace,
)
from .printing import print_frame, say
from .summaries import finish


def counterfactual(
    options: SimulationOptions,
    regimes: Annotated[
        list[str] | None,
        Argument(metavar="REGIME...", help="Such as basel3+ccyb, or from a date: basel3@2000."),
    ] = None,
    actual: Annotated[
        list[str] | None, "REGIME", "In force: basel1,basel2-irb@2008. [default: basel1]"
    ] = None,
    panel: Panel = None,
    years: Annotated[str | None, "FIRST:LAST", "Of the panel."] = None,
    gdp: Annotated[str | None, "FILE|us", "Or real GDP, with --credit."] = None,
    credit: Annotated[Path | None, "Loans: an amount, or a share of GDP."] = None,
    prices: Annotated[Path | None, "Property prices."] = None,
    nominal_gdp: Annotated[Path | None, "To deflate loans and prices."] = None,
    defaults: Annotated[Path | None, "Default rates, which pin losses."] = None,
    bad_loans: Annotated[Path | None, "Or non-performing loans, as a share of all loans."] = None,
    prices_are: Annotated[str | None, "real|nominal", "Where their name does not say."] = None,
    quarters: Annotated[int | None, "Look so far past the last observation."] = None,
    robust: Robust = False,
    out: Out = Path("counterfactual"),
) -> None:
    """Replay a country's credit cycle under other regimes, and look ahead."""
    arguments = own_arguments(locals())
    from ..api.counterfactual import counterfactual

    arguments |= {"regimes": regimes or (), "actual": actual or "basel1"}
    finish(counterfactual(**arguments))


def backtest(
    panel: Annotated[Path, "Real GDP, credit and prices by country and year."],
    options: ReadOptions,
    years: Annotated[str, "FIRST:LAST", "The first forecast and the last outcome."] = "1990:2019",
    futures: Annotated[int, "Simulated for each forecast."] = 48,
    economy: Economy = "estimated",
    select: Select = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = Path("backtest"),
    overwrite: Overwrite = False,
) -> None:
    """Score the outlook on the past, beside simple benchmarks."""
    arguments = own_arguments(locals(), "out", "overwrite")
    from ..analysis.reporting.readouts.backtest import HINDSIGHT, SCORES, score_card, verdicts
    from ..api.backtest import backtest

    for name in ("report.html", "scores.csv", "forecasts.csv"):
        refuse_to_replace(out / name, overwrite)
    arguments |= {"select": select or (), "resume": out / "progress.json"}
    scored = backtest(**arguments)
    page = scored.save(out)
    say(f"{scored.about}. {SCORES}.", "")
    print_frame(score_card(scored.scores))
    say(*verdicts(scored.scores), HINDSIGHT, f"Open {page}.")
