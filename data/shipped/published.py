"""Published tables that the model's defaults come from."""

import tomllib
from importlib.resources import files
from typing import Any

GRADES = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")

MATRIX_SOURCE = "published: Bangia et al. (2002), S&P 1981-98, in Peura and Jokivuolle (2003)"
# Quarterly probabilities; the last column is default. Rows sum to 1 only up to rounding.
EXPANSION_MATRIX = (
    (0.9821, 0.0166, 0.0011, 0.0002, 0.0002, 0.0, 0.0, 0.0),
    (0.0015, 0.9808, 0.0161, 0.0012, 0.0001, 0.0003, 0.0001, 0.0),
    (0.0002, 0.0053, 0.9806, 0.0121, 0.0011, 0.0006, 0.0, 0.0),
    (0.0001, 0.0007, 0.0147, 0.9694, 0.0125, 0.0022, 0.0002, 0.0002),
    (0.0001, 0.0003, 0.0019, 0.0193, 0.9531, 0.0225, 0.0016, 0.0012),
    (0.0, 0.0002, 0.0007, 0.0010, 0.0170, 0.9591, 0.0131, 0.0088),
    (0.0005, 0.0, 0.0019, 0.0023, 0.0047, 0.0357, 0.8732, 0.0817),
)
RECESSION_MATRIX = (
    (0.9799, 0.0176, 0.0025, 0.0, 0.0, 0.0, 0.0, 0.0),
    (0.0018, 0.9689, 0.0279, 0.0005, 0.0009, 0.0, 0.0, 0.0),
    (0.0002, 0.0088, 0.9644, 0.0259, 0.0007, 0.0, 0.0, 0.0),
    (0.0004, 0.0004, 0.0111, 0.9631, 0.0233, 0.0007, 0.0, 0.0011),
    (0.0, 0.0006, 0.0006, 0.0139, 0.9498, 0.0272, 0.0042, 0.0036),
    (0.0, 0.0006, 0.0006, 0.0011, 0.0072, 0.9502, 0.0227, 0.0177),
    (0.0, 0.0, 0.0, 0.0, 0.0, 0.0120, 0.8560, 0.1320),
)

PORTFOLIO_SOURCE = "published: average US bank, Gordy (2000), in Peura and Jokivuolle (2003)"
AVERAGE_PORTFOLIO = (0.03, 0.05, 0.13, 0.29, 0.35, 0.12, 0.03)

# Zsámboki (2007), tables 1 and 2, from the fifth impact study. For each book of a large (G1) and a
# small (G2) bank: its percent of Basel I capital, and its percent in good, medium and bad loans.
MODEL_BANKS = {
    "G1": {
        "corporate": (25.2, (38.5, 31.8, 27.8)),
        "mortgage": (12.9, (30.8, 34.6, 32.7)),
        "consumer": (4.4, (13.3, 21.6, 59.5)),
    },
    "G2": {
        "corporate": (11.8, (41.9, 32.6, 23.0)),
        "mortgage": (7.9, (35.0, 33.4, 29.2)),
        "consumer": (32.5, (23.4, 29.4, 42.1)),
    },
}

# Peura and Jokivuolle (2003), table 6.
HIGH_PORTFOLIO = (0.04, 0.06, 0.29, 0.36, 0.21, 0.03, 0.01)

# Resti (2002), tables 6 and A.1.
RESTI_PORTFOLIO = (0.03, 0.05, 0.13, 0.28, 0.39, 0.10, 0.02)
RESTI_PDS = (0.00005, 0.0001, 0.00042, 0.00233, 0.01072, 0.05939, 0.25259)


def paper(name: str) -> dict[str, Any]:
    """A paper's printed figures, from papers/NAME.toml."""
    return tomllib.loads(files(__package__).joinpath(f"papers/{name}.toml").read_text("utf-8"))
