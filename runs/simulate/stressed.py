"""A stress test's projections as the tables of a run."""

from typing import Any

import numpy as np

from ...abm.stress.model import Projection
from ...core.arrays import Array
from ...core.errors import InputError
from ...policies.regimes import Regime

Columns = dict[str, Array]


class Stressed(Regime):
    """A regime in the scenario times `scale`, where 0 is the baseline."""

    def __init__(self, regime: Regime, label: str, scale: float, fixed: bool) -> None:
        if regime.bank:
            raise InputError(
                "A stress test fixes banks' balance sheets, so it takes no class of bank. "
                f"Leave `bank` out of '{regime.name}'."
            )
        name = f"{regime.name} {label}".strip()
        super().__init__(regime.spec, *regime.rules, name=name, settings=regime.settings)
        self.scale = scale
        self.fixed = fixed

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"scale": self.scale, "fixed": self.fixed}


def system_table(run: Projection) -> Columns:
    """The system's figures, beside an economy in which banks lend all that is demanded."""
    system = run.records.system()
    system["credit_unconstrained"] = np.sum(run.demand, axis=1)
    system["output_lost"] = 0.0 - system["credit_effect"]
    return _with_old_defaults(system, run.books.old_defaults.sum())


def banks_table(run: Projection) -> Columns:
    banks = run.records.banks()
    banks["bank_name"] = run.start["bank"].to_numpy(object)[banks["bank"]]
    return _with_old_defaults(banks, run.books.old_defaults[banks["bank"]])


def _with_old_defaults(table: Columns, amounts: Array) -> Columns:
    """Add the loans that were in default at the start to the bad ones."""
    gross = table["gross_loans"] + amounts
    bad = table["bad_loans"] * table["gross_loans"] + amounts
    return table | {"gross_loans": gross, "bad_loans": bad / gross}
