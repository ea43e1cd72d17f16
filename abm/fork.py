"""Copies of a model that continue from the same quarter."""

from io import BytesIO
from typing import Any, Generic, TypeVar

import cloudpickle
import numpy as np

from ..core.arrays import Array, ByPath

Model = TypeVar("Model")


class Fork(Generic[Model]):
    """A snapshot of a model. Every copy of it draws the same later shocks, unless it is changed.

    Of a batch, it can take just the paths that `chosen` marks.
    """

    def __init__(self, model: Model, chosen: Array | None = None) -> None:
        saved = BytesIO()  # loading is several times as quick as a deep copy
        whole = chosen is None or chosen.all()
        (cloudpickle.Pickler(saved) if whole else _SomePaths(saved, chosen)).dump(model)
        self._saved = saved.getvalue()

    def copy(self) -> Model:
        return cloudpickle.loads(self._saved)


class _SomePaths(cloudpickle.Pickler):
    """Saves some paths. A table has an axis of paths unless it is `frozen`, as shared ones are."""

    def __init__(self, file: BytesIO, chosen: Any) -> None:
        super().__init__(file)
        self.chosen = chosen

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ByPath):
            return ByPath, ([value[path] for path in np.flatnonzero(self.chosen)],)
        is_table = isinstance(value, np.ndarray) and value.ndim > 1
        if is_table and len(value) == len(self.chosen) and value.flags.writeable:
            return value[self.chosen].__reduce__()
        return super().reducer_override(value)
