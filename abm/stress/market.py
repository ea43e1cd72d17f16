"""The credit market of a stress test, in which each bank renews its own loans."""

import numpy as np

from ...core.arrays import Array, ratio
from ..banks.market import credit_demand
from ..economy.cycle import Cycle
from ..firms.kernels.borrowing import ration
from ..settings import Settings
from .bank import Fixed, Reacting


class Renewals:
    """Borrowers stay with their bank, which renews what falls due as far as its plan allows.

        request = size · demand · exp(standards − rate_elasticity · extra capital charge)

    The rest of each row cannot be called in. A bank at its limit rations new loans, and cuts the
    riskiest most. One that has failed makes none.
    """

    def __init__(self, banks: Reacting, settings: Settings) -> None:
        self.banks = banks
        self.loans = banks.book
        self.settings = settings
        self.spread = 0.0

    @property
    def credit(self) -> float:
        return self.loans.exposure.sum()

    @property
    def demand(self) -> float:
        """What borrowers would take from banks with ample capital."""
        return self.loans.demand.sum()

    def clear(self, cycle: Cycle, log_price: float) -> None:
        banks, s = self.banks, self.settings
        usual_cost = banks.target()[0] * (s.banks.cost_of_equity - s.banks.funding_cost)
        cost = np.maximum(banks.capital_cost, usual_cost)
        if not isinstance(banks, Fixed):
            self._renew(credit_demand(s, cycle.output_gap, log_price), cost - usual_cost)
        charges = 4 * banks.losses + cost * banks.rwa
        self.spread = s.banks.margin + ratio(charges.sum(), self.credit)

    def _renew(self, demand: float, extra_cost: Array) -> None:
        banks, loans, owner = self.banks, self.loans, self.loans.books.owner
        by_size = np.resize(banks.leverage_binds, len(banks.loans))
        weights = np.where(by_size[owner], 1.0, banks.requirements.weights.risk)
        dearer = self.settings.firms.rate_elasticity * extra_cost[owner] * weights
        wanted = loans.size * demand * np.exp(banks.standards[owner] - dearer)
        loans.demand = loans.demand + loans.due * (loans.size * demand - loans.demand)
        loans.requests = loans.requests + loans.due * (wanted - loans.requests)

        kept = (1 - loans.due) * loans.exposure
        new = np.maximum(loans.requests - kept, 0)
        budgets = np.maximum(banks.limit - loans.by_bank(kept * weights), 0)
        granted = np.ones_like(new)
        for n, bank in enumerate(loans.books.accounts):
            asked, used, shares = (x[None, bank.rows, None] for x in (new, weights, granted))
            ration(asked, used, budgets[n : n + 1], shares)
        loans.exposure = kept + new * granted * ~banks.closed[owner]
        banks.lend(asked=loans.by_bank(kept + new))
