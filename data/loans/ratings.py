"""Agency ratings as letter grades."""

import re
from collections.abc import Sequence

import pandas as pd

from ...core.errors import InputError
from ..parsing.words import natural_order
from ..shipped.published import GRADES

UNRATED = "NR"
DEFAULTED = "D"

_MOODYS = dict(zip(("AAA", "AA", "A", "BAA", "BA", "B", "CAA"), GRADES, strict=True))
_LETTERS = (
    {grade: grade for grade in GRADES}
    | _MOODYS
    | dict.fromkeys(("CC", "C", "CA", "CCC/C", "CAA-C"), "CCC")
    | dict.fromkeys(("D", "SD", "RD", "DEFAULT", "DEFAULTED"), DEFAULTED)
    | dict.fromkeys(("NR", "WR", "UNRATED", "NOTRATED"), UNRATED)
)


def letter_grade(rating: str) -> str | None:
    """An S&P, Fitch or Moody's rating without its notch ('Baa3' is 'BBB'), or None if unknown."""
    return _LETTERS.get(re.sub(r"[-+−–123]$", "", "".join(rating.split()).upper()))


def by_quality(names: Sequence[str]) -> list[str]:
    """Agency ratings from best to worst, or numbered grades by number. Others keep their order."""
    if all(map(letter_grade, names)):
        return sorted(names, key=_quality)
    numbered = len({re.sub(r"\d+", "", name) for name in names}) == 1
    return sorted(names, key=natural_order) if numbered else list(names)


def _quality(rating: str) -> tuple[int, int, int]:
    """A rating's letter grade, its place among those that count as CCC, and its notch."""
    name = "".join(rating.split()).upper()
    grade = [*GRADES, DEFAULTED, UNRATED].index(letter_grade(name) or UNRATED)
    below = {"CC": 1, "CA": 1, "C": 2}.get(name.rstrip("+-−–123"), 0)
    return grade, below, (name[-1] in "-−–3") - (name[-1] in "+1")


def position_on_scale(ratings: pd.Series, scale: Sequence[str]) -> pd.Series:
    """Each rating's place on a scale: under its own name, or else amid its letter grade."""
    names = [name.upper() for name in scale]
    letters = [letter_grade(name) for name in scale]

    def place(rating: str) -> int:
        if rating.upper() in names:
            return names.index(rating.upper())
        if same := [n for n, letter in enumerate(letters) if letter == letter_grade(rating)]:
            return same[len(same) // 2]
        raise InputError(
            f"Rating '{rating}' is not on the scale {', '.join(scale)}. Give PDs instead."
        )

    return ratings.map({rating: place(rating) for rating in ratings.unique()})
