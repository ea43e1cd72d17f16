"""The stress test's quarter. Losses are expected values, so one path is the whole answer."""

from dataclasses import dataclass, field
from math import log
from types import SimpleNamespace
from typing import Any

import mesa
import numpy as np
import pandas as pd

from ...core.arrays import Array
from ...data.macro.baseline import Stress
from ...policies.channels import switched_on
from ...policies.regimes import Regime
from ..banks.market import credit_demand
from ..banks.pricing import loan_rate
from ..economy.feedback import LEAST_SUPPLY, Feedback
from ..economy.statistics import Statistics, annualised
from ..firms.migration import annual_pds
from ..firms.own_book import nearest_rating
from ..records import Records
from ..settings import Settings
from ..streams import Streams
from .bank import StressedBank
from .books import Books
from .defaults import defaults_of
from .economy import ScenarioEconomy
from .supervision import Accounts


@dataclass(eq=False)
class StressTest:
    """Banks, a regime and a scenario. Each projection of them is run once, when it is asked for."""

    books: Books
    stress: Stress
    regime: Regime
    settings: Settings
    done: dict[tuple[float, bool], "Projection"] = field(default_factory=dict)

    def __post_init__(self) -> None:
        loans, defaulted = self.books.loans, self.books.defaulted
        rows = loans.groupby("bank", sort=False).indices
        self.accounts = []
        for name in self.books.banks:
            own = loans.iloc[rows[name]], defaulted[defaulted["bank"] == name]
            figures, confidence = self.books.capital.loc[name], self.settings.irb.confidence
            self.accounts.append(Accounts(name, *own, figures, rows[name], confidence))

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
        losses = 4 * loans["size"] * loans["default_rate"] * loans["loss_given_default"]
        losses, exposure = (x.groupby(loans["bank"]).sum() for x in (losses, loans["size"]))
        income = self.books.capital["income"].fillna(losses + s.stress.return_on_loans * exposure)
        return income + s.banks.margin * exposure[income.index]


class Projection(mesa.Model):
    """The banks through a scenario, with their balance sheets fixed or `reacting` to it.

    The scenario already holds what demand does to credit. So only the banks' own cut in supply
    feeds back on top of it. `income` replaces the banks' yearly income.
    """

    def __init__(
        self, test: StressTest, scale: float, reacting: bool, income: pd.Series | None = None
    ) -> None:
        super().__init__(rng=0)
        self.settings = s = test.settings
        self.reacting = reacting
        is_baseline = not (scale or reacting) and income is None
        self.baseline = None if is_baseline else test.run(0.0)
        self.income = (test.yearly_income() if income is None else income).tolist()
        self.economy = ScenarioEconomy(test.stress, scale, s)
        self.cycle = self.economy.cycle
        self.feedback = Feedback(s.feedback)
        self.defaults = defaults_of(loans := test.books.loans, s)
        self.starting_credit = credit = loans["size"].sum()
        self.statistics = Statistics(s, Streams(s.run.seed, 0), self.cycle, credit, np.zeros(1))
        self.banks = []
        for number, accounts in enumerate(test.accounts):
            rules = switched_on(test.regime.rules_of_bank(number, s), s.channels)
            self.banks.append(StressedBank(self, accounts, rules, self.statistics, s))
        self.rates: list[tuple[Array, Array]] = []  # by quarter: each row's default rate and LGD
        self.demand: list[Array] = []  # by quarter and bank
        self._supply = self._supply_growth = 0.0  # credit over demand, in logs

        # What `Records` reads of a model.
        self.firms = Borrowers(loans, self.banks, s)
        self.market = SimpleNamespace(spread=0.0)
        self.events, self.overhang = SimpleNamespace(count=0), SimpleNamespace(level=0.0)
        self.records = Records(self.banks, self.firms)  # type: ignore[arg-type]
        for _ in test.stress.gap.index:
            self.step()
        getattr(mesa.Agent, "_ids", {}).pop(self, None)  # Mesa 3.3's counter keeps models alive

    def step(self) -> None:
        """Advance one quarter."""
        row, s = self.cycle.quarter, self.settings
        self.economy.advance(self.feedback.credit_effect, self._supply_growth)
        self.rates.append(self.defaults.advance(self.economy))
        calm = (self.baseline or self).rates[row]
        defaults, lgd = self.rates[row] if s.channels.losses else calm
        demand = credit_demand(s, self.cycle.output_gap, self.economy.prices.level)
        for number, bank in enumerate(self.banks):
            if self.baseline:
                bank.baseline = self.baseline.banks[number].history[row]
            else:
                bank.baseline = bank.baseline._replace(bad_loans=bank.bad.net)
            own = bank.accounts.rows
            bank.take_losses(defaults[own], lgd[own], calm[0][own], self.income[number] / 4)
            bank.meet_rules()
            bank.plan_capital()
            if self.reacting:
                bank.react(demand)
            bank.pay_dividends()
        self._feed_back()
        self._record()

    def _feed_back(self) -> None:
        """Measure the banks' cut in supply, which acts on the next quarter's economy."""
        self.demand.append(np.array([bank.demand.sum() for bank in self.banks]))
        credit, demand = sum(bank.exposure.sum() for bank in self.banks), sum(self.demand[-1])
        supply = log(max(credit / demand, LEAST_SUPPLY))
        self._supply, self._supply_growth = supply, supply - self._supply
        self.feedback.update(credit, demand, self._supply_growth, drag=0.0)

    def _record(self) -> None:
        banks, s = self.banks, self.settings
        credit = sum(bank.exposure.sum() for bank in banks)
        defaulted = sum(bank.exposure @ bank.default_rates for bank in banks)
        bad = sum(bank.bad.gross for bank in banks)
        amounts = np.array([defaulted]), np.array([credit])
        losses = sum(bank.losses for bank in banks)
        prices = self.economy.prices.level
        self.statistics.observe(self.cycle, prices, credit, *amounts, bad, losses)
        self.firms.add_up(annualised(defaulted / credit))
        premium = s.banks.cost_of_equity - s.banks.funding_cost
        charge = sum((b.capital_cost or b.target()[0] * premium) * b.rwa for b in banks) / credit
        expected_loss = 4 * np.array([bank.losses for bank in banks]).sum() / credit
        self.market.spread = loan_rate(s, expected_loss, charge) - s.banks.funding_cost
        self.records.add(self)


class Borrowers:
    """All banks' loans, summed by class and by the rating that is nearest to their starting PD."""

    def __init__(self, loans: pd.DataFrame, banks: list[StressedBank], settings: Settings) -> None:
        classes, names = pd.factorize(loans["class"], sort=True)
        ratings = nearest_rating(loans["pd"].to_numpy(), annual_pds(settings.ratings))
        self._shape = 1, len(names), len(settings.ratings.scale)
        cells = classes * self._shape[2] + ratings
        self._cells = np.concatenate([cells[bank.accounts.rows] for bank in banks])
        self._banks = banks
        self.settings = settings
        self.segments = SimpleNamespace(names=list(names))

    def add_up(self, default_rate: Any) -> None:
        def total(by_bank: list[Array]) -> Array:
            sums = np.bincount(self._cells, np.concatenate(by_bank), np.prod(self._shape))
            return sums.reshape(self._shape)

        self.default_rate = float(default_rate)
        self.sums = SimpleNamespace(
            exposure=total([bank.exposure for bank in self._banks]),
            asked=total([np.maximum(bank.requests, bank.exposure) for bank in self._banks]),
        )
