"""Tables for the smoothing analysis, from a user's file or from the simulator's results."""

import pandas as pd

from ...core.errors import InputError
from ...data.parsing.columns import find_columns
from ...data.parsing.headings import Heading
from ...data.parsing.hints import Hints
from ...data.parsing.numbers import is_missing, is_number, parse_numbers
from ...data.parsing.periods import parse_periods
from ...data.parsing.tables import Table, read_grid
from ...runs.store.tables import Tables

# What a multiplier can follow, and its column here.
INDICATORS = {
    "gdp": "GDP growth",
    "credit": "credit growth",
    "stocks": "stock returns",
    "credit-to-gdp": "credit gap",
}
_NAMES = {
    "period": ("year", "date", "quarter", "time"),
    "bank": (),
    "ttc": ("ttc_requirement", "requirement_ttc"),
}


def from_file(file: Table, needed: str, hints: Hints) -> tuple[pd.DataFrame, list[str]]:
    """A dated table with the column `needed`. Columns are numbers where most of their cells are."""
    roles = [needed, *filter(hints.heading, ("id", "exposure"))]  # a panel of borrowers has these
    roles_found = find_columns(
        read_grid(file, hints), _NAMES | dict.fromkeys(roles, ()), needed
    ).checked()
    roles_found.require("period")
    dates = roles_found.text("period").drop_duplicates()
    periods = parse_periods(roles_found.grid, dates, roles_found.heading("period"))
    holes = pd.period_range(periods.min(), periods.max()).difference(periods)
    if len(holes):
        raise InputError(f"{roles_found.grid.name} has no row for {holes[0]}.")
    table = {"period": roles_found.text("period").map(dict(zip(dates, periods, strict=True)))}
    known = {column: name for name, column in roles_found.numbers.items()}
    for column, cells in roles_found.body.drop(columns=roles_found.numbers["period"]).items():
        heading = roles_found.headings[column]
        name = known.get(column, Heading(heading).name)
        missing = is_missing(cells)
        is_label = name == "bank" or known.get(column) == "id"
        numeric = not is_label and (column in known or is_number(cells[~missing]).mean() > 0.5)
        if column not in known and (missing.all() or (needed == "requirement" and not numeric)):
            roles_found.grid.note(f"column '{heading}' holds no numbers, and is left out.")
            continue
        if missing.any():
            raise roles_found.grid.error(missing.idxmax(), heading, "is missing.")
        if name in table or not name:
            raise InputError(f"{roles_found.grid.name} needs a different heading for each column.")
        table[name] = parse_numbers(roles_found.grid, cells, heading) if numeric else cells
    return pd.DataFrame(table), roles_found.grid.notes


def most_cyclical(results: Tables) -> str:
    return results.runs.groupby("regime")["requirement_sd"].mean().fillna(0).idxmax()


def from_results(results: Tables, regime: str, by_bank: bool = False) -> pd.DataFrame:
    """Year-end figures of one regime."""
    if results.varied:
        raise InputError("Smoothing takes the results of `compare`, not of a sweep.")
    results.check_regime(regime)
    keys = ["path", "bank"] if by_bank else ["path"]

    def yearly(name: str) -> pd.DataFrame:
        rows = (results.banks if by_bank else results.system).query("regime == @name")
        years = rows.groupby([*keys, ((rows["quarter"] + 3) // 4).rename("period")])
        table = (
            years[["quarter", "requirement", "credit"]]
            .last()
            .join(years[["profit", "losses"]].sum())
        )
        return table[table["quarter"] % 4 == 0]

    annual = yearly(regime)
    table = annual[["quarter", "requirement"]].assign(
        profits=annual["profit"] / annual["credit"], provisions=annual["losses"] / annual["credit"]
    )
    if by_bank:
        table["own credit growth"] = annual["credit"].groupby(keys).pct_change()
    if f"{regime}+ttc" in results.regimes:
        table["ttc"] = yearly(f"{regime}+ttc")["requirement"]
    columns = ("annual_gdp_growth", "credit_growth", "stock_return", "credit_gap")
    names = dict(zip(columns, INDICATORS.values(), strict=True))
    macro = results.system.query("regime == @regime")[["path", "quarter", *names]].rename(
        columns=names
    )
    return table.reset_index().merge(macro).drop(columns="quarter").query("period > 1")
