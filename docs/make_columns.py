"""Print columns.md from the declarations of the recorded series."""

from creditcycle.abm.series import OF_BANKS, OF_THE_ECONOMY, OF_TIERS
from creditcycle.runs.simulate.solved import SHOCK_SERIES
from creditcycle.runs.simulate.twin import TWIN_SERIES


def over_banks(series):
    if series.weight:
        return f"mean, weighted by `{series.weight}`"
    return f"sum, over the sum of `{series.per}`" if series.per else "sum"


def table(declared, of_banks=False):
    rows = [["Column", "Meaning", "Unit"] + ["In `system`"] * of_banks, ["---"] * (3 + of_banks)]
    rows += [[f"`{s.name}`", s.meaning, s.unit] + [over_banks(s)] * of_banks for s in declared]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


print(f"""# Columns of the results

This page defines the series in `results.system`, `results.banks` and `results.classes`.
`make docs` writes it.

Rates are fractions. Amounts are in mean starting loans, or in the unit of a tape or of a country's
credit. A ratio with nothing to divide by, as at a bank with no loans, is 0.

The keys are `regime`, `path` and `quarter`. Paths count from 0 and quarters from 1. A replay adds
`date`, the quarter's first day, and `observed`, which says whether the quarter is history. `banks`
also has the key `bank`, and `bank_name` if it started from a tape.

## The economy

These are in `system` alone.

{table(OF_THE_ECONOMY + TWIN_SERIES)}

## Banks

These are in `banks`, as each bank stands at the end of the quarter, and added up in `system`.

{table(OF_BANKS, of_banks=True)}

A regime with tiers of capital adds these.

{table(OF_TIERS, of_banks=True)}

## Classes of loan

A run from a tape or a system has `classes`, with the key `class`. Its `credit` is all banks'
performing loans, `rwa` their risk-weighted assets before any output floor, `pd` their mean long-run
PD, and `losses` the quarter's.

## The shocks of a counterfactual

These are in `system`, and are empty after the country's record ends.

{table(SHOCK_SERIES)}""")
