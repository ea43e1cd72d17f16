"""A check of the accounting identities of every bank."""

import numpy as np

from ..firms.firms import Firms
from .balance_sheet import BalanceSheet

TOLERANCE = 1e-9  # of the largest amount involved; far above rounding, far below any real error


def broken_identities(banks: BalanceSheet, firms: Firms) -> list[str]:
    """Describe each accounting identity that fails this quarter. The list is empty if all hold."""
    debts = firms.count_afresh().exposure.sum(axis=(-2, -1))
    flows = banks.profit - banks.dividends - banks.coupons + banks.injections
    identities = {
        "assets equal liabilities": (banks.net_loans, banks.deposits + banks.equity),
        "equity moves by profit, dividends and injections": (
            banks.equity,
            banks.opening_equity + flows,
        ),
        "loans equal its firms' debts": (banks.loans, debts),
    }
    scale = np.maximum(max(firms.columns.size.sum(), debts.sum()), abs(banks.equity))
    return [
        f"Bank {bank[-1]}: {name}, but {left[bank]} is not {right[bank]}"
        for name, (left, right) in identities.items()
        for bank in map(tuple, np.argwhere(~(abs(left - right) <= TOLERANCE * scale)))
    ]
