"""Exposure classes and kinds of collateral, under the names that banks give them."""

import re
from collections.abc import Mapping
from typing import Any, Literal

from ..parsing.words import says

ExposureClass = Literal[
    "corporate", "retail", "mortgage", "commercial_property", "revolving", "sovereign", "bank",
    "equity", "other",
]  # fmt: skip

# Kinds of corporate exposure that Basel III treats apart. A class's label can name them.
_CORPORATE_KINDS = {
    "financial": r"financials?($| (corp|compan|firm|sector)\w*)|^insur(ance|ers?)",
    "specialised_lending": r"speciali[sz]ed lending|(project|object|commodit(y|ies)) financ\w+",
}
# The first that fits decides.
_CLASSES = {
    "commercial_property": r"commercial (real|mortgages?|prop\w*|immovables?)|ipre"
    r"|(hv)?cre( loans?)?$|^nonresidential (mortgages?|real|prop\w*)|income producing real estate"
    "|construction (and )?(land|loans?|development)",
    None: "^nonresidential|^(retail|consumer) (trade|goods)$",  # a use or a trade, not a class
    "mortgage": r"(re)?mortgage\w*|residential|housing|home loans?|i?p?rre$"
    "|retail .*(real estate|immovable)|^homes$|home equity|helocs?|(first|junior) liens?",
    "revolving": r"revolv\w+|qrre|credit cards?|^cards$",
    "retail": "retail|consumers?|personal|household(er)?s?|auto loans?",
    "sovereign": "sovereigns?|government(s|al)?|central banks?",
    "corporate": r"corporat\w+|^corp$|compan(y|ies)|^smes?$|business(es)?|^c i$"
    "|speciali[sz]ed lending|commercial (and )?industrial",
    "bank": "^(commercial )?banks?$|institutions?|interbank(ing)?",
    "equity": "^equit(y|ies)",
    "other": "^other( assets?| items| noncredit.*)?$",
}
_COLLATERAL = {
    "": "^(none|no|unsecured)$",
    None: "financial guarantees?|cash flows?|(intellectual|personal) property",
    "financial": "financials?|cash|securities|security$|securiti[sz]ations?|bonds?|deposits?|gold"
    "|(debt|equity) security",
    "receivables": "receivables?",
    "real_estate": "real estate|propert(y|ies)|residential|mortgage[sd]?|^[cr]re$|immovables?",
    "other": "others?|physical|equipment|machinery|vehicles?|inventory|nonfinancial",
}
_APPROACHES = {
    "standardised": "standard(i[sz]ed)?|sa|sta|std|stda|ksa|crsa|nonirb",
    "irb": "[af]?irb[af]?|internal (ratings?|models?)|foundation|advanced|slotting",
}
# Codes run words together, as in 'RETAILSME2'. One is split only if all its parts are known.
_PART = re.compile(
    "non|sub|smes?|small|mid|large|other|commercial|corporates?|business|retail|consumer"
    "|personal|household|residential|resi|btl|social|housing|home|mortgages?|real|estate|property"
    "|credit|cards?|qrre|revolving|sovereigns?|government|govt?|euro|central|banks?|equity|loans?"
    "|lending|exposures?|assets?|bonds?|cash|term|deposits?|trade|receivables?|financial|physical"
    "|collateral",
    re.I,
)


def exposure_class(label: str) -> str | None:
    """The Basel exposure class that a label names, or None if that is not sure."""
    if says(_spaced(label), "qrre"):
        return "revolving"
    kind = _first(_CLASSES, label)
    if kind == "revolving" and says(_spaced(label), r"corporat\w+"):
        return "corporate"  # Basel's revolving class is for individuals
    return kind or ("corporate" if corporate_kind(label) else None)


def is_trade(label: str) -> bool:
    """Whether a label names a firm's trade, which resembles a class and is not one."""
    return says(_spaced(label), "^(retailers?|retailing|(retail|consumer) (trade|goods))$")


def corporate_kind(label: str) -> str | None:
    """'financial' or 'specialised_lending', if a class's label names one of them."""
    return _first(_CORPORATE_KINDS, label)


def collateral_type(label: str) -> str | None:
    """Basel's kind of collateral that a label names: '' for none, and None if it is not sure."""
    return _first(_COLLATERAL, label)


def approach(label: str) -> str | None:
    """'irb' or 'standardised', if a label names just one of them."""
    named = [name for name, pattern in _APPROACHES.items() if says(label, pattern)]
    return named[0] if len(named) == 1 else None


def _first(patterns: Mapping[Any, str], label: str) -> str | None:
    spaced = _spaced(label)
    return next((kind for kind, pattern in patterns.items() if says(spaced, pattern)), None)


def _spaced(label: str) -> str:
    """A label with its run-together words apart: 'consumerloans' is 'consumer loans'."""

    def split(word: re.Match[str]) -> str:
        parts = _PART.findall(word[0])
        return " ".join(parts) if "".join(parts) == word[0] else word[0]

    return re.sub(r"[A-Za-z]+", split, re.sub(r"(?<=[A-Za-z])(?=\d)", " ", label))
