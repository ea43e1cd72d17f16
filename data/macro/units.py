"""What a series measures, as its labels say: levels, a kind of growth, or a gap."""

import re

from ..parsing.words import says

REAL = r"real(?! estate)|constant|chained|deflated|inflation adjusted|(at|in) \d{4} prices"
NOMINAL = "nominal|current"
_GROWTH = "growth|changes?|chg|%|pct|per ?cent|inflation|pch|pca|pc1"  # the last three are FRED's
_GAP = r"(dev|diff|gap)\w*( \w+){0,3} (from|to|vs|versus)|relative to|vs|versus|compared (to|with)"
_PERIODS = {  # of growth, by the words, or FRED's and Eurostat's codes, that state it
    "annualised": "annuali[sz]ed|(at an?|at|adjusted) annual rates?|saar|pca|pch ann",
    "year-on-year": "y ?o? ?y|year (on|over) year|(12|twelve) months?|(4|four) quarters?|pc1|pch sm"
    r"|annual( \w+){0,2} (%|percent|growth|change|inflation)|annual rates?"
    "|(previous|preceding|last) year|year (ago|earlier)",
    "growth": "q ?(on?)? ?q|m ?o? ?m|(quarter|month) (on|over) (quarter|month)|pch"
    "|(previous|preceding) (quarter|month|period)",
}
_SURELY_GROWTH = "yoy|qoq|y (o )?y|q (o )?q|year (on|over) year|quarter (on|over) quarter"


def says_growth(label: str) -> bool:
    return says(label, f"{_GROWTH}|{_SURELY_GROWTH}") or is_growth_index(label)


def is_growth_index(label: str) -> bool:
    """Whether a label says that its values are 100 plus growth, as in 'previous quarter = 100'."""
    return bool(re.search(r"(previous|preceding) \w+\s*=\s*100", label, re.I))


def is_share_of_gdp(label: str) -> bool:
    return bool(re.search(r"(of|to|%|/)[-\s_]*gdp|770[AU]\b", label, re.I))  # 770 is the BIS's code


def growth_period(label: str) -> str | None:
    """'annualised', 'year-on-year' or 'growth' (on the period before), where a label states it.

    Levels can be at an annual rate too, so the label must also say that it holds growth.
    """
    if says(label, _PERIODS["growth"]) and says(label, "annual rates?|a ?r"):
        return "annualised"  # with no such period, an 'annual rate' is on the year before
    stated = (kind for kind, pattern in _PERIODS.items() if says(label, pattern))
    return next(stated, None) if says_growth(label) else None


def gap_from(label: str) -> str | None:
    """'baseline' or 'start', where a label says that its values are a difference from that."""
    if says(label, f"({_GAP}|changes? from)( the)? base(line| case)?(?! (year|period))"):
        return "baseline"
    from_start = f"({_GAP}|changes? (from|since))( the)? start(ing)?|cumulative"
    return "start" if says(label, from_start) else None
