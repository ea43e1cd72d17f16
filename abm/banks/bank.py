"""One bank, as a Mesa agent. Users change how banks behave by writing a subclass of it."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, ClassVar

import mesa
import numpy as np

from ...core.arrays import plain
from ...core.errors import InputError
from ...policies.regimes import Regime
from ..series import RecordedSeries
from .bad_loans import BadLoans
from .behaviour import Behaviour
from .requirements import Requirements


class _Share:
    """One bank's entries in an object that holds those of all banks. It keeps no copy of them."""

    number: int
    _whole: Any

    def __init__(self, whole: Any, number: int) -> None:
        vars(self).update(_whole=whole, number=number)

    def __getattr__(self, name: str) -> Any:
        shared = vars(vars(self).get("_whole", self))
        if name in shared:
            return _share_of(shared[name], self.number)
        if name in Requirements._fields and "requirements" in shared:
            return _share_of(getattr(shared["requirements"], name), self.number)
        raise AttributeError(f"'{type(self).__name__}' object has no attribute '{name}'")

    def __setattr__(self, name: str, value: Any) -> None:
        whole = self._whole
        if isinstance(entries := vars(whole).get(name), np.ndarray):
            setattr(whole, name, np.where(np.arange(len(entries)) == self.number, value, entries))
        elif name in Requirements._fields and hasattr(whole, "requirements"):
            mine = np.arange(len(whole.loans)) == self.number
            entries = np.where(mine, value, getattr(whole.requirements, name))
            whole.requirements = whole.requirements._replace(**{name: entries})
        else:
            super().__setattr__(name, value)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *vars(self._whole), *Requirements._fields})


class _OwnBadLoans(_Share, BadLoans):
    """One bank's bad loans."""


class Bank(_Share, Behaviour, mesa.Agent):
    """A bank, which lends and pays dividends by its distance from a target capital ratio.

    The model makes its banks. To give them another behaviour, write a subclass that replaces a
    method, such as `planned_dividend`, and name it in a regime: `Regime("basel3", bank=MyBank)`.

    Attributes
    ----------
    series : tuple of RecordedSeries
        What a subclass records each quarter, besides the usual columns.

    Examples
    --------
    >>> import creditcycle as cc
    >>> class Hoarder(cc.Bank):
    ...     def planned_dividend(self):
    ...         return 0.0
    >>> model = cc.BankingModel(cc.Regime("basel1", bank=Hoarder), settings={"firms.count": 100})
    >>> model.step()
    >>> model.banks.get("dividends")[:3]
    [0.0, 0.0, 0.0]
    """

    series: ClassVar[Sequence[RecordedSeries]] = ()

    def __init__(self, model: mesa.Model, number: int, settings: Any, loans: float) -> None:
        _Share.__init__(self, model.sector, number)
        mesa.Agent.__init__(self, model)

    @property
    def expected_defaults(self) -> float:
        return _share_of(super().expected_defaults, self.number)


def bank_of(regime: Regime) -> type[Bank]:
    """The class of bank that a regime names, or `Bank` if it names none."""
    kind = regime.bank or Bank
    if not issubclass(kind, Bank):
        raise InputError(f"In '{regime.name}', {kind.__name__} must be a subclass of cc.Bank.")
    if any(later.bank not in (None, kind) for later in regime.later.values()):
        raise InputError(
            f"In '{regime.name}', the class of bank changes on a date, which it cannot. "
            "Give `bank` to the first regime, for the whole run."
        )
    return kind


@cache
def behaviour_of(kind: type[Bank]) -> type[Behaviour]:
    """The behaviour of all banks at once, in which what a subclass replaces runs bank by bank."""
    replaced = {
        name: (property if isinstance(usual, property) else lambda f: f)(_bank_by_bank(name))
        for name in dir(Behaviour)
        if name[0] != "_" and getattr(kind, name) is not (usual := getattr(Bank, name))
    }
    by_name = {"__reduce__": lambda sector: (_blank, (kind,), vars(sector))}  # for pickle
    return type(kind.__name__, (Behaviour,), replaced | by_name) if replaced else Behaviour


def _blank(kind: Any) -> Behaviour:
    return object.__new__(behaviour_of(kind))


def _bank_by_bank(name: str) -> Callable[..., Any]:
    def each(sector: Any, *arguments: Any, **named: Any) -> Any:
        def ask(bank: Bank) -> Any:
            if not callable(method := getattr(bank, name)):
                return method
            own = {key: _share_of(value, bank.number) for key, value in named.items()}
            return method(*(_share_of(value, bank.number) for value in arguments), **own)

        answers = [ask(bank) for bank in sector.agents]
        if isinstance(answers[0], tuple):
            return tuple(map(np.array, zip(*answers, strict=True)))
        return np.array(answers, float)

    return each


def _share_of(value: Any, number: int) -> Any:
    if isinstance(value, np.ndarray):
        return plain(value[..., min(number, value.shape[-1] - 1)] if value.ndim else value)
    if isinstance(value, tuple) and hasattr(value, "_make"):
        return value._make(_share_of(part, number) for part in value)
    return _OwnBadLoans(value, number) if isinstance(value, BadLoans) else value
