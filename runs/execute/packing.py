"""Sending an experiment to other processes, so that they run the code as it now stands."""

import sys
from contextlib import ExitStack
from functools import cached_property
from importlib.metadata import version
from pickle import PicklingError
from typing import Any

import cloudpickle

from ... import __version__
from ...core.errors import InputError
from ...core.source import SIMULATING, code_fingerprint
from ...policies.fingerprint import users_modules
from ..plan.experiment import Experiment

_LIBRARIES = ("numba", "numpy", "pandas", "scipy")


class Packed:
    """An experiment, serialised for another process."""

    def __init__(self, content: bytes) -> None:
        self._content = content

    def __reduce__(self) -> tuple[Any, ...]:
        return Packed, (self._content,)

    @cached_property
    def experiment(self) -> Experiment:
        return cloudpickle.loads(self._content)


def pack(experiment: Experiment) -> bytes:
    """Serialise an experiment with the code of users' classes, since a worker's may be older."""
    stages = [stage for r in experiment.regimes for stage in (r, *r.later.values())]
    names = users_modules([part for stage in stages for part in (*stage.rules, stage.bank)])
    with ExitStack() as stack:
        for name in names - cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(sys.modules[name])
            stack.callback(cloudpickle.unregister_pickle_by_value, sys.modules[name])
        try:
            return cloudpickle.dumps(experiment)
        except (PicklingError, TypeError) as error:
            raise InputError(
                f"A rule uses something that cannot go to another process ({error}). "
                "Take it out of the rule, or run with jobs=1."
            ) from None


def environment() -> dict[str, str]:
    """What results depend on, besides the experiment."""
    package = f"{__version__} (code {code_fingerprint(*SIMULATING, 'analysis')})"
    return {"creditcycle": package} | {name: version(name) for name in _LIBRARIES}
