"""Copies of a model that go on from the same point."""

from typing import Generic, TypeVar

import cloudpickle

Model = TypeVar("Model")


class Fork(Generic[Model]):
    """A model as it stands. Each copy meets the same later shocks, unless it is changed."""

    def __init__(self, model: Model) -> None:
        self._saved = cloudpickle.dumps(model)  # loading is several times as quick as a deep copy

    def copy(self) -> Model:
        return cloudpickle.loads(self._saved)
