"""A real bank in a stress test. It sees its own rows and the economy, and no other bank."""

from math import inf, isnan, nan
from typing import Any, NamedTuple

import mesa
import numpy as np
import pandas as pd

from ...core.arrays import Array, ratio
from ...core.errors import InputError
from ...policies.book import Book
from ...policies.rules import Rule
from ..banks.bank import Bank
from ..economy.moments import Moments
from ..economy.scars import riskiness_of
from ..economy.statistics import Statistics
from ..firms.firms import Receipts
from ..firms.kernels.borrowing import ration
from ..settings import Settings
from .supervision import Accounts, OwnForecast, OwnStatistics, column

_LEAST_TARGET = 1e-6  # a ratio to divide by, for a bank that has nothing left to defend


class Baseline(NamedTuple):
    """What a quarter of the baseline left a bank with."""

    bad_loans: float  # net of provisions
    capital_ratio: float  # as its capital plan projects it
    leverage_ratio: float


class StressedBank(Bank):
    """A bank whose loans are the rows of a tape, and which loses their expected losses.

    It has the model's accounts and capital plan. Its income is its own figure, and not a margin.
    """

    def __init__(
        self,
        model: mesa.Model,
        accounts: Accounts,
        rules: list[Rule],
        statistics: Statistics,
        settings: Settings,
    ) -> None:
        loans = accounts.loans
        self.size = loans["size"].to_numpy()
        super().__init__(model, 0, settings, float(self.size.sum()))  # the first of its own lists
        self.accounts = accounts
        self.all_settings = settings
        self.exposure = self.requests = self.demand = self.size  # by row
        self.row_losses = np.zeros(len(loans))  # by row, so far
        self._usual_lgd = loans["loss_given_default"].to_numpy()
        self._most_losses = self.size  # by row: its size, and its baseline's losses so far
        self.quarter = 0
        self._opening_bad_loans = 0.0
        self.history: list[Baseline] = []
        self.baseline = Baseline(0.0, inf, inf)

        self.rulebook = accounts.rulebook(rules)
        risk = accounts.risk
        names = "lgd", "grade", "exposure_class", "maturity", "turnover"
        self._inputs: dict[str, Any] = {name: column(getattr(risk, name)) for name in names}
        self._inputs["confidence"] = risk.confidence if self.rulebook.sees_confidence else nan
        self.forecast = OwnForecast(risk.pd, Moments(settings.cycle).factor_persistence)
        self.published = OwnStatistics(statistics, risk.pd, self.size)
        self.default_rates = loans["default_rate"].to_numpy()
        self.lgd = self._usual_lgd
        usual_defaults = 4 * np.average(self.default_rates, weights=self.size)
        self.bad.riskiness = riskiness_of(float(usual_defaults), settings.bad_loans)
        self.risk_weights = self._deductions = np.zeros(len(loans))
        self._rwa_scale, self._other_rwa = 1.0, 0.0
        self._open(accounts.figures)

    def _open(self, figures: pd.Series) -> None:
        """Start from the bank's own capital, risk-weighted assets (RWA) and income.

        RWA beyond what its loans give are for other risks, and stay as they are. If it states less,
        every weight is scaled down.
        """
        self.meet_rules()
        self.rwa_of_loans = self.rwa
        if not isnan(stated := figures["rwa"]):
            self._rwa_scale = min(stated / self.rwa, 1.0) if self.rwa > 0 else 1.0
            self._other_rwa = max(stated - self.rwa, 0.0)
            self.risk_weights = self._rwa_scale * self.risk_weights
            self.bad_rwa = self._rwa_scale * self.bad_rwa + self._other_rwa
            self.weigh_loans()
        if self.rwa <= 0:
            raise InputError(
                f"Bank '{self.accounts.name}' has no risk-weighted assets. Give its `rwa` in the "
                "capital file, or leave it out."
            )
        capital = (
            figures["capital"] if "capital" in figures else figures["capital_ratio"] * self.rwa
        )
        self.receive_equity(capital - self.capital)
        self.starting_ratio = capital / self.rwa
        self.starting_leverage = self.tier1 / self.net_loans
        old_defaults = self.accounts.defaulted["size"].sum()
        self.start = {
            "exposure": self.loans,
            "capital": capital,
            "rwa": self.rwa,
            "allowance": self.allowance,
            "minimum": self.minimum,
            "bad_loans": old_defaults / (old_defaults + self.loans),
        }

    def take_losses(self, defaults: Array, lgd: Array, baseline: Array, income: float) -> None:
        """Book a quarter's income and expected losses, and replace the loans that defaulted.

            income = baseline income · min(loans / starting loans, 1) − funding of extra bad loans

        So income is never above the baseline's. `defaults` and `baseline` are each row's default
        rate in this economy and in the baseline. Replaced loans can default in their turn, but the
        stress adds no more to a row's losses than its whole exposure.
        """
        self.quarter += 1
        self._most_losses = self._most_losses + self.size * baseline * self._usual_lgd
        room = np.maximum(self._most_losses - self.row_losses, 0)
        self.default_rates = np.minimum(defaults, ratio(room, self.exposure * lgd, 1.0))
        self.lgd = lgd
        defaulted = self.exposure * self.default_rates
        self.row_losses = self.row_losses + defaulted * lgd
        funding = self.settings.funding_cost / 4
        income -= max(income, 0) * max(1 - self.loans / self.start["exposure"], 0)
        income -= max(funding * (self.bad.net - self.baseline.bad_loans), 0)
        self._opening_bad_loans = self.bad.net
        interest = income + funding * self.deposits
        self.close_books(Receipts([interest], [0.0], [defaulted.sum()], [defaulted @ lgd]))
        self.lend(defaulted.sum(), self.asked)
        channels = self.all_settings.channels
        if channels.pd and channels.migration:
            self.forecast.update(defaults, baseline)
        self.published.record(defaults, baseline)

    def meet_rules(self) -> None:
        """Take this quarter's risk weights, provisions and buffers from the regime."""
        s, rules = self.all_settings.regulator, self.rulebook
        assessment = rules.assess(self._book())
        by_row = np.ones((1, len(self.size), 1))
        self.risk_weights = self._rwa_scale * (by_row * assessment.risk_weights).ravel()
        self._deductions = (by_row * assessment.deductible_loss).ravel()
        self.bad_rwa = self._rwa_scale * _number(assessment.bad_rwa) + self._other_rwa
        self.bad_deduction = _number(assessment.bad_deduction)
        self.undistributable = _number(assessment.undistributable)
        self.floored = bool(np.any(assessment.floored))
        self.minimum, self.buffer, self.leverage = s.minimum, assessment.buffer, rules.leverage
        self.provision_cap = rules.capital.provision_cap if s.counts_provisions else 0.0
        self.provision(_number(assessment.allowance))
        self.weigh_loans()

    def weigh_loans(self) -> None:
        self.rwa = self.exposure @ self.risk_weights + self.bad_rwa
        self.deductible_loss = self.exposure @ self._deductions + self.bad_deduction
        self.expected_defaults = self.exposure @ self.forecast.ttc_pd.ravel()
        self.in_breach = self.capital < self.minimum_capital

    def plan_capital(self) -> None:
        """Project earnings, and choose the ratio to defend.

        target = min(requirement + management buffer, starting ratio)
        """
        expected = self.exposure @ (self.forecast.pd_within(4).ravel() * self.lgd)
        self.project_earnings([expected])
        self.own_buffer = max(self._target_ratio() - self.minimum - self.buffer, 0.0)
        self.history.append(
            Baseline(
                self._opening_bad_loans,
                (self.capital + self.projected_earnings) / self.rwa,
                (self.tier1 + self.projected_earnings) / self.net_loans
                if self.net_loans > 0
                else 0,
            )
        )

    def target(self) -> tuple[float, float, bool]:
        """The target that needs most capital, its base, and whether it is the leverage ratio.

        A bank defends no more than its plan would show in the baseline. What it would do without
        the stress is part of that baseline.
        """
        target = self._target_ratio()
        leverage = self.leverage + self.settings.leverage_buffer if self.leverage else 0.0
        leverage = min(leverage, self.starting_leverage, self.baseline.leverage_ratio)
        if leverage > 0 and leverage * self.net_loans + self.tier2 > target * self.rwa:
            return leverage, self.net_loans, True
        return target, self.rwa, False

    def _target_ratio(self) -> float:
        wanted = self.minimum + self.buffer + self.all_settings.stress.buffer
        return max(min(wanted, self.starting_ratio, self.baseline.capital_ratio), _LEAST_TARGET)

    def react(self, demand: float) -> None:
        """Renew the loans that fall due, as far as the capital plan allows.

            request = size · demand · exp(standards − rate_elasticity · extra capital charge)

        A share 1/term of each row falls due in a quarter, with what has defaulted. The rest cannot
        be called in. A bank at its limit rations new loans, and cuts the riskiest most.
        """
        s = self.settings
        self.raise_equity()
        self.plan_lending()
        if self.baseline.capital_ratio <= 0:  # it has failed without any stress
            self.standards, self.limit, self.capital_cost = 0.0, inf, 0.0
        weights = np.ones(len(self.size)) if self.leverage_binds else self.risk_weights
        extra = max(self.capital_cost - self.target()[0] * (s.cost_of_equity - s.funding_cost), 0)
        dearer = self.all_settings.firms.rate_elasticity * extra * weights
        due = 1 - (1 - 1 / self.accounts.terms) * (1 - self.default_rates)
        self.demand = self.demand + due * (self.size * demand - self.demand)
        wanted = self.size * demand * np.exp(self.standards - dearer)
        self.requests = self.requests + due * (wanted - self.requests)

        kept = (1 - due) * self.exposure
        new = np.maximum(self.requests - kept, 0)
        budget = np.array([max(self.limit - kept @ weights, 0.0)])
        granted = np.ones((1, len(new), 1))
        if new @ weights > budget[0]:
            ration(new.reshape(granted.shape), weights.reshape(granted.shape), budget, granted)
        self.exposure = kept + new * granted.ravel()
        self.lend(self.exposure.sum() - self.loans, (kept + new).sum())
        self.weigh_loans()

    def planned_dividend(self) -> float:
        """A bank pays out its profit, as far as it keeps its starting ratio and its requirement."""
        kept = max(self.starting_ratio * self.rwa, self.required_capital) + self.undistributable
        return max(min(self.profit, self.capital - kept), self.settings.usual_payout * self.profit)

    def _book(self) -> Book:
        exposure = self.exposure.reshape(1, -1, 1)
        return Book(
            pd=self._rating_system_pds(),
            **self._inputs,
            quarter=self.quarter,
            exposure=exposure,
            exposure_by_origin=lambda: exposure[..., None],
            margin=np.array([self.margin if self.quarter else self.loans]),  # ample at the start
            losses=np.array([self.losses]),
            allowance=np.array([self.allowance]),
            non_performing=np.array([self.bad.gross]),
            specific_provisions=np.array([self.bad.provisions]),
            term=self.accounts.terms,
            long_run_lgd=self._inputs["lgd"],
            current_lgd=column(self.lgd),
            forecast=self.forecast,
            published=self.published,
        )

    def _rating_system_pds(self) -> Array:
        """The PDs in risk weights. Real rating systems follow only a part k of the cycle.

            PD = tape's PD^(1 − k) · point-in-time PD^k

        k is `stress.point_in_time`. It is 1 if the regime sets PDs itself, or classes are alike.
        """
        s, today = self.all_settings, self.forecast.pd_within(4)
        if not s.losses.by_class or any(rule.role == "pd" for rule in self.rulebook.inputs):
            return today
        return self.forecast.ttc_pd ** (1 - s.stress.point_in_time) * today**s.stress.point_in_time


def _number(value: Any) -> float:
    return float(np.asarray(value).item())
