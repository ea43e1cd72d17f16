"""Debt overhang: recent borrowing in excess of income growth."""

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

    def update(self, credit: float, output_gap: float) -> None:
        """Advance one quarter. Credit and the output gap are log deviations from trend."""
        s = self.settings
        debt_to_income = credit - s.income * output_gap
        self._excess_growth += s.smoothing * (
            debt_to_income - self._debt_to_income - self._excess_growth
        )
        self._debt_to_income = debt_to_income
        added = (
            self._excess_growth if self._excess_growth > 0 else s.repayment * self._excess_growth
        )
        self._recent_debt = (1 - s.habit) * (self._recent_debt + added)
        self.level += s.speed * (self._recent_debt - self.level)

    @property
    def credit_factor(self) -> float:
        """What overhang adds to the credit factor.

            −factor · (max(overhang − threshold, 0) − centre)

        Too much debt causes defaults, but too little does not prevent them. Without the centre,
        that kink would raise the mean default rate.
        """
        s = self.settings
        return -s.factor * (max(self.level - s.threshold, 0.0) - s.centre)

    @property
    def drag(self) -> float:
        """What overhang takes from log output: output · (overhang − threshold)."""
        return self.settings.output * (self.level - self.settings.threshold)
