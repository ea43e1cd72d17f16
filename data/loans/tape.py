"""A loan tape as the start of a simulation."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd

from ...core.errors import InputError
from ..parsing.grid import Source
from ..parsing.hints import NO_HINTS, Hints
from ..parsing.tables import Table, read_grid
from ..parsing.words import natural_order
from .bank_capital import parse_capital
from .pools import spread_out
from .ratings import DEFAULTED, UNRATED
from .read import completed, parse_loans, require_pds
from .roles import find_loans

_ONLY_FOR_CAPITAL = (
    "undrawn",
    "collateral",
    "provisions",
    "transactor",
    "large_institution",
    "financial",
    "cancellable",
    "ccf",
)


@dataclass(frozen=True, eq=False)
class Tape:
    """Performing loans with every column filled. `term_known` marks those that gave a maturity."""

    loans: pd.DataFrame
    banks: list[str]
    capital: pd.DataFrame | None
    source: Source
    notes: tuple[str, ...]
    tiers: pd.DataFrame | None = None  # the capital as regimes with tiers read it


TapeSource: TypeAlias = Table | Tape


def read_tape(
    file: TapeSource,
    capital: Table | None = None,
    hints: Hints = NO_HINTS,
    keep_order: bool = False,
    tiers: Collection[bool] = (False,),
    borrowers: int | None = None,
) -> Tape:
    """Read a loan tape, and the capital of its banks if that is given.

    The loans are sorted, unless `keep_order` is set because a network refers to them by number.
    `tiers` says whether the regimes that will run have tiers of capital: see `parse_capital`.
    Pools become about so many `borrowers` in all, if that is given.
    """
    if isinstance(file, Tape):
        return file
    tape = find_loans(grid := read_grid(file, hints, "loans"), _ONLY_FOR_CAPITAL)
    stated = parse_loans(tape)
    loans = completed(tape, stated)
    require_pds(tape, loans["pd"].mask(loans["grade"] != UNRATED, 0))
    loans["term_known"] = stated["maturity"].notna() if "maturity" in stated else False
    loans["by_loss_rate"] = stated.reindex(columns=["pd"])["pd"].isna() & ("loss_rate" in stated)
    if unused := [name for name in _ONLY_FOR_CAPITAL if name in stated]:
        grid.note(f"only `capital` and `stress` use {', '.join(unused)}. A simulation does not.")
    if "ltv" in stated:
        grid.note("a simulation uses ltv only for losses, and only with losses.by_class.")
    if (excluded := (loans["grade"] == DEFAULTED) | (loans["exposure"] == 0)).any():
        grid.note(f"{excluded.sum():,} loans are in default or have no exposure, and are left out.")
    if excluded.all():
        raise InputError(f"{grid.name} has no performing loan to start from.")
    loans = (
        loans[~excluded].drop(columns="grade").astype({"rating": "category", "class": "category"})
    )
    banks = list(loans["bank"].unique())
    if not keep_order and banks != (banks := sorted(banks, key=natural_order)):
        names = ", ".join(banks[:5]) + ", ..." * (len(banks) > 5)
        grid.note(f"banks are numbered, and take regimes and settings in turn, by name: {names}")
    loans["bank"] = pd.Index(banks).get_indexer(loans["bank"])
    loans = spread_out(
        loans if keep_order else _sorted(loans), grid, "loss_rate" in stated, borrowers
    )
    source = grid.source
    tables = {}
    if capital is not None:
        exposures = loans.groupby("bank")["exposure"].sum().set_axis(banks)
        second = read_grid(capital, hints, "capital")
        unit = tape.heading("exposure")
        tables = {kind: parse_capital(second, exposures, kind, unit, kind) for kind in tiers}
        arguments = *source.arguments, "--capital", second.source.name
        source = Source.of(source.name, (source.sha256 + second.source.sha256).encode(), *arguments)
        grid.notes.extend(second.notes)
    return Tape(loans, banks, tables.get(False), source, tuple(grid.notes), tables.get(True))


def _sorted(loans: pd.DataFrame) -> pd.DataFrame:
    """Pools bank by bank, and then single loans. Each go by class, PD, size and the other columns.

    Random draws go to loans by position, so the order of the file's rows would change the result.
    """
    pools_bank = loans["bank"].where(loans.reindex(columns=["obligors"])["obligors"] > 1)
    keys = list(dict.fromkeys(["first", "class", "pd", "exposure", *loans]))
    return loans.assign(first=pools_bank).sort_values(keys, ignore_index=True)[loans.columns]
