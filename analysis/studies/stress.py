"""What a scenario does to each bank."""

import numpy as np
import pandas as pd

from ...abm.losses.classes import usual_ltvs
from ...abm.stress.model import Projection, StressTest
from ...core.arrays import ratio
from ...runs.simulate.stressed import banks_table

SCALES = (0.0, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0)
_VARIANTS = {"": "reacting", "_fixed": "fixed", "_baseline": "baseline"}  # by their columns' suffix
_FRONT = (
    "bank", "exposure", "losses", "capital_ratio_start", "capital_ratio_lowest", "shortfall",
    "credit_change",
)  # fmt: skip
_OF_TIERS = ["cet1_ratio", "mda_distance"]
# Version 0.2 gave these a Monte Carlo margin. Its columns stay, and hold 0.
_WITH_MARGINS = ("losses", "capital_ratio_lowest", "shortfall", "credit_change")


def answers(test: StressTest) -> dict[str, pd.DataFrame]:
    """All the tables of a stress test."""
    runs = {"": test.run(1.0, reacting=True), "_fixed": test.run(1.0), "_baseline": test.run(0.0)}
    start = runs["_baseline"].start

    def quarters(run: Projection) -> pd.DataFrame:
        banks = pd.DataFrame(banks_table(run)).assign(stage_2=np.ravel(run.stage_2[1:]))
        return by_quarter(banks, start)

    def lowest(run: Projection) -> pd.Series:
        ratios = run.records.banks()["capital_ratio"].reshape(-1, len(start))
        return np.fmin(start["capital"] / start["rwa"], ratios.min(axis=0))

    def least_room(run: Projection) -> pd.Series:
        read = run.records.by_bank
        rwa = read("rwa")
        room = read("own_funds") - start["minimum"].to_numpy() * rwa
        room = read("cet1") - read("cet1_needed") if run.sector.has_tiers else room
        return np.fmin(start["room"] / start["rwa"], ratio(room, rwa, np.inf).min(axis=0))

    variants = {suffix: quarters(run) for suffix, run in runs.items()}
    table = stress_table(variants, start)
    ladder = {
        s: least_room(test.done.get((s, False)) or Projection(test, s, False)) for s in SCALES
    }
    idle = Projection(test, 1.0, False, income=test.yearly_income().clip(upper=0))
    labelled = {_VARIANTS[suffix]: run for suffix, run in variants.items()}
    splits = {label: split_table(labelled[label], start) for label in ("reacting", "fixed")}
    without = outcomes(quarters(idle), start).filter(["shortfall", "cet1_ratio_lowest"])
    margins = {f"{name}{suffix}_margin": 0.0 for suffix in runs for name in _WITH_MARGINS}
    return {
        "stress": table.assign(
            supply_change=runs[""].sector.loans / runs[""].demand[-1] - 1,
            breaking_scale=breaking_scales(pd.DataFrame(ladder)),
            capital_ratio_lowest_no_income=lowest(idle),
            failed=runs[""].sector.closed,
            **margins,
            **(without.add_suffix("_no_income") if "cet1_ratio" in start else {}),
        ),
        "classes": class_table(runs),
        "split": pd.concat(splits, names=["variant", None]).reset_index("variant"),
        "paths": path_table(labelled, start.assign(stage_2=runs[""].stage_2[0])),
        "scenario": scenario_table(test),
        "bank_inputs": bank_inputs(test),
        "loan_inputs": loan_inputs(test),
    }


def by_quarter(banks: pd.DataFrame, start: pd.DataFrame) -> pd.DataFrame:
    """One projection's banks table with flows summed so far, and without any new equity.

    `room` is the capital above the minimum, on the tier that has least.
    """
    banks = banks.assign(dividends=banks["dividends"] + banks.get("coupons", 0.0))
    so_far = banks.groupby("bank")[["injections", "losses", "profit", "dividends"]].cumsum()
    capital = banks["capital"] - so_far["injections"]
    set_aside = so_far["losses"] + banks["allowance"] - banks["bank"].map(start["allowance"])
    room = capital - banks["bank"].map(start["minimum"]) * banks["rwa"]
    if "cet1" in banks:
        raised = so_far["injections"] / banks["rwa"]
        banks[_OF_TIERS] = banks[_OF_TIERS].sub(raised, axis=0)
        room = (banks["cet1_ratio"] - banks["cet1_requirement"]) * banks["rwa"]
    return banks.assign(
        room=room,
        capital=capital,
        capital_ratio=ratio(capital.to_numpy(), banks["rwa"].to_numpy(), np.nan),
        losses=so_far["losses"],
        income=so_far["profit"] + set_aside,  # before provisions
        dividends=so_far["dividends"],
    )


