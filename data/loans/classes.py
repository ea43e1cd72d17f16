"""Exposure classes and kinds of collateral, under the names that banks give them."""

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
    None: "^nonresidential",  # neither a home loan nor surely any other kind
    "mortgage": r"(home|resi\w*|retail)?mortgage\w*|residential|housing|home loans?|rre$"
    "|retail .*(real estate|immovable)|^homes$|home equity|helocs?|(first|junior) liens?",
    "revolving": r"revolv\w+|qrre|credit ?cards?|^cards$",
    "retail": r"(other)?retail(other|sme|\d+)?|consumers?|personal|households?|auto loans?",
    "sovereign": "sovereigns?|government(s|al)?|central banks?",
    "corporate": r"(large|sme)?corporat\w+|^corp$|compan(y|ies)|^smes?$|business(es)?|^c i$"
    "|speciali[sz]ed lending|commercial (and )?industrial",
    "bank": "^banks?$|institutions?|interbank",
    "equity": "^equit(y|ies)",
    "other": "^other( assets?| items| noncredit.*)?$",
}
_COLLATERAL = {
    "": "^(none|no|unsecured)$",
    "financial": "financials?|cash|securities|(debt|equity) security|bonds?|deposits?|gold",
    "receivables": "receivables?",
    "real_estate": "real ?estate|propert(y|ies)|residential|mortgages?|^[cr]re$|immovables?",
    "other": "others?|physical|equipment|machinery|vehicles?|inventory|nonfinancial",
}


def exposure_class(label: str) -> str | None:
    """The Basel exposure class that a label names, or None if that is not sure."""
    if says(label, "qrre"):
        return "revolving"
    return _first(_CLASSES, label) or ("corporate" if corporate_kind(label) else None)


def corporate_kind(label: str) -> str | None:
    """'financial' or 'specialised_lending', if a class's label names one of them."""
    return _first(_CORPORATE_KINDS, label)


def collateral_type(label: str) -> str | None:
    """Basel's kind of collateral that a label names: '' for none, and None if it is not sure."""
    return _first(_COLLATERAL, label)


def _first(patterns: Mapping[Any, str], label: str) -> str | None:
    return next((kind for kind, pattern in patterns.items() if says(label, pattern)), None)
