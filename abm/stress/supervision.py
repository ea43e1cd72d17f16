"""A regime's rules, applied to one bank's own rows: what they see, and what they weigh."""

from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import Array, Numbers
from ...policies.book import Book, Details, Loans
from ...policies.capital.tape import at_default, risk_inputs
from ...policies.rulebook import Rulebook
from ...policies.rules import CapitalRule, OutputFloor, Rule
from ..economy.statistics import Statistics
from ..firms.own_book import usual_term


def column(values: Any) -> Array:
    """One value for each row, on the axis that rules know as segments."""
    return np.asarray(values).reshape(-1, 1)


class Converted(NamedTuple):
    """A bank's rows as one capital rule converts them."""

    per_unit: Array  # exposure at default, for a unit of each row's `size`
    details: Details
    old_rwa: float  # of the loans that were in default at the start


@dataclass
class Accounts:
    """One bank's part of the files. Every projection shares it."""

    name: str
    loans: pd.DataFrame
    defaulted: pd.DataFrame
    figures: pd.Series  # its row of the capital file
    rows: Array  # the places of its loans among all banks'
    confidence: float

    def __post_init__(self) -> None:
        self.risk = risk_inputs(self.loans, self.confidence)
        self.terms = self.loans["class"].map(usual_term).to_numpy(int)
        self._converted: dict[int, Converted] = {}

    def rulebook(self, rules: list[Rule]) -> Rulebook:
        """The rulebook in which these rules weigh the bank's rows as `capital` does."""
        rules = list(rules)
        for place, rule in enumerate(rules):
            if isinstance(rule, OutputFloor):
                rules[place] = replace(rule, of=self._on_tape(rule.of, place))
            elif isinstance(rule, CapitalRule):
                rules[place] = self._on_tape(rule, place)
        return Rulebook(rules)

    def _on_tape(self, rule: CapitalRule, place: int) -> "OnTape":
        if place not in self._converted:
            exposure, risk = at_default(self.loans, self.risk, rule)
            names = [field.name for field in fields(Details) if field.init]
            details = Details(**{name: column(getattr(risk.details, name)) for name in names})
            per_unit = column(exposure / self.loans["size"])
            self._converted[place] = Converted(per_unit, details, self._old_rwa(rule))
        return OnTape(rule, self._converted[place])

    def _old_rwa(self, rule: CapitalRule) -> float:
        if self.defaulted.empty:
            return 0.0
        risk = risk_inputs(self.defaulted, self.confidence)
        exposure, risk = at_default(self.defaulted, risk, rule)
        return float((exposure * rule.risk_weights(risk)).sum())


class OnTape(CapitalRule):
    """A capital rule that sees all of a tape's columns, such as collateral and undrawn amounts.

    The loans that were in default at the start keep the risk-weighted assets that they had.
    """

    def __init__(self, rule: CapitalRule, converted: Converted) -> None:
        self.rule = rule
        self.inputs = rule.inputs
        self.deducts_expected_loss = rule.deducts_expected_loss
        self.provision_cap = rule.provision_cap
        self._shipped = rule._shipped  # type: ignore[misc]  # so that a user's rule is checked
        self._per_unit, self._details, self._old_rwa = converted

    def risk_weights(self, loans: Loans) -> Array:
        return self._per_unit * self.rule.risk_weights(replace(loans, details=self._details))

    def expected_loss(self, loans: Loans) -> Array:
        return self._per_unit * self.rule.expected_loss(replace(loans, details=self._details))

    def defaulted(self, book: Book) -> tuple[Numbers, Numbers]:
        rwa, deduction = self.rule.defaulted(replace(book, details=self._details))
        return rwa + self._old_rwa, deduction


class OwnForecast:
    """The point-in-time PDs of a bank's rows. Today's stress is expected to fade.

    PD within n quarters = 1 − exp(−hazard · (n + (stress − 1) · (φ + φ² + … + φⁿ)))

    The hazard is a quarter's, at the tape's PD. `stress` is today's default rate over the
    baseline's, and φ is the persistence of the credit factor.
    """

    def __init__(self, pds: Array, persistence: float) -> None:
        self.ttc_pd = column(pds)
        self._hazard = -np.log1p(-self.ttc_pd) / 4
        self._persistence = persistence
        self._added = np.zeros_like(self._hazard)

    def update(self, defaults: Array, baseline: Array) -> None:
        """A row that has no defaults in the baseline takes the stressed rate as it is."""
        defaults, baseline = column(defaults), column(baseline)
        weight = np.divide(self._hazard, baseline, out=np.ones_like(baseline), where=baseline > 0)
        self._added = weight * (defaults - baseline)

    def pd_within(self, quarters: int) -> Array:
        lasting = (self._persistence ** np.arange(1, quarters + 1)).sum()
        return -np.expm1(-quarters * self._hazard - lasting * self._added)

    def lifetime_pd(self, term: int) -> Array:
        return np.mean([self.pd_within(life) for life in range(1, term + 1)], axis=0)


class OwnStatistics:
    """The published statistics, with a bank's own default rates in place of the economy's."""

    def __init__(self, statistics: Statistics, pds: Array, sizes: Array) -> None:
        self._statistics = statistics
        self._pds = column(pds)
        self._shares = sizes / sizes.sum()
        self._excess: list[Array] = []  # of each quarter's default rate, over the baseline's

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._statistics, name)

    def record(self, defaults: Array, baseline: Array) -> None:
        self._excess.append(column(defaults - baseline))

    def default_rates(self, quarters: int) -> Array:
        """Before the start, loans defaulted at the tape's PDs."""
        return np.clip(self._pds + 4 * sum(self._excess[-quarters:]) / quarters, 0, 0.999)

    def default_rate(self, quarters: int) -> float:
        return float(self._shares @ self.default_rates(quarters).ravel())

    @property
    def long_run_default_rate(self) -> float:
        return float(self._shares @ self._pds.ravel())