def outcomes(quarters: pd.DataFrame, start: pd.DataFrame) -> pd.DataFrame:
    """Each bank's totals over the scenario, and its worst points."""
    own = quarters.groupby("bank")
    last = own.last()
    return pd.DataFrame(
        {
            "losses": last["losses"],
            "capital_ratio_lowest": np.fmin(
                own["capital_ratio"].min(), start["capital"] / start["rwa"]
            ),
            "shortfall": 0.0 - np.fmin(own["room"].min(), start["room"]).clip(upper=0),
            "credit_change": last["credit"] / start["exposure"] - 1,
            "income": last["income"],
            "bad_loans": own["bad_loans"].max(),
            "capital_end": last["capital"],
            "rwa_end": last["rwa"],
            "credit_rwa_end": last["credit_rwa"],
        }
        | {f"{x}_lowest": np.fmin(own[x].min(), start[x]) for x in _OF_TIERS if x in start}
    )


def stress_table(runs: dict[str, pd.DataFrame], start: pd.DataFrame) -> pd.DataFrame:
    """A row for each bank. `runs` holds the quarters of each variant, by its columns' suffix."""
    table = start[["bank", "exposure"]].assign(capital_ratio_start=start["capital"] / start["rwa"])
    for suffix, quarters in runs.items():
        table = table.join(outcomes(quarters, start).add_suffix(suffix))
    table = table.assign(
        minimum=start["minimum"],
        bad_loans_start=start["bad_loans"],
        rwa_start=start["rwa"],
        capital_start=start["capital"],
        **{f"{x}_start": start[x] for x in ("credit_rwa", *_OF_TIERS) if x in start},
    )
    return table[[*_FRONT, *(name for name in table if name not in _FRONT)]]


def split_table(quarters: pd.DataFrame, start: pd.DataFrame) -> pd.DataFrame:
    """The change in each bank's ratio, to its lowest quarter. The parts sum to it.

    Losses include provisions and deductions, and income is after dividends.
    """
    lowest = quarters["capital_ratio"].fillna(np.inf).round(12).groupby(quarters["bank"]).idxmin()
    low = quarters.loc[lowest].set_index("bank")
    income = (low["income"] - low["dividends"]) / start["rwa"]
    return start[["bank"]].assign(
        quarter=low["quarter"],
        losses=(low["capital"] - start["capital"]) / start["rwa"] - income,
        income=income,
        risk_weights=low["capital"] / low["rwa"] - low["capital"] / start["rwa"],
        change=low["capital"] / low["rwa"] - start["capital"] / start["rwa"],
    )


def path_table(runs: dict[str, pd.DataFrame], start: pd.DataFrame) -> pd.DataFrame:
    """Each bank's figures by variant and quarter, from quarter 0. Flows are summed so far.

        capital = starting capital + income − losses − provisions − dividends

    `provisions` is what capital has lost to provisions on performing loans, and to the deduction of
    expected losses that they do not cover.
    """
    first = start.assign(quarter=0, capital_ratio=start["capital"] / start["rwa"], losses=0.0)
    first = first.assign(income=0.0, dividends=0.0, credit=start["exposure"], bank=start.index)
    columns = ["bank", "quarter", "capital_ratio", "capital", "rwa", "credit", "losses", "income"]
    columns += ["dividends", "bad_loans"] + ["stage_2"] * bool(start["stage_2"].notna().any())
    columns += [name for name in ("credit_rwa", *_OF_TIERS) if name in start]
    paths = {
        variant: pd.concat([first[columns], q[columns]]).sort_values(["bank", "quarter"])
        for variant, q in runs.items()
    }
    table = pd.concat(paths, names=["variant", None]).reset_index("variant")
    table = table.reset_index(drop=True)
    retained = table["income"] - table["losses"] - table["dividends"]
    provisions = table["bank"].map(start["capital"]) + retained - table["capital"]
    rounding = provisions.abs() < 1e-11 * table["bank"].map(start["exposure"])
    return table.assign(
        bank=table["bank"].map(start["bank"]), provisions=provisions.mask(rounding, 0.0)
    )


