"""Commands for the papers' methods."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from ..core.errors import InputError
from .options import (
    Economy,
    Jobs,
    OutFile,
    Overwrite,
    ReadOptions,
    note_economy,
    own_arguments,
    refuse_to_replace,
)
from .printing import print_frame, print_notes, print_rows, say


def buffer(
    options: ReadOptions,
    portfolio: Annotated[str, "average|high|FILE", "Or a loan tape."] = "average",
    regime: Annotated[str, "BASE", "See `regimes`."] = "irb-2002",
    cycle: Annotated[
        str, "NAME", "Or recession, long-recession, prolonged-recession."
    ] = "unconditional",
    horizon: Annotated[float, "In years."] = 2.5,
    confidence: Annotated[float, "Of staying above the minimum."] = 0.99,
    income: Annotated[float, "As a multiple of expected loss."] = 1.0,
    correlation: Annotated[float, "Between borrowers' assets."] = 0.2,
    terminal: Annotated[bool, "Monitor the last quarter only."] = False,
    economic_confidence: Annotated[float | None, "Of staying solvent, too."] = None,
    observed_ratio: Annotated[float | None, "Give the confidence that this implies."] = None,
    deterministic: Annotated[bool, "A mean recession."] = False,
    loans: Annotated[int | None, "Equal loans in the portfolio."] = None,
    paths: Annotated[int, "Simulated futures."] = 40_000,
    seed: Annotated[int, "Seed of the random numbers."] = 1,
    as_json: Annotated[bool, Option("--json", help="Print fractions, as JSON.")] = False,
) -> None:
    """Size the capital that a portfolio needs above the minimum."""
    arguments = own_arguments(locals(), "as_json")
    from ..analysis.methods.buffer import size_buffer

    size = size_buffer(**arguments)
    if as_json:
        print(json.dumps({key: value for key, value in asdict(size).items() if value is not None}))
        return
    rows = [
        ("Minimum capital, % of exposure", size.minimum_capital, 0.0),
        ("Buffer, % of exposure", size.buffer, size.standard_error),
        ("Capital ratio, % of RWA", size.capital_ratio, size.capital_ratio_standard_error),
    ]
    print_rows(
        ["", "Estimate", "Standard error"],
        [(name, f"{100 * value:.2f}", f"{100 * error:.2f}") for name, value, error in rows],
        left=1,
    )
    if economic_confidence:
        say(f"The {size.binding} constraint binds.")
    if size.implied_confidence is not None:
        say(
            f"A ratio of {observed_ratio:.2%} implies a confidence of "
            f"{size.implied_confidence:.2%}."
        )


def smooth(
    file: Annotated[
        Path, Argument(help="Requirements and indicators by year, or a results folder.")
    ],
    options: ReadOptions,
    panel: Annotated[bool, "The file has borrowers: fit their PDs first."] = False,
    regime: Annotated[str | None, "NAME", "Which of a folder's regimes."] = None,
    by_bank: Annotated[bool, "Take a folder's banks one by one."] = False,
    flat: Annotated[bool, "Aim at the mean, not the HP trend."] = False,
    out: OutFile = None,
    overwrite: Overwrite = False,
) -> None:
    """Fit and rank ways to smooth a requirement series."""
    from ..analysis.methods import fit_pds, rank_smoothing
    from ..analysis.methods.requirements import from_file, from_results, most_cyclical
    from ..api.machinery.results import load
    from ..data.exports import write_csv
    from ..data.parsing.hints import Hints

    refuse_to_replace(out, overwrite)
    if (panel and file.is_dir()) or (regime and not file.is_dir()):
        raise InputError("--panel is for a file, and --regime for a results folder.")
    if file.is_dir():
        results = load(file)
        regime = regime or most_cyclical(results)
        table = from_results(results, regime, by_bank)
        notes = list[str]()
        say(f"Simulated years under {regime}.", "")
    else:
        table, notes = from_file(
            file, "default" if panel else "requirement", Hints.of(options.hints())
        )
    if by_bank and "bank" not in table:
        raise InputError(f"--by-bank needs a column headed bank in {file}.")
    if panel:
        fitted = fit_pds(table if by_bank else table.drop(columns="bank", errors="ignore"))
        print_frame(fitted.coefficients.map("{:.4g}".format).rename_axis("Logit"))
        table = fitted.requirements
    ranking = rank_smoothing(table, flat=flat)
    print_rows(
        ["Adjustment", "α or φ", "Distance from benchmark", "Distance removed, %"],
        [
            (r.adjustment, f"{r.parameter:.3f}".replace("nan", ""), f"{r.rmsd:.3g}", _percent(r))
            for r in ranking.itertuples()
        ],
        left=1,
    )
    print_notes(notes)
    if out:
        write_csv(ranking, out)
        say(f"Wrote {out}.")


def _percent(row: Any) -> str:
    from ..analysis.measures.definitions import Measure

    return Measure("", "%", "", decimals=1).show(row.performance, row.high)


def reproduce(
    paper: Annotated[
        str | None, Argument(help="peura, repullo, zsamboki, resti or aubier. All if left out.")
    ] = None,
    out: Annotated[Path, "Page to write."] = Path("reproduction.html"),
    jobs: Jobs = None,
    overwrite: Overwrite = False,
    economy: Economy = None,
) -> None:
    """Set the papers' tables and claims beside ours."""
    from ..analysis.reporting import papers as page
    from ..api.reproduce import reproduce

    if out.name != "reproduction.html":  # our own name holds only an earlier page
        refuse_to_replace(out, overwrite)
    reproduction = reproduce(paper, jobs=jobs, economy=economy)
    note_economy(economy)
    for table in (page.item_table(reproduction), page.claim_table(reproduction)):
        print_rows(list(table), table.to_numpy())
    say(f"Wrote {page.write(reproduction, out)}.")
    if reproduction.misses:
        say(f"{reproduction.misses} figures miss their tolerance.")
        raise Exit(1)
