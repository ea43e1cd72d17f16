"""The demo's answer, for one screen of a terminal."""

import pandas as pd

from ....policies.catalogue import in_words
from ....runs.store.tables import Tables
from ...measures.definitions import MEASURES
from ...measures.summary import differences, summarise
from .verdict import VOLATILITY, verdict


def demo_readout(results: Tables) -> tuple[str, pd.DataFrame, str]:
    """A heading, a row for each regime, and the start of the verdict."""
    summary = summarise(results).set_index("regime")
    changes = differences(results).set_index("regime").reindex(summary.index)
    volatility, breach = MEASURES[VOLATILITY], MEASURES["breach_rate"]._replace(decimals=1)
    change = volatility.show_all(changes[VOLATILITY], changes[f"{VOLATILITY}_high"], "+")
    columns = {
        "Credit volatility": volatility.show_all(
            summary[VOLATILITY], summary[f"{VOLATILITY}_high"]
        ),
        "Change": ["", *change[1:]],
        "% of time in breach": breach.show_all(summary["breach_rate"], summary["breach_rate_high"]),
    }
    # A remedy is indented under the regime that it is compared with.
    names = [in_words(name) for name in summary.index]
    labels = [f"  + {name.partition(' + ')[2]}" if " + " in name else name for name in names]
    heading = (
        f"{results.settings['run.paths']} paths of {results.settings['run.quarters'] // 4} years "
        f"in {results.economy['name']}. Volatility is the standard deviation of annual credit "
        "growth, in points, and ± gives the 95% interval. A remedy's change is against the "
        "regime that it is added to, and any other against the first."
    )
    table = pd.DataFrame(columns, pd.Index(labels, name="Regime"))
    return heading, table, in_words(verdict(results)[0])
