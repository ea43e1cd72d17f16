"""The page that `reproduce` writes."""

from pathlib import Path

import pandas as pd

from ...core.files import FilePath
from ...data.shipped import published
from ..figures.studies.papers import paper_chart
from ..measures.definitions import Measure
from ..papers.verdicts import Reproduction
from .page import Section, Table, write_page
from .pictures import pictures

_KINDS = (
    "Reproduced means that every figure is within the tolerance. Approximate means that the paper "
    "does not print enough to recover its figures, so the difference is shown and not judged. "
    "Method only means that its data are not public. ± is one standard error."
)


def item_table(found: Reproduction) -> pd.DataFrame:
    items = found.items
    return pd.DataFrame(
        {
            "Paper": items["paper"].str.title(),
            "Item": items["item"],
            "Verdict": items["verdict"],
            "Largest difference": _shown(items["largest"], ".2g"),
            "Tolerance": _shown(items["tolerance"], "g"),
        }
    )


def claim_table(found: Reproduction) -> pd.DataFrame:
    claims = found.claims
    number = Measure("", "", "")
    return pd.DataFrame(
        {
            "Paper": claims["paper"].str.title(),
            "In the simulator": claims["measure"],
            "Verdict": claims["verdict"],
            "Result": number.show_all(claims["mean"], claims["high"]),
        }
    )


def write(found: Reproduction, file: FilePath) -> Path:
    claims = claim_table(found)
    claims.insert(1, "Its claim", found.claims["claim"])
    sections = [
        Section("Tables", [_KINDS], tables=[Table("", item_table(found))]),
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
        *(_section(found, name) for name in found.charts),
    ]
    outcome = f"{found.misses} figures miss." if found.misses else "No figure misses its tolerance."
    return write_page(file, "The papers beside creditcycle", outcome, sections)


def _section(found: Reproduction, name: str) -> Section:
    printed = published.paper(name)
    tables = []
    for title, cells in found.cells.query("paper == @name").groupby("item", sort=False):
        ours = _shown(cells["ours"], ".4g") + _shown(cells["standard_error"], ".2f", " ± ")
        frame = pd.DataFrame(
            {
                "Case": cells["case"],
                "Paper": _shown(cells["published"], "g"),
                "Ours": ours,
                "Tolerance": _shown(cells["tolerance"], "g"),
                "Verdict": cells["kind"].mask(cells["miss"], "MISS"),
            }
        )
        tables.append(Table(title, frame, folded=len(frame) > 10 and not cells["miss"].any()))
    notes = [
        f"{i['title'].split(':')[0]}: {i['note']}" for i in printed["items"].values() if "note" in i
    ]
    drawn = [p for chart in found.charts[name] for p in pictures(chart, [paper_chart], None)]
    return Section(printed["title"], points=notes, tables=tables, pictures=drawn)


def _shown(values: pd.Series, form: str, before: str = "") -> pd.Series:
    return values.map(lambda value: "" if pd.isna(value) else f"{before}{value:{form}}")
