"""What `compare` and `load` return."""

from warnings import warn

from ...core.files import FilePath
from ...runs.store.folder import Store
from ...runs.store.manifest import read_manifest
from ...runs.store.tables import Tables


class Results(Tables):
    """The results of an experiment, as pandas tables that are read when first used.

    Attributes
    ----------
    regimes : list of str
        The names of the regimes.
    system, banks, borrowers : DataFrame
        Quarterly series for the whole system, for each bank, and for each segment and rating.
    runs : DataFrame
        One row of outcomes for each regime and path.
    links : DataFrame
        A sample of the links between banks and firms.
    failures : DataFrame
        The runs that raised an error.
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
