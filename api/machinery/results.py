"""What `compare` and `load` return."""

import sys
from functools import cached_property
from typing import Any
from warnings import warn

import pandas as pd

from ...analysis.measures.definitions import MEASURES
from ...analysis.measures.precision import precision_of
from ...core.files import FilePath
from ...runs.store.folder import Store
from ...runs.store.manifest import read_manifest
from ...runs.store.tables import Tables

# The columns of `runs` that share a name with a measure and differ from it, with their divisors.
_UNDIVIDED = {name: m.per for name, m in MEASURES.items() if m.per and m.column == name}


class Runs(pd.DataFrame):
    """The table `runs`. It warns of a column that could be taken for the measure of that name."""

    def __getitem__(self, key: Any) -> Any:
        asked = [k for k in (key if isinstance(key, list) else [key]) if isinstance(k, str)]
        alone = [name for name in asked if _UNDIVIDED.get(name, name) not in asked]
        caller = sys._getframe(1)
        # pandas reads every column for a query. The user's choice comes by these two routes.
        chosen = caller.f_code.co_name in ("__getattr__", "_gotitem")
        if alone and (chosen or not caller.f_globals.get("__name__", "").startswith("pandas.")):
            name, share = alone[0], _UNDIVIDED[alone[0]]
            warn(
                f"In `runs`, {name} counts 0 in all but {share} quarters, so its mean is not the "
                f"{name} of `summarise`. For each path's mean over {share} quarters, use "
                f'runs.eval("{name} / {share}").',
                stacklevel=2 + chosen,
            )
        return super().__getitem__(key)


class Results(Tables):
    """The results of an experiment, as pandas tables that are read when first used.

    Attributes
    ----------
    regimes : list of str
        The names of the regimes.
    system, banks, borrowers : DataFrame
        Quarterly series for the whole system, for each bank, and for each segment and rating.
    runs : DataFrame
        One row of outcomes for each regime and path. A column such as `crisis_credit` counts 0
        outside crises, so the measure of that name is its mean over the mean of `crisis`.
    links : DataFrame
        A sample of the links between banks and firms.
    failures : DataFrame
        The runs that raised an error.
    precision : DataFrame
        After a run to a precision, a row for each difference and `measure`: the half-widths that
        were `asked` and `reached`, the `paths`, whether it was `met`, and about how many paths are
        `needed`.
    answers : dict of DataFrame
        A study's tables, by name.
    settings : dict
        The value of every setting.
    manifest : dict
        All that is known of how the experiment was run.

    Examples
    --------
    >>> import creditcycle as cc
    >>> cc.compare(["basel1", "basel3"], paths=2, quarters=12, firms=100)
    Results(['basel1', 'basel3'], paths=2)
    """

    @cached_property
    def runs(self) -> pd.DataFrame:
        """One row for each regime and path."""
        return Runs(self._table("runs"))

    @cached_property
    def precision(self) -> pd.DataFrame:
        """One row for each difference and measure that was run to a precision."""
        return precision_of(self)

    def __repr__(self) -> str:
        return f"Results({self.regimes}, paths={self.settings['run.paths']})"

    def _repr_html_(self) -> str:
        from ...analysis.reporting.notebook import notebook_html

        return notebook_html(self)


def load(folder: FilePath) -> Results:
    """Open a results folder.

    Parameters
    ----------
    folder : path
        The folder that a command, or the argument `out`, wrote.

    Returns
    -------
    Results
        The stored results. If the experiment is unfinished, there is a warning.

    Examples
    --------
    >>> import creditcycle as cc
    >>> _ = cc.compare("basel3", paths=2, quarters=12, firms=100, out="run", report=False)
    >>> cc.load("run")
    Results(['basel3'], paths=2)
    """
    results = open_store(Store(folder))
    if not results.manifest["complete"]:
        warn(f"{folder} is unfinished. Run its command again to finish it.", stacklevel=2)
    return results


def open_store(store: Store) -> Results:
    manifest = read_manifest(store.folder)
    failures = [run for _, receipt in store.receipts() if receipt for run in receipt["failures"]]
    return Results(manifest, Store(store.folder.absolute()).read, failures, store.folder)
