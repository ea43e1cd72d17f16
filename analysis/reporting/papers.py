"""The page that `reproduce` writes."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes

from ...core.files import FilePath
from ...data.shipped import published
from ..figures.canvas import legend, start, styles
from ..figures.marks import lines
from ..measures.definitions import Measure
from ..papers.evidence import Chart
from ..papers.verdicts import Reproduction
from .page import Section, Table, write_page
from .pictures import pictures

_KINDS = (
    "Reproduced means that every figure is within the tolerance. Approximate means that the paper "
    "does not print enough to recover its figures, so the difference is shown and not judged. "
    "Method only means that its data are not public. ± is one standard error."
)


def item_table(reproduction: Reproduction) -> pd.DataFrame:
    items = reproduction.items
    return pd.DataFrame(
        {
            "Paper": items["paper"].str.title(),
            "Item": items["item"],
            "Verdict": items["verdict"],
            "Largest difference": _shown(items["largest"], ".2g"),
            "Tolerance": _shown(items["tolerance"], "g"),
        }
    )


def claim_table(reproduction: Reproduction) -> pd.DataFrame:
    claims = reproduction.claims
    number = Measure("", "", "")
    return pd.DataFrame(
        {
            "Paper": claims["paper"].str.title(),
            "In the simulator": claims["measure"],
            "Verdict": claims["verdict"],
            "Result": number.show_all(claims["mean"], claims["high"]),
        }
    )


def write(reproduction: Reproduction, file: FilePath) -> Path:
    claims = claim_table(reproduction)
    claims.insert(1, "Its claim", reproduction.claims["claim"])
    sections = [
        Section("Tables", [_KINDS], tables=[Table("", item_table(reproduction))]),
        Section(
            "Claims",
            [
                "Each paper's main claim, tried on the simulator. ± gives the 95% interval. "
                "Doubling is taken as 1.5 to 2.5 times, and the other claims need a result above "
                "0. "
                "The simulator is another model, so disagreeing is not a miss."
            ],
            tables=[Table("", claims)],
        ),
        *(_section(reproduction, name) for name in reproduction.charts),
    ]
    outcome = (
        f"{reproduction.misses} figures miss."
        if reproduction.misses
        else "No figure misses its tolerance."
    )
    return write_page(file, "The papers beside creditcycle", outcome, sections)


def _section(reproduction: Reproduction, name: str) -> Section:
    printed = published.paper(name)
    tables = []
    for title, cells in reproduction.cells.query("paper == @name").groupby("item", sort=False):
        recomputed = _shown(cells["ours"], ".4g") + _shown(cells["standard_error"], ".2f", " ± ")
        frame = pd.DataFrame(
            {
                "Case": cells["case"],
                "Paper": _shown(cells["published"], "g"),
                "Ours": recomputed,
                "Tolerance": _shown(cells["tolerance"], "g"),
                "Verdict": cells["kind"].mask(cells["miss"], "MISS"),
            }
        )
        tables.append(Table(title, frame, folded=len(frame) > 10 and not cells["miss"].any()))
    notes = [
        f"{i['title'].split(':')[0]}: {i['note']}" for i in printed["items"].values() if "note" in i
    ]
    drawn = [p for chart in reproduction.charts[name] for p in pictures(chart, [paper_chart], None)]
    return Section(printed["title"], points=notes, tables=tables, pictures=drawn)


def _shown(values: pd.Series, form: str, before: str = "") -> pd.Series:
    return values.map(lambda value: "" if pd.isna(value) else f"{before}{value:{form}}")


def paper_chart(chart: Chart, ax: Axes) -> Axes:
    """One of a paper's charts, redrawn with our figures."""
    long = chart.table.reset_index(names="x").melt("x", var_name="series", value_name="mean")
    start(ax, long, chart.title, chart.x, chart.y, chart.caption)
    legend(ax, lines(ax, long, "x", styles(chart.table), by="series"))
    ax.locator_params(axis="x", steps=[1, 2, 5, 10])
    return ax
