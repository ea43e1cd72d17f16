"""What a rule sees: small tables of loans, and only what was known at the time."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, Protocol, TypeVar

import numpy as np

from ..core.arrays import Array, Numbers, per_loan, ratio

Result = TypeVar("Result")
_LEAST_FLOAT = np.finfo(float).tiny


def by_bank(amounts: Array, rates: Numbers) -> Array:
    """Each bank's sum of amount × rate, over segments and ratings."""
    weighted = amounts if isinstance(rates, float) and rates == 1 else amounts * rates
    return np.add.reduce(weighted, axis=(-2, -1))


def of_banks(values: Any, banks: slice) -> Any:
    """Select some banks from values that are either one for each bank, or one for all."""
    return values[..., banks] if np.ndim(values) and values.shape[-1] > 1 else values


def life_weights(term: int, horizon: int | None, discount_rate: float) -> Array:
    """The weights on the PDs within 1, 2, … quarters that give a PD over loans' remaining lives.

        lifetime PD = Σ (PD within t − PD within t − 1) · (term − t + 1) / term / (1 + rate)^(t/4)

    The loans' ages are evenly spread, so the second factor is the share that has not yet matured.
    """
    quarters = np.arange(1, min(term, horizon or term) + 1)
    counted = (term - quarters + 1) / term / (1 + discount_rate) ** (quarters / 4)
    return -np.diff(counted, append=0)


class Forecast(Protocol):
    """The probabilities of default (PD) that the model's own process implies, by rating."""

    @property
    def ttc_pd(self) -> Array:
        """Through the cycle: the long-run mean of the one-year PD."""

    def pd_within(self, quarters: int) -> Array:
        """Point in time: the PD within so many quarters, given today's economy."""

    def lifetime_pd(self, term: int, horizon: int | None = None, rate: float = 0.0) -> Array:
        """The same over loans' remaining lives, up to a horizon, and discounted at this rate."""


class Published(Protocol):
    """The macroeconomic statistics as last published, which are `regulator.lag` quarters old.

    Growth rates are year on year.
    """

    @property
    def gdp_growth(self) -> float: ...
    @property
    def gdp_growth_mean(self) -> float: ...
    @property
    def gdp_growth_sd(self) -> float: ...
    @property
    def credit_growth(self) -> float: ...
    @property
    def stock_return(self) -> float: ...
    @property
    def credit_to_gdp(self) -> float: ...
    @property
    def credit_gap(self) -> float: ...
    @property
    def bad_loans(self) -> float:
        """Non-performing loans, as a share of all loans."""

    @property
    def loss_rate(self) -> float:
        """The past year's losses, as a share of loans."""

    @property
    def property_price(self) -> float:
        """An index against trend, which is 1 on trend."""

    @property
    def property_price_growth(self) -> float: ...

    def default_rates(self, quarters: int) -> Array:
        """The annual default rate of each rating over so many quarters."""

    def default_rate(self, quarters: int) -> float:
        """The same for all firms together."""

    @property
    def long_run_default_rate(self) -> float: ...


@dataclass(frozen=True)
class Details:
    """The optional columns of a loan tape, such as collateral. Simulated loans have none of them.

    Amounts are shares of the exposure at default, which counts the undrawn amount after its
    conversion factor.
    """

    drawn: Numbers = 1.0
    collateral: Numbers = 0.0
    collateral_type: str | Array = ""  # 'financial', 'receivables', 'real_estate' or 'other'
    loan_to_value: Numbers = np.nan
    provisions: Numbers = 0.0  # specific ones
    at_risk: Numbers = 1.0  # what would be owed at default, by the bank's own conversion factor
    conversion: Numbers = np.nan  # the bank's own factor on what is undrawn
    cancellable: bool | Array = False  # the bank may withdraw what is undrawn without notice
    transactor: bool | Array = False
    financial: bool | Array = False  # the borrower is a financial institution
    large_institution: bool | Array = False  # a large or unregulated one
    specialised_lending: bool | Array = False
    turnover_known: bool | Array = True
    sme_factor: Numbers = 0.7619  # if the borrower is a small firm, and the regime has one
    cache: dict[Any, Any] = field(default_factory=dict, init=False, compare=False, repr=False)

    @property
    def cash_cover(self) -> Array:
        """The share of the exposure that financial collateral covers. It may exceed 1."""
        return np.where(self.collateral_type == "financial", self.collateral, 0.0)

    @property
    def unsecured(self) -> Array:
        """The share that neither provisions nor financial collateral cover. CRE20.1, CRE22.46."""
        return np.maximum(1 - self.provisions - self.cash_cover, 0)


