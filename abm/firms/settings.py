"""The settings of firms, their ratings and their segments."""

from typing import Literal, Self, get_args

from pydantic import model_validator

from ...core.schema import Group, setting
from ...data.loans.classes import ExposureClass
from ...data.shipped import published
from ...policies.settings import BASEL2

Matrix = tuple[tuple[float, ...], ...]


def check_shares(name: str, shares: tuple[float, ...], length: int) -> None:
    # Printed tables miss 1 by their rounding.
    if len(shares) != length or abs(sum(shares) - 1) > 0.005:
        raise ValueError(
            f"Setting {name} needs {length} shares that sum to 1, "
            f"but has {len(shares)} that sum to {sum(shares):g}."
        )


class RatingSettings(Group):
    """The rating scale, its quarterly transition matrices, and the asset correlation."""

    scale: tuple[str, ...] = setting(
        published.GRADES, "Names of the ratings, best first", source=published.MATRIX_SOURCE
    )
    expansion: Matrix = setting(
        published.EXPANSION_MATRIX,
        "Transitions in expansion; the last column is default",
        "probability a quarter",
        0,
        1,
        published.MATRIX_SOURCE,
    )
    recession: Matrix = setting(
        published.RECESSION_MATRIX,
        "Transitions in recession; the last column is default",
        "probability a quarter",
        0,
        1,
        published.MATRIX_SOURCE,
    )
    recession_weight: float = setting(
        0.21, "Weight of the recession matrix in the mix", "share", 0, 1, published.MATRIX_SOURCE
    )
    by_state: bool = setting(False, "Use each state's own matrix instead of the mix")
    correlation: float = setting(
        0.04, "Asset correlation of quarterly moves", "correlation", 0, 0.5
    )
    shift: float = setting(
        0.0, "Shift of all moves towards default", "standard deviations", -1.5, 1.5, "choice"
    )
    entry: tuple[float, ...] = setting(
        published.AVERAGE_PORTFOLIO,
        "Ratings of new firms",
        "shares",
        0,
        1,
        published.PORTFOLIO_SOURCE,
    )

    @model_validator(mode="after")
    def _fits_scale(self) -> Self:
        n = len(self.scale)
        if not 1 <= len(set(self.scale)) == n <= 50:
            raise ValueError("Setting ratings.scale needs 1 to 50 names, all different.")
        for name, matrix in (("expansion", self.expansion), ("recession", self.recession)):
            if len(matrix) != n:
                raise ValueError(f"Setting ratings.{name} needs {n} rows, one for each rating.")
            for rating, row in zip(self.scale, matrix, strict=True):
                check_shares(f"ratings.{name}, row {rating},", row, n + 1)
        check_shares("ratings.entry", self.entry, n)
        return self


class FirmSettings(Group):
    """The population of firms, and their demand for credit."""

    count: int = setting(5000, "Firms", "count", 1, 50_000_000, "choice")
    portfolio: Literal["business", "zsamboki-g1", "zsamboki-g2"] = setting(
        "business", "Segments to start from: business, zsamboki-g1 or zsamboki-g2", source="choice"
    )
    sampling: Literal["firms", "credit"] = setting(
        "firms", "What each simulated firm is an equal share of: firms or credit", source="choice"
    )
    size_spread: float = setting(0.7, "Standard deviation of log size in a segment", "logs", 0, 3)
    exit_rate: float = setting(0.03, "Firms that repay and leave", "share a quarter", 0, 1)
    links: int = setting(3, "Banks that a firm can borrow from", "count", 1, 10)
    trend_growth: float = setting(0.005, "Trend growth of demand", "a quarter", -0.005, 0.03)
    output_elasticity: float = setting(
        1.5, "Response of demand to the output gap", "elasticity", 0, 5
    )
    rate_elasticity: float = setting(
        4.0, "Response of demand to the loan rate", "semi-elasticity", 0, 20
    )


class Segment(Group):
    """One segment of the loan book: borrowers with the same regulatory class and loan terms."""

    firm_share: float = setting(..., "Share of firms; rescaled to sum to 1", "share", 0, 1)
    credit_share: float = setting(..., "Share of credit; rescaled to sum to 1", "share", 0, 1)
    exposure_class: ExposureClass = setting(
        "corporate", f"Regulatory class: {', '.join(get_args(ExposureClass))}"
    )
    approach: Literal["irb", "standardised"] = setting(
        "irb", "How an IRB bank weighs these loans: irb or standardised", source="choice"
    )
    turnover: float = setting(50.0, "Annual sales of a firm", "€ million", 0, 1e6)
    mobility: float = setting(0.4, "Applicants that can change bank", "share a quarter", 0, 1)
    lgd: float = setting(0.45, "Loss given default in normal times", "share of loan", 0, 1, BASEL2)
    secured: float = setting(0.5, "Lending that is secured on property", "share", 0, 1)
    term: int = setting(12, "Term of a loan", "quarters", 1, 120)
    maturity: float = setting(2.5, "Maturity in the IRB formula", "years", 0, 30, BASEL2)
    entry: tuple[float, ...] = setting(
        (), "Ratings of new firms, if not ratings.entry", "shares", 0, 1
    )


class LossSettings(Group):
    """How loss given default moves with the cycle, and how credit risk differs between banks."""

    by_class: bool = setting(
        False, "Whether each class of a tape's loans has its own response to the economy"
    )
    steady: bool = setting(
        False,
        "Whether a simulation holds a tape's long-run PDs at the stated ones",
        source="choice",
    )
    sovereign_share: float = setting(
        0.33, "That response for sovereigns and banks, against business loans'", "share", 0, 1
    )
    lgd_slope: float = setting(
        0.04, "Rise in LGD as the credit factor falls by 1", "share of loan", 0, 0.3
    )
    bank_correlation: float = setting(
        0.0, "Share of a firm's own risk that its bank's other borrowers share", "share", 0, 0.5
    )
    bank_memory: float = setting(
        0.9, "Persistence of that bank-specific factor", "a quarter", 0, 0.99
    )
    overreach: float = setting(
        0.0, "Penalty on borrowers of a bank that outgrew its peers", "standard deviations", 0, 10
    )
    overreach_lag: float = setting(14.0, "Lag at which that penalty is largest", "quarters", 1, 40)
