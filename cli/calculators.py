"""Commands that apply one rule to a user's file."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from .options import OutFile, Overwrite, ReadOptions, Select, Set, pairs, refuse_to_replace
from .printing import print_frame, print_notes, print_rows, say

_HEADINGS = {
    "rwa": "RWA",
    "floored_rwa": "RWA after floor",
    "required_capital": "Required with buffers",
}


def capital(
    file: Annotated[Path, Argument(help="A loan tape: exposure, and pd or rating.")],
    options: ReadOptions,
    regime: Annotated[str, "BASE", "See `regimes`."] = "basel2-irb",
    out: OutFile = None,
    changes: Set = None,
    sme_threshold: Annotated[
        float | None, "AMOUNT", "Apply the EU's SME factor. Give €2.5m in the tape's units."
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Add risk weight, RWA, capital and expected loss to each loan."""
    from ..api.capital import capital
    from ..data.exports import write_csv

    refuse_to_replace(out, overwrite)
    loans, totals, notes = capital(
        file,
        regime,
        settings=pairs(changes, "--set"),
        sme_threshold=sme_threshold,
        **options.hints(),
    )
    rows = [*totals.head(30).itertuples()] if len(totals) > 1 else []
    print_rows(
        ["Bank", *(_HEADINGS.get(name, name.replace("_", " ").capitalize()) for name in totals)],
        [
            [bank, *(f"{amount:,.2f}".replace("nan", "n/a") for amount in amounts)]
            for bank, *amounts in [*rows, ("Total", *totals.sum(min_count=1))]
        ],
        left=1,
    )
    print_notes(notes)
    if out:
        write_csv(loans, out)
        say(f"Wrote {len(loans):,} loans to {out}.")


def gap(
    file: Annotated[Path, Argument(help="Quarterly credit over GDP, such as the BIS's file.")],
    options: ReadOptions,
    select: Select = None,
    nominal_gdp: Annotated[Path | None, "To divide by, if the file holds amounts."] = None,
    out: OutFile = None,
    overwrite: Overwrite = False,
) -> None:
    """Compute the credit-to-GDP gap and the countercyclical buffer guide."""
    from ..analysis.methods.gap import gap_table
    from ..data.exports import write_csv

    refuse_to_replace(out, overwrite)
    table, notes = gap_table(file, select or (), nominal_gdp=nominal_gdp, **options.hints())
    shown = table.tail(8).set_index("date").assign(buffer_guide=lambda t: 100 * t["buffer_guide"])
    print_frame(shown.map("{:.2f}".format).rename(columns={"buffer_guide": "buffer guide, %"}))
    print_notes(notes)
    if out:
        write_csv(table, out)
        say(f"Wrote {out}.")
