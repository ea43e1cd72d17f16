"""A check of the accounting identities of every bank."""

from collections.abc import Iterable

from ..firms.firms import Firms
from .bank import Bank

TOLERANCE = 1e-9  # of the largest amount involved; far above rounding, far below any real error


def broken_identities(banks: Iterable[Bank], firms: Firms) -> list[str]:
    """Describe each accounting identity that fails this quarter. The list is empty if all hold."""
    debts = firms.count_afresh().exposure.sum(axis=(1, 2))
    broken = []
    for bank in banks:
        flows = bank.profit - bank.dividends + bank.injections
        identities = {
            "assets equal liabilities": (bank.net_loans, bank.deposits + bank.equity),
            "equity moves by profit, dividends and injections": (
                bank.equity,
                bank.opening_equity + flows,
            ),
            "loans equal its firms' debts": (bank.loans, debts[bank.number]),
        }
        scale = max(firms.columns.size.sum(), debts.sum(), abs(bank.equity))
        broken += [
            f"Bank {bank.number}: {name}, but {left!r} is not {right!r}"
            for name, (left, right) in identities.items()
            if not abs(left - right) <= TOLERANCE * scale
        ]
    return broken
