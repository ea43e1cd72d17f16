"""The loans and capital of the banks in a stress test, row by row as their files give them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...data.loans.bank_capital import parse_capital
from ...data.loans.ratings import DEFAULTED
from ...data.loans.read import parse_loans, require_pds
from ...data.loans.roles import find_loans
from ...data.parsing.grid import Source
from ...data.parsing.hints import Hints
from ...data.parsing.tables import Table, read_grid
from ...policies.capital.standardised import Standardised
from ...policies.capital.tape import WITHOUT_PD, at_default, loan_book, risk_inputs
from ..firms.migration import annual_pds
from ..firms.settings import RatingSettings

_MOST_POOLS = 20  # of one bank and class, with different LTVs and no count of their borrowers


@dataclass(frozen=True, eq=False)
class Books:
    """Banks' books. No row is merged with another, or split, so each keeps its own inputs.

    `loans` has every column that `capital` reads, and besides them:

    * `size`, the exposure with its undrawn part converted, on which losses arise;
    * `default_rate` and `loss_given_default`, a quarter's in the baseline;
    * `own_ltv`, whether its `ltv` is one loan's, and not a pool's mean.
    """

    loans: pd.DataFrame  # those that perform
    defaulted: pd.DataFrame
    stated: pd.DataFrame  # the cells that the tape itself filled
    capital: pd.DataFrame  # by bank: `capital` or `capital_ratio`, and `rwa` and `income` or NaN
    source: Source
    notes: list[str]

    @property
    def banks(self) -> list[str]:
        return list(self.capital.index)


def read_books(loans: Table, capital: Table, hints: Hints, ratings: RatingSettings) -> Books:
    """Read a tape of loans or pools, and the capital of its banks."""
    tape = find_loans(grid := read_grid(loans, hints, "loans"))
    stated = parse_loans(tape)
    book = loan_book(tape, stated, pd.Series(annual_pds(ratings), ratings.scale))
    loss_rate = book.reindex(columns=["loss_rate"])["loss_rate"]
    fixed_weight = book["class"].isin(WITHOUT_PD)
    book["pd"] = book["pd"].mask(book["pd"].isna() & (fixed_weight | (loss_rate == 0)), 0)
    require_pds(tape, book["pd"])

    # A stated loss rate is what the baseline costs. The PD and LGD then only set risk weights.
    lgd = np.fmax(book["lgd"], loss_rate)
    yearly = (loss_rate / lgd.where(lgd > 0, 1)).fillna(book["pd"].mask(fixed_weight, 0))
    book = book.assign(
        size=at_default(book, risk_inputs(book, np.nan), Standardised(basel=3))[0],
        default_rate=yearly / 4,
        loss_given_default=lgd,
        by_loss_rate=loss_rate.notna(),
    )
    in_default = book["grade"] == DEFAULTED
    if in_default.any():
        grid.note(f"{in_default.sum():,} loans are in default. They stay so, and lose no more.")
    performing = book[~in_default & (book["size"] > 0)]
    performing = performing.assign(own_ltv=_has_own_ltv(performing))
    if count := performing["own_ltv"].sum():
        grid.note(
            f"{count:,} rows are taken as single loans, each with its own ltv. If they are pools, "
            "give their `obligors`."
        )
    sizes = book.groupby("bank", sort=False)["size"].sum()
    if lacking := list(sizes.index.difference(performing["bank"].unique())):
        raise InputError(
            f"{grid.name}: bank '{lacking[0]}' has no performing loan. Leave it out of both files."
        )
    second = read_grid(capital, hints, "capital")
    figures = parse_capital(second, sizes, own_figures=True)
    arguments = *grid.source.arguments, "--capital", second.source.name
    both = (grid.source.sha256 + second.source.sha256).encode()
    return Books(
        performing,
        book[in_default],
        stated,
        figures,
        Source.of(grid.source.name, both, *arguments),
        [*grid.notes, *second.notes],
    )


def _has_own_ltv(loans: pd.DataFrame) -> pd.Series:
    """A bank lists a class loan by loan if it gives many different LTVs, each for one borrower."""
    single = ~(loans.reindex(columns=["obligors"])["obligors"] > 1)
    ltv = loans["ltv"].where(single & loans["class"].isin(["mortgage", "commercial_property"]))
    different = ltv.groupby([loans["bank"], loans["class"]]).transform("nunique")
    return ltv.notna() & (different > _MOST_POOLS)
