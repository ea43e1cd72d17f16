"""Banks' capital, tier by tier, against what the regulator requires."""

import numpy as np

from ...core.arrays import Number, anywhere, clip, ratio, towards, where
from ...policies.capital.tiers import counted_tier2
from ..firms.firms import Receipts
from .balance_sheet import BalanceSheet


class Capital(BalanceSheet):
    """The regulatory capital of each bank. Without tiers, it is equity and some provisions."""

    @property
    def cet1(self) -> Number:
        """Common Equity Tier 1: equity, less expected loss that provisions do not cover."""
        return self.equity - np.maximum(self.deductible_loss - self.allowance, 0.0)

    @property
    def tier1(self) -> Number:
        return self.cet1 + self.additional_tier1 if self.has_tiers else self.cet1

    @property
    def general_provisions(self) -> Number:
        """The allowance above expected loss, up to a share of RWA. CAP10.18 and CAP10.19."""
        excess = np.maximum(self.allowance - self.deductible_loss, 0.0)
        return np.minimum(excess, self.requirements.provision_cap * self.rwa)

    @property
    def all_tier2(self) -> Number:
        return self.tier2_debt + self.general_provisions

    @property
    def own_funds(self) -> Number:
        """Total capital, as a bank reports it."""
        return self.tier1 + self.all_tier2

    @property
    def tier2(self) -> Number:
        """The Tier 2 that counts towards the requirement, which leaves CET1 its own part."""
        if not self.has_tiers:
            return self.general_provisions
        r, held = self.requirements, self.all_tier2
        counted = counted_tier2(r.pillar2, self.additional_tier1, held, self.rwa)
        return where(r.tiered, counted, held)

    @property
    def capital(self) -> Number:
        """The capital that counts. Its surplus over a ratio is the least of the three tiers'."""
        return self.tier1 + self.tier2

    @property
    def cet1_needed(self) -> Number:
        """The CET1 that meets all three minimums, before any buffer."""
        return self.requirements.minimum * self.rwa - self.additional_tier1 - self.tier2

    @property
    def above_trigger(self) -> Number:
        """CET1 above the trigger of the maximum distributable amount (MDA)."""
        return self.cet1 - self.cet1_needed - self.requirements.buffer * self.rwa

    @property
    def unusable_buffer(self) -> Number:
        """The part of the buffers that the bank could not use and still meet the leverage ratio."""
        r = self.requirements
        return clip(self.minimum_capital - r.minimum * self.rwa, 0.0, r.buffer * self.rwa)

    @property
    def minimum_capital(self) -> Number:
        """The least total capital that meets both the risk-based and the leverage ratio."""
        return self._capital_to_meet(self.requirements.minimum)

    @property
    def required_capital(self) -> Number:
        """The minimum, with the regulator's buffers."""
        return self._capital_to_meet(self.requirements.minimum + self.requirements.buffer)

    def close_books(self, receipts: Receipts, system_excess: Number = 0.0) -> None:
        super().close_books(receipts, system_excess)
        if self.has_tiers:
            self.keep_proportions()

    def start_other_business(self, rwa: Number, assets: Number) -> None:
        """Take these RWA for other risks, and these other assets, as usual for the bank's loans."""
        self._usual_risks, self._usual_assets = ratio(rwa, self.loans), ratio(assets, self.loans)
        self.other_risks, self.other_exposure = rwa + 0 * self.loans, self.other_exposure + assets

    def start_instruments(self, additional_tier1: Number, tier2: Number) -> None:
        """Take this AT1 and Tier 2 as usual for the bank's RWA. It has them only under tiers."""
        self._usual_at1 = ratio(additional_tier1, self.rwa)
        self._usual_tier2 = ratio(tier2, self.rwa)
        self.additional_tier1 = self.requirements.tiered * additional_tier1
        self.tier2_debt = self.requirements.tiered * tier2

    def keep_proportions(self) -> None:
        """Move other business with loans, and AT1 and Tier 2 with RWA, a part of the way.

        A bank that is inside its buffers issues neither.
        """
        speed, tiered = self.tier_settings.speed, self.requirements.tiered
        loans, rwa, can_issue = tiered * self.loans, tiered * self.rwa, self.above_trigger >= 0

        def rolled_over(amount: Number, usual: Number) -> Number:
            moved = towards(amount, usual * rwa, speed)
            return tiered * np.where(can_issue, moved, np.minimum(moved, amount))

        self.other_risks = towards(self.other_risks, self._usual_risks * loans, speed)
        self.other_exposure = towards(self.other_exposure, self._usual_assets * loans, speed)
        self.additional_tier1 = rolled_over(self.additional_tier1, self._usual_at1)
        self.tier2_debt = rolled_over(self.tier2_debt, self._usual_tier2)

    def _capital_to_meet(self, share: Number) -> Number:
        """The total capital for this risk-based ratio, or for the leverage ratio if that is more.

        Tier 2 does not count towards the leverage ratio, so it comes on top of that.
        """
        by_risk, leverage = share * self.rwa, self.requirements.leverage
        if not anywhere(leverage):
            return by_risk
        by_size = leverage * self.leverage_exposure + self.tier2
        return where(leverage > 0, np.maximum(by_risk, by_size), by_risk)
