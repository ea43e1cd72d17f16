"""Debt overhang: recent borrowing in excess of income growth."""

from ...core.arrays import Number, clip, towards, where
from .settings import OverhangSettings


class Overhang:
    """The stock of excess debt, which raises defaults and lowers output some years later.

        excess growth += smoothing · (credit growth − income · change in output gap − excess growth)
        recent debt = (1 − habit) · (recent debt + excess growth)
        overhang += speed · (recent debt − overhang)

    Growth is against trend. Negative excess growth counts only by the share `repayment`. If that is
    0, overhang builds in booms alone, and credit that is kept alive in a slump adds none.
    """

    def __init__(self, settings: OverhangSettings) -> None:
        self.settings = settings
        self.level = self._recent_debt = settings.threshold
        self._excess_growth = self._debt_to_income = 0.0

    def update(self, credit: Number, output_gap: Number) -> None:
        """Advance one quarter. Credit and the output gap are log deviations from trend."""
        s = self.settings
        debt_to_income = credit - s.income * output_gap
        change, self._debt_to_income = debt_to_income - self._debt_to_income, debt_to_income
        self._excess_growth = excess = towards(self._excess_growth, change, s.smoothing)
        added = where(excess > 0, excess, s.repayment * excess)
        self._recent_debt = (1 - s.habit) * (self._recent_debt + added)
        self.level = towards(self.level, self._recent_debt, s.speed)

    @property
    def credit_factor(self) -> Number:
        """What overhang adds to the credit factor.

            −factor · (max(overhang − threshold, 0) − centre)

        Too much debt causes defaults, but too little does not prevent them. Without the centre,
        that kink would raise the mean default rate.
        """
        s = self.settings
        return -s.factor * (clip(self.level - s.threshold, 0.0) - s.centre)

    @property
    def drag(self) -> Number:
        """What overhang takes from log output: output · (overhang − threshold)."""
        return self.settings.output * (self.level - self.settings.threshold)
