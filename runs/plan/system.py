"""A real country's banks, as a tape of pools and a capital file."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...abm.economy.economies import read_economy
from ...abm.settings import Settings
from ...core.arrays import Array
from ...core.commands import command_line
from ...core.errors import InputError
from ...data.exports import write_csv
from ...data.loans.systems import SHIPPED, home_capital, is_file, national_figures, read_home_loans
from ...data.loans.tape import Tape, read_tape
from ...data.macro.series import Select, texts
from ...data.parsing.grid import Grid, Source
from ...data.parsing.hints import NO_HINTS, Hints
from ...data.parsing.tables import Table, read_grid
from ...policies.book import Details
from ...policies.capital.irb import irb_risk_weight
from ...policies.capital.sme_factor import sme_factor
from ...policies.capital.supervisory_lgd import lgd_floor

# What the EBA's file does not say. `least_pd` is Basel III's floor, and the rest is judgement.
# Turnover and a borrower's mean debt are in € million.
_ASSUMED = pd.DataFrame.from_dict(
    {
        "large firms": ("corporate", 0.40, 0.0005, 250, 20),
        "small firms": ("corporate", 0.35, 0.0005, 15, 0.5),
        "small firms' property": ("commercial_property", 0.25, 0.0005, 15, 0.5),
        "mortgages": ("mortgage", 0.15, 0.0005, np.nan, 0.15),
        "revolving": ("revolving", 0.60, 0.001, np.nan, 0.003),
        "other retail": ("retail", 0.45, 0.0005, np.nan, 0.015),
    },
    orient="index",
    columns=["class", "lgd", "least_pd", "turnover", "debt"],
)
_MOST_PD = 0.10  # no large pool of performing loans defaults more often in the long run
_SME_THRESHOLD = 2.5
_RETURN_ON_EQUITY = 0.10  # before tax, in a stress test's baseline
STEADY = {"losses.steady": True, "firms.sampling": "credit"}  # a system then stays itself
_WITH_SERIES = "gdp", "defaults", "scenario", "baseline"
_TAPE = [
    "bank", "class", "approach", "exposure", "rwa", "pd", "lgd", "turnover", "obligors",
    "bad_loan_share",
]  # fmt: skip


@dataclass(frozen=True, eq=False)
class System:
    """One country's large banks, with their loans to firms and households at home."""

    loans: pd.DataFrame = field(repr=False)
    capital: pd.DataFrame = field(repr=False)
    country: str
    date: str
    ccyb: float
    reported: dict[str, float] = field(repr=False)
    assumptions: tuple[str, ...] = field(repr=False)
    source: Source = field(repr=False)

    def record(self) -> dict[str, Any]:
        """What a results folder keeps."""
        return {n: getattr(self, n) for n in ("country", "date", "ccyb", "reported", "assumptions")}

    def ccyb_settings(self, s: Settings) -> dict[str, Any]:
        """The settings that start `+ccyb` at the rate in force."""
        return {"ccyb.neutral": self.ccyb, "ccyb.maximum": max(s.ccyb.maximum, self.ccyb)}

    def own_buffer(self, s: Settings) -> dict[str, Any]:
        """banks.buffer = max(national distance to the MDA trigger − Pillar 2 guidance, 0)"""
        spare = self.reported["mda_distance"] - float(np.mean(s.tiers.guidance))
        return {"banks.buffer": round(max(spare, 0.0), 6)}

    def tape(self, tiers: Collection[bool], borrowers: int | None) -> Tape:
        """The start of a simulation. Banks without tiers have no other RWA, so get a ratio."""
        tape = read_tape(self.loans, self.capital, tiers=(True,), borrowers=borrowers)
        total = _total_capital(self.capital).set_index("bank").loc[tape.banks]
        if "capital" in total and "rwa" in total:
            total["capital_ratio"] = total["capital"] / total.pop("rwa")
        total.attrs["counts_tier2"] = True
        total = total.filter(like="capital") if False in tiers else None
        return replace(tape, capital=total, source=self.source_of(tape.source), notes=())

    def for_stress(self, tiers: bool, with_income: bool) -> "System":
        """The system with a row for each pool's defaulted loans, and an income for each bank.

        income = expected losses + return on equity · CET1
        """
        pools, capital = self.loans.drop(columns="bad_loan_share"), self.capital
        good, bad = (
            pools.assign(exposure=pools["exposure"] * share, rwa=pools["rwa"] * share)
            for share in (1 - self.loans["bad_loan_share"], self.loans["bad_loan_share"])
        )
        bad = bad.assign(pd=1.0, provisions=bad["lgd"] * bad["exposure"])
        said = ["Loans in default are provided for at their LGD, stay so, and lose no more."]
        if with_income and "cet1" in capital and "income" not in capital:
            losses = good.eval("exposure * pd * lgd").groupby(good["bank"]).sum()
            income = capital["bank"].map(losses) + _RETURN_ON_EQUITY * capital["cet1"]
            capital = capital.assign(income=income)
            said.append(
                "Income before provisions is assumed to cover baseline losses and a return of "
                f"{_RETURN_ON_EQUITY:.0%} on CET1, and does not fall in the scenario."
            )
        return replace(
            self,
            loans=pd.concat([good.assign(provisions=0.0), bad]).query("exposure > 0"),
            capital=capital if tiers else _total_capital(capital),
            assumptions=(*self.assumptions, *said),
        )

    def source_of(self, tables: Source) -> Source:
        """Its origin, with the digest of its tables, which a user may have edited."""
        return replace(self.source, sha256=tables.sha256)


