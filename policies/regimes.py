"""From a regime's name, such as 'basel2-irb+multiplier', to its rules."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from ..core.errors import InputError, nearest
from ..core.schema import flatten
from .catalogue import BASES, MIXES, MODIFIERS
from .fingerprint import fingerprint
from .rules import CapitalRule, InputRule, Rule
from .settings import PolicySettings


class Regime:
    """A regulatory regime: a base, any modifiers, and any rules of your own.

    Parameters
    ----------
    spec : str
        A base and its modifiers, joined by "+", such as "basel3+ccyb". Banks take regimes that are
        joined by "/" in turn.
    *rules : Rule
        Your own rules. A capital rule among them replaces the base's, and the others are added.
    name : str, optional
        The regime's label in results.
    settings : dict, optional
        Changes to the settings, for this regime alone.
    bank : type, optional
        A subclass of `Bank`, for banks with behaviour of your own.

    Examples
    --------
    >>> import creditcycle as cc
    >>> cc.Regime("basel3+ccyb", name="large buffer", settings={"ccyb.maximum": 0.05})
    Regime('large buffer')
    """

    def __init__(
        self,
        spec: str,
        *rules: Rule,
        name: str | None = None,
        settings: Mapping[str, Any] | None = None,
        bank: type | None = None,
    ) -> None:
        if not isinstance(bank, type | None):
            raise InputError('Give `bank` a class, as in Regime("basel3", bank=MyBank).')
        if not isinstance(spec, str) or not all(isinstance(rule, Rule) for rule in rules):
            raise InputError(
                'Give a base, then instances of your rules: Regime("basel1", MyRule()).'
            )
        if nameless := [r for r in rules if isinstance(r, InputRule) and not r.role]:
            raise InputError(
                f"{type(nameless[0]).__name__} does not say which input it replaces. "
                'Give its class a role: role = "pd", "lgd" or "confidence".'
            )
        self._parts = [
            [word.strip() for word in part.split("+")] for part in spec.lower().split("/")
        ]
        self.spec = "/".join("+".join(part) for part in self._parts)
        self.rules = rules
        self.bank = bank
        self.settings = flatten(settings or {})
        self.later: dict[int, Regime] = {}  # the regimes that succeed it, by their first quarter
        classes = [*map(type, rules), *filter(None, [bank])]
        self.name = name or "+".join([self.spec, *(kind.__name__ for kind in classes)])
        for base, *modifiers in self._parts:
            self._check_names(base, modifiers)
        self.kinds(PolicySettings())

    def __repr__(self) -> str:
        return f"Regime({self.name!r})"

    @property
    def takes_batch(self) -> bool:
        """Whether all of its rules, and its banks, can work on many paths at once."""
        own = all(rule._shipped or rule.takes_batch for rule in self.rules) and not self.bank
        return own and all(later.takes_batch for later in self.later.values())

    @property
    def has_tiers(self) -> bool:
        """Whether any of its banks hold tiers of capital, at the start."""
        return any(rule.role == "tiers" for rules in self.kinds(PolicySettings()) for rule in rules)

    def describe(self) -> dict[str, Any]:
        extras: dict[str, Any] = {
            "rules": [fingerprint(rule) for rule in self.rules],
            "settings": self.settings,
        }
        extras["bank"] = fingerprint(self.bank) if self.bank else ""
        return {"name": self.name, "spec": self.spec} | {k: v for k, v in extras.items() if v}

    def for_banks(self, settings: PolicySettings, banks: int) -> list[list[Rule]]:
        """The same as `kinds`, refused if there are too few banks to take them."""
        kinds = self.kinds(settings)
        if len(kinds) > banks:
            raise InputError(
                f"Regime '{self.name}' has {len(kinds)} kinds of bank. "
                f"Set banks.count to {len(kinds)} or more."
            )
        return kinds

    def kinds(self, settings: PolicySettings) -> list[list[Rule]]:
        """Fresh rules for each kind of bank."""
        return [rules for part in self._parts for rules in self._build(part, settings)]

    def rules_of_bank(self, number: int, settings: PolicySettings) -> list[Rule]:
        """Fresh rules for the bank with this number."""
        kinds = self.kinds(settings)
        return kinds[number % len(kinds)]

    def kind_names(self) -> list[str]:
        return [
            "+".join([member, *modifiers])
            for base, *modifiers in self._parts
            for member in MIXES.get(base, [base])
        ]

    def _build(self, part: list[str], settings: PolicySettings) -> list[list[Rule]]:
        base, *modifiers = part
        added = [(name, m.rule(settings)) for name, m in MODIFIERS.items() if name in modifiers]
        added += [(type(rule).__name__, rule) for rule in self.rules]
        roles: dict[str, str] = {}
        for name, rule in added:
            if rule.role and roles.get(rule.role):
                raise self._contradiction(
                    f"'{roles[rule.role]}' and '{name}' both set the {rule.role}"
                )
            roles[rule.role or ""] = name

        kinds = []
        for member in MIXES.get(base, [base]):
            rules = [
                rule
                for rule in BASES[member].rules(settings)
                if rule.role is None or rule.role not in roles
            ]
            rules += [m.rule(settings) for name, m in MODIFIERS.items() if name in modifiers]
            rules += deepcopy(self.rules)
            used = next(rule.inputs for rule in rules if isinstance(rule, CapitalRule))
            kinds.append([r for r in rules if not isinstance(r, InputRule) or r.role in used])
        for role in roles.keys() - {rule.role or "" for rules in kinds for rule in rules}:
            raise self._contradiction(
                f"'{roles[role]}' sets the {role}, which these risk weights do not take from "
                "the bank"
            )
        return kinds

    def _contradiction(self, reason: str) -> InputError:
        return InputError(
            f"Regime '{self.name}' contradicts itself: {reason}. Drop or change one part."
        )

    def _check_names(self, base: str, modifiers: list[str]) -> None:
        def refuse(problem: str) -> InputError:
            return InputError(f"{problem} `creditcycle regimes` lists the bases and modifiers.")

        if base in MODIFIERS:
            raise refuse(f"'{base}' is a modifier. Did you mean 'basel2-irb+{base}'?")
        if base not in (bases := [*BASES, *MIXES]):
            raise refuse(f"Unknown regime '{base}'. Did you mean '{nearest(base, bases)}'?")
        for modifier in modifiers:
            if modifier in bases:
                raise refuse(f"'{self.spec}' has two bases. Put a space between regimes.")
            if modifier not in MODIFIERS:
                raise refuse(
                    f"Unknown modifier '{modifier}' in '{self.spec}'. "
                    f"Did you mean '{nearest(modifier, MODIFIERS)}'?"
                )
            if modifiers.count(modifier) > 1:
                raise refuse(f"'{self.spec}' has '{modifier}' twice. Keep one.")


def as_regime(regime: str | Regime) -> Regime:
    return regime if isinstance(regime, Regime) else Regime(regime)
