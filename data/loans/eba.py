"""The European Banking Authority's files on banks, as downloaded. Amounts are in € million."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..parsing.columns import Columns, find_columns
from ..parsing.grid import Grid
from ..parsing.periods import parse_period

AMOUNTS = ["exposure", "rwa", "defaulted", "defaulted_rwa"]
_COLUMNS = dict.fromkeys(
    (
        "lei_code", "period", "item", "amount", "label", "bank_name", "scenario", "portfolio",
        "country", "exposure", "status", "perf_status", "nace_codes",
    ),
    (),
) | {"nsa": ("country_code",)}  # fmt: skip
# An item's first three digits change with each exercise. Its last tells a class from a part of one.
_MEASURES = {"052": "exposure", "053": "rwa", "051": "defaulted", "054": "defaulted_rwa"}
_IN_DEFAULT = 601
# Each pool is its first exposure class, less the others, which are parts of that one. Other retail
# is what remains of retail, since its own figure repeats some loans that are secured on property.
_POOLS = {
    "irb": {
        "large firms": (303, 302),
        "small firms": (302,),
        "mortgages": (406,),
        "revolving": (409,),
        "other retail": (404, 406, 409),
    },
    "standardised": {
        "large firms": (303, 302),
        "small firms": (302,),
        "small firms' property": (502,),
        "mortgages": (501, 502),
        "other retail": (404,),
    },
}
# The items of the 2021 stress test, and the labels that the transparency exercises give them.
_CAPITAL = {
    "cet1": (213702, r"common equity tier 1 capital \(net of"),
    "additional_tier1": (213745, r"additional tier 1 capital \(net of"),
    "tier2": (213752, r"tier 2 capital \(net of"),
    "rwa": (213508, "total risk exposure amount$"),  # transitional, as the capital is
    "leverage_exposure": (213773, "total leverage ratio exposures.*transitional"),
    "pillar2": (213784, "pillar 2 capital requirement$"),
    "combined": (213783, "combined buffer$"),
    "conservation": (213777, "capital conservation buffer$"),
    "countercyclical": (213778, "countercyclical capital buffer$"),
}


def find_items(grid: Grid) -> Columns | None:
    """The columns of a file with a row for each bank and item, or None if it is not such a file."""
    if not {"lei_code", "item", "amount"} <= {t.casefold() for t in grid.cells.head(50).stack()}:
        return None
    table = find_columns(replace(grid, hints=replace(grid.hints, columns={})), _COLUMNS, "item")
    table.require("nsa")
    table.require("period")
    return table


def countries_in(table: Columns) -> list[str]:
    """The banks' home countries. 'OT' is the sum of all the banks that are not listed singly."""
    return sorted(set(table.text("nsa").unique()) - {"OT", ""})


def home_pools(
    table: Columns, country: str, home: float, date: str | None
) -> tuple[pd.DataFrame, str]:
    """A country's banks' loans to firms and households at home, and their date.

    `home` is the country's number in the file. There is a row for each `lei`, `approach` and
    `borrowers`, with the `AMOUNTS`. Exposure and RWA include the defaulted loans.
    """
    items = table.text("item").str.fullmatch(rf"\d*({'|'.join(_MEASURES)})[235]")
    table = _rows(table, items & (table.text("nsa") == country))
    table, date = _at_date(table, date)
    codes = "portfolio", "country", "exposure", "status", "perf_status", "nace_codes"
    rows = pd.DataFrame({name: table.amounts(name) for name in codes if name in table})
    rows = rows.reindex(columns=codes).fillna(0).rename(columns={"exposure": "class"})
    rows["measure"] = table.text("item").str[-4:-1].map(_MEASURES)
    rows["approach"] = rows["portfolio"].map({1: "standardised", 2: "irb"})
    rows = rows.assign(lei=table.text("lei_code"), amount=table.values("amount"))

    of_defaults = rows["measure"].str.startswith("defaulted") | (rows["class"] == _IN_DEFAULT)
    whole = (rows["perf_status"] == 0) & (rows["nace_codes"] == 0)
    rows = rows[whole & ((rows["status"] == 0) | (of_defaults & (rows["status"] == 2)))]
    # Country 0 is the total. A bank that gives nothing else lends wholly at home.
    by_country = rows["lei"].isin(rows["lei"][(rows["country"] > 0) & (rows["amount"] > 0)])
    rows = rows[rows["country"] == np.where(by_country, home, 0)]
    amounts = rows.groupby(["lei", "approach", "class", "measure"])["amount"].max().unstack()
    amounts = amounts.reindex(columns=AMOUNTS).fillna(0)
    pools = [
        _pools(classes.droplevel([0, 1]), approach).assign(lei=lei, approach=approach)
        for (lei, approach), classes in amounts.groupby(["lei", "approach"])
    ]
    if not any(map(len, pools)):
        raise InputError(
            f"{table.grid.name} has no loans to firms or households in {country} for {date}. "
            "Choose another country or date."
        )
    return pd.concat(pools).rename_axis("borrowers").reset_index(), date


