"""The stress test: the model, with a tape's rows as its firms and a scenario as its shocks."""

from copy import copy, deepcopy
from dataclasses import dataclass, field
from math import isnan, log
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import InputError
from ...data.macro.baseline import Stress
from ...policies.provisions import Ifrs9, pool_in_stage_2
from ...policies.regimes import Regime
from ...policies.rulebook import Rulebook
from ..economy.feedback import LEAST_SUPPLY
from ..model import BankingModel
from ..regulator import Supervised
from ..settings import Settings
from ..shocks.scenario import Scenario
from .bank import Fixed, Reacting
from .books import Accounts, Books
from .loans import ExpectedLoans
from .market import Renewals


@dataclass(eq=False)
class StressTest:
    """Banks, a regime and a scenario. Each projection of them is run once, when it is asked for."""

    books: Books
    stress: Stress
    regime: Regime
    settings: Settings
    done: dict[tuple[float, bool], "Projection"] = field(default_factory=dict)

    def run(self, scale: float, reacting: bool = False) -> "Projection":
        """The scenario times `scale`, where 0 is the baseline."""
        if (scale, reacting) not in self.done:
            self.done[scale, reacting] = Projection(self, scale, reacting)
        return self.done[scale, reacting]

    def yearly_income(self) -> pd.Series:
        """Each bank's income before provisions in the baseline: its own figure, or else

            income = a year's baseline losses + stress.return_on_loans · exposure

        `banks.margin` adds to either.
        """
        loans, s = self.books.loans, self.settings
        losses = 4 * loans[["size", "default_rate", "loss_given_default", "uncovered"]].prod(axis=1)
        losses, exposure = (x.groupby(loans["bank"]).sum() for x in (losses, loans["size"]))
        income = self.books.capital["income"].fillna(losses + s.stress.return_on_loans * exposure)
        return income + s.banks.margin * exposure[income.index]


class Projection(BankingModel):
    """The banks through a scenario, with their balance sheets fixed or `reacting` to it.

    Losses are expected values, so one path is the whole answer. `income` replaces the banks' yearly
    income.
    """

    firms: ExpectedLoans  # type: ignore[assignment]
    market: Renewals  # type: ignore[assignment]
    sector: Reacting
    shocks: Scenario

    def __init__(
        self, test: StressTest, scale: float, reacting: bool, income: pd.Series | None = None
    ) -> None:
        self.books = test.books
        is_baseline = not (scale or reacting) and income is None
        self._baseline = None if is_baseline else test.run(0.0)
        self._kind = Reacting if reacting else Fixed
        self._income = (test.yearly_income() if income is None else income).to_numpy(float)
        self._supply = 0.0  # credit over demand, in logs
        self.demand: list[Array] = []  # by quarter and bank
        self.stage_2: list[Array] = []  # the same from quarter 0: IFRS 9's share of loans
        scenario = Scenario(test.stress, scale, test.settings)
        super().__init__(test.regime, settings=test.settings, shocks=scenario)
        self.run_to(len(test.stress.gap))

    def _create_firms(self, *unused: Any) -> Any:
        baseline = self._baseline.firms.rates if self._baseline else None
        return ExpectedLoans(self.books, self.settings, self.shocks, self.cycle, baseline)

    def _open_banks(self, behaviour: Any) -> Reacting:
        baseline = self._baseline.sector.plans if self._baseline else None
        return self._kind(self.firms, self.settings, self._income, baseline)

    def _open_market(self) -> Any:
        return Renewals(self.sector, self.settings)

    def _warm_up(self, stated: Any) -> None:
        """Start from each bank's own capital and risk-weighted assets."""
        banks, figures = self.sector, self.books.capital
        if not self._baseline:
            for group, bank in zip(self.regulator.groups, self.books.accounts, strict=True):
                self._match_rwa(group, bank, figures.at[bank.name, "rwa"])
        banks.other_exposure = self.firms.by_bank(self.books.loans["off_leverage"].to_numpy())
        self.regulator.set_requirements()
        capital = figures.iloc[:, 0].to_numpy() * (banks.rwa if "capital_ratio" in figures else 1)
        banks.receive_equity(capital - banks.capital)
        banks.starting_ratio = capital / banks.rwa
        banks.starting_leverage = banks.tier1 / banks.leverage_exposure
        old_defaults = self.books.old_defaults
        start = {
            "bank": figures.index,
            "exposure": banks.loans,
            "capital": capital,
            "rwa": banks.rwa,
            "allowance": banks.allowance,
            "minimum": banks.requirements.minimum,
            "bad_loans": old_defaults / (old_defaults + banks.loans),
        }
        self.start = pd.DataFrame(start)
        self._note_stages()

    def _match_rwa(self, group: Supervised, bank: Accounts, stated: float) -> None:
        """Make a bank's risk-weighted assets (RWA) the stated ones, after any output floor.

            stated = max(own RWA + other, floor · (standardised RWA + other))

        The `other` RWA are for risks other than credit, and stay as they are. If the loans alone
        give more than is stated, all their weights are scaled down.
        """

        def rwa_under(rulebook: Rulebook) -> float:
            assessment = deepcopy(rulebook).assess(book := self.regulator.book(group))
            return (book.total(assessment.risk_weights) + assessment.other_rwa).item()

        bank.weight_scale, bank.other_rwa = 1.0, 0.0
        bank.rwa_of_loans = floored = rwa_under(group.rulebook)
        if isnan(stated) and floored <= 0:
            raise InputError(
                f"Bank '{bank.name}' has no risk-weighted assets. Give its `rwa` in the capital "
                "file, or leave it out."
            )
        if stated < floored:
            bank.weight_scale = stated / floored
        elif stated > floored:
            unfloored = copy(group.rulebook)
            unfloored.floors = []
            share = max((floor.share_in(0) for floor in group.rulebook.floors), default=0) or 1.0
            bank.other_rwa = min(stated - rwa_under(unfloored), (stated - floored) / share)

    def _feed_back(self) -> None:
        """The scenario holds what demand does, so only the banks' cut in supply is added to it."""
        credit, demand = self.market.credit, self.market.demand
        supply = log(max(credit / demand, LEAST_SUPPLY))
        self._supply, self.shocks.supply_growth = supply, supply - self._supply
        self.feedback.update(credit, demand, self.shocks.supply_growth, drag=0.0)
        self.demand.append(self.firms.by_bank(self.firms.demand))
        self._note_stages()

    def _note_stages(self) -> None:
        loans = self.firms
        staged = [isinstance(group.rulebook.provisions, Ifrs9) for group in self.regulator.groups]
        shares, _ = pool_in_stage_2(loans.rated_pd, loans.original_pd, self.settings.ifrs9)
        self.stage_2.append(np.where(staged, loans.total(shares) / loans.total(1.0), np.nan))
