"""Debt overhang: credit that has run ahead of output, beyond what the economy is used to."""

from .settings import OverhangSettings


class Overhang:
    def __init__(self, settings: OverhangSettings) -> None:
        self.settings = settings
        self.level = self._usual = 0.0

    def update(self, credit: float, output_gap: float) -> None:
        """Both are in logs, against trend."""
        stretch = credit - output_gap
        self._usual += self.settings.habit * (stretch - self._usual)
        self.level += self.settings.speed * (stretch - self._usual - self.level)

    @property
    def credit_factor(self) -> float:
        """Too much debt breeds defaults, but too little does not prevent them.

        Without the centre, that kink would raise the mean default rate.
        """
        excess = self.level if self.level > 0 else 0.0
        return -self.settings.factor * (excess - self.settings.centre)

    @property
    def drag(self) -> float:
        """On log output."""
        return self.settings.output * self.level
