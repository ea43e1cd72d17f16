"""A regime that gives way to others over time, and the state of rules that carry on."""

from collections.abc import Mapping, Sequence
from typing import Any

from .fingerprint import fingerprint
from .regimes import Regime
from .rules import Rule


class Succession(Regime):
    """A sequence of regimes, each of which comes into force in a given quarter.

    `first` is in force until the earliest quarter in `later`. Each has its own settings.
    """

    def __init__(self, first: Regime, later: Mapping[int, Regime], name: str) -> None:
        super().__init__(
            first.spec, *first.rules, name=name, settings=first.settings, bank=first.bank
        )
        self.later = dict(later)

    def describe(self) -> dict[str, Any]:
        stages = [{"from": quarter} | regime.describe() for quarter, regime in self.later.items()]
        return super().describe() | {"later": stages}


def same_rules(one: Sequence[Rule], other: Sequence[Rule]) -> bool:
    """Whether two lists of fresh rules would behave alike."""
    return list(map(fingerprint, one)) == list(map(fingerprint, other))


def carried_on(
    rules: Sequence[Rule], started: Sequence[Rule], running: Sequence[Rule], banks: slice
) -> list[Rule]:
    """Fresh `rules`, with the state of those among them that are in force already.

    `running` are the rules in force, and `started` the same rules as they were when fresh. The new
    rules govern these of their `banks`. The state of a user's rule cannot be divided among banks or
    moved to other settings, so it carries on only if it is unchanged and keeps all of its banks.
    """
    waiting = list(zip(started, running, strict=True))
    carried = []
    for rule in rules:
        for place, (as_started, earlier) in enumerate(waiting):
            if rule._shipped and type(rule) is type(earlier):
                rule._remember(earlier, banks)
            elif not rule._shipped and banks.step == 1 and same_rules([rule], [as_started]):
                rule = earlier
            else:
                continue
            del waiting[place]
            break
        carried.append(rule)
    return carried
