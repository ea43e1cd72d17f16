"""The built-in loan portfolios, each a set of segments."""

from typing import Any

from ...data.shipped.published import GRADES, MODEL_BANKS

_BUSINESS = {
    "small": {
        "firm_share": 0.6,
        "credit_share": 0.2,
        "exposure_class": "retail",
        "turnover": 2,
        "mobility": 0.2,
    },
    "medium": {"firm_share": 0.3, "credit_share": 0.35, "turnover": 16, "mobility": 0.4},
    "large": {"firm_share": 0.1, "credit_share": 0.45, "turnover": 50, "mobility": 0.8},
}
# The LGDs are Zsámboki's. Numbers of borrowers, terms and mobility are judgement.
_BOOKS: dict[str, dict[str, Any]] = {
    "corporate": {"firm_share": 0.3, "exposure_class": "corporate", "mobility": 0.6},
    "mortgage": {
        "firm_share": 0.4,
        "exposure_class": "mortgage",
        "mobility": 0.2,
        "lgd": 0.2,
        "secured": 1.0,
        "term": 60,
    },
    "consumer": {"firm_share": 0.3, "exposure_class": "retail", "mobility": 0.2, "secured": 0.0},
}
_BANDS = ("BBB", "BB", "B")  # the letter grades of the paper's good, medium and bad loans


def _model_bank(group: str) -> dict[str, dict[str, Any]]:
    # The paper gives shares of Basel I capital, which weighs a mortgage at half.
    books = MODEL_BANKS[group]
    loans = {
        name: capital * (2 if name == "mortgage" else 1) for name, (capital, _) in books.items()
    }
    segments = {}
    for name, (_, bands) in books.items():
        shares = dict(zip(_BANDS, bands, strict=True))
        entry = [shares.get(grade, 0) / sum(bands) for grade in GRADES]
        segments[name] = _BOOKS[name] | {
            "credit_share": loans[name] / sum(loans.values()),
            "entry": entry,
        }
    return segments


PORTFOLIOS: dict[str, Any] = {
    "business": _BUSINESS,
    "zsamboki-g1": _model_bank("G1"),
    "zsamboki-g2": _model_bank("G2"),
}
