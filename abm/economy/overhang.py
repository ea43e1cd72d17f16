"""Debt overhang: recent borrowing that the economy has not yet grown used to."""

from .settings import OverhangSettings


class Overhang:
    """The stock of unusual debt, which breeds defaults and weighs on output some years later.

        rush += smoothing · (credit growth − income · growth of the output gap − rush)
        fresh debt = (1 − habit) · (fresh debt + rush)
        overhang += speed · (fresh debt − overhang)

    Growth is against trend. A negative rush counts only by the share `repayment`. If that is 0,
    overhang builds in booms alone, and credit that is kept alive in a slump adds none.
    """

    def __init__(self, settings: OverhangSettings) -> None:
        self.settings = settings
        self.level = self._fresh_debt = settings.threshold
        self._rush = self._stretch = 0.0

    def update(self, credit: float, output_gap: float) -> None:
        """Both are in logs, against trend."""
        s = self.settings
        stretch = credit - s.income * output_gap
        self._rush += s.smoothing * (stretch - self._stretch - self._rush)
        self._stretch = stretch
        added = self._rush if self._rush > 0 else s.repayment * self._rush
        self._fresh_debt = (1 - s.habit) * (self._fresh_debt + added)
        self.level += s.speed * (self._fresh_debt - self.level)

    @property
    def credit_factor(self) -> float:
        """What overhang adds to the credit factor.

            −factor · (max(overhang − threshold, 0) − centre)

        Too much debt breeds defaults, but too little does not prevent them. Without the centre,
        that kink would raise the mean default rate.
        """
        s = self.settings
        return -s.factor * (max(self.level - s.threshold, 0.0) - s.centre)

    @property
    def drag(self) -> float:
        """What overhang takes from log output: output · (overhang − threshold)."""
        return self.settings.output * (self.level - self.settings.threshold)
