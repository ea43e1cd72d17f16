"""What `compare` and `load` return."""

from warnings import warn

from ...core.files import FilePath
from ...runs.store.folder import Store
from ...runs.store.manifest import read_manifest
from ...runs.store.tables import Tables


class Results(Tables):
    """An experiment's tables: `system`, `banks`, `borrowers`, `links` and `runs`.

    `failures` lists runs that raised, and `answers` holds a study's tables by name. `settings`
    holds every resolved setting, and `manifest` all that is known of how it was run.
    """

    def __repr__(self) -> str:
        return f"Results({self.regimes}, paths={self.settings['run.paths']})"

    def _repr_html_(self) -> str:
        from ...analysis.reporting.notebook import notebook_html

        return notebook_html(self)


def load(folder: FilePath) -> Results:
    """Open a results folder."""
    results = open_store(Store(folder))
    if not results.manifest["complete"]:
        warn(f"{folder} is unfinished. Run its command again to finish it.", stacklevel=2)
    return results


def open_store(store: Store) -> Results:
    manifest = read_manifest(store.folder)
    failures = [run for _, receipt in store.receipts() if receipt for run in receipt["failures"]]
    return Results(manifest, Store(store.folder.absolute()).read, failures, store.folder)
