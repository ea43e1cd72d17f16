"""Sending an experiment to other processes, so that they run the code as it now stands."""

import sys
from collections.abc import Callable
from contextlib import ExitStack
from pickle import PicklingError
from typing import Any

import cloudpickle

from ...core.errors import InputError
from ...policies.fingerprint import users_modules
from ..plan.experiment import Experiment

Work = Callable[[Experiment, Any], Any]  # on one task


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


def unpacked(work: Work, packed: bytes, task: Any) -> Any:
    return work(cloudpickle.loads(packed), task)
