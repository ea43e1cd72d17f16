"""From a command's signature to typer's.

An option is declared as `Annotated[int, "Its meaning."]`, with the form of its value before the
meaning where the type does not give it. A parameter named `options` stands for all the fields of
its dataclass, and `robust` for the two flags below.
"""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, get_args

from typer import Option

from ..data.parsing.hints import CHOICES, flag
from .options import ReadOptions

_FORMS = {int: "N", float: "X", Path: "FILE"}
_ROBUST = Annotated[bool, "Add the range over plausible economies. FILE.csv may follow."]
_PLAUSIBLE = Annotated[Path | None, "--robust, over the economies that `plausible` wrote."]


def for_typer(command: Callable[..., None]) -> Callable[..., None]:
    own = dict(signature(command).parameters)
    group: Any = own.pop("options").annotation if "options" in own else None
    shared = dict(signature(group).parameters) if group else {}

    @wraps(command)
    def call(**given: Any) -> None:
        if group:
            given["options"] = group(**{name: given.pop(name) for name in shared})
        if "robust" in own:
            given["robust"] = given.pop("plausible") or given["robust"]
        command(**given)

    last = ReadOptions.__annotations__  # they are seldom needed
    declared = [*own.values(), *sorted(shared.values(), key=lambda p: p.name in last)]
    if "robust" in own:
        at = declared.index(robust := own["robust"])
        plausible = robust.replace(name="plausible", annotation=_PLAUSIBLE, default=None)
        declared[at : at + 1] = robust.replace(annotation=_ROBUST), plausible
    parameters = [_as_option(parameter) for parameter in declared]
    call.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    call.__annotations__ = {p.name: p.annotation for p in parameters}
    return call


def _as_option(parameter: Parameter) -> Parameter:
    kind, *form, meaning = get_args(parameter.annotation)
    if not isinstance(meaning, str):  # typer's own Argument or Option
        return parameter
    typed = _FORMS.get((get_args(kind) or [kind])[0])
    metavar = "|".join(form or CHOICES.get(parameter.name, ())) or typed
    option = Option(flag(parameter.name), metavar=metavar, help=meaning)
    return parameter.replace(annotation=Annotated[kind, option])
