"""Copies of a model that continue from the same quarter."""

from typing import Generic, TypeVar

import cloudpickle

Model = TypeVar("Model")


class Fork(Generic[Model]):
    """A snapshot of a model. Every copy of it draws the same later shocks, unless it is changed."""

    def __init__(self, model: Model) -> None:
        self._saved = cloudpickle.dumps(model)  # loading is several times as quick as a deep copy

    def copy(self) -> Model:
        return cloudpickle.loads(self._saved)
