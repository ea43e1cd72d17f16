"""A country's banks as the EBA reports them: their loans at home, and their capital."""

from dataclasses import dataclass
from importlib.resources import files

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ..parsing.grid import Grid, Source
from ..parsing.hints import Hints
from ..parsing.tables import Table, read_grid
from ..parsing.words import name_key
from .bank_capital import parse_capital
from .eba import AMOUNTS, countries_in, find_items, group_capital, home_pools, pick_date

SHIPPED = ("AT", "DE", "ES", "FI", "FR", "IT", "NL", "SE")
NATIONAL_DATE = "2025-12"  # of the capital figures and buffer rates in countries.csv
_FOLDER = files("creditcycle.data.shipped") / "systems"
_TIERS, _RATES = ["cet1", "additional_tier1", "tier2"], ["pillar2", "systemic"]


@dataclass(frozen=True, eq=False)
class HomeLoans:
    """Pools by `bank`, `approach` and `borrowers`, with their exposure, RWA and defaulted part."""

    pools: pd.DataFrame  # those from the EBA's own file keep their `lei`
    country: str
    date: str
    source: Source


def countries() -> pd.DataFrame:
    """By code: a country's name, number at the EBA, buffer rate, and banks' mean capital ratios."""
    return _shipped_table("countries").set_index("country")


def read_home_loans(
    source: Table, country: str | None, date: str | None, hints: Hints
) -> HomeLoans:
    """A shipped system, by its country's code or name, or a country in the EBA's credit file."""
    if isinstance(source, str) and (code := _code(source)) in SHIPPED:
        if country is not None and _code(country) != code:
            raise InputError(f"The system {code} is not {country}. Give one country.")
        pools = _shipped_table(code)
        date = pick_date([pools.pop("date").iloc[0]], date, f"The shipped system {code}")
        return HomeLoans(pools, code, date, Source.of(code, pools.to_csv().encode()))
    if isinstance(source, str) and (len(source) <= 2 or not is_file(source)):
        raise InputError(
            f"No system '{source}' is shipped. Choose from {', '.join(SHIPPED)}. For another "
            "country, give the EBA's credit file, tr_cre.csv, and pick the country with --select."
        )
    table = find_items(grid := read_grid(source, hints, "system"))
    if table is None or not all(name in table for name in ("portfolio", "country", "exposure")):
        raise InputError(
            f"{grid.name} is not the credit file of an EBA transparency exercise, tr_cre.csv. "
            "Give tables of your own as --loans and --capital."
        )
    known = {_code(written): written for written in countries_in(table)}
    code = _code(country or (next(iter(known)) if len(known) == 1 else ""))
    if code not in known:
        problem = f"has no banks in '{country}'" if country else "has several countries"
        raise InputError(f"{grid.name} {problem}. Pick one with --select: {', '.join(known)}.")
    pools, date = home_pools(table, known[code], countries()["number"].get(code, np.nan), date)
    picked = *grid.source.arguments, "--select", code, "--select", date
    content = f"{grid.source.sha256} {code} {date}".encode()
    return HomeLoans(_numbered(pools), code, date, Source.of(grid.source.name, content, *picked))


def is_file(source: Table) -> bool:
    """Whether a system's source is a table, and not a country."""
    return not isinstance(source, str) or _code(source) not in countries().index


