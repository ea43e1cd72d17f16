"""The stress test: the model, with a tape's rows as its firms and a scenario as its shocks."""

from dataclasses import dataclass, field
from math import log
from typing import Any

import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...core.errors import InputError
from ...data.macro.baseline import Stress
from ...policies.provisions import Ifrs9, pool_in_stage_2
from ...policies.regimes import Regime
from ..banks.opening import open_capital, open_other_business
from ..economy.feedback import LEAST_SUPPLY
from ..model import BankingModel
from ..settings import Settings
from ..shocks.scenario import Scenario
from .bank import Fixed, Reacting
from .books import Books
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

    def _has_classes(self, tape: Any) -> bool:
        return True

    def _open_banks(self, behaviour: Any) -> Reacting:
        baseline = self._baseline.sector.plans if self._baseline else None
        return self._kind(self.firms, self.settings, self._income, baseline)

    def _open_market(self) -> Any:
        return Renewals(self.sector, self.settings)

    def _warm_up(self, stated: Any) -> None:
        """Start from each bank's own capital and risk-weighted assets."""
        banks, figures = self.sector, self.books.capital
        baseline = self._baseline
        self.rwa_of_loans: tuple[Array, Array, Array] = (
            baseline.rwa_of_loans if baseline else self.regulator.trial_rwa(figures)
        )
        if len(idle := figures.index[figures["rwa"].isna() & (self.rwa_of_loans[1] <= 0)]):
            raise InputError(
                f"Bank '{idle[0]}' has no risk-weighted assets. Give its `rwa` in the capital "
                "file, or leave it out."
            )
        banks.other_exposure = self.firms.by_bank(self.books.loans["off_leverage"].to_numpy())
        open_other_business(banks, figures, self.settings, self.rwa_of_loans)
        self.regulator.set_requirements()
        open_capital(banks, figures, self.settings)
        banks.starting_ratio = banks.capital / banks.rwa
        banks.starting_leverage = banks.tier1 / banks.leverage_exposure
        old_defaults = self.books.old_defaults
        start = {
            "bank": figures.index,
            "exposure": banks.loans,
            "capital": banks.own_funds,
            "rwa": banks.rwa,
            "allowance": banks.allowance,
            "minimum": banks.requirements.minimum,
            "bad_loans": old_defaults / (old_defaults + banks.loans),
            "room": banks.capital - banks.requirements.minimum * banks.rwa,
            "credit_rwa": banks.credit_rwa,
        }
        if banks.has_tiers:
            start["cet1_ratio"] = banks.cet1 / banks.rwa
            start["mda_distance"] = banks.above_trigger / banks.rwa
        self.start = pd.DataFrame(start)
        self._note_stages()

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
