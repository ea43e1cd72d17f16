"""The loans and capital of the banks in a stress test, row by row as their files give them."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from ...core.arrays import Array, ratio
from ...core.errors import InputError
from ...data.loans.bank_capital import parse_capital
from ...data.loans.ratings import DEFAULTED
from ...data.loans.read import parse_loans, require_pds
from ...data.loans.roles import find_loans
from ...data.parsing.columns import Columns
from ...data.parsing.grid import Source
from ...data.parsing.hints import Hints
from ...data.parsing.numbers import is_missing
from ...data.parsing.tables import Table, read_grid
from ...data.parsing.words import natural_order
from ...policies.capital.standardised import Standardised
from ...policies.capital.tape import (
    WITHOUT_PD,
    OnTape,
    at_default,
    leverage_exposure,
    loan_book,
    owed_at_default,
    risk_inputs,
)
from ...policies.regimes import Regime
from ...policies.rules import CapitalRule, OutputFloor, Rule
from ..firms.migration import annual_pds
from ..firms.own_book import usual_term
from ..settings import Settings


class Accounts:
    """One bank's part of the files. Every projection shares it."""

    def __init__(self, name: str, rows: slice, books: "Books") -> None:
        self.name = name
        self.rows = rows  # the places of its loans among all banks'
        self.loans = books.loans.iloc[rows]
        self.defaulted = books.defaulted[books.defaulted["bank"] == name]
        self.risk = risk_inputs(self.loans, books.confidence)
        self._converted: dict[int, OnTape] = {}

    def on_tape(self, rules: list[Rule]) -> list[Rule]:
        """These rules, made to weigh the bank's rows as `capital` does."""

        def weighing(rule: CapitalRule, place: int) -> OnTape:
            if place not in self._converted:
                self._converted[place] = OnTape(rule, self.loans, self.risk, self.defaulted)
            fresh = copy(self._converted[place])
            fresh.rule = rule
            return fresh

        rules = list(rules)
        for place, rule in enumerate(rules):
            if isinstance(rule, OutputFloor):
                rules[place] = replace(rule, of=weighing(rule.of, place))
            elif isinstance(rule, CapitalRule):
                rules[place] = weighing(rule, place)
        return rules


@dataclass(frozen=True, eq=False)
class Books:
    """Banks' books. No row is merged with another, or split, so each keeps its own inputs.

    `loans` has every column that `capital` reads, and besides them:

    * `size`, what would be owed at default, and the share of it that is `uncovered` by cash;
    * `off_leverage`, what the leverage ratio counts beyond that size;
    * `default_rate` and `loss_given_default`, a quarter's in the baseline;
    * `own_ltv`, whether its `ltv` is one loan's, and not a pool's mean.
    """

    loans: pd.DataFrame  # those that perform, bank by bank
    defaulted: pd.DataFrame
    stated: pd.DataFrame  # the cells that the tape itself filled
    capital: pd.DataFrame  # by bank: `capital` or `capital_ratio`, and `rwa` and `income` or NaN
    source: Source
    notes: list[str]
    confidence: float

    @cached_property
    def owner(self) -> Array:
        """The number of each row's bank."""
        return self.capital.index.get_indexer(self.loans["bank"])

    @cached_property
    def accounts(self) -> list[Accounts]:
        ends = np.searchsorted(self.owner, np.arange(len(self.capital) + 1)).tolist()
        names = enumerate(self.capital.index)
        return [Accounts(name, slice(ends[n], ends[n + 1]), self) for n, name in names]

    @cached_property
    def terms(self) -> Array:
        return self.loans["class"].map(usual_term).to_numpy(int)

    @property
    def old_defaults(self) -> Array:
        """Each bank's loans that were in default at the start."""
        return np.array([bank.defaulted["size"].sum() for bank in self.accounts])