NO_DETAILS = Details()


@dataclass
class Loans:
    """The risk inputs of a capital rule, as arrays that broadcast against each other."""

    pd: Array
    lgd: Array
    grade: Array  # letter grade, 'AAA' to 'CCC', or 'NR'
    exposure_class: Array  # 'corporate', 'retail', 'mortgage', 'revolving', 'sovereign', 'bank', …
    maturity: Array  # years
    turnover: Array  # millions of euros
    confidence: float
    details: Details = field(default=NO_DETAILS, kw_only=True)
    # From a tape: the loans of an IRB bank that are on the standardised approach, and their weight.
    standardised: Array | None = field(default=None, kw_only=True)
    reported_weight: Numbers = field(default=np.nan, kw_only=True)


def cached_by_segments(function: Callable[..., Result]) -> Callable[..., Result]:
    """Cache a function of loans, and of options, that reads no PD, LGD or confidence level.

    The other inputs describe the segments and the rating scale, and are the same in every quarter
    of a run. Their values are the key. A tape's results are kept with its details instead.
    """
    results: dict[tuple[Any, ...], Result] = {}

    @wraps(function)
    def cached(loans: Loans, *options: Any) -> Result:
        if loans.details is not NO_DETAILS:
            cache = loans.details.cache
            if (function.__name__, *options) not in cache:
                cache[function.__name__, *options] = function(loans, *options)
            return cache[function.__name__, *options]
        inputs = loans.grade, loans.exposure_class, loans.maturity, loans.turnover
        key = (*options, *[(array.shape, array.dtype, array.tobytes()) for array in inputs])
        if key not in results:
            results[key] = function(loans, *options)
        return results[key]

    return cached


@dataclass
class Book(Loans):
    """The loans of the banks that a rule governs, this quarter, before new lending.

    `exposure` is bank × segment × rating. `pd` and `grade` vary along ratings, and the other
    inputs along segments, so any formula in them gives a table that fits `exposure`.
    """

    quarter: int  # the first reported one is 1
    exposure: Array
    exposure_by_origin: Callable[[], Array]  # with a fourth axis: the rating when lent
    margin: Array  # by bank: this quarter's interest less funding cost
    losses: Array  # by bank: this quarter's specific provisions on new defaults
    allowance: Array  # by bank: as it stood last quarter
    non_performing: Array  # by bank: defaulted loans that are not yet resolved
    specific_provisions: Array  # by bank: held against those, which is IFRS 9's stage 3
    term: Array  # by segment, in quarters
    long_run_lgd: Array
    current_lgd: Array
    forecast: Forecast
    published: Published
    risk_weights: Numbers = 1.0  # the capital rule's, once it has set them
    weight_scale: Numbers = 1.0  # by bank: a factor on all of its credit risk weights
    other_rwa: Numbers = 0.0  # by bank: for risks other than credit
    rwa: Numbers = 1.0  # by bank: in all, once the weights are set
    # These are known of the rows of a tape.
    defaulted: tuple[Array, Array] | None = None  # bad loans, and the provisions against them
    rated_pds: tuple[Array, Array] | None = None  # the mean PD today, and when the loans were made

    @property
    def bad_loans(self) -> Array:
        """Each bank's non-performing loans, as a share of all its loans."""
        return ratio(self.non_performing, self.non_performing + self.total(1.0))

    @property
    def coverage(self) -> Array:
        """The share of bad loans that is provided for, as a table that fits `exposure`."""
        if self.defaulted:
            return ratio(self.defaulted[1], self.defaulted[0])
        return per_loan(ratio(self.specific_provisions, self.non_performing))

    def mean_of_bad_loans(self, rates: Numbers) -> Array:
        """Each bank's mean rate over its bad loans."""
        return by_bank(self._kinds_of_bad_loan, rates)

    @cached_property
    def _kinds_of_bad_loan(self) -> Array:
        """Where they are not known, bad loans are of the same kinds as the bank's other loans."""
        amounts = (self.defaulted[0] if self.defaulted else self.exposure) + 1e-100
        return amounts / per_loan(by_bank(amounts, 1.0))

    def total(self, rates: Numbers) -> Array:
        """Each bank's sum of exposure × rate."""
        return by_bank(self.exposure, rates)

    def mean(self, rates: Numbers) -> Array:
        """Each bank's exposure-weighted mean rate, or 0 if it has no loans."""
        return self.total(rates) / np.maximum(self.total(1.0), _LEAST_FLOAT)
