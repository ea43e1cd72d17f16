"""Settings' names as axis labels."""

from ...abm.settings import Settings
from ...runs.store.tables import Tables


def setting_label(results: Tables, key: str) -> str:
    units = {name: about.unit for name, _, about in Settings.resolve(results.settings).describe()}
    return f"{key} ({units[key]})" if units.get(key) else key