def _total_capital(capital: pd.DataFrame) -> pd.DataFrame:
    """A capital file for regimes that have one kind of capital."""
    form = "_ratio" * any(name in capital for name in ("capital_ratio", "cet1_ratio"))
    parts = [name + form for name in ("capital", "cet1", "additional_tier1", "tier2")]
    total = {"capital" + form: capital.filter(parts).sum(axis=1)}
    return capital.filter(["bank", "rwa", "income"]).assign(**total)


def read_system(
    source: Table | System,
    country: str | None = None,
    *,
    date: str | None = None,
    capital: Table | None = None,
    **hints: Any,
) -> System:
    """Read a real country's banks, as the European Banking Authority (EBA) reports them.

    The EBA gives no PDs or LGDs. Each pool takes a stated LGD, and an IRB pool's PD solves::

        SME factor · Basel III weight(PD, LGD) = reported weight on its performing loans

    A standardised pool takes the mean PD of the country's IRB loans to such borrowers.

    Parameters
    ----------
    source : str or path
        "AT", "DE", "ES", "FI", "FR", "IT", "NL" or "SE", or the credit file of one of the EBA's
        transparency exercises, tr_cre.csv.
    country : str, optional
        Which of the file's countries, such as "IE".
    date : str, optional
        Which of the file's dates, such as "2024-12". The default is the latest.
    capital : path or DataFrame, optional
        A capital file, or the EBA's own, in place of national averages.
    **hints
        How to read the files, as in `read_loans`.

    Returns
    -------
    System
        `loans` is a tape of pools, in € million. Its `exposure` and `rwa` include defaulted loans,
        which are `bad_loan_share` of the exposure, and its `pd` is that of the others. `capital` is
        a capital file. `ccyb` is the countercyclical buffer in force in the `country`. `reported`
        holds figures to check a simulation against, and `assumptions` says what the source lacks.

    Examples
    --------
    >>> import creditcycle as cc
    >>> spain = cc.read_system("ES")
    >>> print(len(spain.capital), spain.date, f"{spain.reported['risk_weight']:.0%}")
    10 2025-06 43%
    """
    told = Hints.of(hints)
    grid = None if capital is None else read_grid(capital, told, "capital")
    if isinstance(source, System):
        if not grid:
            return source
        national = national_figures(source.country)[0]
        banks, notes = home_capital(source.loans, source.country, national, grid)
        said = *source.assumptions, f"Capital comes from {grid.source.name} instead.", *notes
        return replace(source, capital=banks, assumptions=said, source=_with(source.source, grid))
    home = read_home_loans(source, country, None if date is None else str(date), told)
    pools, of_pds = _with_pds(home.pools)
    national, of_country = national_figures(home.country)
    banks, of_capital = home_capital(pools, home.country, national, grid)
    origin = home.source
    if grid:
        origin = _with(origin, grid)
        of_country[0] = f"Capital comes from {grid.source.name}."
    sample = (
        f"The loans are those to firms and households at home in {home.date}, at the banks that "
        "the European Banking Authority reports on singly. That leaves out small banks, which "
        "hold much of the credit in countries such as Germany, and lending abroad."
    )
    loans = pools.assign(
        obligors=np.ceil(pools["exposure"] / pools["debt"]).clip(lower=2).astype(int),
        bad_loan_share=pools["defaulted"] / pools["exposure"],
    )[_TAPE]
    said = sample, *of_pds, *of_country, *of_capital
    reported = _reported(loans, national)
    return System(
        loans, banks, home.country, home.date, float(national["ccyb"]), reported, said, origin
    )