def _shipped_table(name: str) -> pd.DataFrame:
    with (_FOLDER / f"{name}.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, comment="#")


def _code(country: str) -> str:
    codes = {name_key(name): code for code, name in countries()["name"].items()}
    return (codes | {"el": "GR", "uk": "GB"}).get(name_key(country), country.strip().upper())


def _numbered(pools: pd.DataFrame) -> pd.DataFrame:
    """Banks get numbers, from the largest, so that a simulated failure carries no real name."""
    rank = pools.groupby("lei")["exposure"].sum().rank(method="first", ascending=False)
    names = "Bank " + rank.astype(int).astype(str).str.zfill(len(str(len(rank))))
    pools = pools.assign(bank=pools["lei"].map(names)).sort_values("bank", kind="stable")
    return pools[["bank", "lei", "approach", "borrowers", *AMOUNTS]].round(3).reset_index(drop=True)


def national_figures(country: str) -> tuple[pd.Series, list[str]]:
    """A country's row of `countries` with its gaps filled, and what is assumed in it."""
    table = countries()
    own = table.reindex([country]).iloc[0]
    averaged = "the country's large banks" if pd.notna(own["cet1"]) else ", ".join(SHIPPED)
    said = [
        f"Capital ratios and requirements are the averages of {averaged} in {NATIONAL_DATE}"
        + (", for want of national figures." if pd.isna(own["cet1"]) else "."),
        "No countercyclical buffer rate is on record, so it is taken as 0."
        if pd.isna(own["ccyb"])
        else f"The countercyclical buffer is {own['ccyb']:.2%}, as in force in {NATIONAL_DATE}.",
    ]
    usual = table.drop(columns=["name", "number"]).assign(ccyb=0.0).mean()
    return own[usual.index].astype(float).fillna(usual), said


def home_capital(
    pools: pd.DataFrame, country: str, national: pd.Series, grid: Grid | None
) -> tuple[pd.DataFrame, list[str]]:
    """A capital file for the home books, and what is assumed in it. `grid` is a user's file.

    RWA = max(RWA of loans / credit share, leverage ratio · loans / Tier 1 ratio)

    Groups report capital for their business in all countries, so a book takes their ratios. The
    second term keeps a book of very low weights at the reported leverage ratio.
    """
    books = pools.groupby("bank")[["exposure", "rwa"]].sum()
    ratios = pd.DataFrame(national.to_dict(), books.index)
    if grid and (items := find_items(grid)):
        leis = pools.reindex(columns=["lei"]).groupby(pools["bank"])["lei"].first()
        ratios.update(_group_ratios(group_capital(items), leis, country, grid))
    elif grid:
        own = parse_capital(grid, books["exposure"], own_figures=True, unit="EUR m", tiers=True)
        if not own.attrs["counts_tier2"]:
            own = own.rename(columns={"capital": "cet1", "capital_ratio": "cet1_ratio"})
        return own.dropna(axis=1, how="all").reset_index(), grid.notes
    assets_per_rwa = (ratios["cet1"] + ratios["additional_tier1"]) / ratios["leverage_ratio"]
    grossed_up = books["rwa"] / ratios["credit_share_of_rwa"]
    rwa = np.maximum(grossed_up, books["exposure"] / assets_per_rwa)
    capital = ratios[_TIERS].mul(rwa, axis=0).join(ratios[_RATES])
    capital = capital.assign(
        rwa=rwa,
        other_rwa=rwa - books["rwa"],
        other_assets=(assets_per_rwa * rwa - books["exposure"]).clip(lower=0),
    )
    said = [
        f"Loans make up {national['credit_share_of_rwa']:.0%} of a bank's RWA, and its other "
        "assets are those that give the reported leverage ratio."
    ]
    if raised := (rwa > grossed_up).sum():
        added = rwa.sum() / grossed_up.sum() - 1
        said.append(
            f"At {raised} of the {len(rwa)} banks, weights are too low for both the reported "
            "capital ratio and leverage ratio. They get other RWA until both hold, as from a "
            f"national floor on weights. That adds {added:.1%} to the system's RWA."
        )
    return capital.round(6).reset_index(), (grid.notes if grid else []) + said


def _group_ratios(groups: pd.DataFrame, leis: pd.Series, country: str, grid: Grid) -> pd.DataFrame:
    """Each bank's group's ratios, or else the mean of its country's groups, weighted by RWA."""
    groups = groups[groups["country"].map(_code) == country]
    if groups.empty:
        raise InputError(f"{grid.name} has no bank in {country}. Give a file that has, or none.")
    groups = groups.reindex(columns=[*_TIERS, *_RATES, "rwa", "leverage_exposure"])
    groups[_TIERS] = groups[_TIERS].fillna(0)
    ratios = groups[_TIERS].div(groups["rwa"], axis=0).join(groups[_RATES])
    exposure = groups["leverage_exposure"].where(groups["leverage_exposure"] > 0)
    ratios["leverage_ratio"] = (groups["cet1"] + groups["additional_tier1"]) / exposure
    mean = ratios.mul(groups["rwa"], axis=0).sum() / ratios.notna().mul(groups["rwa"], axis=0).sum()
    grid.note(
        f"{leis.isin(groups.index).sum()} of the {len(leis)} banks take their own group's ratios, "
        f"and any others the mean of the file's groups in {country}."
    )
    return ratios.reindex(leis).set_axis(leis.index).fillna(mean)