def class_table(runs: dict[str, Projection]) -> pd.DataFrame:
    """Each bank's exposure and losses in each class. `runs` holds the variants, by suffix."""
    loans = runs[""].books.loans
    losses = {f"losses{suffix}": run.firms.losses for suffix, run in runs.items()}
    rows = loans[["bank", "class"]].assign(exposure=loans["size"], **losses)
    table = rows.groupby(["bank", "class"], sort=False, as_index=False).sum()
    return table.assign(loss_share_fixed=table["losses_fixed"] / table["exposure"])


def bank_inputs(test: StressTest) -> pd.DataFrame:
    """Each bank's figures as its file gave them, which may be NaN, and as they were used."""
    given, start = test.books.capital, test.run(0.0).start.set_index("bank")
    capital = start["cet1_ratio"] * start["rwa"] if "cet1_ratio" in start else start["capital"]
    stated = given.reindex(columns=["capital", "capital_ratio"])
    columns = {
        "capital_given": stated["capital"],
        "capital_used": capital,
        "capital_ratio_given": stated["capital_ratio"],
        "capital_ratio_used": capital / start["rwa"],
        "rwa_given": given["rwa"],
        "rwa_used": start["rwa"],
        "rwa_of_loans": test.run(0.0).rwa_of_loans[1],
        "income_given": given["income"],
        "income_used": test.yearly_income(),
    }
    return pd.DataFrame(columns).rename_axis("bank").reset_index()


def loan_inputs(test: StressTest) -> pd.DataFrame:
    """The same for each bank's performing loans in each class, as means weighted by exposure."""
    loans, s = test.books.loans, test.settings
    usual = loans["class"].map(usual_ltvs(s) if s.losses.by_class else {}).astype(float)
    baseline = np.mean([defaults * lgd for defaults, lgd in test.run(0.0).firms.rates], axis=0)
    used = loans[["pd", "lgd", "maturity"]].assign(
        loss_rate=4 * baseline, ltv=loans["ltv"].fillna(usual).where(usual.notna())
    )
    given = test.books.stated.reindex(index=loans.index, columns=used.columns)
    keys = [loans["bank"], loans["class"]]

    def total(values: pd.Series) -> pd.Series:
        return values.groupby(keys, sort=False).sum()

    columns = {"exposure_given": total(loans["exposure"]), "exposure_used": total(loans["size"])}
    for name in used:
        for label, values in (("given", given[name].astype(float)), ("used", used[name])):
            weights = loans["size"].where(values.notna())
            columns[f"{name}_{label}"] = total(values * weights) / total(weights)
    return pd.DataFrame(columns).reset_index()


def scenario_table(test: StressTest) -> pd.DataFrame:
    """The distance from the baseline that banks met, as fractions, with what was derived."""
    gap = test.stress.gap.cumsum()
    table = pd.DataFrame(
        {
            "quarter": np.arange(1, len(gap) + 1),
            "date": gap.index.astype(str),
            "gdp": np.expm1(gap["gdp"]),
            "unemployment": gap["unemployment"] / 100,
            "house_prices": np.expm1(gap["house"]),
            "commercial_prices": np.expm1(gap["commercial"]),
        }
    )
    return table.reset_index(drop=True)


def breaking_scales(room: pd.DataFrame) -> pd.Series:
    """The mildest scale at which each bank's lowest ratio meets its minimum; NaN if none does.

    `room` is the least distance between them. It has a row for each bank, and a column for each
    scale in rising order.
    """
    scales = room.columns.to_numpy(float)

    def crossing(room: np.ndarray) -> float:
        if not (room < 0).any():
            return np.nan
        n = int((room < 0).argmax())
        return scales[0] if n == 0 else float(np.interp(0, room[[n, n - 1]], scales[[n, n - 1]]))

    return room.apply(lambda row: crossing(row.to_numpy()), axis=1)