def _with(origin: Source, capital: Grid) -> Source:
    content = (origin.sha256 + capital.source.sha256).encode()
    arguments = *origin.arguments, "--capital", *capital.source.arguments
    return Source.of(origin.name, content, *arguments)


def take_system(
    files: Mapping[str, Any], select: Select, hints: Hints
) -> tuple[System | None, Select]:
    """The system among a command's files, if any, and the `select` texts left for the others.

    The EBA's file takes every text that does not start with another file's name, as 'gdp:IE' does.
    """
    if (source := files.get("system")) is None:
        return None, select
    if files.get("loans") is not None:
        raise InputError("--system and --loans both give the banks' loans. Keep one of the two.")
    others = tuple(f"{name}:" for name in _WITH_SERIES if files.get(name) is not None)
    takes = not others or (not isinstance(source, System) and is_file(source))
    own = [text for text in texts(select) if takes and not text.startswith(others)]
    rest = [text for text in texts(select) if text not in own]
    return selected_system(source, own, files.get("capital"), hints), rest


def selected_system(
    source: Table | System,
    select: Select = (),
    capital: Table | None = None,
    hints: Hints = NO_HINTS,
) -> System:
    """The system of `--system` and `--select`, whose texts are a country and perhaps a date."""
    dates = [text for text in texts(select) if any(map(str.isdigit, text))]
    names = [text for text in texts(select) if text not in dates]
    if len(dates) > 1 or len(names) > 1:
        raise InputError("A system has one country and one date, as in --select IE --select 2024.")
    country, date = (next(iter(picked), None) for picked in (names, dates))
    return read_system(source, country, date=date, capital=capital, **vars(hints))


def describe(system: System, out: Path | None = None) -> list[str]:
    """The lines that describe a system. Its two tables are written to the folder `out`."""
    figures, loans = system.reported, system.loans
    pools = loans.assign(**{name: loans[name] * loans["exposure"] for name in ("pd", "lgd")})
    sums = pools.groupby(["class", "approach"])[["exposure", "rwa", "pd", "lgd"]].sum()
    means = sums.drop(columns="exposure").div(sums["exposure"], axis=0).map("{:.2%}".format)
    means.insert(0, "exposure", (sums["exposure"] / 1000).map("{:,.1f}".format))
    lines = [
        f"{system.country} in {system.date}: loans of EUR {figures['loans'] / 1000:,.1f} bn. "
        f"Banks: {len(system.capital)}. The top three hold {figures['top_three']:.0%}.",
        f"IRB share {figures['irb_share']:.0%}, risk weight {figures['risk_weight']:.1%}, bad "
        f"loans {figures['bad_loans']:.1%}.",
        f"National CET1 ratio {figures['cet1_ratio']:.1%}, which is "
        f"{100 * figures['mda_distance']:.1f} points above the MDA trigger.",
        means.set_axis(["EUR bn", "Weight", "PD", "LGD"], axis=1).to_string(),
        *(f"Assumed: {sentence}" for sentence in system.assumptions),
    ]
    if out:
        files = {out / "loans.csv": loans, out / "capital.csv": system.capital}
        for file in filter(Path.exists, files):
            raise InputError(f"{file} exists, and may hold your edits. Choose another --out.")
        for file, table in files.items():
            write_csv(table, file)
        s = read_economy("estimated").settings
        words = ["--loans", out / "loans.csv", "--capital", out / "capital.csv"]
        words += ["--economy", "estimated"]
        for key, value in (STEADY | system.ccyb_settings(s) | system.own_buffer(s)).items():
            words += ["--set", f"{key}={value}".lower()] * (value != s.flat()[key])
        lines.append(f"Wrote its two tables. Simulate them with {command_line(words)}")
    return lines


