"""What a heading says beside its column's name: a unit, a period and a qualifier."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from .words import says, words

CURRENCIES = {"€": "EUR", "$": "USD", "£": "GBP", "¥": "JPY", "CHF": "CHF"}
_MONEY = "(eur(os?)?|usd|gbp|chf|jpy|[€$£])"
# A lone letter counts only beside a currency or at the end, since codes use M for monthly.
_SCALES = {
    "tn|trn|trillions?": 1e12,
    f"{_MONEY}?bn|bln|mrd|billions?|{_MONEY} ?b|thousands? (of )?millions?": 1e9,
    f"k$|[kt] ?{_MONEY}|{_MONEY} ?k|tsd|thousands?|000s?": 1e3,
    f"m$|m ?{_MONEY}|{_MONEY} ?mn?|mn|mm|mln|mio|millions?": 1e6,
}
_SMALL_UNITS = {"bps?|basis points": 10_000, "per (1 ?000|thousand|mille)": 1000}
_IN_A_YEAR = {
    r"[a-z]*months?|mn?ths?|mos?|mon": 12,
    "quarters?|qtrs?": 4,
    "weeks?|wks?": 52,
    "days?": 365,
}
_NUMERALS = {"one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "nine": 9, "ten": 10}
_COUNTED = rf"([1-9]\d?|{'|'.join(_NUMERALS)}) ?(months?|(?<!1)m|q(?:uarters?|trs?)?|y(?:e?a?rs?)?)"
_PERIODS = {
    "h[12]|half year(ly)?|semi ?annual": 2,
    r"annual\w*|yearly|per (year|annum)|p a|(years?|quarters?|months?) (average|mean)": 1,
    _COUNTED: None,
    "quarter(ly)?|qtr|p q": 4,
    "month(ly)?": 12,
}
_NO_SUBJECT = "|".join(
    [
        *_SMALL_UNITS,
        *_SCALES,
        *_PERIODS,
        *_IN_A_YEAR,
        _MONEY,
        r"%|per ?cent|pct|years?|in|per|\d{4}",
    ]
)
_BRACKETS = r"\(.*\)|\[.*\]"


@dataclass(frozen=True)
class Heading:
    """A column's heading, or a series' label, such as 'Income (net, EUR bn, 9 quarters)'."""

    text: str

    @property
    def name(self) -> str:
        """The heading without case, punctuation or brackets: 'income'."""
        return re.sub(r"[\W_]+", "_", re.sub(_BRACKETS, "", self.text).casefold()).strip("_")

    @property
    def subject(self) -> str:
        """Its words outside brackets, less any unit or period: 'income'."""
        return _without_units(re.sub(_BRACKETS, "", self.text))

    @property
    def qualifier(self) -> str:
        """Its words in brackets, less any unit or period: 'net'."""
        return _without_units(" ".join(re.findall(_BRACKETS, self.text)))

    @property
    def scale(self) -> float | None:
        """The scale of its amounts: 1e9."""
        return self._first(_SCALES)

    @property
    def percent(self) -> bool:
        """Whether its values are in percent, which 'after a 20% haircut' does not say."""
        return bool(re.search(r"(?<!\d)%|per ?cent|pct", self.text, re.I))

    @property
    def small_unit(self) -> float | None:
        """What 100% is, if its rates are in basis points or per thousand."""
        return self._first(_SMALL_UNITS)

    @property
    def time_unit(self) -> float | None:
        """How many of its unit make a year, if its values are lengths of time: 12 for months."""
        return self._first(_IN_A_YEAR)

    @property
    def per_year(self) -> float:
        """How often the period that a flow covers goes into a year: 4/9. It is 1 if not stated."""
        if times := self._first(_PERIODS):
            return times
        years = re.search(r"\b(\d{4}) ?[-–] ?(\d{4})\b", self.text)
        if years and says(self.text, "cumulative|total|sum"):
            return 1 / (abs(int(years[2]) - int(years[1])) + 1)
        if not (span := re.search(rf"\b{_COUNTED}\b", words(self.text))):
            return 1
        return {"m": 12, "q": 4, "y": 1}[span[2][0]] / int(_NUMERALS.get(span[1], span[1]))

    @property
    def period_is_unclear(self) -> bool:
        """Whether a flow could be a quarter's, a year's or a sum so far, as in 'Q3 2025'."""
        stated = self.per_year != 1 or self._first(_PERIODS)
        return not stated and says(self.text, r"(\d{4})?q[1-4]|ytd|year to date|cumulative")

    @property
    def currency(self) -> str | None:
        found = (
            re.search(_MONEY, self.text, re.I) if says(self.text, rf"[kmt]?{_MONEY}\w?n?") else None
        )
        return found and CURRENCIES.get(found[0], found[0][:3].upper())

    def _first(self, table: Mapping[str, float | None]) -> float | None:
        return next((value for pattern, value in table.items() if says(self.text, pattern)), None)


def unit_ratio(label: str, other: str) -> float:
    """What turns amounts under a label into the unit of another. It is 1 unless both state one."""
    own, wanted = Heading(label).scale, Heading(other).scale
    return own / wanted if own and wanted else 1.0


def _without_units(text: str) -> str:
    return " ".join(re.sub(rf"(?<!\S)({_NO_SUBJECT})(?!\S)", "", words(text)).split())