def read_books(
    loans: Table, capital: Table, hints: Hints, settings: Settings, regime: Regime
) -> Books:
    """Read a tape of loans or pools, and the capital of its banks."""
    tape = find_loans(grid := read_grid(loans, hints, "loans"))
    stated = parse_loans(tape)
    book = loan_book(tape, stated, pd.Series(annual_pds(settings.ratings), settings.ratings.scale))
    loss_rate = book.reindex(columns=["loss_rate"])["loss_rate"]
    fixed_weight = book["class"].isin(WITHOUT_PD)
    book["pd"] = book["pd"].mask(book["pd"].isna() & (fixed_weight | (loss_rate == 0)), 0)
    require_pds(tape, book["pd"])

    # A stated loss rate is what the baseline costs. The PD and LGD then only set risk weights.
    lgd = np.fmax(book["lgd"], loss_rate)
    yearly = (loss_rate / lgd.where(lgd > 0, 1)).fillna(book["pd"].mask(fixed_weight, 0))
    risk, rule = risk_inputs(book, np.nan), Standardised(basel=3)
    exposure, converted = at_default(book, risk, rule)
    size = np.maximum(owed_at_default(book, risk, rule), 1e-12 * exposure)  # it may still weigh
    cash = exposure * converted.details.cash_cover * loss_rate.isna()
    if count := ((cash > 0) & stated.reindex(columns=["lgd"])["lgd"].notna()).sum():
        grid.note(
            f"{count:,} loans have financial collateral, and lose their lgd only on the part that "
            "it does not cover. If their lgd allows for it already, leave the collateral out."
        )
    book = book.assign(
        size=size,
        uncovered=np.maximum(1 - ratio(cash, size), 0),
        off_leverage=leverage_exposure(book, risk) - size,
        default_rate=yearly / 4,
        loss_given_default=lgd,
        by_loss_rate=loss_rate.notna(),
    )
    in_default = book["grade"] == DEFAULTED
    if in_default.any():
        grid.note(f"{in_default.sum():,} loans are in default. They stay so, and lose no more.")
    book["own_ltv"] = _has_own_ltv(tape, book, settings.stress.rows)
    performing = book[~in_default & (book["size"] > 0)]
    sizes = book.groupby("bank", sort=False)["size"].sum()
    lists = [value for _, value in settings.tiers if isinstance(value, tuple)]
    if max(map(len, [regime.kind_names(), *lists])) > 1:  # banks take these in turn
        sizes = sizes[sorted(sizes.index, key=natural_order)]
    if lacking := list(sizes.index.difference(performing["bank"].unique())):
        raise InputError(
            f"{grid.name}: bank '{lacking[0]}' has no performing loan. Leave it out of both files."
        )
    second = read_grid(capital, hints, "capital")
    figures = parse_capital(
        second, sizes, own_figures=True, unit=tape.heading("exposure"), tiers=regime.has_tiers
    )
    arguments = *grid.source.arguments, "--capital", second.source.name
    both = (grid.source.sha256 + second.source.sha256).encode()
    return Books(
        performing.sort_values("bank", key=figures.index.get_indexer, kind="stable"),
        book[in_default],
        stated,
        figures,
        Source.of(grid.source.name, both, *arguments),
        [*grid.notes, *second.notes],
        settings.irb.confidence,
    )


def _has_own_ltv(tape: Columns, loans: pd.DataFrame, rows: str) -> pd.Series:
    """Whether each row's ltv is one loan's, by its `obligors`, a borrower's id, or `rows`."""
    obligors = loans.reindex(columns=["obligors"])["obligors"]
    secured = loans["ltv"].notna() & loans["class"].isin(["mortgage", "commercial_property"])
    named = ~is_missing(tape.text("borrower")) if "borrower" in tape else obligors < 0
    own = secured & (obligors == 1).where(obligors.notna(), named | (rows == "loans"))
    if count := (secured & obligors.isna() & ~named).sum():
        other = "loans" if rows == "pools" else "pools"
        tape.grid.note(
            f"{count:,} rows with an ltv are taken as {rows}, since no `obligors` are given. If "
            f"they are {'single ' * (other == 'loans')}{other}, set stress.rows={other}."
        )
    elif own.any():
        tape.grid.note(f"{own.sum():,} rows are single loans, each with its own ltv.")
    return own
