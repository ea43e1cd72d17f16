"""A hash of a user's rule, so that a results folder can tell when the rule has changed."""

import inspect
import re
import sys
import sysconfig
from functools import partial
from hashlib import sha256
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from .rules import Rule

_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_MADE_BY_PYTHON = {"_abc_impl", "_shipped"}
_NOT_BEHAVIOUR = {
    "__module__", "__doc__", "__dict__", "__weakref__", "__firstlineno__", "__slotnames__",
    "__static_attributes__", "__annotations__", "__dataclass_fields__", "__dataclass_params__",
}  # fmt: skip


def fingerprint(part: Rule | type) -> str:
    """The name of a rule or a class of bank, and a hash of everything that it depends on."""
    kind = part if isinstance(part, type) else type(part)
    return f"{kind.__name__} {sha256(_Walk().text(part).encode()).hexdigest()[:12]}"


def users_modules(parts: list[Any]) -> set[str]:
    """The names of the modules, other than installed ones, that these rules or banks reach."""
    walk = _Walk()
    walk.text(parts)
    return walk.modules


class _Walk:
    """A traversal that describes a value, and all the user's code and data it reaches, as text."""

    def __init__(self) -> None:
        self.modules: set[str] = set()
        self._open: set[int] = set()

    def text(self, value: Any, names: frozenset[str] = frozenset()) -> str:
        """The same for the same value in any process. `names` are those that its user mentions."""
        if id(value) in self._open:
            return "itself"
        self._open.add(id(value))
        try:
            return self._describe(value, names)
        finally:
            self._open.remove(id(value))

    def _describe(self, value: Any, names: frozenset[str]) -> str:
        if isinstance(value, set | frozenset):  # their order changes from process to process
            return str(sorted(map(self.text, value)))
        if isinstance(value, list | tuple):
            return str([self.text(item, names) for item in value])
        if isinstance(value, dict):
            return self.text(list(value.items()), names)
        if isinstance(value, np.ndarray):
            return self.text(value.tolist()) if value.dtype == object else _of_array(value)
        if hasattr(value, "to_numpy") and hasattr(value, "axes"):  # pandas prints only its ends
            return self.text([value.to_numpy(), *(axis.to_numpy() for axis in value.axes)])
        if isinstance(value, CodeType):
            return self.text([value.co_code, value.co_names, value.co_consts])
        if isinstance(value, ModuleType):
            used = {name: vars(value)[name] for name in sorted(names & vars(value).keys())}
            return self.text(used, names) if self._is_users(value.__name__) else value.__name__
        if isinstance(value, partial):
            return self.text([value.func, value.args, value.keywords])
        if isinstance(value, property):
            return self.text(value.fget)
        for wrapper in ("__func__", "__wrapped__", "func"):  # methods, caches, decorators
            if not inspect.isfunction(value) and inspect.isfunction(
                inner := getattr(value, wrapper, None)
            ):
                return self.text([inner, getattr(value, "__self__", None)])
        if inspect.isfunction(value) or inspect.isclass(value):
            if not self._is_users(value.__module__):
                return f"{value.__module__}.{value.__qualname__}"
            return self._of_class(value) if inspect.isclass(value) else self._of_function(value)
        if isinstance(value, Rule) or self._is_users(type(value).__module__):
            return self.text([type(value), getattr(value, "__dict__", {})])
        return re.sub(r" at 0x\w+", "", repr(value))

    def _of_class(self, kind: type) -> str:
        skipped = _MADE_BY_PYTHON | _NOT_BEHAVIOUR
        return self.text(
            [kind.__bases__, {n: v for n, v in vars(kind).items() if n not in skipped}]
        )

    def _of_function(self, function: Any) -> str:
        names = _names_in(function.__code__)
        outside = {n: function.__globals__[n] for n in sorted(names & function.__globals__.keys())}
        # A module that is imported inside the function is not among its globals.
        imported = [sys.modules[n] for n in sorted(names & sys.modules.keys()) if n not in outside]
        enclosed = inspect.getclosurevars(function).nonlocals
        defaults = function.__defaults__, function.__kwdefaults__
        modules = [module for module in imported if self._is_users(module.__name__)]
        code = function.__code__
        if function.__doc__ and code.co_consts[:1] == (function.__doc__,):
            code = code.replace(co_consts=("", *code.co_consts[1:]))
        return self.text([code, outside, modules, enclosed, defaults], names)

    def _is_users(self, module: str | None) -> bool:
        name = module or "__main__"
        file = getattr(sys.modules.get(name), "__file__", None)
        if name.split(".")[0] in ("creditcycle", *sys.stdlib_module_names) or (
            file or ""
        ).startswith(_INSTALLED):
            return False
        if file:
            self.modules.add(name)
        return True


def _names_in(code: CodeType) -> frozenset[str]:
    inner = (_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return frozenset(code.co_names).union(*inner)


def _of_array(array: np.ndarray) -> str:
    return f"{array.dtype}{array.shape}{sha256(array.tobytes()).hexdigest()}"
