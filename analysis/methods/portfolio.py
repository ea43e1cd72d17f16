"""A portfolio by rating, and what a capital rule asks of each rating."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...abm.firms.migration import annual_pds
from ...abm.firms.own_book import sort_loans
from ...abm.firms.settings import RatingSettings
from ...abm.settings import Settings
from ...core.arrays import Array
from ...data.loans.read import DEFAULTS
from ...data.loans.tape import read_tape
from ...data.parsing.hints import NO_HINTS, Hints
from ...data.parsing.tables import Table
from ...data.shipped.published import AVERAGE_PORTFOLIO, GRADES, HIGH_PORTFOLIO
from ...policies.book import Loans
from ...policies.regimes import Regime, as_regime
from ...policies.rulebook import static_rulebook

NAMED = {"average": AVERAGE_PORTFOLIO, "high": HIGH_PORTFOLIO}
DEFAULT_LOANS = 500
MOST_LOANS = 20_000
_CORPORATE = {
    "credit_share": 1.0,
    "exposure_class": DEFAULTS["class"],
    **{name: DEFAULTS[name] for name in ("lgd", "maturity", "turnover")},
}


class Portfolio(NamedTuple):
    """A loan portfolio, as shares of exposure by rating and by segment."""

    shares: Array  # of exposure, by rating
    loans: int  # equal loans that are as concentrated
    segments: pd.DataFrame

    @property
    def lgd(self) -> float:
        return float(self.segments["lgd"] @ self.segments["credit_share"])

    def requirement(self, regime: str | Regime) -> Array:
        """Minimum capital for each unit lent at each rating."""
        regime = as_regime(regime)
        s = Settings()
        column: dict[str, Any] = {
            name: np.array(self.segments[name].tolist())[:, None] for name in _CORPORATE
        }
        share = column.pop("credit_share")
        loans = Loans(
            pd=annual_pds(s.ratings), grade=np.array(GRADES), confidence=s.irb.confidence, **column
        )
        rules = static_rulebook(regime.name, regime.kinds(s.changed(regime.settings)))
        weights = (share * rules.capital.risk_weights(loans) * np.ones(len(GRADES))).sum(axis=0)
        for floor in rules.floors:
            least = floor.share * (share * floor.of.risk_weights(loans)).sum(axis=0)
            weights = least if self.shares @ least > self.shares @ weights else weights
        return s.regulator.minimum * weights


def read_portfolio(portfolio: Table, hints: Hints = NO_HINTS) -> Portfolio:
    """'average', 'high', or a loan tape. A tape with one row for each rating gives shares only."""
    if isinstance(portfolio, str) and portfolio in NAMED:
        return Portfolio(np.array(NAMED[portfolio]), DEFAULT_LOANS, pd.DataFrame([_CORPORATE]))
    tape = read_tape(portfolio, None, hints)
    book = sort_loans(tape, RatingSettings())
    size = tape.loans["exposure"] / tape.loans["exposure"].sum()
    loans = DEFAULT_LOANS if len(set(book.rating)) == len(size) else round(1 / (size**2).sum())
    shares = np.bincount(book.rating, size, len(GRADES))
    return Portfolio(shares, min(loans, MOST_LOANS), pd.DataFrame(book.segments.values()))
