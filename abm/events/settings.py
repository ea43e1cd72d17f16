"""The settings of one policy event."""

import re
from typing import Any, Literal, Self

from pydantic import field_validator, model_validator

from ...core.schema import Group, setting
from ...data.parsing.periods import parse_period

SERIES = (
    "gdp_growth",
    "credit_growth",
    "credit_gap",
    "credit_to_gdp",
    "stock_return",
    "property_price_growth",
    "property_price",
    "bad_loans",
)
TRIGGER = re.compile(
    rf"\s*(?P<series>{'|'.join(SERIES)})\s*(?P<side>[<>])\s*(?P<level>[-+]?\d*\.?\d+)\s*"
)


def number_or_date(value: Any) -> int | str | None:
    """A quarter as a setting gives it: a number such as 12, a date such as '2008Q3', or None."""
    text = str(value).strip()
    if text.isdecimal():
        return int(text)
    period = parse_period(text)
    return None if period is None else str(period.asfreq("Q", "start"))


class Event(Group):
    """One policy event: its action, its size, and the date or trigger on which it starts."""

    action: Literal[
        "requirement", "release", "release-ccyb", "dividend-ban", "switch", "recession", "boom"
    ] = setting(
        ...,
        "requirement, release, release-ccyb, dividend-ban, switch, recession or boom",
        source="choice",
    )
    at: int | str = setting(1, "Quarter number, or date in a replay", source="choice")
    when: str = setting("", "Wait from then for a trigger, such as gdp_growth<0", source="choice")
    size: float = setting(
        0.0,
        "Rise in the minimum, buffer released, or push to a boom",
        "fraction",
        -0.2,
        0.2,
        "choice",
    )
    quarters: int = setting(4, "Length of the event or phase-in", "quarters", 1, 2000, "choice")
    banks: tuple[int, ...] = setting(
        (), "The banks whose minimum rises; all if empty", "numbers", 0, 999, "choice"
    )
    regime: str = setting("", "The regime to switch to", source="choice")

    @field_validator("at", mode="before")
    @classmethod
    def _number_or_date(cls, at: Any) -> int | str:
        if (quarter := number_or_date(at)) is None:
            raise ValueError(
                f"= {at} is not valid: give a quarter's number, or a date such as 2008Q3."
            )
        return quarter

    @field_validator("when")
    @classmethod
    def _is_trigger(cls, when: str) -> str:
        if when and not TRIGGER.fullmatch(when):
            raise ValueError(
                f"= '{when}' is not a trigger. Write one of {', '.join(SERIES)}, then < or >, "
                "then a fraction: gdp_growth<-0.01."
            )
        return when

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.action == "switch") != bool(self.regime):
            raise ValueError("needs a regime if its action is switch, and none otherwise.")
        if self.banks and self.action != "requirement":
            raise ValueError("names banks, which only the action requirement can do.")
        if self.action == "release" and self.size < 0:
            raise ValueError("releases a negative size: give the buffer released, such as 0.025.")
        if (self.action in ("requirement", "release", "boom")) != (self.size != 0):
            raise ValueError(
                "needs a size, such as 0.01, if its action is requirement, release or boom, "
                "and none otherwise."
            )
        return self
