"""What a report says of a real banking system, and of tiers of capital."""

from pathlib import Path

import pandas as pd

from ...runs.store.tables import Tables
from .. import figures
from ..measures.definitions import Measure
from ..measures.intervals import interval, ratio_interval
from ..measures.system import as_reported
from .findings import listed
from .page import Section, Table
from .pictures import pictures

_PERCENT = Measure("", "%", "", decimals=1)
_CLASSES = "corporate", "commercial_property", "mortgage", "retail", "revolving"
_ROWS = {
    "loans": "Loans at the start, € bn",
    "top_three": "Share of the top three banks, %",
    "irb_share": "Share of IRB loans, %",
    "risk_weight": "Risk weight, %",
    **{f"risk_weight_{name}": f"… {name.replace('_', ' ')}" for name in _CLASSES},
    "cet1_ratio": "CET1 ratio, %",
    "mda_distance": "Distance to the MDA, points",
    "bad_loans": "Bad loans, %",
    "return_on_equity": "Return on equity before tax, %",
    "failure_rate": "Banks that fail in a year, %",
}


def system_sections(results: Tables) -> list[Section]:
    """Reported against simulated figures, and what was assumed."""
    if not (system := results.manifest.get("system")):
        return []
    columns = {"Reported": {n: _shown(n, pd.Series([v])) for n, v in system["reported"].items()}}
    caption = "Simulated figures are means over paths, and capital is that of calm years."
    if results.varied or "system" not in results.manifest["tables"]:
        caption = "`compare` sets simulated figures beside these."
    elif results.command == "stress":
        caption = "The model's figures are those of the baseline's first quarter."
        paths = as_reported(results, "quarter == 1").loc[results.regimes[-1]]
        columns["Model"] = {name: _shown(name, paths[name]) for name in paths}
    else:
        for regime, paths in as_reported(results).groupby("regime", sort=False):
            columns[str(regime)] = {name: _shown(name, paths[name]) for name in paths}
    table = pd.DataFrame(columns).reindex(_ROWS).dropna(how="all").fillna("").rename(_ROWS)
    if system["ccyb"]:
        caption += (
            f" Reported capital is the national groups', with a countercyclical buffer of "
            f"{system['ccyb']:.2%}, which only a regime with +ccyb has."
        )
    sample, *assumed = system["assumptions"]
    tables = [
        Table(caption, table.rename_axis("Figure").reset_index(), name="reported"),
        Table("What was assumed", pd.DataFrame({"Assumption": assumed}), True, verbatim=True),
    ]
    return [Section(f"The banks of {system['country']}", [sample], tables=tables)]


def _shown(name: str, paths: pd.Series) -> str:
    if name == "loans":
        return f"{paths.mean() / 1000:,.0f}"
    mean, _, high = interval(paths, paired=False)
    return _PERCENT._replace(decimals=1 + (name == "failure_rate")).show(mean, high)


def capital_section(results: Tables, folder: Path | None) -> Section:
    """The section is empty, and so left out, where there are no tiers or classes."""
    drawn = [figures.capital_stack, figures.mda_distance_path, figures.class_credit]
    sums = results.system.groupby(["regime", "path"], sort=False)
    if "unusable_buffer" not in results.system:
        return Section("Credit by class", pictures=pictures(results, drawn, folder))
    means = sums[["unusable_buffer", "buffer"]].mean().dropna().query("buffer > 0")
    shares = []
    for name, own in means.groupby("regime", sort=False):
        share, _, high = ratio_interval(own["unusable_buffer"], own["buffer"])
        shares.append(f"{_PERCENT.show(share, high)}% under {name}")
    start = "The share of the buffers that banks could not use without breaching the leverage ratio"
    text = [f"{start} is {listed(shares)}."] if shares else []
    return Section("The capital stack", text, pictures=pictures(results, drawn, folder))
