"""Exposure classes and kinds of collateral, under the names that banks give them."""

import re
from collections.abc import Mapping
from typing import Any, Literal

from ..parsing.columns import simplify

ExposureClass = Literal[
    "corporate", "retail", "mortgage", "revolving", "sovereign", "bank", "equity", "other"
]

# Kinds of corporate exposure that Basel III treats apart. A class's label can name them.
_CORPORATE_KINDS = {
    "financial": r"(^|_)financials?($|_(corp|compan|firm|sector))|^insur(ance|ers?)",
    "specialised_lending": r"speciali[sz]ed_lending|(project|object|commodit(y|ies))_financ",
}
# The first that fits decides.
_CLASSES = {
    None: r"commercial_(real|mortgage|prop)|cre$",  # neither a home loan nor surely a corporate one
    "mortgage": r"mortgage|residential|housing|home_loan|retail.*(real_estate|immovable)|rre$",
    "revolving": r"revolv|qrre|credit_card",
    "retail": r"retail|consumer|personal|household",
    "sovereign": r"sovereign|government|central_bank",
    "corporate": r"corporat|^corp$|compan(y|ies)|^smes?$|business|speciali[sz]ed_lending|^c_i$",
    "bank": r"^banks?$|institution|interbank",
    "equity": r"^equit(y|ies)",
    "other": r"^other(_assets?|_items|_non_credit.*)?$",
}
_COLLATERAL = {
    "": r"^(none|no|unsecured)$",
    "financial": r"financial|cash|securit|bond|deposit|gold",
    "receivables": r"receivable",
    "real_estate": r"real_estate|property|residential|mortgage|^[cr]re$|immovable",
    "other": r"other|physical",
}


def exposure_class(text: str) -> str | None:
    name = _label(text)
    if "qrre" in name:
        return "revolving"
    return _first(_CLASSES, name) or ("corporate" if corporate_kind(text) else None)


def corporate_kind(text: str) -> str | None:
    """Whether a class's label names 'financial' firms or 'specialised_lending'."""
    name = _label(text)
    if re.search(r"(^|_)(non|not|excl[a-z]*|other_than)_", name):
        return None
    return _first(_CORPORATE_KINDS, name)


def collateral_type(text: str) -> str | None:
    return _first(_COLLATERAL, simplify(text))


def _label(text: str) -> str:
    return simplify(text.replace("(", " ").replace(")", " "))


def _first(patterns: Mapping[Any, str], name: str) -> str | None:
    return next((kind for kind, pattern in patterns.items() if re.search(pattern, name)), None)
