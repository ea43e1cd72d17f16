"""The one-factor model of default, which both the IRB formula and the economy follow."""

from typing import Any

from ...core.arrays import Numbers


def conditional_threshold(threshold: Numbers, factor: Numbers, correlation: Numbers) -> Any:
    """The value (c − √ρ·z)/√(1 − ρ) that a borrower's own shock must stay above.

    A borrower falls below the threshold c if √ρ·z + √(1 − ρ)·ε < c, where z is the common
    factor and ε its own standard normal shock. Vasicek (2002).
    """
    return (threshold - correlation**0.5 * factor) / (1.0 - correlation) ** 0.5
