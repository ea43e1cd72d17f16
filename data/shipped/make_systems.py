"""Write the tables in systems/ from public files.

python -m creditcycle.data.shipped.make_systems CREDIT METADATA CAPITAL BUFFERS

CREDIT and METADATA are tr_cre.csv and TR_Metadata.xlsx, from the EBA's transparency exercise.
CAPITAL has each country's averages of its large banks' Pillar 3 reports. BUFFERS is the ESRB's
register of countercyclical buffers.
"""

import sys
from pathlib import Path

import pandas as pd

from ...core.files import write_text
from ..loans.systems import NATIONAL_DATE, SHIPPED, read_home_loans
from ..parsing.hints import NO_HINTS

_LAST_NAMED = 43  # the EBA numbers its members and the largest other countries first
_FIGURES = (
    "cet1", "additional_tier1", "tier2", "pillar2", "systemic", "headroom", "headroom_sd",
    "leverage_ratio", "credit_share_of_rwa",
)  # fmt: skip


def country_table(metadata: str, capital: str, buffers: str) -> pd.DataFrame:
    """The rate in force is that of the last decision that applies: some dates in it are slips."""
    table = pd.read_excel(metadata, "Country", engine="openpyxl", usecols=[0, 1, 2])
    table = table.set_axis(["number", "name", "country"], axis=1).set_index("country")
    decisions = pd.read_excel(buffers, engine="openpyxl").sort_values("Decision on", kind="stable")
    decisions = decisions[decisions["Application since"] <= pd.Period(NATIONAL_DATE).end_time]
    table["ccyb"] = table["name"].map(decisions.groupby("Country")["CCyB rate"].last() / 100)
    table = table[table["number"].between(1, _LAST_NAMED)].sort_index()
    return table.join(pd.read_csv(capital, index_col="country")[list(_FIGURES)]).reset_index()


def main(credit: str, metadata: str, capital: str, buffers: str) -> None:
    def save(name: str, title: str, table: pd.DataFrame) -> None:
        text = table.to_csv(index=False, lineterminator="\n")
        write_text(Path(__file__).parent / "systems" / f"{name}.csv", f"# {title}\n{text}")

    save(
        "countries",
        f"{NATIONAL_DATE}. Sources: the ESRB for ccyb; banks' Pillar 3 reports to the EBA.",
        country_table(metadata, capital, buffers),
    )
    for code in SHIPPED:
        home = read_home_loans(credit, code, None, NO_HINTS)
        title = "EUR million. Source: the European Banking Authority's transparency exercise."
        save(code, title, home.pools.drop(columns="lei").assign(date=home.date))


if __name__ == "__main__":
    main(*sys.argv[1:])
