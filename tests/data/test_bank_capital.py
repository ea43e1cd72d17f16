"""The table of banks' capital, as people write it."""

import pandas as pd
import pytest

from creditcycle.data.loans.bank_capital import parse_capital
from creditcycle.data.parsing.tables import read_grid


@pytest.mark.parametrize(
    ("heading", "counts"),
    [("capital", True), ("Own funds", True), ("cet1", False), ("Tier 1 capital", False)],
)
def test_the_heading_says_whether_the_capital_counts_tier_2(heading, counts):
    grid = read_grid(pd.DataFrame({"bank": ["Harbour"], heading: [9000]}))
    assert parse_capital(grid, pd.Series({"Harbour": 1e5})).attrs["counts_tier2"] is counts
