"""What a loan costs."""

from ...core.arrays import Array, Numbers
from ..settings import Settings


def loan_rate(settings: Settings, expected_loss: Array, capital_charge: Numbers) -> Array:
    """Funding cost + margin + expected loss + the cost of the capital that the loan needs."""
    return settings.banks.funding_cost + settings.banks.margin + expected_loss + capital_charge


def reference_capital_cost(settings: Settings) -> float:
    premium = settings.banks.cost_of_equity - settings.banks.funding_cost
    return settings.market.reference_capital * premium


def reference_rates(settings: Settings, ttc_pd: Array, lgd: Array) -> Array:
    """By segment and rating: long-run expected loss, and a flat charge for capital."""
    return loan_rate(settings, ttc_pd * lgd, reference_capital_cost(settings))
