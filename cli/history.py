"""Commands on a country's own credit cycle."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .options import (
    Economy,
    Jobs,
    Out,
    Overwrite,
    Panel,
    Plausible,
    ReadOptions,
    Robust,
    Scheduler,
    Select,
    SimulationOptions,
    file_option,
    refuse_to_replace,
    with_options,
)
from .printing import print_frame, say
from .summaries import finish


@with_options
def counterfactual(
    options: SimulationOptions,
    regimes: Annotated[
        list[str] | None,
        Argument(metavar="REGIME...", help="Such as basel3+ccyb, or from a date: basel3@2000."),
    ] = None,
    actual: Annotated[
        list[str] | None,
        Option(metavar="REGIME", help="In force: basel1,basel2-irb@2008. [default: basel1]"),
    ] = None,
    panel: Panel = None,
    years: Annotated[str | None, Option(metavar="FIRST:LAST", help="Of the panel.")] = None,
    gdp: Annotated[
        str | None, Option(metavar="FILE|us", help="Or real GDP, with --credit.")
    ] = None,
    credit: Annotated[Path | None, file_option("Loans: an amount, or a share of GDP.")] = None,
    prices: Annotated[Path | None, file_option("Property prices.")] = None,
    nominal_gdp: Annotated[Path | None, file_option("To deflate loans and prices.")] = None,
    defaults: Annotated[Path | None, file_option("Default rates, which pin losses.")] = None,
    bad_loans: Annotated[
        Path | None, file_option("Or non-performing loans, as a share of all loans.")
    ] = None,
    prices_are: Annotated[
        str | None, Option(metavar="real|nominal", help="Where their name does not say.")
    ] = None,
    quarters: Annotated[
        int | None, Option(metavar="N", help="Look so far past the last observation.")
    ] = None,
    robust: Robust = False,
    plausible: Plausible = None,
    out: Out = Path("counterfactual"),
) -> None:
    """Replay a country's credit cycle under other regimes, and look ahead."""
    from ..api.counterfactual import counterfactual

    results = counterfactual(
        regimes or (),
        actual=actual or "basel1",
        panel=panel,
        years=years,
        gdp=gdp,
        credit=credit,
        prices=prices,
        nominal_gdp=nominal_gdp,
        defaults=defaults,
        bad_loans=bad_loans,
        prices_are=prices_are,
        quarters=quarters,
        robust=plausible or robust,
        out=out,
        **options.arguments(),
    )
    finish(results)


@with_options
def backtest(
    panel: Annotated[Path, file_option("Real GDP, credit and prices by country and year.")],
    options: ReadOptions,
    years: Annotated[
        str, Option(metavar="FIRST:LAST", help="The first forecast and the last outcome.")
    ] = "1990:2019",
    futures: Annotated[int, Option(metavar="N", help="Simulated for each forecast.")] = 48,
    economy: Economy = "estimated",
    select: Select = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Out = Path("backtest"),
    overwrite: Overwrite = False,
) -> None:
    """Score the outlook on the past, beside simple benchmarks."""
    from ..analysis.reporting.readouts.backtest import HINDSIGHT, SCORES, score_card, verdicts
    from ..api.backtest import backtest

    for name in ("report.html", "scores.csv", "forecasts.csv"):
        refuse_to_replace(out / name, overwrite)
    scored = backtest(
        panel,
        years=years,
        futures=futures,
        economy=economy,
        select=select or (),
        hints=options.hints(),
        resume=out / "progress.json",
        jobs=jobs,
        scheduler=scheduler,
    )
    page = scored.save(out)
    say(f"{scored.about}. {SCORES}.", "")
    print_frame(score_card(scored.scores))
    say(*verdicts(scored.scores), HINDSIGHT, f"Open {page}.")