def _pools(classes: pd.DataFrame, approach: str) -> pd.DataFrame:
    """One bank's pools under one approach, less those that are under €1m."""

    def total(*codes: int) -> np.ndarray:
        return classes.to_numpy()[classes.index.isin(codes)].sum(axis=0)

    sums = {
        name: total(whole) - total(*parts) for name, (whole, *parts) in _POOLS[approach].items()
    }
    pools = pd.DataFrame(sums, AMOUNTS).T.clip(lower=0)
    pools = pools[pools["exposure"] >= 1]
    if approach == "standardised":  # whose defaulted loans are a class of their own
        defaulted = np.outer(pools["exposure"] / pools["exposure"].sum(), total(_IN_DEFAULT)[:2])
        pools = pools + np.tile(defaulted, 2)
    return pools.assign(defaulted=pools[["exposure", "defaulted"]].min(axis=1))


def group_capital(table: Columns) -> pd.DataFrame:
    """Each group's latest actual capital, by LEI, with its `name` and `country`.

    The other columns are a capital file's. `systemic` is the combined buffer less the conservation
    and countercyclical ones.
    """
    if "label" in table:
        labels = pd.Series(table.text("label").unique())
        names = {
            label: name
            for name, (_, pattern) in _CAPITAL.items()
            for label in labels[labels.str.lower().str.match(pattern)]
        }
        figure = table.text("label").map(names)
    else:
        figure = table.text("item").map({str(item): name for name, (item, _) in _CAPITAL.items()})
    actual = table.text("scenario") == "1" if "scenario" in table else True
    if not {"cet1", "rwa"} <= set(figure[figure.notna() & actual]):
        raise InputError(
            f"{table.grid.name} has no items for CET1 and total RWA. Of the EBA's files, give "
            "tr_oth.csv from a transparency exercise, or TRA_OTH.csv from the 2021 stress test."
        )
    table, date = _at_date(_rows(table, figure.notna() & actual), None)
    table.grid.note(f"capital is as the banks reported it for {date}.")
    lei = table.text("lei_code").astype(object)
    groups = table.values("amount").groupby([lei, figure[lei.index]]).first().unstack()
    buffers = groups.reindex(columns=["combined", "conservation", "countercyclical"])
    groups = groups.drop(columns=buffers.columns, errors="ignore").assign(
        systemic=(buffers @ [1, -1, -1]).clip(lower=0),
        name=table.text("bank_name" if "bank_name" in table else "lei_code").groupby(lei).first(),
        country=table.text("nsa").groupby(lei).first(),
    )
    return groups.dropna(axis=1, how="all").dropna(subset=["cet1", "rwa"]).query("rwa > 0")


def _rows(table: Columns, kept: pd.Series) -> Columns:
    return replace(table, body=table.body[kept.astype(bool)])


def _at_date(table: Columns, wanted: str | None) -> tuple[Columns, str]:
    """The rows of the latest date, or of the latest within the year, quarter or month `wanted`."""
    periods = table.text("period")
    table.refuse("period", ~periods.str.fullmatch(r"\d{4}(0[1-9]|1[0-2])"), "is not as 202506.")
    dates = periods.str[:4] + "-" + periods.str[4:]
    date = pick_date(sorted(dates.unique()), wanted, table.grid.name)
    return _rows(table, dates == date), date


def pick_date(dates: list[str], wanted: str | None, where: str) -> str:
    """The last of these months, or the last within the period `wanted`, such as '2024Q4'."""
    fits = dates
    if wanted is not None:
        period = parse_period(f"{wanted[:4]}-{wanted[4:]}" if wanted[4:].isdecimal() else wanted)
        fits = [d for d in dates if period is not None and pd.Period(d, period.freq) == period]
    if not fits:
        raise InputError(
            f"{where} has no figures for {wanted or 'that country'}. Its dates are: "
            f"{', '.join(dates) or 'none'}."
        )
    return fits[-1]