def _with_pds(pools: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The pools with a PD and an LGD each, and what is assumed in them."""
    pools = pools.join(_ASSUMED, on="borrowers")
    irb = _implied(pools)
    borrowers = pools["borrowers"].replace("small firms' property", "small firms")
    pds = irb["pd"].reindex(pools.index).fillna(borrowers.map(_mean_pds(irb)))
    lgds = ", ".join(f"{lgd:.0%} for {name}" for name, lgd in _ASSUMED["lgd"].items())
    said = [
        f"LGDs are judgement: {lgds}.",
        "An IRB pool's PD is the one at which Basel III's formula gives its reported weight on "
        "performing loans, at a maturity of 2.5 years and with the SME factor for small firms. "
        "Regulatory weights are conservative, so losses lean high.",
        "A standardised pool takes the mean PD of the country's IRB loans to such borrowers, and "
        "a share of its bank's standardised loans in default.",
    ]
    if len(lacking := borrowers[pds.isna()].unique()):
        pds = pds.fillna(borrowers.map(_european_pds()))
        said.append(
            f"There are no IRB loans to give the PD of {', '.join(lacking)}, so it is the mean in "
            f"{', '.join(SHIPPED)}."
        )
    if (moved := irb["at_bound"]).any():
        shares = [
            irb["exposure"][x].sum() / pools["exposure"].sum() for x in (moved, irb["missed"])
        ]
        said.append(
            f"For {shares[0]:.2%} of loans, no PD from Basel's floor to {_MOST_PD:.0%} gives the "
            f"reported weight, so the LGD moves too. For {shares[1]:.2%}, the weight is still out "
            "of reach with an LGD from Basel's floor to 100%."
        )
    pools.update(irb["lgd"])
    return pools.assign(pd=pds), said


def _implied(pools: pd.DataFrame) -> pd.DataFrame:
    """The IRB pools, with the PD that gives each one's weight. If none does, the LGD moves too."""
    from scipy.optimize.elementwise import find_root  # slow to import, and only a system needs it

    irb = pools[(pools["approach"] == "irb") & (pools["exposure"] > pools["defaulted"])]
    target = (irb["rwa"] - irb["defaulted_rwa"]) / (irb["exposure"] - irb["defaulted"])
    classes, turnover = irb["class"].to_numpy(str), irb["turnover"].fillna(50).to_numpy()
    factor = np.where(turnover < 50, sme_factor(irb["debt"].to_numpy(), _SME_THRESHOLD), 1.0)
    wanted = target.to_numpy() / factor / irb["lgd"].to_numpy()  # weights are proportional to LGD

    def weight(pd: Array, rows: Array) -> Array:
        kind, sales = classes[rows], turnover[rows]
        return irb_risk_weight(pd, 1.0, exposure_class=kind, turnover=sales, scaling=1)

    rows, bounds = np.arange(len(irb)), (irb["least_pd"].to_numpy(), np.full(len(irb), _MOST_PD))
    lowest, highest = (weight(bound, rows) for bound in bounds)
    root = find_root(
        lambda pd, n, goal: weight(pd, n.astype(int)) - goal, bounds, args=(rows, wanted)
    )
    needed = irb["lgd"] * (wanted / wanted.clip(lowest, highest))
    lgd = needed.clip(lgd_floor(classes, Details(), basel=3), 1)
    pds = np.select([wanted <= lowest, wanted >= highest], bounds, root.x)
    return irb.assign(pd=pds, lgd=lgd, at_bound=needed != irb["lgd"], missed=lgd != needed)


def _mean_pds(irb: pd.DataFrame) -> pd.Series:
    performing, kinds = irb["exposure"] - irb["defaulted"], irb["borrowers"]
    return (performing * irb["pd"]).groupby(kinds).sum() / performing.groupby(kinds).sum()


@cache
def _european_pds() -> pd.Series:
    shipped = [read_home_loans(code, None, None, NO_HINTS).pools for code in SHIPPED]
    return _mean_pds(_implied(pd.concat(shipped, ignore_index=True).join(_ASSUMED, on="borrowers")))


def _reported(loans: pd.DataFrame, national: pd.Series) -> dict[str, float]:
    """Size, concentration, weights and bad loans at home, and the national groups' capital."""
    exposure, irb = loans["exposure"], loans["approach"] == "irb"
    sizes, total = exposure.groupby(loans["bank"]).sum(), exposure.sum()
    figures = {
        "banks": len(sizes),
        "loans": total,
        "top_three": sizes.nlargest(3).sum() / total,
        "irb_share": exposure[irb].sum() / total,
        "risk_weight": loans["rwa"].sum() / total,
    }
    for name, pools in loans.groupby("class"):
        figures[f"risk_weight_{name}"] = pools["rwa"].sum() / pools["exposure"].sum()
    figures |= {
        "bad_loans": exposure @ loans["bad_loan_share"] / total,
        "cet1_ratio": national["cet1"],
        "mda_distance": national["headroom"],
        "mda_distance_sd": national["headroom_sd"],
        "leverage_ratio": national["leverage_ratio"],
    }
    return {name: float(value) for name, value in figures.items()}
