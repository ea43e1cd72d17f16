"""Loan pricing."""

from ...core.arrays import Array, Numbers
from ..settings import Settings


def loan_rate(settings: Settings, expected_loss: Array, capital_charge: Numbers) -> Array:
    """The annual interest rate on a loan.

    rate = funding cost + margin + expected loss + capital charge
    """
    return settings.banks.funding_cost + settings.banks.margin + expected_loss + capital_charge


def reference_capital_cost(settings: Settings) -> float:
    """The capital charge on a unit of loan when capital does not depend on risk.

    charge = market.reference_capital · (cost of equity − funding cost)
    """
    premium = settings.banks.cost_of_equity - settings.banks.funding_cost
    return settings.market.reference_capital * premium


def reference_rates(settings: Settings, ttc_pd: Array, lgd: Array) -> Array:
    """The loan rates against which firms judge an offer, by segment and rating.

    reference rate = funding cost + margin + long-run PD · LGD + reference capital charge
    """
    return loan_rate(settings, ttc_pd * lgd, reference_capital_cost(settings))
